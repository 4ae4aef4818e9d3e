"""Adjacency matrices, with or without labels or a first line with the size. Any entry but 0 is an
edge.
"""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row, is_headed, plain_rows, whole_numbers
from ..support.text import some_of

_TITLE_ROWS = 3
_SMALL = 4
_ZEROS = ("", "-")


class _Grid(NamedTuple):
    """Rows of entries, and the labels beside and above them. With none, vertices count from 0, as
    in NetworkX.
    """

    rows: list[Row]
    beside: list[Hashable] | None = None
    above: list[Hashable] | None = None
    on_both_sides: bool = False  # else one side's labels stand for the other's too

    @property
    def vertices(self) -> list[Hashable]:
        return (
            [*dict.fromkeys(self.beside + self.above)]
            if self.beside and self.above
            else [*range(len(self.rows))]
        )


class _Matrix(NamedTuple):
    """``values`` has a row and a column for each of the grid's vertices, in one order."""

    grid: _Grid
    values: np.ndarray

    @property
    def fit(self) -> Fit:
        """Directed graphs and filled diagonals occur, but a few rows of numbers can be so by
        accident.
        """
        values = self.values
        labels = self.grid.above
        symmetric = np.array_equal(values, values.T)
        hollow = not values.diagonal().any()
        binary = np.isin(values, (0, 1)).all()
        worded = labels is not None and not str(labels[0])[:1].isdigit()
        if hollow and (symmetric or worded or (binary and len(values) > _SMALL)):
            return Fit.CLEAN
        if symmetric and binary:
            return Fit.CLEAN if worded or len(values) > _SMALL else Fit.STRAINED
        # counts of what two vertices share, and their own sizes
        if symmetric and (worded or len(values) > 2):
            return Fit.LIKELY
        return Fit.STRAINED if hollow or worded else Fit.NO


def _grids(source: InputFile, rows: list[Row]) -> Iterator[_Grid]:
    """The ways to take rows as entries and their labels."""
    headed = is_headed(source)
    if (
        not headed
        and len(rows) > 1
        and whole_numbers(source, rows[0].cells) in ([len(rows) - 1], [len(rows) - 1] * 2)
    ):
        yield from _grids(source, rows[1:])
    packed = all(
        [*map(len, cells)] == [len(rows)] and set(cells[0]) <= set("01") for _, cells in rows
    )
    if packed and any("1" in cells[0] for _, cells in rows):
        yield _Grid([Row(line, list(cells[0])) for line, cells in rows])
    for top, body in (([], rows), (rows[0].cells, rows[1:]))[headed:]:
        widths = {len(row.cells) for row in body}
        size = len(body)
        if widths == {size} and len(top) in (0, size) and all(all(row.cells) for row in body):
            labels = [source.label(cell) if cell else "" for cell in top]
            yield _Grid(body, labels or None, labels or None)
        if size > 1 and all(cells[0] for _, cells in body):
            beside = [source.label(cells[0]) for _, cells in body]
            # Under labels, a spreadsheet may leave the zeros empty.
            above = (
                _labels_above(source, top, beside, max(widths) - 1)
                if top
                else beside * (widths == {size + 1})
            )
            if above:
                entries = [
                    Row(line, [*cells[1:], *[""] * (len(above) + 1 - len(cells))])
                    for line, cells in body
                ]
                yield _Grid(entries, beside, above, bool(top))


def _labels_above(
    source: InputFile, top: list[str], beside: list[Hashable], width: int
) -> list[Hashable]:
    """Those of the columns, if they are mostly the rows' own. The corner may be missing."""
    spelt = {v.casefold(): v for v in beside if isinstance(v, str)}
    labels = [source.label(cell) if cell else "" for cell in top]
    if len(spelt) == len(beside) and set(labels).isdisjoint(beside):
        labels = [spelt.get(str(label).casefold(), label) for label in labels]
    if len(top) - len(beside) in (0, 1) and labels[-len(beside) :] == beside:
        return beside * (width <= len(beside))
    if source.is_number(top[0]):  # then this may be a row of entries
        return []
    above = labels if labels[0] in beside else labels[1:]
    shared = len(set(above) & set(beside))
    return above * (
        width <= len(above) and shared > 1 and 2 * shared >= max(len(above), len(beside))
    )


