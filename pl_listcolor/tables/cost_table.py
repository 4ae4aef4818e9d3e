"""Tables of costs. They have a row for each vertex and color, a row for each color, or a grid::

    vertex,color,cost       color,cost          ,Mon,Tue
    art,Mon,2.5             Mon,2.5             art,2.5,0
    law,Tue,1               Tue,1               law,0,1

JSON has the first two as ``{"art": {"Mon": 2.5}}`` and ``{"Mon": 2.5}``. Numbers are kept exactly.
"""

import json
import os
import re
from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice, zip_longest
from numbers import Real
from typing import Any, NamedTuple

from ..inputs.foreign import refuse_foreign_kind
from ..inputs.header import first_of_several_cells, plain_tops
from ..inputs.input_file import InputFile, quoted
from ..inputs.json_text import document, is_object
from ..inputs.remarks import summarized
from ..inputs.rows import Row, is_headed, plain_rows
from ..inputs.table import Cell, Table
from ..support.text import some_of
from .amounts import amount_of, decimal_mark, ends_in_a_number
from .edge_lists import COLUMN_WORDS
from .sources import as_table

_COLUMNS = {
    "cost": re.compile(r"(?i)\W*(cost|price|weight|penalt|preference|value|fee)"),
    "color": re.compile(r"(?i)\W*colou?r"),
    "vertex": re.compile(r"(?i)\W*(vertex|vertices|nodes?|id|name)\W*$"),
}
_NO_COST = re.compile(r"(?i)n/?a|nan|-?inf|none|null|#.*|[-?]+")
# A misspelt name is compared with at most so many vertices, which keeps the error quick.
_MOST_COMPARED = 5000


Lists = Mapping[Any, Collection[Any] | None]
"""Each vertex with its colors, or with None if the table is to say which there are."""


def read_costs(
    path: str | os.PathLike[str], vertices: Collection[Hashable] | Lists, encoding: str | None
) -> dict[Any, Any]:
    """Read the argument ``costs`` from a file, for vertices that may come with their lists."""
    lists = vertices if isinstance(vertices, Mapping) else dict.fromkeys(vertices)
    source = InputFile.load(path, encoding)
    refuse_foreign_kind(source)
    _refuse_costs_of_colors_used(source)
    return costs_from(as_table(source), lists)


def _refuse_costs_of_colors_used(source: InputFile) -> None:
    """Refuse the ``.cost`` file of a public instance, which has a count and then that many
    costs.
    """
    lines = [line.split() for line in source.data[:100_000].splitlines() if line.strip()]
    if len(lines) < 2 or len(lines[0]) != 1 or not lines[0][0].isdigit():
        return
    costs = [cost for line in lines[1:] for cost in line]
    if lines[0][0] == str(len(costs)).encode() and (len(lines) == 2 or source.suffix == "cost"):
        raise source.error(
            None,
            "this is the .cost file of a listcol instance, where a color is paid for once if any "
            "vertex uses it. That is another problem: here each vertex pays for its own color",
        )


@summarized()
def costs_from(source: InputFile, lists: Lists) -> dict[Any, Any]:
    """Read the argument ``costs`` from any table. Vertices and colors are matched by name."""
    is_json = not isinstance(source, Table) and is_object(source)
    known = _Known(source, lists)
    if is_json:
        rows = _json_rows(source)
    else:
        rows = _grid_rows(source, known) or _table_rows(source)
    if not rows:
        raise source.error(None, "there is no row with a cost")
    mark = "."
    if not is_json:
        mark = decimal_mark(source, [row for row in rows if not _is_exact(row.cells[-1])])
    costs: dict[Any, Any] = {}
    for line, cells in rows:
        color, written = cells[-2:]
        table = costs
        if len(cells) > 2:
            table = costs.setdefault(known.vertex(line, cells[0], color + written), {})
        if isinstance(written, Cell) and _is_exact(written):
            cost = written.value
        else:
            cost = amount_of(source, line, written, mark)
        if not color:
            raise source.error(line, "the row names no color: its cell is empty or NaN")
        if table.setdefault(known.color(color), cost) != cost:
            raise source.error(line, f"{quoted(color)} already has a different cost here")
    return costs


