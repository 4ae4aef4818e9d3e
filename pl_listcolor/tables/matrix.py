"""Adjacency matrices, with or without labels or a first line with the size. Any entry but 0 is an edge."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile
from ..inputs.rows import Row, plain_rows, whole_numbers

_TITLE_ROWS = 3
_SMALL = 4


class _Matrix(NamedTuple):
    """With no labels, the vertices are numbered from 0, as NetworkX does."""

    rows: list[Row]
    labels: list[str] | None
    values: np.ndarray

    @property
    def fit(self) -> Fit:
        """Directed graphs and filled diagonals occur, but a few rows of numbers can be so by accident."""
        values = self.values
        symmetric, hollow = np.array_equal(values, values.T), not values.diagonal().any()
        binary = np.isin(values, (0, 1)).all()
        worded = self.labels is not None and not self.labels[0][:1].isdigit()
        if hollow and (symmetric or worded or (binary and len(values) > _SMALL)):
            return Fit.CLEAN
        if symmetric and binary:
            return Fit.CLEAN if worded or len(values) > _SMALL else Fit.STRAINED
        return Fit.STRAINED if hollow or worded else Fit.NO


def _arrangements(source: InputFile, rows: list[Row]) -> Iterator[tuple[list[Row], list[str] | None]]:
    """The ways to take rows as a square of entries and its labels."""
    if len(rows) > 1 and whole_numbers(source, rows[0].cells) in ([len(rows) - 1], [len(rows) - 1] * 2):
        yield from _arrangements(source, rows[1:])
    packed = all([*map(len, cells)] == [len(rows)] and set(cells[0]) <= set("01") for _, cells in rows)
    if packed and any("1" in cells[0] for _, cells in rows):
        yield [Row(line, list(cells[0])) for line, cells in rows], None
    for top, body in (([], rows), (rows[0].cells, rows[1:])):
        widths, size = {len(row.cells) for row in body}, len(body)
        if widths == {size} and len(top) in (0, size) and all(all(row.cells) for row in body):
            yield body, top or None
        side = [cells[0] for _, cells in body]
        # Under labels, a spreadsheet may leave the zeros empty.
        fits = max(widths, default=0) <= size + 1 if top else widths == {size + 1}
        if size > 1 and fits and (not top or (len(top) - size in (0, 1) and _same(source, top[-size:], side))):
            yield [Row(line, [*cells[1:], *[""] * (size + 1 - len(cells))]) for line, cells in body], side


def _same(source: InputFile, first: list[str], second: list[str]) -> bool:
    return [*map(source.label, first)] == [*map(source.label, second)]


def _parse(source: InputFile) -> _Matrix | None:
    rows, found = source.parsed(plain_rows), []
    for top in range(min(len(rows), _TITLE_ROWS + 1)):
        for body, labels in _arrangements(source, rows[top:]):
            distinct = labels is None or (all(labels) and len({*map(source.label, labels)}) == len(labels))
            entries = {cell for _, cells in body for cell in cells} - {"", "-"}
            if distinct and entries and all(map(source.is_number, entries)):
                value = {cell: _number(source, cell) for cell in entries}
                values = np.array([[value.get(cell, 0) for cell in cells] for _, cells in body])
                found.append(_Matrix(body, labels, values))
        if found or all(map(source.is_number, rows[top].cells[-2:])):  # only prose is passed over as a title
            break
    return max(found, key=lambda matrix: matrix.fit, default=None)


def _number(source: InputFile, cell: str) -> float:
    return float(str(source.label(cell)).replace(",", "."))


def _fit(request: Request) -> Fit:
    matrix = request.source.parsed(_parse)
    return Fit.NO if matrix is None else matrix.fit


def _read(request: Request, draft: Draft) -> None:
    source, matrix = request.source, request.source.parsed(_parse)
    if matrix is None:
        raise source.error(None, "expected a square of numbers, with the same labels above and beside it if any")
    rows, labels, values = matrix
    source.limit(None, "edges", int(np.count_nonzero(values)))
    vertices: list[Hashable] = [*map(source.label, labels)] if labels else [*range(len(rows))]
    for row, v in zip(rows, vertices, strict=True):
        draft.add_vertex(row.line, v)
    if not np.isin(values, (0, 1)).all():
        source.warn(None, "every entry but 0 was read as an edge, whatever its size")
    for i, j in np.argwhere(values).tolist():
        draft.add_edge(rows[i].line, vertices[i], vertices[j])


FORMATS = [Format("matrix", "an adjacency matrix", _fit, _read, ceiling=Fit.CLEAN)]
