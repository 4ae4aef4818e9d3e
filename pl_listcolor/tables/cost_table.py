"""Costs in rows of vertex, color and cost or of color and cost, in a grid, or in JSON. Numbers are
kept exactly.
"""

import json
import os
import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice, zip_longest
from numbers import Real
from typing import Any

from ..inputs.input_file import InputFile, quoted
from ..inputs.json_text import document, is_object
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
_TITLE_ROWS = 10
_MOST_COMPARED = 5000


Lists = Mapping[Any, Collection[Any] | None]
"""Each vertex with its colors, or with None if the table is to say which there are."""


def read_costs(
    path: str | os.PathLike[str], vertices: Collection[Hashable] | Lists, encoding: str | None
) -> dict[Any, Any]:
    """The ``costs`` argument for a graph with these vertices, which may come with their lists."""
    lists = vertices if isinstance(vertices, Mapping) else dict.fromkeys(vertices)
    return costs_from(as_table(InputFile.load(path, encoding)), lists)


def costs_from(source: InputFile, lists: Lists) -> dict[Any, Any]:
    """The same from any table. Vertices and colors are matched by name."""
    is_json = not isinstance(source, Table) and is_object(source)
    known = _Known(source, lists)
    rows = _json_rows(source) if is_json else _grid_rows(source, known) or _table_rows(source)
    if not rows:
        raise source.error(None, "there is no row with a cost")
    mark = (
        "."
        if is_json
        else decimal_mark(source, [row for row in rows if not _is_exact(row.cells[-1])])
    )
    costs: dict[Any, Any] = {}
    for line, (*vertex, color, written) in rows:
        table = (
            costs.setdefault(known.vertex(line, vertex[0], color + written), {})
            if vertex
            else costs
        )
        cost = (
            written.value
            if isinstance(written, Cell) and _is_exact(written)
            else amount_of(source, line, written, mark)
        )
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
        colors = {
            color for listed in set(map(tuple, filter(None, lists.values()))) for color in listed
        }
        self.vertices, self.colors = (
            {source.label(str(x)): x for x in some} | {x: x for x in some}
            for some in (lists, colors)
        )

    def share(self, cells: Sequence[str], among: Mapping[Any, Any]) -> float:
        return sum(bool(cell) and self._key(cell, among) in among for cell in cells) / max(
            len(cells), 1
        )

    def _key(self, cell: str, among: Mapping[Any, Any]) -> Hashable:
        return (
            label if (label := self.source.label(cell)) in among else self.source.label(str(cell))
        )

    def color(self, cell: str) -> Hashable:
        return self.colors.get(self._key(cell, self.colors), self.source.label(cell))  # type: ignore[no-any-return]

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
    """Whether a header's cell says that its column holds costs."""
    return _COLUMNS["cost"].match(name) is not None


def _is_exact(cell: str) -> bool:
    """Whether it came as a number, so that there is no text to interpret."""
    return isinstance(cell, Cell) and bool(cell) and isinstance(cell.value, Real | Decimal)


def _grid_rows(source: InputFile, known: _Known) -> list[Row]:
    """If there is a row for each vertex and a column for each color, or the other way round: a row
    for each entry.
    """
    rows = source.parsed(plain_rows)
    top = next(
        (i for i, row in enumerate(rows[:_TITLE_ROWS]) if sum(map(bool, row.cells)) > 1), len(rows)
    )
    if len(rows) < top + 2:
        return []
    (_, (corner, *above)), *body = rows[top:]
    if max(len(cells) for _, cells in body) == len(above) + 2 and known.share(
        [corner], known.colors
    ):
        corner, above = "", [corner, *above]  # R leaves the corner out
    beside = [cells[0] for _, cells in body]
    straight = known.share(beside, known.vertices) + known.share(above, known.colors)
    turned = known.share(above, known.vertices) + known.share(beside, known.colors)
    if not _is_grid(source, known, corner, above, beside, turned > straight):
        return []
    entries = []
    for line, (name, *cells) in body:
        if len(cells) > len(above):
            raise source.error(
                line, "more cells than columns. Between commas, a decimal comma needs quotes"
            )
        for heading, cell in zip_longest(above, cells, fillvalue=""):
            v, color = (heading, name) if turned > straight else (name, heading)
            if cell:
                entries.append(Row(line, [v, color, cell]))
            elif heading and known.color(color) in (
                known.lists[known.vertex(line, v)] or [known.color(color)]
            ):
                source.warn(
                    line, f"there is no cost for {quoted(color)} at {quoted(v)}, so it is 0"
                )
    return entries


