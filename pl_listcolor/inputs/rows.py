"""Text as rows of cells, for the formats that have no keywords."""

import importlib.util
import io
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import islice, takewhile
from typing import Any

from .input_file import MAX_BYTES, InputFile
from .table import Row as Row
from .table import Table

# A report's title and notes take less than a screen.
TITLE_ROWS = 30
# So many lines are enough to tell a table's delimiter and shape.
_SAMPLE = 30
_DELIMITERS = ",;\t|"
# A header is checked against so many rows, so that a large file is not split under every delimiter.
_ROWS_NEAR_THE_HEADER = 1000
_ARROWS = frozenset({"-", "--", "->", "<->", "=>", "–", "→"})
_HASH_LABEL = re.compile(r"(?m)^[^#%\n,;\t][^\n]*?[,;\t]\s?#\w|^#\w++[,;\t ]\s?#\w")


@cache
def _csv() -> Any:
    """Load a copy of the csv reader with a cell limit of its own.

    The usual limit is global, and low.
    """
    spec = importlib.util.find_spec("_csv")
    assert spec is not None
    assert spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.field_size_limit(MAX_BYTES)
    return module


def delimited(source: InputFile, delimiter: str, lines: Iterable[str]) -> Iterator[Row]:
    """Yield the rows that are not empty, with their quotes undone."""
    reader = _csv().reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield Row(reader.line_num, cells)
    except _csv().Error as error:
        raise source.error(reader.line_num, f"not a table: {error}") from None


def uncommented(source: InputFile) -> list[str]:
    """Return every line without comments and without NetworkX's ``{...}``.

    A label such as ``#ff0000`` is no comment.
    """
    hash_mark = "# " if _HASH_LABEL.search(source.head) else "#"
    marks = (hash_mark, "%", "//", "sep=", "```")
    lines = []
    for line in io.StringIO(source.text):
        bare = line.strip()
        if bare.startswith(marks) or bare == "#":
            line = ""
        elif bare.endswith(("}", '}"')) and "{" in bare[1:]:
            before_attributes = bare[: bare.index("{", 1)]
            line = before_attributes.rstrip('"').rstrip(" \t,;")
        before_comment, _, _ = line.partition(" # ")
        lines.append(before_comment.rstrip("\n").strip(" \xa0") + "\n")
    return lines


def plain_rows(source: InputFile) -> list[Row]:
    """Split the lines at the delimiter that most have, and drop empty cells at their ends.

    If a quote is left open, there are no rows.
    """
    if isinstance(source, Table):
        return source.rows
    if source.text.count('"') % 2:
        return []
    lines = source.parsed(uncommented)
    delimiter = _usual_delimiter(lines)
    if delimiter == " ":
        lines = [
            line.replace("\t", " ").replace("\xa0", " ") if _has_content(line) else ""
            for line in lines
        ]
    rows = list(delimited(source, delimiter, lines))
    for _, cells in rows:
        while not cells[-1]:
            cells.pop()
        if len(cells) > 2 and cells[1] in _ARROWS:
            del cells[1]
    return rows


def _has_content(line: str) -> bool:
    return bool(line.strip(" \t\n,;"))


def _usual_delimiter(lines: Iterable[str]) -> str:
    first_lines = islice(filter(_has_content, lines), _SAMPLE)
    without_quotes = [re.sub(r'"[^"]*+"', "x", line.strip()) for line in first_lines]
    return max("\t;,| ", key=lambda mark: sum(mark in line for line in without_quotes))


def whole_numbers(source: InputFile, cells: Iterable[str]) -> list[int] | None:
    """Return the cells as whole numbers from 0 if all are, and else None."""
    values = [source.label(cell) for cell in cells]
    return (
        [value for value in values if isinstance(value, int)]
        if all(map(_is_count, values))
        else None
    )


def _is_count(value: object) -> bool:
    return isinstance(value, int) and value >= 0


def is_headed(source: InputFile) -> bool:
    """Say whether the first row is known to name the columns."""
    return isinstance(source, Table) and source.headed


def splittings(source: InputFile) -> Iterator[list[Row]]:
    """Yield the first rows under each delimiter in turn, among which to look for a header."""
    if isinstance(source, Table):
        yield source.rows[:_ROWS_NEAR_THE_HEADER]
        return
    for delimiter in _DELIMITERS:
        rows = _split(source, delimiter, source.text[:100_000])
        yield list(islice(rows, _ROWS_NEAR_THE_HEADER))


def whole_splitting(source: InputFile, number: int) -> list[Row]:
    """Return all rows of one of the :func:`splittings`."""
    if isinstance(source, Table):
        return source.rows
    if source.text.count('"') % 2:
        line = source.text.count("\n", 0, source.text.rfind('"')) + 1
        raise source.error(line, "a quote is not closed: is the file cut short?")
    return list(_split(source, _DELIMITERS[number], source.text))


def possible_headers(source: InputFile) -> Iterator[tuple[list[Row], Row, Callable[[], list[Row]]]]:
    """Yield each row that may be the header.

    With it come the rows above it, and a function that returns all rows under the same delimiter.
    """
    plain = source.parsed(plain_rows)
    for number, rows in enumerate([*splittings(source), plain]):
        every_row = plain.copy if rows is plain else partial(whole_splitting, source, number)
        for place, row in enumerate(rows[: 1 if is_headed(source) else TITLE_ROWS]):
            yield rows[:place], row, every_row


def header_word(cell: str) -> str:
    """Return a header's cell in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", cell.lower())


def _split(source: InputFile, delimiter: str, text: str) -> Iterator[Row]:
    for row in delimited(source, delimiter, io.StringIO(text)):
        if not row.cells[0].startswith(("# ", "% ", "sep=", "```")) and row.cells[0] not in (
            "#",
            "%",
        ):
            yield row


def below_titles(source: InputFile) -> list[Row]:
    """Return the plain rows without a few lines of prose above a table."""
    rows = source.parsed(plain_rows)
    if is_headed(source):
        return rows
    return _without_prose_above_numbers(source, _without_lone_titles(source, rows))


def _without_lone_titles(source: InputFile, rows: list[Row]) -> list[Row]:
    """Drop leading rows of one cell of several words, above rows that are all of one width."""

    def is_lone_prose(row: Row) -> bool:
        return sum(map(bool, row.cells)) == 1 and _is_prose(source, row)

    titles = list(takewhile(is_lone_prose, rows[:_SAMPLE]))
    table = rows[len(titles) :]
    if not titles or len({len(row.cells) for row in table}) != 1:
        return rows
    names = {cell for row in table for cell in row.cells}
    texts = [row.cells[-1] for row in titles]
    return table if all(" " in text and text not in names for text in texts) else rows


def _without_prose_above_numbers(source: InputFile, rows: list[Row]) -> list[Row]:
    """Drop leading rows of prose above a table of numbers, but keep one that may be its header."""
    top = next((i for i, row in enumerate(rows[:_SAMPLE]) if not _is_prose(source, row)), None)
    if top is None:
        return rows
    first = rows[top].cells
    numbers_below = all(source.is_number(cell) for row in rows[top + 1 :] for cell in row.cells[1:])
    if not numbers_below or not source.is_number(first[-1]):
        return rows
    has_header = top > 0 and len(rows[top - 1].cells) in (len(first), len(first) - 1)
    return rows[top - 1 :] if has_header else rows[top:]


def _is_prose(source: InputFile, row: Row) -> bool:
    words = sum(bool(cell) and not source.is_number(cell) for cell in row.cells)
    return 2 * words > len(row.cells)
