"""Tables of vertex, color and cost, or of color and cost; or the same in JSON. Numbers are kept exactly."""

import json
import os
import re
from collections.abc import Collection, Hashable, Sequence
from decimal import Decimal
from typing import Any

from ..inputs.input_file import InputFile, quoted
from ..inputs.json_text import document, is_object
from ..inputs.rows import Row, plain_rows

_COLUMNS = {
    "cost": re.compile(r"(?i)\W*(cost|price|weight|penalt|preference|value|fee)"),
    "color": re.compile(r"(?i)\W*colou?r"),
    "vertex": re.compile(r"(?i)\W*(vertex|vertices|nodes?|id|name)\W*$"),
}
_DECORATION = re.compile(r"[\s$€£¥'’]")
_DIGITS = re.compile(r"[+-]?[\d.,]{1,100}(?:[eE][+-]?\d{1,2})?")
_GROUPED_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NO_COST = re.compile(r"(?i)n/?a|nan|-?inf|none|null|#.*|[-?]+")
_TITLE_ROWS = 10


def read_costs(path: str | os.PathLike[str], vertices: Collection[Hashable], encoding: str | None) -> dict[Any, Any]:
    """The ``costs`` argument for a graph with these vertices."""
    source = InputFile.load(path, encoding)
    rows = _json_rows(source) if is_object(source) else _table_rows(source)
    if not rows:
        raise source.error(None, "there is no row with a cost")
    as_typed = {source.label(str(v)): v for v in vertices}
    mark = "." if is_object(source) else _decimal_mark(source, rows)
    costs: dict[Any, Any] = {}
    for line, (*vertex, color, written) in rows:
        table = costs
        for label in map(source.label, vertex):
            if label not in as_typed:
                raise source.error(line, f"{label!r} is not a vertex; is a decimal comma left without quotes?")
            table = costs.setdefault(as_typed[label], {})
        cost = _number(source, line, written, mark)
        if table.setdefault(source.label(color), cost) != cost:
            raise source.error(line, f"{quoted(color)} already has a different cost here")
    return costs


def _json_rows(source: InputFile) -> list[Row]:
    source.parsed(document)
    rows = []
    for key, entry in json.loads(source.text, parse_float=str).items():
        inner = entry.items() if isinstance(entry, dict) else [(None, entry)]
        rows += [Row(0, [key, *([] if color is None else [color]), str(cost)]) for color, cost in inner]
    if len({len(row.cells) for row in rows}) > 1:
        raise source.error(None, 'expected {"vertex": {"color": cost}} or {"color": cost}, and not both')
    return rows


def _table_rows(source: InputFile) -> list[Row]:
    """The rows below any title and header, with their cells in the order vertex, color, cost."""
    rows, top = source.parsed(plain_rows), 0
    columns: Sequence[int] | None = None
    while top < min(len(rows), _TITLE_ROWS) and columns is None and not _ends_in_a_number(rows[top]):
        columns, top = _named_columns(rows[top].cells), top + 1
    if top and columns is None and rows[top:] and len(rows[top - 1].cells) == len(rows[top].cells):
        # A header in other words, unless it is a row whose cost is missing or spoilt.
        last = rows[top - 1].cells[-1]
        top -= bool(re.search(r"\d", last) or _NO_COST.fullmatch(last))
    body = [row for row in rows[top:] if not top or row.cells != rows[top - 1].cells]
    width = len(rows[top - 1].cells) if columns else len(body[0].cells) if body else 0
    for line, cells in body:
        if len(cells) > width or len(cells) <= max(columns or [width - 1]) or not (columns or width in (2, 3)):
            raise source.error(
                line,
                f"expected vertex, color and cost, or color and cost, in every row, not {quoted(' | '.join(cells))}. "
                "Between commas, a decimal comma needs quotes",
            )
    return [Row(line, [cells[column] for column in columns or range(width)]) for line, cells in body]


def _ends_in_a_number(row: Row) -> bool:
    return len(row.cells) > 1 and _DIGITS.fullmatch(_bare(row.cells[-1])) is not None


def _named_columns(header: list[str]) -> list[int] | None:
    """Columns that the header does not name are taken in the usual order."""
    named = {role: i for role, name in _COLUMNS.items() for i, cell in enumerate(header) if name.match(cell)}
    roles = ["vertex", "color", "cost"][-len(header) :]
    if "cost" not in named or len(header) < 2 or (len(header) > 3 and len(named) < 3):
        return None
    others = iter(i for i in range(len(header)) if i not in {named.get(role) for role in roles})
    return [named[role] if role in named else next(others) for role in roles]


def _bare(cell: str) -> str:
    return _DECORATION.sub("", cell).replace("−", "-")


def _decimal_mark(source: InputFile, rows: list[Row]) -> str:
    """The mark that the unambiguous numbers use. ``1,234`` alone could be either of two numbers."""
    marks, unclear = set(), None
    for row in rows:
        number = _bare(row.cells[-1])
        found = re.findall("[.,]", number)
        if _GROUPED_OR_DECIMAL.fullmatch(number):
            if found == [","] or ";" in source.head:
                unclear = unclear or row
        elif found:
            marks.add(found[-1] if found.count(found[-1]) == 1 else ".,"[found[-1] == "."])
    if len(marks) > 1:
        raise source.error(None, "some costs have a decimal point and others a decimal comma")
    if unclear and not marks:
        raise source.error(
            unclear.line,
            f"{quoted(unclear.cells[-1])} may have decimals or thousands; drop the mark, or add a decimal 0",
        )
    return marks.pop() if marks else "."


def _number(source: InputFile, line: int, cell: str, mark: str) -> int | Decimal:
    grouping = "," if mark == "." else "."
    whole = rf"(?:\d{{1,3}}(?:\{grouping}\d{{3}})+|\d*)"
    number = _bare(cell)
    if not _DIGITS.fullmatch(number) or not re.fullmatch(rf"[+-]?(?=\D?\d){whole}(\{mark}\d*)?([eE].*)?", number):
        raise source.error(line, f"the cost {quoted(cell)} is not a number")
    value = Decimal(number.replace(grouping, "").replace(mark, "."))
    return int(value) if value == int(value) else value
