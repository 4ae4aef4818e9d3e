"""Groups whose members are all neighbors, as the courses of one student are.

A table has a row for each member of a group, or a row for each group, or a grid of marks::

    student,course      student,courses         student,art,law
    Ada,art             Ada,"art, law"          Ada,x,x
    Ada,law             Bo,art                  Bo,x,
"""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft, split_labels
from ..inputs.header import all_tops, below_titles, header_word
from ..inputs.input_file import InputFile
from ..inputs.rows import Row, is_headed
from ..inputs.table import Cell
from ..support.advice import spelled
from ..support.text import some_of
from .matrix import MATRIX
from .named_columns import has_header, is_mark

_GROUPS = "student|pupil|learner|candidate|participant|attendee|person|teacher|group"
_MEMBERS = "course|exam|module|subject|class|paper|lecture|talk|session|event|meeting|member"
_GROUP = re.compile(rf"({_GROUPS})s?(?P<key>id|code|no|nr|num|number)?(name)?")
_MEMBER = re.compile(
    rf"({_MEMBERS})(?P<many>e?s)?(id|code|no|nr|num|number|name|title)?s?(?P<numbered>\d+)?"
)
_SEPARATOR = re.compile(r"[,;|]")


class _Enrolments(NamedTuple):
    """The rows below any header, the column of the group, and those of its members."""

    rows: Sequence[Row]
    group: int = 0
    members: Sequence[int] | None = None  # None stands for all other columns.
    several: bool = False  # whether the header says that a cell holds several members


def _is_grid(rows: Sequence[Row]) -> bool:
    """Say whether there is a column for each member, with a mark in the rows of its groups."""
    all_marks = all(is_mark(cell) is not None for _, cells in rows[1:] for cell in cells[1:])
    return len(rows) > 1 and len(rows[0].cells) > 2 and all_marks


def _named(header: Sequence[str]) -> _Enrolments | None:
    """Find the columns of the group and the members by their names."""
    groups = {}
    members = {}
    for column, cell in enumerate(header):
        word = header_word(cell)
        if found := _GROUP.fullmatch(word):
            groups[column] = found
        if found := _MEMBER.fullmatch(word):
            members[column] = found
    if not groups or not members:
        return None
    # A number tells two students apart better than a name does.
    keys = [column for column, found in groups.items() if found["key"]]
    numbered = [column for column, found in members.items() if found["numbered"]]
    columns = numbered or [min(members)]
    return _Enrolments([], min(keys or groups), columns, bool(members[columns[0]]["many"]))


def _width(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _under_a_known_header(source: InputFile) -> _Enrolments | None:
    for top in all_tops(source):
        header = top.row.cells
        # Under rows of its own width, or if its words come again, it is a row of data.
        named = _named(header)
        if named is None or (
            top.above and all(_width(row.cells) == top.filled for row in top.above)
        ):
            continue
        body = top.body()
        words = {header[i] for i in (named.group, *(named.members or ()))}
        if body and not any(words.intersection(cells) for _, cells in body):
            return named._replace(rows=body)
    return None


def _under_any_header(source: InputFile) -> _Enrolments:
    """Take the first column for the group, and decide whether the first row is a header."""
    rows = source.parsed(below_titles)
    if len(rows) < 2:
        return _Enrolments(rows[1:] if is_headed(source) else rows)
    (line, top), *rest = rows
    if _is_grid(rows):
        return _Enrolments([_marked_members(top, row) for row in rest])
    if is_headed(source):
        groups_recur = len({cells[0] for _, cells in rest}) < len(rest)
        if len(top) > 2 and groups_recur:
            choice = f"name those of the group and the member with {spelled('columns')}"
            raise source.error(None, f"it has the columns {some_of(top)}; {choice}")
        return _Enrolments(rest)
    later = {cell for _, cells in rest for cell in cells}
    if later.isdisjoint(top) and not any(re.search(r"\d", cell) for cell in top[:2]):
        source.warn(line, "this row names nothing that the others do, so it was taken as a header")
        return _Enrolments(rest)
    return _Enrolments(rows)


def _marked_members(header: list[str], row: Row) -> Row:
    """Turn a row of a grid into its group and the members that it marks."""
    group, *marks = row.cells
    members = [member for member, mark in zip(header[1:], marks, strict=False) if is_mark(mark)]
    return Row(row.line, [group, *members])


class _Entry(NamedTuple):
    """One row's cell for the group, which may be empty, and its cells for members that are not."""

    line: int
    group: str
    members: list[str]


def _entries(enrolments: _Enrolments) -> list[_Entry]:
    entries = []
    for line, cells in enrolments.rows:
        group = cells[enrolments.group] if enrolments.group < len(cells) else ""
        columns = enrolments.members or range(1, len(cells))
        members = [cell for column, cell in enumerate(cells) if cell and column in columns]
        entries.append(_Entry(line, group, members))
    return entries


def _groups(source: InputFile, enrolments: _Enrolments) -> dict[Hashable, dict[Hashable, int]]:
    """Return the members of each group, each with its line."""
    entries = _entries(enrolments)
    column = slice(enrolments.group, enrolments.group + 1)
    one_row_each = len({tuple(cells[column]) for _, cells in enrolments.rows}) == len(entries)
    has_separators = any(_SEPARATOR.search(cell) for entry in entries for cell in entry.members)
    parted_by_spaces = enrolments.several and not has_separators

    def members_in(cell: str) -> list[Hashable]:
        is_collection = isinstance(cell, Cell) and cell.members is not None
        is_list = one_row_each and (parted_by_spaces or _SEPARATOR.search(cell))
        return split_labels(source, cell) if is_collection or is_list else [source.label(cell)]

    groups: dict[Hashable, dict[Hashable, int]] = {}
    for line, group, cells in entries:
        if cells and not group:
            raise source.error(line, "the row names no group: its cell is empty or NaN")
        for cell in cells:
            for member in members_in(cell):
                groups.setdefault(source.label(group), {}).setdefault(member, line)
    bare_lines = [entry.line for entry in entries if not entry.members]
    if bare_lines and not one_row_each:
        source.warn(bare_lines[0], "this row names no member: its cell is empty or NaN")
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
    if not re.search(f"(?i){_GROUPS}", source.head[:5000]) or has_header(source):
        return Fit.NO
    rows = source.parsed(below_titles)
    is_grid = _is_grid(rows) and _GROUP.fullmatch(header_word(rows[0].cells[0])) is not None
    if not is_grid and source.parsed(_under_a_known_header) is None:
        return Fit.NO
    return Fit.HEADED if MATRIX.fit(request) < Fit.CLEAN else Fit.NO


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    enrolments = source.parsed(_under_a_known_header) or _under_any_header(source)
    groups = _groups(source, enrolments)
    if not groups:
        raise source.error(None, "there is no row with a group and a member")
    add_groups(draft, groups.values())
    draft.check_spelling(lenient=True)


FORMATS = [
    Format(
        "groups",
        "groups whose members must differ",
        _fit,
        _read,
        complete=False,
        ceiling=Fit.HEADED,
    )
]
