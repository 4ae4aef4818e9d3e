"""Signs that a table which was read as groups and their members means something else."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from itertools import zip_longest

from ..inputs.base import UnclearError
from ..inputs.draft import Draft
from ..inputs.header import below_titles
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import is_headed
from ..inputs.table import Table
from ..support.advice import spelled
from ..support.text import plural, some_of
from .enrolments import (
    GROUP_HEADING,
    MEMBER_HEADING,
    USUAL_GROUP,
    Enrolments,
    fitting_columns,
    is_grid,
    likeness,
    numbered_columns,
    spoilt_grid,
)

# With fewer rows than this, the first may well differ from the others by chance.
_ENOUGH_ROWS = 5
# A small example may well have more courses than students.
_MANY_MEMBERS = 20
_FILLER = re.compile(r"""(?i)[-\u2013\u2014\u3003_.?*/"']+|none|nil|null|nan|n[./]?a\.?|ditto""")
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

    The headings may say so, or the sizes: there are usually many more students than courses, and
    each takes few. The order of columns that the user has picked is not questioned.
    """
    if isinstance(source, Table) and source.picked:
        return
    rows = source.parsed(below_titles)
    if is_grid(rows):
        first, second = rows[0].cells[0], ""
        if_meant = "If that is meant, call the column 'group'"
        if_not = ". If the columns are the groups, transpose the grid"
    elif len(enrolments.header) > 1:
        first, second = enrolments.header[:2]
        if_meant = f"If that is meant, say so with {spelled('columns')}"
        if_not = ""
    else:
        return
    by_names = likeness(first, second)
    memberships = sum(map(len, groups))
    members = len(set().union(*groups))
    groups_are_large = memberships / len(groups) > USUAL_GROUP >= memberships / members
    groups_are_few = members >= max(2 * len(groups), _MANY_MEMBERS)
    taken = f"the first column, {quoted(first)}, was taken for the groups"
    if by_names < 0:
        source.doubt(None, f"{taken}, but the headings suggest that it holds the members{if_not}")
    elif by_names == 0 and (groups_are_large or groups_are_few):
        usual_size = round(memberships / len(groups))
        outcome = (
            f"which leaves fewer groups than members ({len(groups):,} and {members:,}) and gives "
            f"each about {plural(usual_size, 'member')}"
        )
        source.doubt(None, f"{taken}, {outcome}. {if_meant}{if_not}")


def doubt_headers_among_rows(source: InputFile, enrolments: Enrolments) -> None:
    """Raise a doubt if the first row, or a copy of it, was read as a group but may be a header."""
    rows = source.parsed(below_titles)
    if len(rows) < _ENOUGH_ROWS or is_grid(rows):
        return
    top = rows[0].cells
    copies = [line for line, cells in enrolments.rows if cells == top]
    if not copies:
        return
    others = [cells for _, cells in rows if cells != top]
    rows_with = Counter(cell for cells in (top, *others) for cell in set(cells) if cell)

    def stands_alone(cells: list[str]) -> bool:
        return all(rows_with[cell] < 2 for cell in cells)

    if stands_alone(top) and others and not any(map(stands_alone, others)):
        source.doubt(
            copies[-1],
            "this row was read as a group, but it alone shares nothing with the others, so it may "
            "be a header",
        )


def doubt_fillers(
    source: InputFile, enrolments: Enrolments, groups: Mapping[Hashable, Collection[Hashable]]
) -> None:
    """Raise a doubt if a member or a group is just something that fills a cell, such as a dash.

    Such a member would clash with nearly all others, and such a group would join strangers.
    """
    if name := next(filter(_is_filler, groups), None):
        source.doubt(
            None,
            f"{quoted(str(name))} was read as the name of one group. If it means the same as "
            "above, write the names out",
        )
    members = dict.fromkeys(member for group in groups.values() for member in group)
    fillers = [*filter(_is_filler, members), *_repeated_in_rows(enrolments)]
    if 0 in members and sum(isinstance(member, str) for member in members) == len(members) - 1:
        fillers.append(0)
    if fillers and len(members) > 1:
        source.doubt(
            None,
            f"{quoted(str(fillers[0]))} was read as a member, but seems only to fill a place. If "
            "it is no member, leave it out",
        )


def _is_filler(label: Hashable) -> bool:
    return isinstance(label, str) and _FILLER.fullmatch(label) is not None


def _repeated_in_rows(enrolments: Enrolments) -> list[str]:
    """Return the members that several rows name twice. One such row may be a slip."""
    rows_with: Counter[str] = Counter()
    for _, cells in enrolments.rows:
        members = enrolments.member_cells(cells)
        if len(set(members)) < len(members):
            rows_with.update(cell for cell, times in Counter(members).items() if times > 1)
    return [cell for cell, rows in rows_with.items() if rows > 1]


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
    if flaw := spoilt_grid(rows):
        source.doubt(*flaw)
        return
    # Under a header, students who are numbered like the courses are no surprise.
    may_coincide = header and not groups_recur and all(map(source.is_number, names))
    if not may_coincide and 2 * len(members.intersection(names)) >= len(set(names)):
        source.doubt(None, "the first column was taken for the groups, but holds members too")
        return
    if place := _column_apart(enrolments):
        name = quoted(header[place]) if place < len(header) else f"number {place + 1}"
        source.doubt(
            None,
            f"all columns after the first were read as members, but the column {name} shares no "
            "value with the others",
        )
    elif 2 * sum("" in cells[1:] for _, cells in enrolments.rows) > len(enrolments.rows):
        source.doubt(
            None,
            "the cells were read as members, but most rows have gaps, as in a grid whose headings "
            "are the members. If it is one, put an x in each filled cell",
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
