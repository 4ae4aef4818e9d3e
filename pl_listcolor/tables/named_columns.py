"""Tables under a header whose words we know, and tables of lists::

    vertex,colors,neighbors         source,target       vertex,Mon,Tue
    a,"1, 2",b                      a,b                 a,x,x
    b,1,                            b,c                 b,x,

The first is a whole problem and the second a graph. The third gives lists as a grid of marks.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft, Listed, split_labels
from ..inputs.header import Top, delimited_tops, first_of_several_cells, header_word
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row, is_headed, plain_rows, require_closed_quotes
from ..inputs.table import Cell, Table
from ..support.advice import spelled
from .edge_lists import COLUMN_WORDS, add_pair

_ROLES = {
    "vertex": "vertex vertices node nodes id name",
    "colors": "colors colours color colour list lists allowed allowedcolors allowedcolours",
    "neighbors": "neighbors neighbours neighbor neighbour adjacent",
    "source": "source from u src vertex1 node1 vertexa nodea",
    "target": "target to v dst vertex2 node2 vertexb nodeb",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_HEADERS = ({"vertex", "neighbors"}, {"source", "target"}, {"vertex", "colors"})
# A header is looked at up to here, since the row may be a matrix's with a cell for each vertex.
_MOST_COLUMNS = 1000
_MARKED = {"1", "x", "y", "yes", "true", "✓"}
_UNMARKED = {"", "0", "-", "n", "no", "false"}


class _Columns(NamedTuple):
    roles: list[str | None]  # Each column has one, if there is a header.
    rows: list[Row]

    def cells(self, row: list[str], role: str) -> list[str]:
        """Return a row's cells of one role. Those past the header belong to its last column."""
        last = len(self.roles) - 1
        return [cell for i, cell in enumerate(row) if self.roles[min(i, last)] == role and cell]


def has_header(source: InputFile) -> bool:
    """Say whether the columns have names that we know."""
    return source.parsed(_find_header) is not None


def _fit(request: Request) -> Fit:
    return Fit.HEADED if has_header(request.source) else Fit.NO


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    table = _table(request.source)
    if not table.roles:
        raise source.error(
            None, "there is no header with source and target, or with vertex and neighbors"
        )
    if not table.rows and not draft.graph:
        raise source.error(None, "there are no rows below the header: is the file cut short?")
    if ("neighbors" in table.roles and "vertex" in table.roles) or not {"source", "target"} <= set(
        table.roles
    ):
        _read_neighbors(draft, source, table)
    else:
        for line, row in table.rows:
            cells = table.cells(row, "source") + table.cells(row, "target")
            add_pair(draft, line, cells, row)
    draft.check_spelling()


def _read_neighbors(draft: Draft, source: InputFile, table: _Columns) -> None:
    if "neighbors" not in table.roles:
        raise source.error(
            None,
            "there is no neighbors column; give a table of lists beside the edges, "
            f"with {spelled('lists')}",
        )
    draft.add_lists(_lists(source, table), source, complete=False)
    for line, row in table.rows:
        v = _vertex(source, table, line, row)
        for cell in table.cells(row, "neighbors"):
            for named in split_labels(source, cell, draft.graph):
                draft.add_edge(line, v, _neighbor(draft, line, named))
    if table.rows and _ends_abruptly(source) and not draft.graph[v]:
        source.warn(
            line, f"the last row has no line end, and {v!r} no neighbor: is the file cut short?"
        )


def _neighbor(draft: Draft, line: int, named: Hashable) -> Hashable:
    """Return the vertex that a cell names.

    A DataFrame may have the vertex "1" where it reads as 1.
    """
    for u in (named, str(named)):
        if u in draft.graph:
            return u
    raise draft.source.error(
        line, f"the neighbor {named!r} has no row: a misspelling, or the file is cut short"
    )


def read_lists(source: InputFile) -> list[Listed]:
    """Read a table of lists, with or without a header, or a grid of marks."""
    table = _table(source)
    if table.roles and "vertex" not in table.roles:
        raise source.error(None, "a table of lists has the columns vertex and colors")
    if table.roles:
        return _lists(source, table)
    if grid := _marked_grid(source):
        return grid
    top, *rest = table.rows or [Row(0, [""])]
    recurs = any(set(top.cells) & set(cells) for _, cells in rest)
    headed = is_headed(source) or (COLUMN_WORDS.fullmatch(top.cells[0]) and not recurs)
    return _lists(source, _Columns(["vertex", "colors"], rest if headed else table.rows))


def is_mark(cell: str) -> bool | None:
    """Say whether a cell of a grid says yes, or return None if it says neither yes nor no."""
    if cell.lower() in _MARKED:
        return True
    return False if cell.lower() in _UNMARKED else None


