"""Signs that a table which was read as groups and their members means something else."""

import re
from collections import Counter
from collections.abc import Collection, Hashable
from itertools import zip_longest

from ..inputs.base import UnclearError
from ..inputs.draft import Draft
from ..inputs.header import below_titles
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import is_headed
from ..inputs.table import Table
from ..support.advice import spelled
from ..support.text import some_of
from .enrolments import (
    GROUP_HEADING,
    MEMBER_HEADING,
    USUAL_GROUP,
    Enrolments,
    fitting_columns,
    is_grid,
    likeness,
    numbered_columns,
)

_WITH_A_NUMBER = re.compile(r"\(?(?P<name>.{1,200}?)\s?(\s-|[:=(])\s?[\d.]+\)?")


def doubt_rival_columns(source: InputFile, enrolments: Enrolments) -> None:
    """Raise a doubt if a column that was passed over fits the same role, and says something else.

    A name beside a number of the same noun is no rival, since two may well share a name.
    """
    header = enrolments.header
    members = enrolments.members or ()
    for role, pattern, used in (
        ("group", GROUP_HEADING, [enrolments.group]),
        ("member", MEMBER_HEADING, members),
    ):
        fitting = fitting_columns(pattern, header)
        chosen = fitting[used[0]]
        ours = enrolments.column(used[0])
        for column in sorted(fitting.keys() - used):
            theirs = enrolments.column(column)
            pairs = set(zip(ours, theirs, strict=True))
            says_the_same = len(pairs) == len(set(ours)) == len(set(theirs))
            is_its_name = chosen["key"] and fitting[column]["noun"] == chosen["noun"]
            if not says_the_same and not is_its_name:
                source.doubt(
                    None,
                    f"the columns {quoted(header[used[0]])} and {quoted(header[column])} could "
                    f"each name the {role}s, and {quoted(header[used[0]])} was taken",
                )


def doubt_swapped_columns(
    source: InputFile, enrolments: Enrolments, groups: Collection[Collection[Hashable]]
) -> None:
    """Raise a doubt if the first column, taken for the groups by its place, may hold the members.

    The headings may say so, or the groups may be many times as large as they would be the other
    way round. The order of columns that the user has picked is not questioned.
    """
    if len(enrolments.header) < 2 or (isinstance(source, Table) and source.picked):
        return
    first, second = enrolments.header[:2]
    by_names = likeness(first, second)
    memberships = sum(map(len, groups))
    members = len(set().union(*groups))
    sizes_are_swapped = memberships / len(groups) > USUAL_GROUP >= memberships / members
    taken = f"the first column, {quoted(first)}, was taken for the groups"
    if by_names < 0:
        source.doubt(None, f"{taken}, but the headings suggest that it holds the members")
    elif by_names == 0 and sizes_are_swapped:
        source.doubt(
            None,
            f"{taken}, which gives each about {round(memberships / len(groups)):,} members. If "
            f"that is meant, say so with {spelled('columns')}",
        )


def doubt_further_columns(source: InputFile, enrolments: Enrolments) -> None:
    """Look for signs that not all columns after the first hold members."""
    rows = source.parsed(below_titles)
    if len(rows) < 2 or is_grid(rows) or max(len(cells) for _, cells in rows) < 3:
        return
    numbered = numbered_columns(rows)
    if numbered and numbered == list(range(1, len(rows[0].cells))):
        return
    header = enrolments.header
    names = enrolments.column(0)
    members = {cell for _, cells in enrolments.rows for cell in cells[1:]}
    groups_recur = len(set(names)) < len(names)
    if is_headed(source) and len(header) > 2 and groups_recur:
        choice = f"name those of the group and the member with {spelled('columns')}"
        raise UnclearError(f"{source.name}: it has the columns {some_of(header)}; {choice}")
    if not header and 2 * len(members.intersection(names)) >= len(set(names)):
        source.doubt(None, "the first column was taken for the groups, but holds members too")
        return
    if place := _column_apart(enrolments):
        name = quoted(header[place]) if place < len(header) else f"number {place + 1}"
        source.doubt(
            None,
            f"all columns after the first were read as members, but the column {name} shares no "
            "value with the others",
        )


def _column_apart(enrolments: Enrolments) -> int | None:
    """Find a column after the first whose values stand in no other, as students' names do."""
    further = [cells[1:] for _, cells in enrolments.rows]
    if 2 * sum(len(cells) > 1 for cells in further) <= len(further):
        return None
    columns = [[*filter(None, column)] for column in zip_longest(*further)]
    all_cells = [cell for column in columns for cell in column]
    are_words = all(str(cell).isalnum() for cell in all_cells)
    # Groups that have nothing in common are a usual first example.
    if not enrolments.header and are_words and len(set(all_cells)) == len(all_cells):
        return None
    columns_with = Counter(cell for column in columns for cell in set(column))
    for place, column in enumerate(columns, 1):
        is_well_filled = 2 * len(column) > len(further)
        if is_well_filled and all(columns_with[cell] == 1 for cell in column):
            return place
    return None


def doubt_weighted_neighbors(draft: Draft, groups: Collection[Hashable]) -> None:
    """Raise a doubt if members such as "(Ash - 12)" are the name of another row and a number."""
    for v in draft.graph:
        found = _WITH_A_NUMBER.fullmatch(v) if isinstance(v, str) else None
        if found and found["name"] in groups:
            draft.source.doubt(
                None,
                f"{quoted(v)} was read as a name, but looks like a neighbor with a number. Such "
                "cells cannot be read: leave the numbers out",
            )
