"""Sudokus from 4x4 to 16x16, and collections of them. A puzzle is a grid::

    1 . | 3 .
    3 . | 1 .
    ----+----
    . 1 | . 3
    4 . | . .

It may also stand on one line, as ``1.3.3.1..1.34...`` does.
"""

import math
import re

from ..errors import InputError
from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row
from ..sudoku import SUDOKU_BOXES, sudoku_from_rows

_BLANKS = ".0_*"
_BARS = "|│║¦!"
_RULE = re.compile(rf"[-+=*\s,;:{_BARS}\u2500-\u257f]+")
# A single grid has fewer characters than this, and fewer rows and lines of title than the figures
# below, however it is ruled.
_LONGEST = 20_000
_DIGITS_OR_GRIDS = re.compile(r"[\d._*]{9}|(?:[\d._*][ ,;|]{1,3}){8}")
_MOST_ROWS = 100
_TITLE_LINES = 5
_ON_ONE_LINE = re.compile(
    r"(?<![\w.*])(?:[0-9._*]{81}|[0-4._*]{16}|[0-6._*]{36}|[0-9A-Ga-g._*]{256})(?![\w.*])"
)


def _fit(request: Request) -> Fit:
    """A grid whose givens clash is more likely something else, such as a matrix."""
    if len(request.source.text) > _LONGEST and not _DIGITS_OR_GRIDS.search(
        request.source.head[:2000]
    ):
        return Fit.NO
    try:
        first, *others = request.source.parsed(_puzzles)
        grid = _grid(request.source, first)
    except InputError:
        return Fit.NO
    if others and len(first) == 1:  # Each line is a puzzle, and no vertex's name.
        return Fit.HEADED
    puzzle = sudoku_from_rows(grid)
    clash = any(
        len(puzzle.lists[a]) == 1 and puzzle.lists[a] == puzzle.lists[b]
        for a, b in puzzle.graph.edges
    )
    return Fit.STRAINED if clash else Fit.CLEAN


def _read(request: Request, draft: Draft) -> None:
    """Read digits, with letters from A for 10, or numbers with spaces between them."""
    source = request.source
    draft.ready = sudoku_from_rows(_grid(source, request.picked(source.parsed(_puzzles), "Sudoku")))


def _puzzles(source: InputFile) -> list[list[Row]]:
    """Return the rows of each puzzle, be it one grid, one puzzle a line, or several grids."""
    if len(source.text) <= _LONGEST:
        rows = _rows(source, titles_between=False)
        if _squared(rows):
            return [rows]
    puzzles = _one_puzzle_a_line(source) or _several_grids(source)
    return puzzles or [_rows(source, titles_between=False)[:_MOST_ROWS]]


def _one_puzzle_a_line(source: InputFile) -> list[list[Row]] | None:
    puzzles: list[list[Row]] = []
    title_lines = 0
    for number, line in source.lines():
        if line.startswith(("#", "//")):
            continue
        if match := _ON_ONE_LINE.search(line):
            puzzles.append([Row(number, [match[0]])])
        elif puzzles:
            return None
        else:
            title_lines += 1
    return puzzles if title_lines <= _TITLE_LINES else None


def _several_grids(source: InputFile) -> list[list[Row]] | None:
    grids_are_parted = re.search(r"\n[ \t]*+\n|[A-Za-z=-]", source.head.strip())
    if not grids_are_parted:
        return None
    rows = _rows(source, titles_between=True)
    for side in SUDOKU_BOXES:
        if len(rows) % side == 0 and _squared(rows[:side]) and _squared(rows[-side:]):
            return [rows[top : top + side] for top in range(0, len(rows), side)]
    return None


def _cells(line: str) -> list[str]:
    """Split one line into cells. A row saved by a spreadsheet may leave blanks empty."""
    line = line.strip(" ").replace('"', "")
    if delimiter := next((d for d in "\t;," if line.count(d) >= 3), None):
        return [
            cell.strip() or "."
            for cell in line.split(delimiter)
            if cell.strip() not in tuple(_BARS)
        ]
    return re.sub(f"[{_BARS},;]", " ", line).split()


