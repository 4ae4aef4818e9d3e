"""Amounts as people write them, such as ``1.234,50``, ``$1,234.50`` and ``1 234``."""

import re
from decimal import Decimal

from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row

_DECORATION = re.compile(r"[\s$€£¥'’]")
_DIGITS = re.compile(r"[+-]?[\d.,]{1,100}(?:[eE][+-]?\d{1,2})?")
_GROUPED_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {".": ",", ",": "."}


def ends_in_a_number(row: Row) -> bool:
    """Say whether the last of several cells looks like an amount."""
    return len(row.cells) > 1 and _DIGITS.fullmatch(_bare(row.cells[-1])) is not None


def _bare(cell: str) -> str:
    return _DECORATION.sub("", cell).replace("−", "-")


def decimal_mark(source: InputFile, rows: list[Row]) -> str:
    """Return the mark that the unambiguous numbers use.

    ``1,234`` alone could be either of two numbers.
    """
    marks = set()
    unclear = None
    for row in rows:
        number = _bare(row.cells[-1])
        found = re.findall("[.,]", number)
        if _GROUPED_OR_DECIMAL.fullmatch(number):
            # A file with semicolons may come from where a point parts the thousands.
            has_semicolons = bool(source.data) and ";" in source.head
            if unclear is None and (found == [","] or has_semicolons):
                unclear = row
        elif found:
            last = found[-1]
            parts_thousands = found.count(last) > 1
            marks.add(_OTHER_MARK[last] if parts_thousands else last)
    if len(marks) > 1:
        raise source.error(None, "some costs have a decimal point and others a decimal comma")
    if unclear and not marks:
        raise source.error(
            unclear.line,
            f"{quoted(unclear.cells[-1])} may have decimals or thousands; drop the mark, or add a "
            "decimal 0",
        )
    return marks.pop() if marks else "."


def amount_of(source: InputFile, line: int, cell: str, mark: str) -> int | Decimal:
    """Return the exact value of a cell, given the decimal mark."""
    if not cell:
        raise source.error(line, "the cost is missing, or NaN")
    grouping = _OTHER_MARK[mark]
    whole_part = rf"(?:\d{{1,3}}(?:\{grouping}\d{{3}})+|\d*)"
    well_formed = rf"[+-]?(?=\D?\d){whole_part}(\{mark}\d*)?([eE].*)?"
    number = _bare(cell)
    if not _DIGITS.fullmatch(number) or not re.fullmatch(well_formed, number):
        raise source.error(line, f"the cost {quoted(cell)} is not a number")
    value = Decimal(number.replace(grouping, "").replace(mark, "."))
    return int(value) if value == int(value) else value
