"""Which rows and columns of a table name the groups, and which their members."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from string import digits
from typing import NamedTuple

from ..inputs.header import all_tops, below_titles, header_word, warn_of_titles_like_rows
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row, is_headed
from .named_columns import is_mark

GROUP_WORDS = "student|pupil|learner|candidate|participant|attendee|person|teacher|group"
_MEMBER_WORDS = "course|exam|module|subject|class|paper|lecture|talk|session|event|meeting|member"
GROUP_HEADING = re.compile(rf"(?P<noun>{GROUP_WORDS})s?(?P<key>id|code|no|nr|num|number)?(name)?")
MEMBER_HEADING = re.compile(
    rf"(?P<noun>{_MEMBER_WORDS})(e?s)?((?P<key>id|code|no|nr|num|number)|name|title)?s?"
    r"(?P<numbered>\d+)?"
)
_PLURAL = re.compile(rf"({GROUP_WORDS}|{_MEMBER_WORDS})(e?s|(id|code|no|nr|num|number|name)s)")
_NUMBERED = re.compile(r"(?P<stem>.*\D)(?P<number>\d+)")
USUAL_GROUP = 15
"""A student takes a dozen courses at most, so larger groups may be the courses themselves."""


class Enrolments(NamedTuple):
    """The rows below any header, the column of the group, and those of its members."""

    rows: Sequence[Row]
    header: Sequence[str] = ()
    group: int = 0
    members: Sequence[int] | None = None  # None stands for all other columns.

    def column(self, place: int) -> list[str]:
        """Return the cells of one column, which are empty where a row is too short."""
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]

    def member_cells(self, cells: Sequence[str]) -> list[str]:
        """Return those filled cells of a row that name members."""
        columns = self.members or range(1, len(cells))
        return [cell for place, cell in enumerate(cells) if cell and place in columns]

    def is_plural(self, place: int) -> bool:
        """Say whether a column's heading, such as "courses", says that a cell holds several."""
        return place < len(self.header) and bool(_PLURAL.fullmatch(header_word(self.header[place])))


def likeness(group: str, member: str) -> int:
    """Score two headings as those of groups and their members. It is negative if they are
    swapped.
    """
    group, member = (header_word(name).rstrip(digits) for name in (group, member))
    fitting = bool(GROUP_HEADING.fullmatch(group)) + bool(MEMBER_HEADING.fullmatch(member))
    swapped = bool(MEMBER_HEADING.fullmatch(group)) + bool(GROUP_HEADING.fullmatch(member))
    return fitting - swapped


def numbered_columns(rows: Sequence[Row]) -> list[int]:
    """Find the columns under headings such as unit1, unit2 and unit3, which play one role.

    If a cell below has the same stem, the first row holds codes and is no header.
    """
    cells = enumerate(rows[0].cells)
    found = {place: match for place, cell in cells if (match := _NUMBERED.fullmatch(str(cell)))}
    stems = {match["stem"] for match in found.values()}
    numbers = [match["number"].lstrip("0") for match in found.values()]
    count_up = numbers == [str(number) for number in range(1, len(found) + 1)]
    if len(found) < 2 or len(stems) > 1 or not count_up:
        return []
    [stem] = stems
    is_in_the_data = any(str(cell).rstrip(digits) == stem for _, row in rows[1:] for cell in row)
    return [] if is_in_the_data or not stem[0].isalpha() else list(found)


def is_known_grid(rows: Sequence[Row]) -> bool:
    """Say whether it is a grid of marks whose corner names the groups."""
    return is_grid(rows) and GROUP_HEADING.fullmatch(header_word(rows[0].cells[0])) is not None


def is_grid(rows: Sequence[Row]) -> bool:
    """Say whether there is a column for each member, with a mark in the rows of its groups."""
    all_marks = all(is_mark(cell) is not None for _, cells in rows[1:] for cell in cells[1:])
    return len(rows) > 1 and len(rows[0].cells) > 2 and all_marks


def spoilt_grid(rows: Sequence[Row]) -> tuple[int, str] | None:
    """If a table is nearly a grid of marks, return the line that spoils it, and say how.

    Most columns of such a table hold marks in all rows but one at most, as under a row of totals.
    """
    header, *body = rows
    columns = [*zip_longest(*(cells[1:] for _, cells in body), fillvalue="")]
    marks = ([is_mark(cell) for cell in column] for column in columns)
    marked = sum(True in own and own.count(None) < 2 for own in marks)
    if len(body) < 3 or marked < 2 or 2 * marked <= len(columns):
        return None
    for line, cells in body:
        for heading, cell in zip(header.cells[1:], cells[1:], strict=False):
            if is_mark(cell) is None:
                return line, (
                    f"this is nearly a grid of marks, but {quoted(cell)} under {quoted(heading)} "
                    "is no mark. Leave out the columns and rows that hold other things"
                )
    return None


