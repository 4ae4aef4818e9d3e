"""Amounts as people write them: with decimal commas, marks between thousands and currency signs."""

import re
from decimal import Decimal

from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row

_DECORATION = re.compile(r"[\s$€£¥'’]")
_DIGITS = re.compile(r"[+-]?[\d.,]{1,100}(?:[eE][+-]?\d{1,2})?")
_GROUPED_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def ends_in_a_number(row: Row) -> bool:
    """Whether the last of several cells looks like an amount."""
    return len(row.cells) > 1 and _DIGITS.fullmatch(_bare(row.cells[-1])) is not None


def _bare(cell: str) -> str:
    return _DECORATION.sub("", cell).replace("−", "-")


def decimal_mark(source: InputFile, rows: list[Row]) -> str:
    """The mark that the unambiguous numbers use. ``1,234`` alone could be either of two numbers."""
    marks = set()
    unclear = None
    for row in rows:
        number = _bare(row.cells[-1])
        found = re.findall("[.,]", number)
        if _GROUPED_OR_DECIMAL.fullmatch(number):
            if found == [","] or (source.data and ";" in source.head):
                unclear = unclear or row
        elif found:
            marks.add(found[-1] if found.count(found[-1]) == 1 else ".,"[found[-1] == "."])
    if len(marks) > 1:
        raise source.error(None, "some costs have a decimal point and others a decimal comma")
    if unclear and not marks:
        raise source.error(
            unclear.line,
            f"{quoted(unclear.cells[-1])} may have decimals or thousands; drop the mark, or add a"
            " decimal 0",
        )
    return marks.pop() if marks else "."


def amount_of(source: InputFile, line: int, cell: str, mark: str) -> int | Decimal:
    """The exact value of a cell, given the decimal mark."""
    grouping = "," if mark == "." else "."
    whole = rf"(?:\d{{1,3}}(?:\{grouping}\d{{3}})+|\d*)"
    number = _bare(cell)
    if not _DIGITS.fullmatch(number) or not re.fullmatch(
        rf"[+-]?(?=\D?\d){whole}(\{mark}\d*)?([eE].*)?", number
    ):
        raise source.error(
            line,
            f"the cost {quoted(cell)} is not a number" if cell else "the cost is missing, or NaN",
        )
    value = Decimal(number.replace(grouping, "").replace(mark, "."))
    return int(value) if value == int(value) else value