class _Known:
    """The problem's vertices and colors, under the labels that a table would give them."""

    def __init__(self, source: InputFile, lists: Lists) -> None:
        self.source = source
        self.lists = lists
        distinct_lists = {tuple(listed) for listed in lists.values() if listed}
        self.vertices = self._by_label(lists)
        self.colors = self._by_label({color for listed in distinct_lists for color in listed})
        # A heading such as MON names the color Mon, unless another color is spelled that way too.
        words = [color for color in self.colors if isinstance(color, str)]
        spellings = Counter(word.casefold() for word in words)
        self._colors_in_any_case = {
            word.casefold(): word for word in words if spellings[word.casefold()] == 1
        }

    def _by_label(self, labels: Collection[Any]) -> dict[Any, Any]:
        as_typed = {self.source.label(str(label)): label for label in labels}
        return as_typed | {label: label for label in labels}

    def share(self, cells: Sequence[str], among: Mapping[Any, Any]) -> float:
        """Return the share of the cells that name one of the vertices or colors ``among``."""
        known = sum(bool(cell) and self._key(cell, among) in among for cell in cells)
        return known / max(len(cells), 1)

    def _key(self, cell: str, among: Mapping[Any, Any]) -> Hashable:
        label = self.source.label(cell)
        if label in among:
            return label
        label = self.source.label(str(cell))
        if among is self.colors and label not in among:
            return self._colors_in_any_case.get(str(cell).casefold(), label)
        return label

    def color(self, cell: str) -> Hashable:
        return self.colors.get(self._key(cell, self.colors), self.source.label(cell))  # type: ignore[no-any-return]

    def may_take(self, line: int, vertex: str, color: str) -> bool:
        """Say whether the color is in the vertex's list, or the vertex has no list yet."""
        label = self.color(color)
        listed = self.lists[self.vertex(line, vertex)]
        return not listed or label in listed

    def vertex(self, line: int, cell: str, rest: str = "") -> Hashable:
        if cell and (key := self._key(cell, self.vertices)) in self.vertices:
            return self.vertices[key]  # type: ignore[no-any-return]
        names = {str(v).casefold(): v for v in islice(self.lists, _MOST_COMPARED)}
        if close := get_close_matches(cell.casefold(), names, 1):
            hint = f"; is {names[close[0]]!r} meant?"
        elif (
            self.source.data
            and rest.isdigit()
            and (not self.colors or self.share([cell], self.colors))
        ):
            hint = "; if it is a color, is a decimal comma left without quotes?"
        else:
            hint = f"; the vertices are {some_of(list(self.lists))}"
        raise self.source.error(line, f"{self.source.label(str(cell))!r} is not a vertex{hint}")


def is_cost_column(name: str) -> bool:
    """Say whether a header's cell says that its column holds costs."""
    return _COLUMNS["cost"].match(name) is not None


def _is_exact(cell: str) -> bool:
    """Say whether it came as a number, so that there is no text to interpret."""
    return isinstance(cell, Cell) and bool(cell) and isinstance(cell.value, Real | Decimal)


class _Grid(NamedTuple):
    """A table with headings ``above`` its columns, and names ``beside`` the rows of its
    ``body``.
    """

    corner: str
    above: list[str]
    body: list[Row]

    @property
    def beside(self) -> list[str]:
        return [cells[0] for _, cells in self.body]


def _grid_rows(source: InputFile, known: _Known) -> list[Row]:
    """Return a row for each entry of a grid of vertices and colors, or none if it is no grid."""
    grid = _possible_grid(source, known)
    if grid is None:
        return []
    straight = known.share(grid.beside, known.vertices) + known.share(grid.above, known.colors)
    turned = known.share(grid.above, known.vertices) + known.share(grid.beside, known.colors)
    vertices_above = turned > straight
    if not _is_grid(source, known, grid, vertices_above):
        return []
    entries = []
    for line, (name, *cells) in grid.body:
        if len(cells) > len(grid.above):
            raise source.error(
                line, "more cells than columns. Between commas, a decimal comma needs quotes"
            )
        for heading, cell in zip_longest(grid.above, cells, fillvalue=""):
            v, color = (heading, name) if vertices_above else (name, heading)
            if cell:
                entries.append(Row(line, [v, color, cell]))
            elif heading and known.may_take(line, v, color):
                source.warn(
                    line, f"there is no cost for {quoted(color)} at {quoted(v)}, so it is 0"
                )
    return entries


def _possible_grid(source: InputFile, known: _Known) -> _Grid | None:
    """Take the first row of several cells as the headings."""
    top = first_of_several_cells(source)
    if top is None:
        return None
    (_, header), *body = top.from_here()
    is_one_short = max(len(cells) for _, cells in body) == len(header) + 1
    if is_one_short and known.share(header[:1], known.colors):  # R leaves the corner out.
        return _Grid("", header, body)
    return _Grid(header[0], header[1:], body)


