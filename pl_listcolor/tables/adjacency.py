"""Rows of a vertex and its neighbors, as NetworkX writes them or as people type them::

a b c           a: b, c
b c             b: a, c
c               c: a, b
"""

import re
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft, split_labels
from ..inputs.input_file import InputFile
from ..inputs.rows import Row, is_headed, plain_rows, uncommented
from ..support.text import plural

# So many rows are enough to see that a long file repeats its first column.
_SAMPLE = 1000


class _Entry(NamedTuple):
    line: int
    vertex: Hashable
    neighbors: list[Hashable]


def _splittings(source: InputFile) -> Iterator[list[Row]]:
    """Yield the rows under each way in which a line may part its vertex from the rest."""
    stripped = enumerate((line.strip() for line in source.parsed(uncommented)), 1)
    lines = [(number, line) for number, line in stripped if line]
    if 2 * sum(":" in line for _, line in lines) > len(lines):
        yield [
            Row(number, [part.strip(' \t"') for part in line.split(":", 1)])
            for number, line in _without_count_and_hashes(lines)
        ]
    rows = source.parsed(plain_rows)
    yield rows
    if any(re.search(r"[\s,;]", cells[0]) for _, cells in rows):
        yield [
            Row(line, re.split(r"[\s,;]+", " ".join(cells).strip(" ,;"))) for line, cells in rows
        ]


def _without_count_and_hashes(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """If a count is followed by that many lines that end in #, return just those, without the #."""
    ended = [
        (number, line.removesuffix("#")) for number, line in lines if line.endswith((" #", ":#"))
    ]
    place_of_count = max(len(lines) - len(ended) - 1, 0)
    _, count = lines[place_of_count]
    return ended if len(lines) > 1 and count == str(len(ended)) else lines


def _entries_of(source: InputFile, rows: list[Row]) -> list[_Entry]:
    vertices = {source.label(cells[0]) for _, cells in rows}

    def neighbors(cells: list[str]) -> list[Hashable]:
        if len(cells) > 1:
            return [source.label(cell) for cell in cells if cell]
        return [u for cell in cells for u in split_labels(source, cell, vertices)]

    entries = [_Entry(line, source.label(cells[0]), neighbors(cells[1:])) for line, cells in rows]
    if len(entries) > 2 and _is_header(entries[0], entries[1:]):
        return entries[1:]
    return entries


def _is_header(top: _Entry, rest: list[_Entry]) -> bool:
    """Say whether the first row is all words that no other row has, and so a header or a title."""
    later = {u for entry in rest for u in (entry.vertex, *entry.neighbors)}
    if not all(isinstance(u, str) and u not in later for u in (top.vertex, *top.neighbors)):
        return False
    if top.neighbors:
        return True
    # A lone word may be a vertex with no neighbor, unless it differs in kind from all the others.
    later_words = [u for u in later if isinstance(u, str)]
    alone_has_a_space = " " in str(top.vertex) and not any(" " in u for u in later_words)
    return not later_words or alone_has_a_space


def _rowless(entries: list[_Entry]) -> set[Hashable]:
    return {u for entry in entries for u in entry.neighbors} - {entry.vertex for entry in entries}


def _entries(source: InputFile) -> list[_Entry]:
    """Take the splitting that finds any neighbors, and leaves the fewest of them without a row."""

    def flaws(entries: list[_Entry]) -> tuple[bool, int]:
        finds_none = not any(entry.neighbors for entry in entries)
        return finds_none, len(_rowless(entries))

    return min((_entries_of(source, rows) for rows in _splittings(source)), key=flaws)


def _fit(request: Request) -> Fit:
    source = request.source
    beginnings = [cells[0] for _, cells in source.parsed(plain_rows)[:_SAMPLE]]
    # This is a quick way out for a long list of edges, whose first column repeats.
    if is_headed(source) or 2 * len(set(beginnings)) < len(beginnings):
        return Fit.NO
    entries = source.parsed(_entries)
    if _has_repeats(entries):
        return Fit.NO
    lengths = {len(entry.neighbors) for entry in entries}
    if lengths <= {0}:
        written_by_networkx = "\n# GMT " in source.head
        return Fit.CLEAN if entries and written_by_networkx else Fit.NO
    if lengths == {1} and not _has_parted_cells(source):
        return Fit.NO  # This is a list of edges.
    return _fit_of_neighbors(entries, all_have_two=lengths == {2})


def _has_repeats(entries: list[_Entry]) -> bool:
    """Say whether a vertex has two rows or no name, or a row names a neighbor twice."""
    vertices = {entry.vertex for entry in entries}
    if len(vertices) < len(entries) or "" in vertices:
        return True
    return any(len(set(entry.neighbors)) < len(entry.neighbors) for entry in entries)


def _fit_of_neighbors(entries: list[_Entry], all_have_two: bool) -> Fit:
    """Judge the rows by how many of the neighbors that they name have a row themselves."""
    vertices = {entry.vertex for entry in entries}
    named = {u for entry in entries for u in entry.neighbors}
    rowless = named - vertices
    few_loops = 10 * sum(entry.vertex in entry.neighbors for entry in entries) < len(entries)
    # In edges with weights, the third column has values that are in neither of the first two.
    first_two_columns = vertices | {entry.neighbors[0] for entry in entries if entry.neighbors}
    third_is_no_weight = all_have_two and named <= first_two_columns
    if few_loops and (not rowless or third_is_no_weight):
        return Fit.CLEAN
    with_rows = len(named) - len(rowless)
    # The neighbors with no row must be numbers or words, as the vertices are.
    alike = {isinstance(u, str) for u in rowless} <= {isinstance(v, str) for v in vertices}
    return Fit.STRAINED if alike and with_rows and 2 * with_rows >= len(rowless) else Fit.NO


def _has_parted_cells(source: InputFile) -> bool:
    """Say whether rows such as ``a: b`` were split otherwise than a table would be."""
    return any(cells[0].endswith(":") or len(cells) == 1 for _, cells in source.parsed(plain_rows))


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    entries = source.parsed(_entries)
    rows = source.parsed(plain_rows)
    if not entries:
        raise source.error(None, "there is no row with a vertex, or a quote is not closed")
    if rows and rows[0].line < entries[0].line and rows[0].cells != [str(len(entries))]:
        source.warn(
            rows[0].line, "this row names no vertex of the others, so it was taken as a header"
        )
    for line, v, _ in entries:
        draft.add_vertex(line, source.label(v) if isinstance(v, str) else v)
    if rowless := sorted(_rowless(entries) - request.named, key=str):
        source.warn(
            None,
            f"{plural(len(rowless), 'neighbor')} with no row, such as {rowless[0]!r}; is that a "
            "slip?",
        )
    for line, v, neighbors in entries:
        for u in neighbors:
            draft.add_edge(line, v, u)
    draft.check_spelling()


FORMATS = [
    Format(
        "adjacency",
        "rows of a vertex and its neighbors",
        _fit,
        _read,
        ("adjlist",),
        complete=False,
        ceiling=Fit.CLEAN,
    )
]
