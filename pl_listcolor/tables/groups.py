"""Groups whose members are all neighbors, as the courses of one student are.

A table has a row for each member of a group, or a row for each group, or a grid of marks::

    student,course      student,courses         student,art,law
    Ada,art             Ada,"art, law"          Ada,x,x
    Ada,law             Bo,art                  Bo,x,
"""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft, differing_in_case, split_labels
from ..inputs.header import below_titles
from ..inputs.input_file import InputFile, quoted
from ..inputs.table import Cell, Table
from ..support.text import plural
from .enrolments import (
    GROUP_WORDS,
    Enrolments,
    has_two_sides,
    is_known_grid,
    under_a_known_header,
    under_any_header,
)
from .group_doubts import (
    doubt_fillers,
    doubt_further_columns,
    doubt_headers_among_rows,
    doubt_rival_columns,
    doubt_swapped_columns,
    doubt_weighted_neighbors,
)
from .listing import (
    a_list_among,
    are_lists_at_loose_marks,
    are_lists_of_codes,
    at_loose_marks,
    is_surely_a_list,
)
from .matrix import MATRIX
from .named_columns import has_header

_SEPARATOR = re.compile(r"[,;|]")
_MARK_ALONE = re.compile(r" [/+&] ")

Group = dict[Hashable, int]
"""The members of a group, each with its line."""


class _Column(NamedTuple):
    """The cells that name groups, or members, and what speaks for reading them as lists.

    Attributes:
        is_plural: whether the heading says so.
        is_expected: whether the table would have no edge otherwise, since each of the other kind
            has just one cell.
    """

    cells: Sequence[str]
    of_members: bool
    is_plural: bool
    is_expected: bool

    def splitter(self, source: InputFile) -> Callable[[str], list[Hashable]]:
        """Decide for the whole column what parts its cells, and return what reads one.

        A semicolon or a bar always does. Commas, slashes and spaces occur in names too, as in
        "Lee, Ann".
        """
        texts = [str(cell) for cell in self.cells if not isinstance(cell, Cell) or not cell.members]
        are_lists = are_lists_of_codes(texts)
        if self.is_expected and not are_lists:
            unsure = [text for text in texts if not is_surely_a_list(text)]
            are_lists = self.is_plural or a_list_among(unsure, expected=True) is not None
        lacks_separators = not any(_SEPARATOR.search(text) or "\n" in text for text in texts)
        at_marks = lacks_separators and self.is_expected and are_lists_at_loose_marks(texts)
        at_spaces = are_lists and lacks_separators and not any(map(_MARK_ALONE.search, texts))
        at_commas = are_lists or (self.of_members and self.is_expected)

        def is_listing(text: str) -> bool:
            has_a_comma = "," in text or "\n" in text  # In a workbook, a new line does for one.
            return is_surely_a_list(text) or at_spaces or (at_commas and has_a_comma)

        has_listings = any(map(is_listing, texts))

        def labels_in(cell: str) -> list[Hashable]:
            if isinstance(cell, Cell) and cell.members is not None:
                is_list = self.of_members or self.is_plural or not cell.is_tuple
                return split_labels(source, cell) if is_list else [cell.value]
            if at_marks:
                return [source.label(part) for part in at_loose_marks(str(cell))]
            is_in_brackets = cell.startswith("[") and cell.endswith("]")
            if is_listing(cell) or (has_listings and is_in_brackets):
                return split_labels(source, cell)
            # In a DataFrame, the text "1" must be the same label as the 1 in the text "1;2".
            is_text = has_listings and isinstance(source.label(cell), str)
            return [source.label(str(cell) if is_text else cell)]

        return labels_in