def _is_grid(source: InputFile, known: _Known, grid: _Grid, vertices_above: bool) -> bool:
    corner, above, body = grid
    if len(set(grid.beside)) < len(body):
        return False
    if _names_columns(corner, above) and not known.share(above, known.colors):
        return False
    if all(map(source.is_number, above[-1:])):  # This may be a row of costs, and no header.
        names_the_corner = COLUMN_WORDS.fullmatch(corner) is not None
        return is_headed(source) or not corner or len(above) > 2 or names_the_corner
    if vertices_above or known.colors:
        return known.share(above, known.vertices if vertices_above else known.colors) >= 0.5
    # With no colors known, a grid has costs in its second column, where rows would have colors.
    costs_or_blanks = sum(
        len(cells) < 2 or not cells[1] or ends_in_a_number(Row(line, cells[:2]))
        for line, cells in body
    )
    return len(above) > 1 and 2 * costs_or_blanks >= len(body)


def _names_columns(corner: str, above: list[str]) -> bool:
    """Say whether a header speaks of costs, as that of rows does. A grid may only in its corner."""
    if any(map(is_cost_column, above)):
        return True
    return is_cost_column(corner) and any(map(_COLUMNS["color"].match, above))


def _json_rows(source: InputFile) -> list[Row]:
    source.parsed(document)  # This words any error in the text.
    rows = []
    for key, entry in json.loads(source.text, parse_float=str).items():
        if isinstance(entry, dict):
            rows += [Row(0, [key, color, str(cost)]) for color, cost in entry.items()]
        else:
            rows.append(Row(0, [key, str(entry)]))
    if len({len(row.cells) for row in rows}) > 1:
        raise source.error(
            None, 'expected {"vertex": {"color": cost}} or {"color": cost}, and not both'
        )
    return rows


def _table_rows(source: InputFile) -> list[Row]:
    """Return the rows below any title and header, with cells in the order vertex, color, cost."""
    rows = source.parsed(plain_rows)
    if is_headed(source) and rows:
        return _rows_under_a_sure_header(source, rows[0].cells, rows[1:])
    top, named = _first_row_of_costs(source)
    header = rows[top - 1].cells if top else None
    body = [row for row in rows[top:] if row.cells != header]  # A report may repeat its header.
    if not body:
        return []
    width = len(header if header and named else body[0].cells)
    columns = named or range(width)
    for line, cells in body:
        if not max(columns) < len(cells) <= width or not (named or width in (2, 3)):
            raise source.error(
                line,
                "expected vertex, color and cost, or color and cost, in every row, not "
                f"{quoted(' | '.join(cells))}. Between commas, a decimal comma needs quotes",
            )
    return [Row(line, [cells[column] for column in columns]) for line, cells in body]


def _rows_under_a_sure_header(source: InputFile, header: list[str], body: list[Row]) -> list[Row]:
    named = _named_columns(header)
    if named is None and len(header) not in (2, 3):
        raise source.error(
            None,
            "expected vertex, color and cost, or color and cost, or a column for each color; "
            f"the columns are {some_of(header)}",
        )
    columns = named or range(len(header))
    return [
        Row(line, [cells[column] if column < len(cells) else "" for column in columns])
        for line, cells in body
    ]


def _first_row_of_costs(source: InputFile) -> tuple[int, list[int] | None]:
    """Return where the costs begin, and their columns if the row above names them."""
    rows = source.parsed(plain_rows)
    top = len(rows)
    for candidate in plain_tops(source):
        if ends_in_a_number(candidate.row):
            top = len(candidate.above)
            break
        if named := _named_columns(candidate.row.cells):
            return len(candidate.above) + 1, named
    if 0 < top < len(rows) and len(rows[top - 1].cells) == len(rows[top].cells):
        # That is a header in other words, unless it is a row whose cost is missing or spoilt.
        last = rows[top - 1].cells[-1]
        if re.search(r"\d", last) or _NO_COST.fullmatch(last):
            top -= 1
    return top, None


def _named_columns(header: list[str]) -> list[int] | None:
    """Return the columns that a header names.

    Those that it does not are taken in the usual order.
    """
    named = {
        role: i
        for role, name in _COLUMNS.items()
        for i, cell in enumerate(header)
        if name.match(cell)
    }
    roles = ["vertex", "color", "cost"][-len(header) :]
    if "cost" not in named or len(header) < 2 or (len(header) > 3 and len(named) < 3):
        return None
    others = iter(i for i in range(len(header)) if i not in {named.get(role) for role in roles})
    return [named[role] if role in named else next(others) for role in roles]