def _rows(source: InputFile, titles_between: bool) -> list[Row]:
    """Return the lines that hold cells. A title may stand above them, or between them if asked."""
    rows: list[Row] = []
    for number, line in enumerate(source.text.split("\n"), start=1):
        is_comment = line.lstrip().startswith(("#", "//"))
        is_blank = not line.strip() and line.count("\t") < 3  # Tabs alone are a row of blanks.
        is_title = (titles_between or not rows) and _is_worded(line)
        if not (is_comment or is_blank or is_title or _is_rule(line)):
            rows.append(Row(number, _cells(line)))
    return rows


def _is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line) and re.search(r"[-=\u2500-\u257f]{2}|- -", line))


def _is_worded(line: str) -> bool:
    """Say whether a line has a letter that is no value, and is not mostly digits and blanks."""
    if not re.search(r"[H-Zh-z]", line):
        return False
    return sum(c in "._" or c.isdigit() for c in line) < len(line) / 2


def _by_character(rows: list[Row]) -> list[Row]:
    return [Row(number, list("".join(cells))) for number, cells in rows]


def _squared(rows: list[Row]) -> list[Row] | None:
    """Return the rows cell by cell or character by character, whichever makes a whole grid."""
    for candidate in (rows, _by_character(rows)):
        total = sum(len(cells) for _, cells in candidate)
        side = math.isqrt(total)
        # Rows of equal length tell a whole small grid from a large one that was cut short.
        if (
            side * side == total
            and side in SUDOKU_BOXES
            and all(len(c) in (side, total) for _, c in candidate)
        ):
            return candidate
    return None


def _grid(source: InputFile, rows: list[Row]) -> list[list[int]]:
    square = _squared(rows)
    if square is None:
        raise _not_square(source, rows)
    side = math.isqrt(sum(len(cells) for _, cells in square))
    symbols = {cell.upper() for _, cells in square for cell in cells}
    has_two_kinds_of_blank = "0" in symbols and not symbols.isdisjoint("._*")
    if side == 16 and "G" not in symbols and has_two_kinds_of_blank:
        raise source.error(
            None,
            "0 may be a blank or a hexadecimal digit here; write the values as 1-9 and A-G, "
            "or 1-16",
        )
    values = [_value(source, number, cell, side) for number, cells in square for cell in cells]
    return [values[start : start + side] for start in range(0, len(values), side)]


def _not_square(source: InputFile, rows: list[Row]) -> InputError:
    if not rows or len(rows[0].cells) not in SUDOKU_BOXES:
        rows = _by_character(rows)
    width = len(rows[0].cells) if rows else 0
    for number, cells in rows:
        if len(cells) != width:
            return source.error(
                number, f"this row has {len(cells)} cells, but the first has {width}"
            )
    sides = ", ".join(map(str, SUDOKU_BOXES))
    return source.error(
        rows[-1].line if rows else None,
        f"{len(rows)} rows of {width} cells are no square grid with a side of {sides}: "
        "is the file cut short?",
    )


def _value(source: InputFile, line: int, cell: str, side: int) -> int:
    if set(cell) <= set(_BLANKS):
        return 0
    value = int(cell, 36) if re.fullmatch("[A-Za-z]", cell) else source.label(cell)
    if not isinstance(value, int) or not 0 <= value <= side:
        raise source.error(
            line, f"{quoted(cell)} is neither a blank (. 0 _) nor a value from 1 to {side}"
        )
    return value


FORMATS = [
    Format(
        "sudoku",
        "a Sudoku",
        _fit,
        _read,
        ("sudoku", "sdk", "ss", "sdm"),
        ("pick",),
        ceiling=Fit.HEADED,
    )
]
