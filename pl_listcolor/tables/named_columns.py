"""CSV and TSV with a header that we know: vertex, colors and neighbors, or source and target. Tables of lists."""

import io
import re
from collections.abc import Hashable, Iterator
from itertools import islice
from typing import NamedTuple

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft, Listed, split_labels
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row, delimited, plain_rows
from ..support.advice import spelled

_ROLES = {
    "vertex": "vertex vertices node nodes id name",
    "colors": "colors colours color colour list lists allowed allowedcolors allowedcolours",
    "neighbors": "neighbors neighbours neighbor neighbour adjacent",
    "source": "source from u src vertex1 node1 vertexa nodea",
    "target": "target to v dst vertex2 node2 vertexb nodeb",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_HEADERS = ({"vertex", "neighbors"}, {"source", "target"}, {"vertex", "colors"})
_DELIMITERS = ",;\t|"
_TITLE_ROWS = 30
_SAMPLED_ROWS = 1000


class _Table(NamedTuple):
    roles: list[str | None]  # of each column; empty if there is no header
    rows: list[Row]

    def cells(self, row: list[str], role: str) -> list[str]:
        """The cells of a role. Those past the header belong to its last column."""
        last = len(self.roles) - 1
        return [cell for i, cell in enumerate(row) if self.roles[min(i, last)] == role and cell]


def _fit(request: Request) -> Fit:
    return Fit.HEADED if request.source.parsed(_find_header) else Fit.NO


def _read(request: Request, draft: Draft) -> None:
    source, table = request.source, _table(request.source)
    if not table.roles:
        raise source.error(None, "there is no header with source and target, or with vertex and neighbors")
    if not table.rows and not draft.graph:
        raise source.error(None, "there are no rows below the header: is the file cut short?")
    if "vertex" in table.roles:
        _read_neighbors(draft, source, table)
    else:
        for line, row in table.rows:
            cells = table.cells(row, "source") + table.cells(row, "target")
            if len(cells) != 2:
                raise source.error(line, f"an edge needs two vertices, not {quoted(', '.join(row))}")
            draft.add_edge(line, *map(source.label, cells))
    draft.check_spelling()


def _read_neighbors(draft: Draft, source: InputFile, table: _Table) -> None:
    if "neighbors" not in table.roles:
        raise source.error(
            None, f"there is no neighbors column; give a table of lists beside the edges, with {spelled('lists')}"
        )
    draft.add_lists(_lists(source, table), source, complete=False)
    for line, row in table.rows:
        v = _vertex(source, table, line, row)
        for cell in table.cells(row, "neighbors"):
            for u in split_labels(source, cell, draft.graph):
                if u not in draft.graph:
                    raise source.error(line, f"the neighbor {u!r} has no row: a misspelling, or the file is cut short")
                draft.add_edge(line, v, u)
    if table.rows and not source.text.endswith("\n") and not draft.graph[v]:
        source.warn(line, f"the last row has no line end, and {v!r} no neighbor: is the file cut short?")


def read_lists(source: InputFile) -> list[Listed]:
    """Read a table of lists, with or without a header."""
    table = _table(source)
    if table.roles and "vertex" not in table.roles:
        raise source.error(None, "a table of lists has the columns vertex and colors")
    return _lists(source, table if table.roles else table._replace(roles=["vertex", "colors"]))


def _lists(source: InputFile, table: _Table) -> list[Listed]:
    entries = []
    for line, row in table.rows:
        colors = [color for cell in table.cells(row, "colors") for color in split_labels(source, cell)]
        entries.append((line, _vertex(source, table, line, row), colors))
    if all(len(colors) <= 1 for _, _, colors in entries):  # one row for each vertex and color
        merged: dict[Hashable, tuple[int, list[Hashable]]] = {}
        for line, v, colors in entries:
            _, so_far = merged.setdefault(v, (line, []))
            so_far.extend(colors)
        entries = [(line, v, colors) for v, (line, colors) in merged.items()]
    return [Listed(line, v, colors or None) for line, v, colors in entries]


def _vertex(source: InputFile, table: _Table, line: int, row: list[str]) -> Hashable:
    if len(cells := table.cells(row, "vertex")) != 1:
        raise source.error(line, "the row must name one vertex")
    return source.label(cells[0])


def _rows(source: InputFile, delimiter: str, text: str) -> Iterator[Row]:
    for row in delimited(source, delimiter, io.StringIO(text)):
        if not row.cells[0].startswith(("# ", "% ", "sep=")) and row.cells[0] not in ("#", "%"):
            yield row


def _roles(row: list[str]) -> list[str | None]:
    words = (re.sub(r"[\W_]", "", cell.lower()) for cell in row)
    roles = [_ROLE_OF.get(word) or _ROLE_OF.get(word.rstrip("0123456789")) for word in words]
    # Only the first column that could name the vertex does: a table may have both "id" and "name".
    return [None if role == "vertex" and "vertex" in roles[:i] else role for i, role in enumerate(roles)]


class _Header(NamedTuple):
    delimiter: str
    line: int
    roles: list[str | None]


def _find_header(source: InputFile) -> _Header | None:
    for delimiter in _DELIMITERS:
        rows = list(islice(_rows(source, delimiter, source.text[:100_000]), _SAMPLED_ROWS))
        for place, (line, cells) in enumerate(rows[:_TITLE_ROWS]):
            while not cells[-1]:
                cells.pop()
            roles = _roles(cells[:1000])
            if any(wanted <= set(roles) for wanted in _HEADERS) and not _is_data(rows, place, roles):
                return _Header(delimiter, line, roles)
    return None


def _is_data(rows: list[Row], place: int, roles: list[str | None]) -> bool:
    """Whether a row such as ``u,v`` joins vertices of those names: they recur, or edges stand above it."""
    if "vertex" in roles:
        return False
    header = rows[place].cells
    names = {cell for cell, role in zip(header, roles, strict=False) if role in ("source", "target")}
    above, below = (
        {cell for _, cells in some if cells[: len(header)] != header for cell in cells if cell}
        for some in (rows[:place], rows[place + 1 :])
    )
    edges_above = place > 0 and all(len(cells) == len(header) and all(cells) for _, cells in rows[:place])
    return not names.isdisjoint(above | below) or (edges_above and not above.isdisjoint(below))


def _table(source: InputFile) -> _Table:
    if source.text.count('"') % 2:
        raise source.error(
            source.text.count("\n", 0, source.text.rfind('"')) + 1, "a quote is not closed: is the file cut short?"
        )
    if (header := source.parsed(_find_header)) is None:
        return _Table([], source.parsed(plain_rows))
    delimiter, top, roles = header
    every = list(_rows(source, delimiter, source.text))
    names = next(row for line, row in every if line == top)
    rows = [Row(line, row) for line, row in every if line > top and row != names]
    for line, row in rows:
        if any(row[len(roles) :]) and roles[-1] in ("colors", "neighbors") and {"colors", "neighbors"} <= set(roles):
            raise source.error(line, f"more cells than columns; put quotes around a list that contains {delimiter!r}")
    if rows and len(rows[-1].cells) < len(roles) and not source.text.endswith("\n"):
        raise source.error(rows[-1].line, "the last row lacks cells and a line end: the file is cut short")
    return _Table(roles, rows)


FORMATS = [
    Format("csv", "a table with a header", _fit, _read, ("edges", "edgelist"), complete=False, ceiling=Fit.HEADED)
]