def _is_grid(
    source: InputFile, known: _Known, corner: str, above: list[str], beside: list[str], turned: bool
) -> bool:
    names_costs = any(map(is_cost_column, above)) or (
        is_cost_column(corner) and any(map(_COLUMNS["color"].match, above))
    )
    if len(set(beside)) < len(beside) or (names_costs and not known.share(above, known.colors)):
        return False
    if all(map(source.is_number, above[-1:])):  # this may be a row of costs, and no header
        return (
            is_headed(source)
            or not corner
            or len(above) > 2
            or COLUMN_WORDS.fullmatch(corner) is not None
        )
    if turned or known.colors:
        return known.share(above, known.vertices if turned else known.colors) >= 0.5
    seconds = [row.cells[:2] for row in source.parsed(plain_rows)[-len(beside) :]]
    numbers = sum(
        len(cells) < 2 or not cells[1] or ends_in_a_number(Row(0, cells)) for cells in seconds
    )
    return len(above) > 1 and 2 * numbers >= len(seconds)


def _json_rows(source: InputFile) -> list[Row]:
    source.parsed(document)
    rows = []
    for key, entry in json.loads(source.text, parse_float=str).items():
        inner = entry.items() if isinstance(entry, dict) else [(None, entry)]
        rows += [
            Row(0, [key, *([] if color is None else [color]), str(cost)]) for color, cost in inner
        ]
    if len({len(row.cells) for row in rows}) > 1:
        raise source.error(
            None, 'expected {"vertex": {"color": cost}} or {"color": cost}, and not both'
        )
    return rows


def _table_rows(source: InputFile) -> list[Row]:
    """The rows below any title and header, with their cells in the order vertex, color, cost."""
    rows = source.parsed(plain_rows)
    top = 0
    columns: Sequence[int] | None = None
    if is_headed(source) and rows:
        columns = _named_columns(rows[0].cells)
        top = 1
        if columns is None and len(rows[0].cells) not in (2, 3):
            wanted = (
                "expected vertex, color and cost, or color and cost, or a column for each color"
            )
            raise source.error(None, f"{wanted}; the columns are {some_of(rows[0].cells)}")
        columns = columns or range(len(rows[0].cells))
        return [
            Row(line, [[*cells, *[""] * len(rows[0].cells)][i] for i in columns])
            for line, cells in rows[1:]
        ]
    while top < min(len(rows), _TITLE_ROWS) and columns is None and not ends_in_a_number(rows[top]):
        columns = _named_columns(rows[top].cells)
        top = top + 1
    if top and columns is None and rows[top:] and len(rows[top - 1].cells) == len(rows[top].cells):
        # A header in other words, unless it is a row whose cost is missing or spoilt.
        last = rows[top - 1].cells[-1]
        top -= bool(re.search(r"\d", last) or _NO_COST.fullmatch(last))
    body = [row for row in rows[top:] if not top or row.cells != rows[top - 1].cells]
    width = len(rows[top - 1].cells) if columns else len(body[0].cells) if body else 0
    for line, cells in body:
        if (
            len(cells) > width
            or len(cells) <= max(columns or [width - 1])
            or not (columns or width in (2, 3))
        ):
            raise source.error(
                line,
                "expected vertex, color and cost, or color and cost, in every row, not"
                f" {quoted(' | '.join(cells))}. Between commas, a decimal comma needs quotes",
            )
    return [
        Row(line, [cells[column] for column in columns or range(width)]) for line, cells in body
    ]


def _named_columns(header: list[str]) -> list[int] | None:
    """Columns that the header does not name are taken in the usual order."""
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
