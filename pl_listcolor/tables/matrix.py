"""Adjacency matrices, with or without labels or a first line with the size::

    0 1 0           ,a,b,c          3
    1 0 1           a,0,1,0         010
    0 1 0           b,1,0,1         101
                    c,0,1,0         010

Any entry but 0 is an edge.
"""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.header import Top, plain_tops
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import TITLE_ROWS, Row, is_headed, plain_rows, whole_numbers
from ..support.text import some_of

# Up to this size, a square of numbers may as well be a list of edges with weights.
_SMALL = 4
# So many rows that are no title, such as labels and units, may stand above the entries.
_MOST_STRAY_ROWS = 3
_ZEROS = ("", "-")


class _Grid(NamedTuple):
    """Rows of entries, and the labels beside and above them.

    With none, vertices count from 0, as in NetworkX.
    """

    rows: list[Row]
    beside: list[Hashable] | None = None
    above: list[Hashable] | None = None
    on_both_sides: bool = False  # If not, one side's labels stand for both.

    @property
    def vertices(self) -> list[Hashable]:
        if self.beside and self.above:
            return list(dict.fromkeys(self.beside + self.above))
        return list(range(len(self.rows)))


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
        large = len(values) > _SMALL
        worded = labels is not None and not str(labels[0])[:1].isdigit()
        if hollow and (symmetric or worded or (binary and large)):
            return Fit.CLEAN
        if symmetric and binary:
            return Fit.CLEAN if worded or large else Fit.STRAINED
        if symmetric and (worded or len(values) > 2):
            # It counts what two vertices share, and has their own sizes on the diagonal.
            return Fit.LIKELY
        return Fit.STRAINED if hollow or worded else Fit.NO


def _grids(source: InputFile, rows: list[Row]) -> Iterator[_Grid]:
    """Yield each way to take rows as entries and their labels."""
    headed = is_headed(source)
    size = len(rows) - 1
    if not headed and size and whole_numbers(source, rows[0].cells) in ([size], [size, size]):
        yield from _grids(source, rows[1:])
    if _is_packed(rows):
        yield _Grid([Row(line, list(cells[0])) for line, cells in rows])
    if not headed:
        yield from _grids_under(source, [], rows)
    yield from _grids_under(source, rows[0].cells, rows[1:])


def _is_packed(rows: list[Row]) -> bool:
    """Say whether each row is one string of zeros and ones, and together they make a square."""
    for _, cells in rows:
        if len(cells) != 1 or len(cells[0]) != len(rows) or not set(cells[0]) <= set("01"):
            return False
    return any("1" in cells[0] for _, cells in rows)


def _grids_under(source: InputFile, top: list[str], body: list[Row]) -> Iterator[_Grid]:
    """Yield the body as bare entries, and as entries with labels beside them.

    ``top`` may be empty.
    """
    size = len(body)
    widths = {len(row.cells) for row in body}
    if widths == {size} and len(top) in (0, size) and all(all(row.cells) for row in body):
        labels = _labels(source, top) or None
        yield _Grid(body, labels, labels)
    if size < 2 or not all(cells[0] for _, cells in body):
        return
    beside = [source.label(cells[0]) for _, cells in body]
    if top:
        above = _labels_above(source, top, beside, max(widths) - 1)
    else:
        above = beside if widths == {size + 1} else None
    if above:
        # Under labels, a spreadsheet may leave the zeros empty.
        entries = [Row(line, _padded(cells[1:], len(above))) for line, cells in body]
        yield _Grid(entries, beside, above, on_both_sides=bool(top))


def _labels(source: InputFile, cells: list[str]) -> list[Hashable]:
    return [source.label(cell) if cell else "" for cell in cells]


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _labels_above(
    source: InputFile, top: list[str], beside: list[Hashable], width: int
) -> list[Hashable] | None:
    """Return the columns' labels if they are mostly the rows' own. The corner may be missing."""
    spellings = {v.casefold(): v for v in beside if isinstance(v, str)}
    labels = _labels(source, top)
    if len(spellings) == len(beside) and set(labels).isdisjoint(beside):
        labels = [spellings.get(str(label).casefold(), label) for label in labels]
    if len(top) - len(beside) in (0, 1) and labels[-len(beside) :] == beside:
        return beside if width <= len(beside) else None
    if source.is_number(top[0]):  # Then this may be a row of entries.
        return None
    above = labels if labels[0] in beside else labels[1:]
    shared = len(set(above) & set(beside))
    mostly_shared = shared > 1 and 2 * shared >= max(len(above), len(beside))
    return above if mostly_shared and width <= len(above) else None