def _groups(source: InputFile, enrolments: Enrolments) -> dict[Hashable, Group]:
    """Return each group by its name."""
    names = enrolments.column(enrolments.group)
    member_cells = [enrolments.member_cells(cells) for _, cells in enrolments.rows]
    all_members = [cell for cells in member_cells for cell in cells]
    one_row_each = len(set(names)) == len(names)
    one_cell_each = one_row_each and all(len(cells) < 2 for cells in member_cells)
    several_members = enrolments.is_plural((enrolments.members or [1])[0])
    one_row_a_member = len(set(all_members)) == len(all_members)
    several_groups = enrolments.is_plural(enrolments.group)
    by_group = one_cell_each and (several_members or not any(map(is_surely_a_list, names)))
    members_in = _Column(all_members, True, several_members, by_group).splitter(source)
    by_member = one_row_a_member and (several_groups or one_cell_each)
    groups_in = _Column(names, False, several_groups, by_member).splitter(source)

    groups: dict[Hashable, Group] = {}
    for (line, _), name, cells in zip(enrolments.rows, names, member_cells, strict=True):
        members = [member for cell in cells for member in members_in(cell)]
        if members and not name and not (one_row_a_member and several_groups):
            raise source.error(line, "the row names no group: its cell is empty or NaN")
        if not cells and not one_row_each:
            source.warn(line, "this row names no member: its cell is empty or NaN")
        # A course that nobody takes is still a vertex, in a group of its own.
        for group in (groups_in(name) if name else [object()]) if members else ():
            for member in members:
                groups.setdefault(group, {}).setdefault(member, line)
    return groups


def add_groups(draft: Draft, groups: Iterable[Mapping[Hashable, int]]) -> None:
    """Join the members of each group, which come with their lines."""
    distinct = {frozenset(group): group for group in groups}.values()
    largest = max(map(len, distinct), default=0)
    draft.source.limit(None, "edges", largest * (largest - 1) // 2)
    for group in distinct:
        for member, line in group.items():
            draft.add_vertex(line, member)
        for u, v in combinations(group, 2):
            if not draft.graph.has_edge(u, v):
                draft.add_edge(group[v], u, v)


def _fit(request: Request) -> Fit:
    source = request.source
    if not re.search(f"(?i){GROUP_WORDS}", source.head[:5000]) or has_header(source):
        return Fit.NO
    rows = source.parsed(below_titles)
    is_grid = is_known_grid(rows)
    if not is_grid and source.parsed(under_a_known_header) is None:
        return Fit.NO
    if is_grid and has_two_sides(rows):  # It is no matrix, even if it happens to be square.
        return Fit.HEADED
    return Fit.HEADED if MATRIX.fit(request) < Fit.CLEAN else Fit.NO


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    by_names = source.parsed(under_a_known_header)
    enrolments = by_names or under_any_header(source)
    if not by_names:
        doubt_further_columns(source, enrolments)
    groups = _groups(source, enrolments)
    if not groups:
        raise source.error(None, "there is no row with a group and a member")
    if by_names:
        doubt_rival_columns(source, enrolments)
    else:
        doubt_swapped_columns(source, enrolments, groups.values())
        doubt_headers_among_rows(source, enrolments)
    doubt_fillers(source, enrolments, groups)
    for first, second in differing_in_case(name for name in groups if isinstance(name, str)):
        source.warn(
            None,
            f"the groups {quoted(first)} and {quoted(second)} differ only in letter case, and were "
            "kept apart; if they are one, a clash may be lost",
        )
    if name := a_list_among(groups):
        source.doubt(None, f"the cell {quoted(name)} was read as one group, but looks like a list")
    _add_and_judge(draft, list(groups.values()))
    doubt_weighted_neighbors(draft, groups)
    draft.check_spelling(lenient=True)


def _read_a_group_in_each_row(request: Request, draft: Draft) -> None:
    source = request.source
    if isinstance(source, Table) or _SEPARATOR.search(source.head):
        rows = [(line, cells) for line, cells in source.parsed(below_titles)]
    else:
        rows = [(line, text.split()) for line, text in source.lines()]
    members = ((line, [source.label(cell) for cell in cells if cell]) for line, cells in rows)
    _add_and_judge(draft, [dict.fromkeys(labels, line) for line, labels in members])


def _add_and_judge(draft: Draft, groups: Sequence[Group]) -> None:
    add_groups(draft, groups)
    if all(len(group) < 2 for group in groups):
        draft.source.doubt(
            None,
            f"read as {plural(len(groups), 'group')}, but none has two members, so there is no "
            "edge",
        )


GROUPS = Format(
    "groups", "groups whose members must differ", _fit, _read, complete=False, ceiling=Fit.HEADED
)
FORMATS = [GROUPS]
GROUP_IN_EACH_ROW = Format(
    "toronto", "a group's members in each row", lambda _: Fit.NO, _read_a_group_in_each_row
)
"""The reader behind the Toronto files, which suits any table of that shape."""
