"""What a table means. Text, workbooks, JSON records and DataFrames all come through here."""

from collections import Counter
from collections.abc import Sequence

from ..errors import InputError
from ..inputs.base import Format, Request, UnclearError
from ..inputs.detection import detect
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import below_titles, is_headed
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

_NEARLY_ALL = 0.6


def decide(request: Request, candidates: Sequence[Format] = READINGS) -> Format:
    """The reading that fits best. If none does, the error names the nearest one and what spoils
    it.
    """
    source = request.source
    try:
        return detect(request, candidates)
    except UnclearError as unclear:
        # What a release has read is not refused: the first one took such files for a Sudoku, or for
        # edges.
        usual = next((form for form in unclear.readings if form.name == "sudoku"), None)
        if usual := usual or (edge_lists.EVERY_ROW if edge_lists.are_pairs(request) else None):
            others = [form for form in unclear.readings if form.name != usual.name]
            ways = "; or ".join(
                f"{form.summary}, with {spelled('format', form.name)}" for form in others
            )
            source.warn(
                None,
                f"read as {usual.summary}; it may instead be {ways or 'no list of edges at all'}",
            )
            return usual
        raise (None if unclear.readings else _nearest(source)) or InputError(str(unclear)) from None


def _nearest(source: InputFile) -> InputError | None:
    rows = source.parsed(below_titles)
    if len(rows) < 2 or source.head.startswith(("<", "[", "{")):
        return None
    if flaw := matrix.flaw(source):
        return source.error(flaw[0], f"this is nearly an adjacency matrix, but {flaw[1]}")
    [(width, times)] = Counter(len(cells) for _, cells in rows).most_common(1)
    header = rows[0].cells
    if (
        len(header) > 2
        and (is_headed(source) or not any(map(source.is_number, header)))
        and width <= len(header)
    ):
        picking = (
            "select two of them"
            if source.name.startswith("the ") and not source.data
            else f"name two with {spelled('columns')}"
        )
        return source.error(
            None,
            f"cannot tell which columns hold the graph. They are {some_of(header, 30)}; {picking}:"
            " the ends of an edge",
        )
    odd = next((row for row in rows if len(row.cells) != width or not all(row.cells[:2])), None)
    if width in (2, 3) and odd and times >= _NEARLY_ALL * len(rows):
        cells = f"{plural(sum(map(bool, odd.cells)), 'cell')}, {quoted(', '.join(odd.cells))}"
        return source.error(odd.line, f"this is nearly a list of edges, but this row has {cells}")
    wordy = [
        (line, cell) for line, cells in rows[1:] for cell in cells[2:] if not source.is_number(cell)
    ]
    if width in (3, 4) and 0 < len(wordy) < (1 - _NEARLY_ALL) * len(rows):
        return source.error(
            wordy[0][0],
            f"this is nearly a list of edges with weights, but {quoted(wordy[0][1])} is not a"
            " number",
        )
    return None
