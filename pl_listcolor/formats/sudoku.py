"""Sudoku as a grid or on one line, from 4x4 to 16x16."""

import math
import re

from ..applications import SUDOKU_BOXES, Sudoku, sudoku
from .draft import Colors
from .input_file import InputFile, quoted

_BLANKS = ".0_*"
_BARS = "|│║¦!"
_RULE = re.compile(rf"[-+=*\s,;:{_BARS}\u2500-\u257f]+")
_LONGEST = 20_000


def looks_like_sudoku(source: InputFile) -> bool:
    """Whether the file reads as a puzzle."""
    try:
        return bool(_grid(source))
    except ValueError:
        return False


def read_sudoku(source: InputFile, colors: Colors) -> Sudoku:
    """Read digits, with letters from A for 10, or numbers with spaces between them."""
    grid = _grid(source)
    if colors not in (None, len(grid)):
        raise source.error(None, f"a {len(grid)}x{len(grid)} Sudoku has {len(grid)} colors, not {colors}")
    return sudoku(grid)


def _cells(line: str) -> list[str]:
    """The cells of one line; a row saved by a spreadsheet may leave blanks empty."""
    line = line.strip(" ").replace('"', "")
    if delimiter := next((d for d in "\t;," if line.count(d) >= 3), None):
        return [cell.strip() or "." for cell in line.split(delimiter) if cell.strip() not in tuple(_BARS)]
    return re.sub(f"[{_BARS},;]", " ", line).split()


def _grid(source: InputFile) -> list[list[int]]:
    if len(source.text) > _LONGEST:
        raise source.error(None, "too long for one Sudoku; give one puzzle a file")
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(source.text.split("\n"), start=1):
        ruled = _RULE.fullmatch(line) and re.search(r"[-=\u2500-\u257f]{2}|- -", line)
        title = (
            not rows
            and re.search(r"[H-Zh-z]", line)
            and sum(c in "._" or c.isdigit() for c in line) < len(line) / 2
        )
        if not (
            ruled
            or title
            or line.lstrip().startswith(("#", "//"))
            or (not line.strip() and line.count("\t") < 3)
        ):
            rows.append((number, _cells(line)))

    def whole(candidate: list[tuple[int, list[str]]]) -> bool:
        side = math.isqrt(total := sum(len(cells) for _, cells in candidate))
        # Rows of equal length tell a whole small grid from a large one that was cut short.
        return (
            side * side == total
            and side in SUDOKU_BOXES
            and all(len(cells) in (side, total) for _, cells in candidate)
        )

    by_character = [(number, list("".join(cells))) for number, cells in rows]
    if (chosen := next(filter(whole, (rows, by_character)), None)) is None:
        chosen = rows if rows and len(rows[0][1]) in SUDOKU_BOXES else by_character
        width = len(chosen[0][1]) if chosen else 0
        for number, cells in chosen:
            if len(cells) != width:
                raise source.error(number, f"this row has {len(cells)} cells, but the first has {width}")
        sides = ", ".join(map(str, SUDOKU_BOXES))
        raise source.error(
            chosen[-1][0] if chosen else None,
            f"{len(chosen)} rows of {width} cells are no square grid with a side of {sides}: is the file cut short?",
        )
    side = math.isqrt(sum(len(cells) for _, cells in chosen))
    if (
        side == 16
        and "G" not in (symbols := {cell.upper() for _, cells in chosen for cell in cells})
        and ("0" in symbols and symbols & set("._*"))
    ):
        raise source.error(
            None, "0 may be a blank or a hexadecimal digit here; write the values as 1-9 and A-G, or 1-16"
        )
    values = [_value(source, number, cell, side) for number, cells in chosen for cell in cells]
    return [values[start : start + side] for start in range(0, len(values), side)]


def _value(source: InputFile, line: int, cell: str, side: int) -> int:
    if cell in tuple(_BLANKS):
        return 0
    value = int(cell, 36) if re.fullmatch("[A-Za-z]", cell) else source.label(cell)
    if not isinstance(value, int) or not 0 <= value <= side:
        raise source.error(line, f"{quoted(cell)} is neither a blank (. 0 _) nor a value from 1 to {side}")
    return value
