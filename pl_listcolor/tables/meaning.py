"""What a table means. Text, workbooks, JSON records and DataFrames all come through here."""

from collections import Counter
from collections.abc import Sequence

from ..errors import InputError
from ..inputs.base import Format, Request, UnclearError
from ..inputs.detection import detect
from ..inputs.header import below_titles
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row, is_headed
from ..support.advice import spelled
from ..support.text import plural, some_of
from . import adjacency, edge_lists, groups, matrix, named_columns

READINGS = [
    *named_columns.FORMATS,
    *edge_lists.FORMATS,
    *adjacency.FORMATS,
    *matrix.FORMATS,
    *groups.FORMATS,
]
"""The ways in which a table can hold a graph."""

# If this share of the rows fits a reading, the error names a row that does not.
_NEARLY_ALL = 0.6


def decide(request: Request, candidates: Sequence[Format] = READINGS) -> Format:
    """Choose the reading that fits best. If none does, name the nearest and what spoils it."""
    source = request.source
    try:
        return detect(request, candidates)
    except UnclearError as unclear:
        usual = _as_first_released(request, unclear.readings)
        if usual is None:
            nearest = None if unclear.readings else _nearest(source)
            raise nearest or InputError(str(unclear)) from None
        ways = "; or ".join(
            f"{form.summary}, with {spelled('format', form.name)}"
            for form in unclear.readings
            if form.name != usual.name
        )
        source.warn(
            None, f"read as {usual.summary}; it may instead be {ways or 'no list of edges at all'}"
        )
        return usual


def _as_first_released(request: Request, readings: Sequence[Format]) -> Format | None:
    """Return how the first release read an unclear file. What a release has read is not refused."""
    for form in readings:
        if form.name == "sudoku":
            return form
    return edge_lists.EVERY_ROW if edge_lists.are_pairs(request) else None


def _nearest(source: InputFile) -> InputError | None:
    """Say which reading a table nearly has, if any."""
    rows = source.parsed(below_titles)
    if len(rows) < 2 or source.head.startswith(("<", "[", "{")):
        return None
    if flaw := matrix.flaw(source):
        line, cause = flaw
        return source.error(line, f"this is nearly an adjacency matrix, but {cause}")
    [(usual_width, times)] = Counter(len(cells) for _, cells in rows).most_common(1)
    header = rows[0].cells
    is_header = is_headed(source) or not any(map(source.is_number, header))
    if len(header) > 2 and is_header and usual_width <= len(header):
        return _too_many_columns(source, header)
    if usual_width in (2, 3) and times >= _NEARLY_ALL * len(rows):
        for line, cells in rows:
            if len(cells) != usual_width or not all(cells[:2]):
                count = plural(sum(map(bool, cells)), "cell")
                return source.error(
                    line,
                    f"this is nearly a list of edges, but this row has {count}, "
                    + quoted(", ".join(cells)),
                )
    return _spoilt_weight(source, rows) if usual_width in (3, 4) else None


def _too_many_columns(source: InputFile, header: list[str]) -> InputError:
    is_python_object = source.name.startswith("the ") and not source.data
    way = "select two of them" if is_python_object else f"name two with {spelled('columns')}"
    return source.error(
        None,
        f"cannot tell which columns hold the graph. They are {some_of(header, 30)}; {way}: "
        "the ends of an edge",
    )


def _spoilt_weight(source: InputFile, rows: list[Row]) -> InputError | None:
    words = [
        (line, cell) for line, cells in rows[1:] for cell in cells[2:] if not source.is_number(cell)
    ]
    if not 0 < len(words) < (1 - _NEARLY_ALL) * len(rows):
        return None
    line, cell = words[0]
    return source.error(
        line, f"this is nearly a list of edges with weights, but {quoted(cell)} is not a number"
    )