def _parse(source: InputFile) -> _Matrix | None:
    rows = source.parsed(plain_rows)
    found = []
    for top in range(min(len(rows), _TITLE_ROWS + 1)):
        # Something such as a row of units may stand between the labels and the entries.
        under_a_title = (
            grid for row in rows[:top] for grid in _grids(source, [row, *rows[top:]]) if grid.above
        )
        for grid in (*under_a_title, *_grids(source, rows[top:])):
            sides = (grid.beside or [], grid.above or [])
            entries = {cell for _, cells in grid.rows for cell in cells}.difference(_ZEROS)
            distinct = all("" not in labels and len(set(labels)) == len(labels) for labels in sides)
            if distinct and entries and all(map(source.is_number, entries)):
                found.append(_Matrix(grid, _values(source, grid, entries)))
        # Only prose is passed over as a title.
        if found or is_headed(source) or all(map(source.is_number, rows[top].cells[-2:])):
            break
    return max(found, key=lambda matrix: matrix.fit, default=None)


def _values(source: InputFile, grid: _Grid, entries: set[str]) -> np.ndarray:
    value = {cell: float(str(source.label(str(cell))).replace(",", ".")) for cell in entries}
    given = np.array([[value.get(cell, 0) for cell in cells] for _, cells in grid.rows])
    if not grid.beside or not grid.above:
        return given
    place = {v: i for i, v in enumerate(grid.vertices)}
    values = np.zeros((len(place), len(place)))
    values[np.ix_([place[v] for v in grid.beside], [place[v] for v in grid.above])] = given
    return values


def flaw(source: InputFile) -> tuple[int, str] | None:
    """The line and the cell that keep rows from being a matrix, if they are nearly one."""
    rows = source.parsed(plain_rows)
    for grid in (
        grid
        for top in range(min(len(rows), _TITLE_ROWS + 1))
        for grid in _grids(source, rows[top:])
    ):
        spoilt = [
            (line, cell)
            for line, cells in grid.rows
            for cell in cells
            if cell not in _ZEROS and not source.is_number(cell)
        ]
        if spoilt and len(grid.rows) > 2 and 2 * len(spoilt) < len(grid.rows) ** 2 - len(grid.rows):
            return spoilt[0][0], f"{quoted(spoilt[0][1])} is not a number"
    return None


def _fit(request: Request) -> Fit:
    """That the same names stand above and beside the entries is no accident."""
    if (matrix := request.source.parsed(_parse)) is None:
        return Fit.NO
    _, beside, above, on_both_sides = matrix.grid
    named = is_headed(request.source) or not any(
        map(request.source.is_number, map(str, beside or ()))
    )
    return (
        Fit.HEADED
        if on_both_sides and named and set(above or ()) == set(beside or ())
        else matrix.fit
    )


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    matrix = request.source.parsed(_parse)
    if matrix is None:
        wanted = "expected a square of numbers, with the same labels above and beside it if any"
        raise source.error(*flaw(source) or (None, wanted))
    grid, values = matrix
    source.limit(None, "edges", int(np.count_nonzero(values)))
    vertices = grid.vertices
    lines = [row.line for row in grid.rows] + [None] * (len(vertices) - len(grid.rows))
    for line, v in zip(lines, vertices, strict=True):
        draft.add_vertex(line, v)
    if lone := set(grid.beside or ()) ^ set(grid.above or ()):
        source.warn(
            None,
            "only a row or only a column is labelled"
            f" {some_of([v for v in vertices if v in lone])}",
        )
    if not np.isin(values, (0, 1)).all():
        source.warn(None, "every entry but 0 was read as an edge, whatever its size")
    sizes = matrix.fit == Fit.LIKELY  # the diagonal then holds no loops
    for i, j in np.argwhere(values).tolist():
        if i != j or not sizes:
            draft.add_edge(lines[i], vertices[i], vertices[j])


MATRIX = Format("matrix", "an adjacency matrix", _fit, _read, ceiling=Fit.HEADED)
FORMATS = [MATRIX]