def alike_columns(rows: Sequence[Row]) -> list[int]:
    """Find the most columns that hold the same words or marks, and so may play one role.

    Other numbers are left out, since ids, years and weights coincide by chance.
    """
    columns = zip_longest(*(cells for _, cells in rows[1:]), fillvalue="")
    values = {
        place: {str(cell) for cell in column if cell}
        for place, column in zip(range(len(rows[0].cells)), columns, strict=False)
        if all(is_mark(cell) is not None or not cell[:1].isdigit() for cell in column)
    }

    def like(ours: set[str]) -> list[int]:
        return [
            place
            for place, theirs in values.items()
            if 2 * len(ours & theirs) >= min(len(ours), len(theirs))
        ]

    return max(map(like, filter(None, values.values())), key=len, default=[])


def has_two_sides(rows: Sequence[Row]) -> bool:
    """Say whether no heading names a row, as some would in an adjacency matrix."""
    headings = {cell.casefold() for cell in rows[0].cells}
    return headings.isdisjoint(cells[0].casefold() for _, cells in rows[1:])


def fitting_columns(role: re.Pattern[str], header: Sequence[str]) -> dict[int, re.Match[str]]:
    words = enumerate(map(header_word, header))
    return {column: found for column, word in words if (found := role.fullmatch(word))}


def named_in(header: Sequence[str]) -> Enrolments | None:
    """Find the columns of the group and the members by their names."""
    groups = fitting_columns(GROUP_HEADING, header)
    members = fitting_columns(MEMBER_HEADING, header)
    if not groups or not members:
        return None
    # A number tells two students apart better than a name does.
    keys = [column for column, found in groups.items() if found["key"]]
    numbered = [column for column, found in members.items() if found["numbered"]]
    return Enrolments([], header, min(keys or groups), numbered or [min(members)])


def under_a_known_header(source: InputFile) -> Enrolments | None:
    """Find a header whose words name the groups and their members."""
    for top in all_tops(source):
        # Under rows of its own width, or if its words come again, it is a row of data.
        header = top.row.cells
        named = named_in(header)
        is_as_wide = (sum(map(bool, cells)) == top.filled for _, cells in top.above)
        if named is None or (top.above and all(is_as_wide)):
            continue
        body = top.body()
        words = {header[i] for i in (named.group, *(named.members or ()))}
        if body and not any(words.intersection(cells) for _, cells in body):
            return named._replace(rows=body)
    return None


def under_any_header(source: InputFile) -> Enrolments:
    """Take the first column for the group, and decide whether the first row is a header."""
    rows = source.parsed(below_titles)
    warn_of_titles_like_rows(source)
    if len(rows) < 2:
        if rows and (is_headed(source) or named_in(rows[0].cells)):
            raise source.error(None, "there are no rows below the header: is the file cut short?")
        return Enrolments(rows)
    (line, top), *rest = rows
    if is_grid(rows):
        enrolments = Enrolments([_marked_members(top, row) for row in rest])
        if set(top[1:]) == set(enrolments.column(0)):
            source.doubt(None, "read as groups, but the same names stand above and beside the grid")
        return enrolments
    later = {cell for _, cells in rest for cell in cells}
    numbered = numbered_columns(rows)
    are_words = bool(numbered) or not any(re.search(r"\d", cell) for cell in top[:2])
    if is_headed(source):
        enrolments = Enrolments(rest, top)
    elif later.isdisjoint(top) and are_words:
        if len(top) != 2 or likeness(*top) == 0:
            source.warn(
                line,
                "this row names nothing that the others do, so it was taken as a header, with "
                f"{quoted(top[0])} for the groups",
            )
        enrolments = Enrolments(rest, top)
    else:
        enrolments = Enrolments(rows)
    return enrolments


def _marked_members(header: list[str], row: Row) -> Row:
    """Turn a row of a grid into its group and the members that it marks."""
    group, *marks = row.cells
    members = [member for member, mark in zip(header[1:], marks, strict=False) if is_mark(mark)]
    return Row(row.line, [group, *members])