def _marked_grid(source: InputFile) -> list[Listed] | None:
    """Read a column for each color, with a mark where the row's vertex may take it."""
    top = first_of_several_cells(source)
    if top is None:
        return None
    header, *body = top.from_here()
    corner, *colors = header.cells
    if len(colors) < 2 or any(len(cells) > len(header.cells) for _, cells in body):
        return None
    if corner and not is_headed(source) and not COLUMN_WORDS.fullmatch(corner):
        return None
    # These columns hold something else than marks, such as notes.
    others = {
        i: cell for _, cells in body for i, cell in enumerate(cells[1:]) if is_mark(cell) is None
    }
    if 2 * len(others) >= len(colors) or any(map(source.is_number, others.values())):
        return None
    for i, cell in others.items():
        source.warn(
            header.line,
            f"the column {quoted(colors[i])} was ignored, since {quoted(cell)} says neither yes "
            "nor no",
        )
    entries = []
    for line, (name, *marks) in body:
        v = _vertex(source, _Columns(["vertex"], []), line, [name])
        marked = [colors[i] for i, mark in enumerate(marks) if i not in others and is_mark(mark)]
        entries.append(Listed(line, v, [source.label(color) for color in marked]))
    return entries


def _ends_abruptly(source: InputFile) -> bool:
    return not isinstance(source, Table) and not source.text.endswith("\n")


def _lists(source: InputFile, table: _Columns) -> list[Listed]:
    entries = []
    holds_whole_lists = False
    for line, row in table.rows:
        cells = table.cells(row, "colors")
        colors = [color for cell in cells for color in split_labels(source, cell)]
        entries.append((line, _vertex(source, table, line, row), colors))
        has_collection = any(isinstance(cell, Cell) and cell.members is not None for cell in cells)
        if len(colors) > 1 or has_collection:
            holds_whole_lists = True
    if not holds_whole_lists:  # There is a row for each vertex and color.
        merged: dict[Hashable, tuple[int, list[Hashable]]] = {}
        for line, v, colors in entries:
            _, so_far = merged.setdefault(v, (line, []))
            so_far.extend(colors)
        entries = [(line, v, colors) for v, (line, colors) in merged.items()]
    return [Listed(line, v, colors or None) for line, v, colors in entries]


def _vertex(source: InputFile, table: _Columns, line: int, row: list[str]) -> Hashable:
    cells = table.cells(row, "vertex")
    if not cells:
        raise source.error(line, "the row must name one vertex; its cell is empty or NaN")
    if len(cells) > 1:
        raise source.error(line, "the row must name one vertex")
    return source.label(cells[0])


def roles_of(row: Sequence[str]) -> list[str | None]:
    """Return what each cell of a header says that its column holds."""
    words = map(header_word, row)
    roles = [_ROLE_OF.get(word) or _ROLE_OF.get(word.rstrip("0123456789")) for word in words]
    # Only the first column that could name the vertex does: a table may have both "id" and "name".
    return [
        None if role == "vertex" and "vertex" in roles[:i] else role for i, role in enumerate(roles)
    ]


class _Header(NamedTuple):
    top: Top
    roles: list[str | None]


def _find_header(source: InputFile) -> _Header | None:
    for top in delimited_tops(source):
        cells = top.row.cells[:_MOST_COLUMNS]
        while cells and not cells[-1]:
            cells.pop()
        roles = roles_of(cells)
        if is_headed(source):
            return _known_header(top, roles)
        if any(wanted <= set(roles) for wanted in _HEADERS) and not _is_data(top, cells, roles):
            return _Header(top, roles)
    return None


def _known_header(top: Top, roles: list[str | None]) -> _Header | None:
    """Where the first row is a header for sure, a column of neighbors or colors is enough."""
    if {"neighbors", "colors"} & set(roles) and not {"vertex", "target"} & set(roles):
        first = next((place for place, role in enumerate(roles) if role in (None, "source")), None)
        roles = ["vertex" if place == first else role for place, role in enumerate(roles)]
    return _Header(top, roles) if any(wanted <= set(roles) for wanted in _HEADERS) else None


def _is_data(top: Top, header: list[str], roles: list[str | None]) -> bool:
    """Say whether a row such as ``u,v`` is an edge, since its names recur or edges stand above
    it.
    """
    if "vertex" in roles:
        return False

    def cells_of(some: list[Row]) -> set[str]:
        no_headers = (cells for _, cells in some if cells[: len(header)] != header)
        return {cell for cells in no_headers for cell in cells if cell}

    above = cells_of(top.above)
    below = cells_of(top.near)
    names = {
        cell for cell, role in zip(header, roles, strict=False) if role in ("source", "target")
    }
    if not names.isdisjoint(above | below):
        return True
    whole_rows_above = all(len(cells) == len(header) and all(cells) for _, cells in top.above)
    return whole_rows_above and not above.isdisjoint(below)


def _table(source: InputFile) -> _Columns:
    header = source.parsed(_find_header)
    if header is None:
        require_closed_quotes(source)
        return _Columns([], source.parsed(plain_rows))
    roles = header.roles
    rows = header.top.body()
    # With two columns of lists, nothing says to which a surplus cell belongs.
    if roles[-1] in ("colors", "neighbors") and {"colors", "neighbors"} <= set(roles):
        for line, cells in rows:
            if any(cells[len(roles) :]):
                raise source.error(
                    line,
                    "more cells than columns; put quotes around a list that contains the delimiter",
                )
    if rows and len(rows[-1].cells) < len(roles) and _ends_abruptly(source):
        raise source.error(
            rows[-1].line, "the last row lacks cells and a line end: the file is cut short"
        )
    return _Columns(roles, rows)


FORMATS = [
    Format(
        "csv",
        "a table with a header",
        _fit,
        _read,
        ("edges", "edgelist"),
        complete=False,
        ceiling=Fit.HEADED,
    )
]
