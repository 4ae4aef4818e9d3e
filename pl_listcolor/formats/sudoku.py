"""Sudoku as a grid or on one line, from 4x4 to 16x16, and collections of them."""

import math
import re
from itertools import dropwhile

from ..errors import InputError
from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row
from ..sudoku import SUDOKU_BOXES, sudoku_from_rows

_BLANKS = ".0_*"
_BARS = "|│║¦!"
_RULE = re.compile(rf"[-+=*\s,;:{_BARS}\u2500-\u257f]+")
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
    if others and len(first) == 1:  # one puzzle a line, which as a vertex's name would be absurd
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
    """The rows of each puzzle: of one grid, of several grids in turn, or of one puzzle a line."""
    if len(source.text) <= _LONGEST and _squared(rows := _rows(source, titles_between=False)):
        return [rows]
    lines = [(number, line) for number, line in source.lines() if not line.startswith(("#", "//"))]
    found = [(number, _ON_ONE_LINE.search(line)) for number, line in lines]
    below_header = list(dropwhile(lambda entry: entry[1] is None, found))
    if (
        below_header
        and len(found) - len(below_header) <= _TITLE_LINES
        and all(match for _, match in below_header)
    ):
        return [[Row(number, [match[0]])] for number, match in below_header if match]
    if re.search(r"\n[ \t]*+\n|[A-Za-z=-]", source.head.strip()):  # grids are parted by something
        rows = _rows(source, titles_between=True)
        for side in SUDOKU_BOXES:
            if len(rows) % side == 0 and _squared(rows[:side]) and _squared(rows[-side:]):
                return [rows[top : top + side] for top in range(0, len(rows), side)]
    return [_rows(source, titles_between=False)[:_MOST_ROWS]]


def _cells(line: str) -> list[str]:
    """The cells of one line; a row saved by a spreadsheet may leave blanks empty."""
    line = line.strip(" ").replace('"', "")
    if delimiter := next((d for d in "\t;," if line.count(d) >= 3), None):
        return [
            cell.strip() or "."
            for cell in line.split(delimiter)
            if cell.strip() not in tuple(_BARS)
        ]
    return re.sub(f"[{_BARS},;]", " ", line).split()


def _rows(source: InputFile, titles_between: bool) -> list[Row]:
    rows: list[Row] = []
    for number, line in enumerate(source.text.split("\n"), start=1):
        ruled = _RULE.fullmatch(line) and re.search(r"[-=\u2500-\u257f]{2}|- -", line)
        title = (
            (titles_between or not rows)
            and re.search(r"[H-Zh-z]", line)
            and sum(c in "._" or c.isdigit() for c in line) < len(line) / 2
        )
        if not (
            ruled
            or title
            or line.lstrip().startswith(("#", "//"))
            or (not line.strip() and line.count("\t") < 3)
        ):
            rows.append(Row(number, _cells(line)))
    return rows


def _by_character(rows: list[Row]) -> list[Row]:
    return [Row(number, list("".join(cells))) for number, cells in rows]


def _squared(rows: list[Row]) -> list[Row] | None:
    """The rows cell by cell or character by character, whichever makes a whole grid."""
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
    if (chosen := _squared(rows)) is None:
        chosen = rows if rows and len(rows[0][1]) in SUDOKU_BOXES else _by_character(rows)
        width = len(chosen[0][1]) if chosen else 0
        for number, cells in chosen:
            if len(cells) != width:
                raise source.error(
                    number, f"this row has {len(cells)} cells, but the first has {width}"
                )
        sides = ", ".join(map(str, SUDOKU_BOXES))
        raise source.error(
            chosen[-1][0] if chosen else None,
            f"{len(chosen)} rows of {width} cells are no square grid with a side of {sides}: is the"
            " file cut short?",
        )
    side = math.isqrt(sum(len(cells) for _, cells in chosen))
    if (
        side == 16
        and "G" not in (symbols := {cell.upper() for _, cells in chosen for cell in cells})
        and ("0" in symbols and symbols & set("._*"))
    ):
        raise source.error(
            None,
            "0 may be a blank or a hexadecimal digit here; write the values as 1-9 and A-G, or"
            " 1-16",
        )
    values = [_value(source, number, cell, side) for number, cells in chosen for cell in cells]
    return [values[start : start + side] for start in range(0, len(values), side)]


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