def _parse(source: InputFile) -> _Matrix | None:
    """Return the matrix that fits best, below the fewest rows of title."""
    for top in _tops(source):
        found = [_as_matrix(source, grid) for grid in _grids_from(source, top)]
        matrices = [matrix for matrix in found if matrix is not None]
        if matrices:
            return max(matrices, key=lambda matrix: matrix.fit)
    return None


def _tops(source: InputFile) -> Iterator[Top]:
    """Yield the rows where a matrix may begin. A table far longer than it is wide has none."""
    rows = source.parsed(plain_rows)
    widest = max((max(len(cells), len(cells[0])) for _, cells in rows[: 2 * TITLE_ROWS]), default=0)
    # At least half of the rows' labels must stand above the columns too.
    for top in plain_tops(source):
        is_square_enough = len(rows) - len(top.above) <= 2 * widest + 2
        is_near_the_top = len(top.above) <= _MOST_STRAY_ROWS or top.has_only_titles_above(source)
        if is_square_enough and is_near_the_top:
            yield top
        # Only prose is passed over as a title.
        if all(map(source.is_number, top.row.cells[-2:])):
            break


def _grids_from(source: InputFile, top: Top) -> Iterator[_Grid]:
    rows = top.from_here()
    # Something such as a row of units may stand between the labels and the entries.
    for labels in top.above[-_MOST_STRAY_ROWS:]:
        yield from (grid for grid in _grids(source, [labels, *rows]) if grid.above)
    yield from _grids(source, rows)


def _as_matrix(source: InputFile, grid: _Grid) -> _Matrix | None:
    """Read a grid's entries, if they are all numbers and its labels are distinct."""
    for labels in (grid.beside or [], grid.above or []):
        if "" in labels or len(set(labels)) < len(labels):
            return None
    entries = {cell for _, cells in grid.rows for cell in cells}.difference(_ZEROS)
    if not entries or not all(map(source.is_number, entries)):
        return None
    return _Matrix(grid, _values(source, grid, entries))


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
    """Return the line and the cell that keep rows from being a matrix, if they are nearly one."""
    for top in _tops(source):
        for grid in _grids(source, top.from_here()):
            spoilt = [
                (line, cell)
                for line, cells in grid.rows
                for cell in cells
                if cell not in _ZEROS and not source.is_number(cell)
            ]
            size = len(grid.rows)
            if spoilt and size > 2 and 2 * len(spoilt) < size * (size - 1):
                line, cell = spoilt[0]
                return line, f"{quoted(cell)} is not a number"
    return None


def _fit(request: Request) -> Fit:
    """That the same names stand above and beside the entries is no accident."""
    source = request.source
    matrix = source.parsed(_parse)
    if matrix is None:
        return Fit.NO
    beside = matrix.grid.beside or []
    above = matrix.grid.above or []
    are_names = is_headed(source) or not any(source.is_number(str(label)) for label in beside)
    if matrix.grid.on_both_sides and are_names and set(above) == set(beside):
        return Fit.HEADED
    return matrix.fit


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
            "only a row or only a column is labelled "
            f"{some_of([v for v in vertices if v in lone])}",
        )
    if not np.isin(values, (0, 1)).all():
        source.warn(None, "every entry but 0 was read as an edge, whatever its size")
    diagonal_holds_sizes = matrix.fit == Fit.LIKELY
    for i, j in np.argwhere(values).tolist():
        if i != j or not diagonal_holds_sizes:
            draft.add_edge(lines[i], vertices[i], vertices[j])


MATRIX = Format("matrix", "an adjacency matrix", _fit, _read, ceiling=Fit.HEADED)
FORMATS = [MATRIX]
