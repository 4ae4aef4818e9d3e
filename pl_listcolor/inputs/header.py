"""Where a table begins, below any title. Every reader of tables asks here.

A reader that knows what its header looks like goes through the :class:`Top` candidates, and takes
the first that it accepts. One that knows nothing of its header asks for :func:`below_titles`.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, takewhile
from typing import NamedTuple

from .input_file import InputFile
from .rows import TITLE_ROWS, is_headed, plain_rows, require_closed_quotes, split_at
from .table import Row, Table

_DELIMITERS = ",;\t|"
# A header is checked against so many rows, so that a large file is not split under every delimiter.
_ROWS_NEAR_THE_HEADER = 1000


class Top(NamedTuple):
    """A row that may be the first of a table.

    Attributes:
        above: the rows that would be its title.
        row: the row itself.
        near: the first rows below it.
        all_rows: returns the rows of the whole file, under the same delimiter.
    """

    above: list[Row]
    row: Row
    near: list[Row]
    all_rows: Callable[[], list[Row]]

    @property
    def filled(self) -> int:
        """The number of the row's cells that are not empty."""
        return sum(map(bool, self.row.cells))

    def has_only_titles_above(self, source: InputFile) -> bool:
        """Say whether each row above is a lone cell or prose, and so no part of a table."""
        return all(sum(map(bool, row.cells)) == 1 or _is_prose(source, row) for row in self.above)

    def from_here(self) -> list[Row]:
        """Return the row and all below it."""
        return self.all_rows()[len(self.above) :]

    def body(self) -> list[Row]:
        """Return the rows below, taking this one as a header, which a report may repeat."""
        return [row for row in self.from_here()[1:] if row.cells != self.row.cells]


def plain_tops(source: InputFile) -> Iterator[Top]:
    """Yield the candidates under the delimiter that most lines have, which may be the space."""
    rows = source.parsed(plain_rows)
    return _tops_among(source, rows[:_ROWS_NEAR_THE_HEADER], lambda: rows)


def delimited_tops(source: InputFile) -> Iterator[Top]:
    """Yield the candidates under each delimiter in turn, since a header may show which it is."""
    if isinstance(source, Table):
        yield from plain_tops(source)
        return
    for delimiter in _DELIMITERS:
        first_rows = islice(
            split_at(source, delimiter, source.text[:100_000]), _ROWS_NEAR_THE_HEADER
        )
        yield from _tops_among(source, list(first_rows), partial(_all_rows, source, delimiter))


def all_tops(source: InputFile) -> Iterator[Top]:
    """Yield the candidates of both kinds."""
    yield from delimited_tops(source)
    if not isinstance(source, Table):
        yield from plain_tops(source)


def first_of_several_cells(source: InputFile) -> Top | None:
    """Find the first row with more than one cell, which would be the headings of a grid."""
    return next((top for top in plain_tops(source) if top.filled > 1 and top.near), None)


def _tops_among(
    source: InputFile, first_rows: list[Row], all_rows: Callable[[], list[Row]]
) -> Iterator[Top]:
    most_above = 0 if is_headed(source) else TITLE_ROWS
    for place, row in enumerate(first_rows[: most_above + 1]):
        yield Top(first_rows[:place], row, first_rows[place + 1 :], all_rows)


def _all_rows(source: InputFile, delimiter: str) -> list[Row]:
    require_closed_quotes(source)
    return list(split_at(source, delimiter, source.text))


def header_word(cell: str) -> str:
    """Return a header's cell in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", cell.lower())


def below_titles(source: InputFile) -> list[Row]:
    """Return the plain rows without a few lines of prose above a table."""
    rows = source.parsed(plain_rows)
    if is_headed(source):
        return rows
    return _without_prose_above_numbers(source, _without_lone_titles(source, rows))


def _without_lone_titles(source: InputFile, rows: list[Row]) -> list[Row]:
    """Drop leading rows of one cell of several words, above the rows of one table."""

    def is_lone_prose(row: Row) -> bool:
        return sum(map(bool, row.cells)) == 1 and _is_prose(source, row)

    titles = list(takewhile(is_lone_prose, rows[:TITLE_ROWS]))
    table = rows[len(titles) :]
    widths = [len(row.cells) for row in table]
    # Under a header of several columns, a row may end in empty cells.
    if not titles or not table or not (min(widths) == max(widths) or max(widths) == widths[0] > 2):
        return rows
    names = {cell for row in table for cell in row.cells}
    texts = [row.cells[-1] for row in titles]
    return table if all(" " in text and text not in names for text in texts) else rows


def _without_prose_above_numbers(source: InputFile, rows: list[Row]) -> list[Row]:
    """Drop leading rows of prose above a table of numbers, but keep one that may be its header."""
    top = next((i for i, row in enumerate(rows[:TITLE_ROWS]) if not _is_prose(source, row)), None)
    if not top:
        return rows
    first = rows[top].cells
    numbers_below = all(source.is_number(cell) for row in rows[top + 1 :] for cell in row.cells[1:])
    if not numbers_below or not source.is_number(first[-1]):
        return rows
    if _are_rows_of_the_table(rows[:top], rows[top:]):
        return rows
    return rows[top - 1 :] if _is_a_header_for(rows[top - 1], rows[top:]) else rows[top:]


def _are_rows_of_the_table(words: list[Row], numbers: list[Row]) -> bool:
    """Say whether rows of words are data, in a table whose later rows happen to hold numbers.

    They are if they have its width, and either outnumber the others or share a name with any row.
    """
    if len(words) < 2 or any(len(row.cells) != len(numbers[0].cells) for row in words):
        return False
    names = [cell for row in words for cell in set(row.cells)]
    names_below = {row.cells[0] for row in numbers}
    a_name_recurs = len(set(names)) < len(names) or not names_below.isdisjoint(names)
    are_pairs = len(numbers[0].cells) == 2  # In a wider table, a header repeats the names below.
    return len(words) > len(numbers) or (are_pairs and a_name_recurs)


def warn_of_titles_like_rows(source: InputFile) -> None:
    """Warn if :func:`below_titles` has left out a line that has the shape of those that it kept."""
    rows = source.parsed(plain_rows)
    table = source.parsed(below_titles)
    if not table or source.is_number(table[-1].cells[0]):
        return
    for line, cells in rows[: len(rows) - len(table)]:
        if sum(map(bool, cells)) == len(table[-1].cells) > 1:
            source.warn(line, "this line was taken for a title, but is as wide as the rows below")


def _is_a_header_for(above: Row, table: list[Row]) -> bool:
    """Say whether a row is as wide as the table below it.

    A matrix may have no heading for its first column. Under numbered headings, such as unit1 and
    unit2, a row may end in empty cells.
    """
    width = len(table[0].cells)
    if len(above.cells) in (width, width - 1):
        return True
    is_numbered = re.search(r"[^\W\d] ?\d+$", above.cells[-1]) is not None
    return is_numbered and len(above.cells) == max(len(row.cells) for row in table)


def _is_prose(source: InputFile, row: Row) -> bool:
    words = sum(bool(cell) and not source.is_number(cell) for cell in row.cells)
    return 2 * words > len(row.cells)
