"""Text as rows of cells, for the formats that have no keywords."""

import importlib.util
import io
import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice, takewhile
from typing import Any

from .input_file import MAX_BYTES, InputFile
from .table import Row as Row
from .table import Table

TITLE_ROWS = 30
"""The most rows that may stand above a table. A report's title and notes take less than a
screen.
"""
# So many lines are enough to tell a table's delimiter and shape.
_SAMPLE = 30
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
    """Return the mark that most of the first lines have, apart from any that are a title."""
    first_lines = islice(filter(_has_content, lines), TITLE_ROWS + _SAMPLE)
    sample = [re.sub(r'"[^"]*+"', "x", line.strip()) for line in first_lines]
    unmarked = list(takewhile(lambda line: not re.search("[\t;,|]", line), sample[:TITLE_ROWS]))
    below = sample[len(unmarked) :]
    words_above = {word for line in unmarked for word in line.split() if not word.isdigit()}
    words_below = {word for line in below for word in re.split(r"[\s;,|]+", line)}
    is_marked_below = any(all(mark in line for line in below) for mark in "\t;,|")
    if len(below) > 1 and is_marked_below and words_above and words_above.isdisjoint(words_below):
        sample = below
    return max("\t;,| ", key=lambda mark: sum(mark in line for line in sample[:_SAMPLE]))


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


def require_closed_quotes(source: InputFile) -> None:
    """Refuse a text file in which a quote is left open."""
    if not isinstance(source, Table) and source.text.count('"') % 2:
        line = source.text.count("\n", 0, source.text.rfind('"')) + 1
        raise source.error(line, "a quote is not closed: is the file cut short?")


def split_at(source: InputFile, delimiter: str, text: str) -> Iterator[Row]:
    """Yield the rows of some text under one delimiter, without the lines that are comments."""
    for row in delimited(source, delimiter, io.StringIO(text)):
        first = row.cells[0]
        if not first.startswith(("# ", "% ", "sep=", "```")) and first not in ("#", "%"):
            yield row
