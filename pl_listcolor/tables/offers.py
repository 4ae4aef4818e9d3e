"""Other readings of a table, each of which is tried before it is offered."""

import csv
import io
import re
import shlex
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice, permutations
from typing import NamedTuple

from ..errors import InputError
from ..inputs.base import Format, Request, UnclearError
from ..inputs.draft import Draft
from ..inputs.header import below_titles
from ..inputs.input_file import InputFile
from ..inputs.remarks import held_back, summarized
from ..inputs.rows import is_headed
from ..inputs.table import Row, Table
from ..support.advice import on_the_command_line
from ..support.text import plural
from . import edge_lists, enrolments, groups
from .listing import a_list_among
from .meaning import READINGS, read_and_judge
from .sources import picked

# A larger table is tried on a sample of about so many rows, which takes a fraction of a second.
_SAMPLE = 2000
# The samples for all columns are looked for among so many cells, in evenly spread runs of rows.
_SEARCHED_CELLS = 4_000_000
_RUN = 100
# A group of hundreds is a town or a year, and trying it would take seconds.
_LARGEST_GROUP = 300
# These three bound the work on a wide table, and the length of the message.
_MOST_COLUMNS = 40
_MOST_TRIED = 12
_MOST_OFFERED = 3
# A cell that lists members has about as many of them as it has words.
_WORD = re.compile(r"[^\s,;|/+&]+")


class _Call(NamedTuple):
    """A way to read a table. ``places`` are the numbers of the ``columns``."""

    form: Format
    columns: tuple[str, ...] = ()
    places: tuple[int, ...] = ()


@contextmanager
def advising(whole: InputFile, draft: Draft, is_argument: bool = False) -> Iterator[None]:
    """Add offers to the last doubt that the reading inside raises, or to its refusal.

    Args:
        whole: the table before any columns were picked.
        draft: what the reading fills, which is not offered again.
        is_argument: whether it was given to a function that takes no ``format``.
    """
    with summarized() as remarks:
        try:
            yield
        except UnclearError as error:
            offers = _offers(whole, None, is_argument, error.readings)
            raise InputError(f"{error}{offers}") from None
        doubts = [place for place, said in enumerate(remarks) if said.is_doubt]
        if doubts:
            last = remarks[doubts[-1]]
            remarks[doubts[-1]] = last._replace(
                cause=last.cause + _offers(whole, draft, is_argument)
            )


def _offers(
    whole: InputFile, current: Draft | None, is_argument: bool, named: Sequence[Format] = ()
) -> str:
    """Word the readings that raise no doubt and give some edges, as the end of a message.

    The reading ``current`` and the formats that the message has ``named`` already are left out.
    """
    offers = []
    # A table that is too damaged to be looked through gets no offers, and keeps its own message.
    with held_back(), suppress(InputError):
        rows = whole.parsed(below_titles)
        is_sampled = len(rows) > _SAMPLE
        seen: set[Hashable] = {current.identity()} if current and not is_sampled else set()
        calls = (call for call in _plausible(whole, rows) if call.form not in named)
        for call in islice(calls, _MOST_TRIED):
            source = _sampled(whole, rows, call) if is_sampled else replace(whole, _memo={})
            draft = _tried(source, call)
            if draft is None or draft.identity() in seen:
                continue
            seen.add(draft.identity())
            vertices = plural(len(draft.graph), "vertex", "vertices")
            edges = plural(draft.graph.number_of_edges(), "edge")
            scope = " in a sample of the rows" if is_sampled else ""
            offers.append(f"{_spelled(call, is_argument)} gives {vertices} and {edges}{scope}")
            if len(offers) == _MOST_OFFERED:
                break
    if not offers:
        return ""
    return f". {'This was' if len(offers) == 1 else 'These were'} tried: {'; '.join(offers)}"


def _tried(source: InputFile, call: _Call) -> Draft | None:
    """Read as a user would who made this call."""
    with held_back() as remarks:
        try:
            table = picked(source, call.columns) if call.columns else source
            draft = Draft(table)
            is_edges = call.form is edge_lists.PLAIN and is_headed(table)
            form = edge_lists.UNDER_A_HEADER if is_edges else call.form
            read_and_judge(form, Request(table, forced=True), draft)
        except InputError:
            return None
    is_doubtful = any(said.is_doubt for said in remarks)
    return draft if draft.graph.number_of_edges() and not is_doubtful else None


def _plausible(whole: InputFile, rows: list[Row]) -> Iterator[_Call]:
    """Yield the calls that are worth trying, with the likeliest first."""
    if len(rows) < 2:
        return
    header = rows[0].cells
    below = {cell for _, cells in rows[1:_SAMPLE] for cell in cells}
    has_header = is_headed(whole) or not any(
        cell in below or whole.is_number(cell) for cell in header if cell
    )
    is_small = len(rows) <= _SAMPLE
    first_rows = rows[:_SAMPLE]
    pairs = []
    if has_header and _has_members_in_many_columns(first_rows):
        yield _Call(groups.GROUPS)
    elif has_header:
        if not enrolments.spoilt_grid(first_rows):
            pairs = _pairs_of_columns(rows)
        if of_members := _columns_of_one_role(first_rows):
            yield from _with_members_in(first_rows, of_members)
            # Any two of many such columns would lose most of the edges. Three that are not numbered
            # may be those of routes: from, to and via.
            if len(of_members) > 3 or enrolments.numbered_columns(first_rows):
                pairs = [call for call in pairs if set(call.places).isdisjoint(of_members)]
    # With two columns, `format` alone says as much as `columns` does of an edge's two ends.
    if len(header) > 2 or not is_small:
        yield from pairs
    else:
        yield from (call for call in pairs if call.form is groups.GROUPS)
    if is_small and not enrolments.named_in(header):
        yield from (_Call(form) for form in READINGS if form.fit(Request(whole)))
    if not has_header:
        sample = [cells for _, cells in first_rows]
        if max(Counter(cells[0] for cells in sample).values()) <= _LARGEST_GROUP:
            yield _Call(groups.GROUPS)
        # Rows of two members would say no more than a list of edges does.
        if all(header) and 2 < max(map(len, sample)) <= _LARGEST_GROUP:
            yield _Call(groups.GROUP_IN_EACH_ROW)


