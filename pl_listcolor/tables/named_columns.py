"""Tables with a header that we know: vertex, colors and neighbors, or source and target. Tables of
lists.
"""

from collections.abc import Hashable, Sequence
from itertools import dropwhile
from typing import NamedTuple

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft, Listed, split_labels
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import (
    TITLE_ROWS,
    Row,
    header_word,
    is_headed,
    plain_rows,
    splittings,
    whole_splitting,
)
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
_MARKED = {"1", "x", "y", "yes", "true", "✓"}
_UNMARKED = {"", "0", "-", "n", "no", "false"}


class _Columns(NamedTuple):
    roles: list[str | None]  # of each column; empty if there is no header
    rows: list[Row]

    def cells(self, row: list[str], role: str) -> list[str]:
        """The cells of a role. Those past the header belong to its last column."""
        last = len(self.roles) - 1
        return [cell for i, cell in enumerate(row) if self.roles[min(i, last)] == role and cell]


def has_header(source: InputFile) -> bool:
    """Whether the columns have names that we know."""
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
            "there is no neighbors column; give a table of lists beside the edges, with"
            f" {spelled('lists')}",
        )
    draft.add_lists(_lists(source, table), source, complete=False)
    for line, row in table.rows:
        v = _vertex(source, table, line, row)
        for cell in table.cells(row, "neighbors"):
            for named in split_labels(source, cell, draft.graph):
                if (u := named if named in draft.graph else str(named)) not in draft.graph:
                    raise source.error(
                        line,
                        f"the neighbor {named!r} has no row: a misspelling, or the file is cut"
                        " short",
                    )
                draft.add_edge(line, v, u)
    if table.rows and _ends_abruptly(source) and not draft.graph[v]:
        source.warn(
            line, f"the last row has no line end, and {v!r} no neighbor: is the file cut short?"
        )


def read_lists(source: InputFile) -> list[Listed]:
    """Read a table of lists, with or without a header, or a grid of marks."""
    table = _table(source)
    if table.roles and "vertex" not in table.roles:
        raise source.error(None, "a table of lists has the columns vertex and colors")
    if table.roles:
        return _lists(source, table)
    if grid := _marked_grid(source, table.rows):
        return grid
    top, *rest = table.rows or [Row(0, [""])]
    recurs = any(set(top.cells) & set(cells) for _, cells in rest)
    headed = is_headed(source) or (COLUMN_WORDS.fullmatch(top.cells[0]) and not recurs)
    return _lists(source, _Columns(["vertex", "colors"], rest if headed else table.rows))


def is_mark(cell: str) -> bool | None:
    """Whether a cell of a grid says yes; None if it says neither yes nor no."""
    return True if cell.lower() in _MARKED else False if cell.lower() in _UNMARKED else None


def _marked_grid(source: InputFile, rows: list[Row]) -> list[Listed]:
    """A column for each color, with a mark where the row's vertex may take it."""
    rows = list(dropwhile(lambda row: sum(map(bool, row.cells)) < 2, rows))  # titles
    if (
        len(rows) < 2
        or len(rows[0].cells) < 3
        or any(len(cells) > len(rows[0].cells) for _, cells in rows)
    ):
        return []
    (top, (corner, *colors)), *body = rows
    others = {
        i: cell for _, cells in body for i, cell in enumerate(cells[1:]) if is_mark(cell) is None
    }
    is_header = is_headed(source) or not corner or COLUMN_WORDS.fullmatch(corner)
    if (
        not is_header
        or 2 * len(others) >= len(colors)
        or any(map(source.is_number, others.values()))
    ):
        return []
    for i, cell in others.items():
        source.warn(
            top,
            f"the column {quoted(colors[i])} was ignored, since {quoted(cell)} says neither yes"
            " nor no",
        )
    entries = []
    for line, (v, *marks) in body:
        marked = (colors[i] for i, mark in enumerate(marks) if i not in others and is_mark(mark))
        entries.append(
            Listed(
                line,
                _vertex(source, _Columns(["vertex"], []), line, [v]),
                [*map(source.label, marked)],
            )
        )
    return entries


def _ends_abruptly(source: InputFile) -> bool:
    return not isinstance(source, Table) and not source.text.endswith("\n")


