"""Groups whose members are all neighbors, as the courses of one student are."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft, split_labels
from ..inputs.input_file import InputFile
from ..inputs.rows import Row, below_titles, header_word, is_headed, possible_headers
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


class _Enrolments(NamedTuple):
    """The rows below any header, the column of the group, and those of its members."""

    rows: Sequence[Row]
    group: int = 0
    members: Sequence[int] | None = None  # all others, if None
    several: bool = False  # whether the header says that a cell holds several members


def _is_grid(rows: Sequence[Row]) -> bool:
    """Whether there is a column for each member, with a mark in the rows of its groups."""
    all_marks = all(is_mark(cell) is not None for _, cells in rows[1:] for cell in cells[1:])
    return len(rows) > 1 and len(rows[0].cells) > 2 and all_marks


def _named(header: Sequence[str]) -> _Enrolments | None:
    """A number tells two students apart better than a name does."""
    words = [*map(header_word, header)]
    groups = sorted(
        (not found["key"], i) for i, word in enumerate(words) if (found := _GROUP.fullmatch(word))
    )
    members = {i: found for i, word in enumerate(words) if (found := _MEMBER.fullmatch(word))}
    if not groups or not members:
        return None
    columns = [i for i, found in members.items() if found["numbered"]] or [min(members)]
    return _Enrolments([], groups[0][1], columns, bool(members[columns[0]]["many"]))


def _width(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _under_a_known_header(source: InputFile) -> _Enrolments | None:
    for above, (line, header), every_row in possible_headers(source):
        # Under rows of its own width, or if its words come again, it is a row of data.
        named = _named(header)
        if named is None or (above and all(_width(row.cells) == _width(header) for row in above)):
            continue
        body = [row for row in every_row() if row.line > line and row.cells != header]
        words = {header[i] for i in (named.group, *(named.members or ()))}
        if body and not any(words.intersection(cells) for _, cells in body):
            return named._replace(rows=body)
    return None


def _under_any_header(source: InputFile) -> _Enrolments:
    rows = source.parsed(below_titles)
    if len(rows) < 2:
        return _Enrolments(rows[is_headed(source) :])
    (line, top), *rest = rows
    if _is_grid(rows):
        marked = (
            [group, *(m for m, mark in zip(top[1:], marks, strict=False) if is_mark(mark))]
            for _, (group, *marks) in rest
        )
        return _Enrolments([Row(row.line, cells) for row, cells in zip(rest, marked, strict=True)])
    if is_headed(source):
        if len(top) > 2 and len({cells[0] for _, cells in rest}) < len(rest):
            choice = f"name those of the group and the member with {spelled('columns')}"
            raise source.error(None, f"it has the columns {some_of(top)}; {choice}")
        return _Enrolments(rest)
    later = {cell for _, cells in rest for cell in cells}
    if later.isdisjoint(top) and not any(re.search(r"\d", cell) for cell in top[:2]):
        source.warn(line, "this row names nothing that the others do, so it was taken as a header")
        return _Enrolments(rest)
    return _Enrolments(rows)


def _groups(source: InputFile, enrolments: _Enrolments) -> dict[Hashable, dict[Hashable, int]]:
    """For each group its members, each with its line."""
    rows, column, columns, several = enrolments
    named = [
        (line, cells, [c for i, c in enumerate(cells) if c and (i in columns if columns else i)])
        for line, cells in rows
    ]
    one_row_each = len({tuple(cells[column : column + 1]) for _, cells in rows}) == len(rows)
    parted = any(re.search(r"[,;|]", cell) for _, _, members in named for cell in members)
    groups: dict[Hashable, dict[Hashable, int]] = {}
    for line, cells, members in named:
        if members and not any(cells[column : column + 1]):
            raise source.error(line, "the row names no group: its cell is empty or NaN")
        for cell in members:
            is_collection = isinstance(cell, Cell) and cell.members is not None
            is_list = one_row_each and (re.search(r"[,;|]", cell) or (several and not parted))
            for member in (
                split_labels(source, cell) if is_collection or is_list else [source.label(cell)]
            ):
                groups.setdefault(source.label(cells[column]), {}).setdefault(member, line)
    if bare := [line for line, _, members in named if not members and not one_row_each]:
        source.warn(bare[0], "this row names no member: its cell is empty or NaN")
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
    return (
        Fit.HEADED
        if (is_grid or source.parsed(_under_a_known_header) is not None)
        and MATRIX.fit(request) < Fit.CLEAN
        else Fit.NO
    )


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    if not (
        groups := _groups(source, source.parsed(_under_a_known_header) or _under_any_header(source))
    ):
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