def _has_members_in_many_columns(rows: list[Row]) -> bool:
    """Say whether it is a grid of marks, or has numbered columns beside those of the groups."""
    numbered = enrolments.numbered_columns(rows)
    follow_the_groups = bool(numbered) and numbered == list(range(1, len(rows[0].cells)))
    return follow_the_groups or enrolments.is_grid(rows)


def _columns_of_one_role(rows: list[Row]) -> list[int]:
    """Find several columns that seem to hold members. Just two may be the ends of edges."""
    places = enrolments.numbered_columns(rows)
    if not places and len(rows[0].cells) <= _MOST_COLUMNS:
        places = enrolments.alike_columns(rows)
    filled = [place for place in places if any(_cell(row, place) for row in rows[1:])]
    return places if len(filled) > 2 else []


def _with_members_in(rows: list[Row], of_members: list[int]) -> Iterator[_Call]:
    """Take for the groups the first other column in which no value comes twice, if there is one."""
    header = rows[0].cells
    for place, name in enumerate(header):
        values = [_cell(row, place) for row in rows[1:]]
        if name and place not in of_members and len(set(values)) == len(values):
            places = (place, *of_members)
            yield _Call(groups.GROUPS, tuple(str(header[each]) for each in places), places)
            return


def _pairs_of_columns(rows: list[Row]) -> list[_Call]:
    """Rank each pair of columns as the ends of edges, or as groups and their members."""
    header = [str(cell) for cell in rows[0].cells[:_MOST_COLUMNS]]
    places = [place for place, name in enumerate(header) if name]
    samples = {place: _rows_of_some_values(rows[1:], place) for place in places}
    ranked = []
    for first, second in permutations(places, 2):
        pairs = [(_cell(row, first), _cell(row, second)) for row in samples[first]]
        names = header[first], header[second]
        for merit, form in _merits([pair for pair in pairs if all(pair)], names, first < second):
            ranked.append((merit, _Call(form, names, (first, second))))
    calls = [call for _, call in sorted(ranked, key=lambda entry: entry[0], reverse=True)]
    both_named = [call for call in calls if enrolments.likeness(*call.columns) == 2]
    return both_named or calls


def _merits(
    pairs: list[tuple[str, str]], names: tuple[str, str], in_order: bool
) -> Iterator[tuple[tuple[float, ...], Format]]:
    """Yield the readings that two columns may have, each with the figures that rank it."""
    if not pairs:
        return
    sizes = Counter(left for left, _ in set(pairs))
    rights = {right for _, right in pairs}
    # Hardly a row repeats an edge or an enrolment, while a student's town stands in many.
    distinct = round(sizes.total() / len(pairs), 1)
    by_names = enrolments.likeness(*names)
    shared = len(rights.intersection(sizes)) / min(len(sizes), len(rights))
    if shared and in_order and not by_names:
        yield (True, distinct, 2 * shared, True), edge_lists.PLAIN
    lists_groups = a_list_among(sizes, expected=True) is not None
    if a_list_among(rights, expected=True):
        sizes = Counter(left for left, right in set(pairs) for _ in _WORD.findall(right))
    largest = max(sizes.values(), default=0)
    if (largest > 1 or lists_groups) and by_names >= 0 and largest <= _LARGEST_GROUP:
        is_usual = sizes.total() <= enrolments.USUAL_GROUP * len(sizes)
        yield (is_usual, distinct, by_names, in_order), groups.GROUPS


def _cell(row: Row, place: int) -> str:
    return row.cells[place] if place < len(row.cells) else ""


def _rows_of_some_values(rows: Sequence[Row], place: int) -> list[Row]:
    """Sample the rows so that those with the same cell in one column stay together.

    The first rows of a file that is sorted by course would show no student twice.
    """
    if len(rows) <= _SAMPLE:
        return list(rows)
    step = _RUN * max(len(rows) * len(rows[0].cells) // _SEARCHED_CELLS, 1)
    values = {_cell(row, place) for row in rows[: _SAMPLE // 4]}
    runs = (rows[first : first + _RUN] for first in range(0, len(rows), step))
    kept = (row for run in runs for row in run if _cell(row, place) in values)
    return list(islice(kept, _SAMPLE))


def _sampled(whole: InputFile, rows: list[Row], call: _Call) -> Table:
    top, *body = rows
    sample = _rows_of_some_values(body, call.places[0]) if call.places else body[:_SAMPLE]
    return Table.of(whole.name, [top, *sample], is_headed(whole))


def _spelled(call: _Call, is_argument: bool) -> str:
    if on_the_command_line():
        names = io.StringIO()
        csv.writer(names, lineterminator="").writerow(call.columns)
        columns = f" --columns {shlex.quote(names.getvalue())}" if call.columns else ""
        return f"--format {call.form.name}{columns}"
    arguments = f"format={call.form.name!r}"
    if call.columns:
        arguments += f", columns={call.columns!r}"
    return f"lc.read(table, colors, {arguments})" if is_argument else arguments
