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

TITLE_ROWS = 30
_SAMPLE = 30
_DELIMITERS = ",;\t|"
_ROWS_NEAR_THE_HEADER = 1000
_ARROWS = frozenset({"-", "--", "->", "<->", "=>", "–", "→"})
_HASH_LABEL = re.compile(r"(?m)^[^#%\n,;\t][^\n]*?[,;\t]\s?#\w|^#\w++[,;\t ]\s?#\w")


@cache
def _csv() -> Any:
    """A copy of the csv reader with a cell limit of its own; the usual one's is global, and below
    ours.
    """
    spec = importlib.util.find_spec("_csv")
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.field_size_limit(MAX_BYTES)
    return module


def delimited(source: InputFile, delimiter: str, lines: Iterable[str]) -> Iterator[Row]:
    """The rows that are not empty, with quotes undone."""
    reader = _csv().reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield Row(reader.line_num, cells)
    except _csv().Error as error:
        raise source.error(reader.line_num, f"not a table: {error}") from None


def uncommented(source: InputFile) -> list[str]:
    """Every line, emptied of comments and of NetworkX's ``{...}``. Labels such as ``#ff0000`` are
    not comments.
    """
    marks = (
        ("# ", "%", "//", "sep=", "```")
        if _HASH_LABEL.search(source.head)
        else ("#", "%", "//", "sep=", "```")
    )
    lines = []
    for line in io.StringIO(source.text):
        bare = line.strip()
        if bare.startswith(marks) or bare == "#":
            line = ""
        elif bare.endswith(("}", '}"')) and "{" in bare[1:]:
            line = bare[: bare.index("{", 1)].rstrip('"').rstrip(" \t,;")
        lines.append(line.partition(" # ")[0].rstrip("\n").strip(" \xa0") + "\n")
    return lines


def plain_rows(source: InputFile) -> list[Row]:
    """The rows under the delimiter that most lines have, without empty cells at their ends. None
    has an open quote.
    """
    if isinstance(source, Table):
        return source.rows
    if source.text.count('"') % 2:
        return []
    lines = source.parsed(uncommented)
    sample = list(
        islice(
            (re.sub(r'"[^"]*+"', "x", line.strip()) for line in lines if line.strip(" \t\n,;")),
            _SAMPLE,
        )
    )
    delimiter = max("\t;,| ", key=lambda candidate: sum(candidate in line for line in sample))
    if delimiter == " ":
        lines = [
            line.replace("\t", " ").replace("\xa0", " ") if line.strip(" \t\n,;") else ""
            for line in lines
        ]
    rows = list(delimited(source, delimiter, lines))
    for _, cells in rows:
        while not cells[-1]:
            cells.pop()
        if len(cells) > 2 and cells[1] in _ARROWS:
            del cells[1]
    return rows


def whole_numbers(source: InputFile, cells: Iterable[str]) -> list[int] | None:
    """The cells as whole numbers from 0, if all are."""
    values = [source.label(cell) for cell in cells]
    return (
        [value for value in values if isinstance(value, int)]
        if all(map(_is_count, values))
        else None
    )


def _is_count(value: object) -> bool:
    return isinstance(value, int) and value >= 0


def is_headed(source: InputFile) -> bool:
    """Whether the first row is known to name the columns."""
    return isinstance(source, Table) and source.headed


def splittings(source: InputFile) -> Iterator[list[Row]]:
    """The first rows under each delimiter in turn, among which to look for a header."""
    if isinstance(source, Table):
        yield source.rows[:_ROWS_NEAR_THE_HEADER]
    for delimiter in () if isinstance(source, Table) else _DELIMITERS:
        yield list(islice(_split(source, delimiter, source.text[:100_000]), _ROWS_NEAR_THE_HEADER))


def whole_splitting(source: InputFile, number: int) -> list[Row]:
    """All rows of one of the :func:`splittings`."""
    if isinstance(source, Table):
        return source.rows
    if source.text.count('"') % 2:
        line = source.text.count("\n", 0, source.text.rfind('"')) + 1
        raise source.error(line, "a quote is not closed: is the file cut short?")
    return list(_split(source, _DELIMITERS[number], source.text))


def possible_headers(source: InputFile) -> Iterator[tuple[list[Row], Row, Callable[[], list[Row]]]]:
    """Each row that may be the header, with the rows above it, and a way to get all rows as it is
    split.
    """
    plain = source.parsed(plain_rows)
    for number, rows in enumerate([*splittings(source), plain]):
        every_row = plain.copy if rows is plain else partial(whole_splitting, source, number)
        for place, row in enumerate(rows[: 1 if is_headed(source) else TITLE_ROWS]):
            yield rows[:place], row, every_row


def header_word(cell: str) -> str:
    """A header's cell in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", cell.lower())


def _split(source: InputFile, delimiter: str, text: str) -> Iterator[Row]:
    for row in delimited(source, delimiter, io.StringIO(text)):
        if not row.cells[0].startswith(("# ", "% ", "sep=", "```")) and row.cells[0] not in (
            "#",
            "%",
        ):
            yield row


def below_titles(source: InputFile) -> list[Row]:
    """The plain rows, less a few lines of prose above a table."""
    rows = source.parsed(plain_rows)
    if is_headed(source):
        return rows
    lone = list(
        takewhile(
            lambda row: sum(map(bool, row.cells)) == 1 and _is_prose(source, row), rows[:_SAMPLE]
        )
    )
    if lone and len({len(row.cells) for row in rows[len(lone) :]}) == 1:
        names = {cell for row in rows[len(lone) :] for cell in row.cells}
        if all(" " in row.cells[-1] and row.cells[-1] not in names for row in lone):
            rows = rows[len(lone) :]
    for top, row in enumerate(rows[:_SAMPLE]):
        if not _is_prose(source, row):
            numbers = all(
                source.is_number(cell) for row in rows[top + 1 :] for cell in row.cells[1:]
            )
            keep_header = top and len(rows[top - 1].cells) in (len(row.cells), len(row.cells) - 1)
            return (
                rows[top - bool(keep_header) :]
                if numbers and source.is_number(row.cells[-1])
                else rows
            )
    return rows


def _is_prose(source: InputFile, row: Row) -> bool:
    words = sum(bool(cell) and not source.is_number(cell) for cell in row.cells)
    return 2 * words > len(row.cells)