def _lists(source: InputFile, table: _Columns) -> list[Listed]:
    entries = []
    whole_lists = False
    for line, row in table.rows:
        colors = [
            color for cell in table.cells(row, "colors") for color in split_labels(source, cell)
        ]
        entries.append((line, _vertex(source, table, line, row), colors))
        if any(
            isinstance(cell, Cell) and cell.members is not None
            for cell in table.cells(row, "colors")
        ):
            whole_lists = True
    # one row for each vertex and color
    if not whole_lists and all(len(colors) <= 1 for _, _, colors in entries):
        merged: dict[Hashable, tuple[int, list[Hashable]]] = {}
        for line, v, colors in entries:
            _, so_far = merged.setdefault(v, (line, []))
            so_far.extend(colors)
        entries = [(line, v, colors) for v, (line, colors) in merged.items()]
    return [Listed(line, v, colors or None) for line, v, colors in entries]


def _vertex(source: InputFile, table: _Columns, line: int, row: list[str]) -> Hashable:
    if len(cells := table.cells(row, "vertex")) != 1:
        raise source.error(
            line,
            (
                "the row must name one vertex; its cell is empty or NaN"
                if not cells
                else "the row must name one vertex"
            ),
        )
    return source.label(cells[0])


def roles_of(row: Sequence[str]) -> list[str | None]:
    """What each cell of a header says that its column holds."""
    words = map(header_word, row)
    roles = [_ROLE_OF.get(word) or _ROLE_OF.get(word.rstrip("0123456789")) for word in words]
    # Only the first column that could name the vertex does: a table may have both "id" and "name".
    return [
        None if role == "vertex" and "vertex" in roles[:i] else role for i, role in enumerate(roles)
    ]


class _Header(NamedTuple):
    splitting: int
    line: int
    roles: list[str | None]


def _find_header(source: InputFile) -> _Header | None:
    if isinstance(source, Table) and source.headed:
        return _known_header(source)
    for splitting, rows in enumerate(splittings(source)):
        for place, (line, cells) in enumerate(rows[:TITLE_ROWS]):
            while not cells[-1]:
                cells.pop()
            roles = roles_of(cells[:1000])
            if any(wanted <= set(roles) for wanted in _HEADERS) and not _is_data(
                rows, place, roles
            ):
                return _Header(splitting, line, roles)
    return None


def _known_header(table: Table) -> _Header | None:
    """Where the first row is a header for sure, a column of neighbors or colors is enough."""
    line, cells = table.rows[0]
    roles = roles_of(cells)
    if {"neighbors", "colors"} & set(roles) and not {"vertex", "target"} & set(roles):
        first = next((place for place, role in enumerate(roles) if role in (None, "source")), None)
        roles = ["vertex" if place == first else role for place, role in enumerate(roles)]
    return _Header(0, line, roles) if any(wanted <= set(roles) for wanted in _HEADERS) else None


def _is_data(rows: list[Row], place: int, roles: list[str | None]) -> bool:
    """Whether a row such as ``u,v`` joins vertices of those names: they recur, or edges stand above
    it.
    """
    if "vertex" in roles:
        return False
    header = rows[place].cells
    names = {
        cell for cell, role in zip(header, roles, strict=False) if role in ("source", "target")
    }
    above, below = (
        {cell for _, cells in some if cells[: len(header)] != header for cell in cells if cell}
        for some in (rows[:place], rows[place + 1 :])
    )
    edges_above = place > 0 and all(
        len(cells) == len(header) and all(cells) for _, cells in rows[:place]
    )
    return not names.isdisjoint(above | below) or (edges_above and not above.isdisjoint(below))


def _table(source: InputFile) -> _Columns:
    splitting, top, roles = source.parsed(_find_header) or _Header(0, 0, [])
    every = whole_splitting(source, splitting) if roles or source.text.count('"') % 2 else []
    if not roles:
        return _Columns([], source.parsed(plain_rows))
    names = next(row for line, row in every if line == top)
    rows = [Row(line, row) for line, row in every if line > top and row != names]
    for line, row in rows:
        if (
            any(row[len(roles) :])
            and roles[-1] in ("colors", "neighbors")
            and {"colors", "neighbors"} <= set(roles)
        ):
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
