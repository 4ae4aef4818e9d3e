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
