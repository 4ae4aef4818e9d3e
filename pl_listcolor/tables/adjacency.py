"""Rows of a vertex and its neighbors, as NetworkX writes them or as people type them."""

import re
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft, split_labels
from ..inputs.input_file import InputFile
from ..inputs.rows import Row, is_headed, plain_rows, uncommented
from ..support.text import plural

_SAMPLE = 1000


class _Entry(NamedTuple):
    line: int
    vertex: Hashable
    neighbors: list[Hashable]


def _splittings(source: InputFile) -> Iterator[list[Row]]:
    """The ways in which a line may part its vertex from the rest."""
    lines = [
        (number, line.strip())
        for number, line in enumerate(source.parsed(uncommented), 1)
        if line.strip()
    ]
    if 2 * sum(":" in line for _, line in lines) > len(lines):
        ended = [
            (number, line.removesuffix("#"))
            for number, line in lines
            if line.endswith((" #", ":#"))
        ]
        # a count, then rows that end in #
        if len(lines) > 1 and lines[-len(ended) - 1 :][0][1] == str(len(ended)):
            lines = ended
        yield [
            Row(number, [part.strip(' \t"') for part in line.split(":", 1)])
            for number, line in lines
        ]
    rows = source.parsed(plain_rows)
    yield rows
    if any(re.search(r"[\s,;]", cells[0]) for _, cells in rows):
        yield [
            Row(line, re.split(r"[\s,;]+", " ".join(cells).strip(" ,;"))) for line, cells in rows
        ]


def _entries_of(source: InputFile, rows: list[Row]) -> list[_Entry]:
    vertices = {source.label(cells[0]) for _, cells in rows}

    def neighbors(cells: list[str]) -> list[Hashable]:
        if len(cells) > 1:
            return [source.label(cell) for cell in cells if cell]
        return [u for cell in cells for u in split_labels(source, cell, vertices)]

    entries = [_Entry(line, source.label(cells[0]), neighbors(cells[1:])) for line, cells in rows]
    if len(entries) > 2:
        top, *rest = entries
        later = {u for entry in rest for u in (entry.vertex, *entry.neighbors)}
        words = all(isinstance(u, str) and u not in later for u in (top.vertex, *top.neighbors))
        others = [u for u in later if isinstance(u, str)]
        title = not others or (" " in str(top.vertex) and not any(" " in u for u in others))
        if words and (top.neighbors or title):
            return rest  # a header: none of its neighbors has a row, and nobody names its vertex
    return entries


def _rowless(entries: list[_Entry]) -> set[Hashable]:
    return {u for entry in entries for u in entry.neighbors} - {entry.vertex for entry in entries}


def _entries(source: InputFile) -> list[_Entry]:
    """The splitting that leaves the fewest neighbors without a row."""
    options = (_entries_of(source, rows) for rows in _splittings(source))
    return min(
        options,
        key=lambda entries: (not any(entry.neighbors for entry in entries), len(_rowless(entries))),
    )


def _fit(request: Request) -> Fit:
    source = request.source
    beginnings = [cells[0] for _, cells in source.parsed(plain_rows)[:_SAMPLE]]
    # a quick way out for long lists of edges
    if is_headed(source) or 2 * len(set(beginnings)) < len(beginnings):
        return Fit.NO
    entries = source.parsed(_entries)
    vertices = {entry.vertex for entry in entries}
    repeats = any(len(set(entry.neighbors)) < len(entry.neighbors) for entry in entries)
    if len(vertices) < len(entries) or repeats or "" in vertices:
        return Fit.NO
    lengths = {len(entry.neighbors) for entry in entries}
    if lengths <= {0}:
        # NetworkX's own header
        return Fit.CLEAN if entries and "\n# GMT " in source.head else Fit.NO
    if lengths == {1} and not _has_parted_cells(source):
        return Fit.NO  # a list of edges
    rowless = _rowless(entries)
    named = {u for entry in entries for u in entry.neighbors}
    loops = sum(entry.vertex in entry.neighbors for entry in entries)
    # A third column of weights has values that are no vertex.
    ends = vertices | {entry.neighbors[0] for entry in entries if entry.neighbors}
    if 10 * loops < len(entries) and (not rowless or (lengths == {2} and named <= ends)):
        return Fit.CLEAN
    with_rows = len(named) - len(rowless)
    # The neighbors with no row are numbers or words, as the vertices are.
    alike = {isinstance(u, str) for u in rowless} <= {isinstance(v, str) for v in vertices}
    return Fit.STRAINED if alike and with_rows and 2 * with_rows >= len(rowless) else Fit.NO


def _has_parted_cells(source: InputFile) -> bool:
    """Whether rows such as ``a: b`` were split otherwise than a table would be."""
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
            f"{plural(len(rowless), 'neighbor')} with no row, such as {rowless[0]!r}; is that a"
            " slip?",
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
