"""CSV and TSV: one table of vertex, colors and neighbors, or edges with a second table of lists."""

import csv
import io
import re
from collections.abc import Hashable, Iterator
from itertools import islice
from typing import NamedTuple

from ..problem import Problem
from .draft import Colors, Draft, split_labels
from .input_file import InputFile, quoted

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

_Row = tuple[int, list[str]]


class _Table(NamedTuple):
    roles: list[str | None]  # of each column; empty if there is no header
    rows: list[_Row]

    def cells(self, row: list[str], role: str) -> list[str]:
        """The cells of a role. Those past the header belong to its last column."""
        last = len(self.roles) - 1
        return [cell for i, cell in enumerate(row) if self.roles[min(i, last)] == role and cell]


def has_header(source: InputFile) -> bool:
    """Whether a known header stands near the top."""
    return _find_header(source) is not None


def read_table(source: InputFile, colors: Colors, lists: InputFile | None = None) -> Problem:
    """Read a table, and the table of lists that goes with it."""
    draft, table = Draft(source), _table(source)
    if lists is not None:
        _read_lists(draft, lists, _table(lists))
    if "vertex" in table.roles:
        if "neighbors" not in table.roles:
            raise source.error(
                None, "there is no neighbors column; give a table of lists beside the edges, with --lists"
            )
        _read_lists(draft, source, table)
        for line, row in table.rows:
            v = _vertex(source, table, line, row)
            for cell in table.cells(row, "neighbors"):
                for u in split_labels(source, cell, draft.graph):
                    if u not in draft.graph:
                        raise source.error(
                            line, f"the neighbor {u!r} has no row: a misspelling, or the file is cut short"
                        )
                    draft.add_edge(line, v, u)
        if table.rows and not source.text.endswith("\n") and not draft.graph[v]:
            source.warn(line, f"the last row has no line end, and {v!r} no neighbor: is the file cut short?")
    else:
        _read_edges(draft, source, table)
    if not table.rows and lists is None:
        raise source.error(None, "there are no rows below the header: is the file cut short?")
    draft.check_spelling()
    return draft.problem(colors)


def _read_edges(draft: Draft, source: InputFile, table: _Table) -> None:
    ends: list[tuple[int, Hashable, Hashable]] = []
    for line, row in table.rows:
        cells = table.cells(row, "source") + table.cells(row, "target") if table.roles else row
        if len(cells) != 2 or not all(cells):
            raise source.error(
                line, f"an edge needs two vertices, not {quoted(', '.join(row))}; or is a header missing?"
            )
        ends.append((line, source.label(cells[0]), source.label(cells[1])))
    if not table.roles and len(ends) > 1:
        others = {v for _, *pair in ends[1:] for v in pair} | set(draft.graph)
        if all(isinstance(v, str) and v not in others for v in ends[0][1:]) and not all(
            isinstance(v, str) for v in others
        ):
            raise source.error(
                ends[0][0], "this row may be a header or an edge; name the columns source and target"
            )
    for line, u, v in ends:
        draft.add_edge(line, u, v)


def _read_lists(draft: Draft, source: InputFile, table: _Table) -> None:
    if table.roles and "vertex" not in table.roles:
        raise source.error(None, "a table of lists has the columns vertex and colors")
    table = table if table.roles else table._replace(roles=["vertex", "colors"])
    rows = [
        (
            line,
            _vertex(source, table, line, row),
            [c for cell in table.cells(row, "colors") for c in split_labels(source, cell)],
        )
        for line, row in table.rows
    ]
    if all(len(colors) <= 1 for _, _, colors in rows):  # one row for each vertex and color
        merged: dict[object, tuple[int, list[object]]] = {}
        for line, v, colors in rows:
            merged.setdefault(v, (line, []))[1].extend(colors)
        rows = [(line, v, colors) for v, (line, colors) in merged.items()]
    for line, v, colors in rows:
        draft.add_vertex(line, v, source)
        if colors:
            draft.set_list(line, v, colors, source)


def _vertex(source: InputFile, table: _Table, line: int, row: list[str]) -> object:
    if len(cells := table.cells(row, "vertex")) != 1:
        raise source.error(line, "the row must name one vertex")
    return source.label(cells[0])


def _rows(source: InputFile, delimiter: str, text: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and not cells[0].startswith(("# ", "sep=")) and cells[0] != "#":
                yield reader.line_num, cells
    except csv.Error as error:
        raise source.error(reader.line_num, f"not a table: {error}") from None


def _roles(row: list[str]) -> list[str | None]:
    words = (re.sub(r"[\W_]", "", cell.lower()) for cell in row)
    roles = [_ROLE_OF.get(word) or _ROLE_OF.get(word.rstrip("0123456789")) for word in words]
    # Only the first column that could name the vertex does: a table may have both "id" and "name".
    return [None if role == "vertex" and "vertex" in roles[:i] else role for i, role in enumerate(roles)]


def _find_header(source: InputFile) -> tuple[str, int, list[str | None]] | None:
    for delimiter in _DELIMITERS:
        for line, row in islice(_rows(source, delimiter, source.text[:100_000]), _TITLE_ROWS):
            while not row[-1]:
                row.pop()
            roles = _roles(row[:1000])
            if any(wanted <= set(roles) for wanted in _HEADERS):
                return delimiter, line, roles
    return None


def _table(source: InputFile) -> _Table:
    if source.text.count('"') % 2:
        raise source.error(
            source.text.count("\n", 0, source.text.rfind('"')) + 1,
            "a quote is not closed: is the file cut short?",
        )
    if (header := _find_header(source)) is None:
        sample = [line for _, line in islice(source.lines(), _TITLE_ROWS)]
        delimiter = max("\t;,| ", key=lambda candidate: sum(candidate in line for line in sample))
        rows = list(_rows(source, delimiter, source.text))
        for _, row in rows:
            while not row[-1]:
                row.pop()
        return _Table([], rows)
    delimiter, top, roles = header
    every = list(_rows(source, delimiter, source.text))
    names = next(row for line, row in every if line == top)
    rows = [(line, row) for line, row in every if line > top and row != names]
    for line, row in rows:
        if (
            any(row[len(roles) :])
            and roles[-1] in ("colors", "neighbors")
            and {"colors", "neighbors"} <= set(roles)
        ):
            raise source.error(
                line, f"more cells than columns; put quotes around a list that contains {delimiter!r}"
            )
    if rows and len(rows[-1][1]) < len(roles) and not source.text.endswith("\n"):
        raise source.error(rows[-1][0], "the last row lacks cells and a line end: the file is cut short")
    return _Table(roles, rows)
