"""What a table means. Text, workbooks, JSON records and DataFrames all come through here."""

from collections import Counter
from collections.abc import Sequence

import networkx as nx

from ..errors import InputError
from ..inputs.base import Format, Request, UnclearError
from ..inputs.detection import detect
from ..inputs.draft import Draft
from ..inputs.header import below_titles
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row, is_headed
from ..support.advice import spelled
from ..support.text import plural, some_of
from . import adjacency, edge_lists, enrolments, groups, matrix, named_columns
from .listing import a_list_among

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
        form = detect(request, candidates)
    except UnclearError as unclear:
        usual = _as_first_released(request, unclear.readings)
        if usual is None:
            nearest = None if unclear.readings else _nearest(source)
            raise nearest or unclear from None
        others = [form.summary for form in unclear.readings if form.name != usual.name]
        ways = "; or ".join(others) or "no list of edges at all"
        source.doubt(None, f"read as {usual.summary}; it may instead be {ways}")
        return usual
    named_as_edges = source.suffix in edge_lists.SUFFIXES
    if named_as_edges and not form.fit(request) and matrix.MATRIX.fit(request):
        source.warn(
            None, "its name says edges, but it holds an adjacency matrix and was read as one"
        )
        return matrix.MATRIX
    return form


def read_and_judge(form: Format, request: Request, draft: Draft) -> None:
    """Read a table, and raise a doubt if the outcome looks like a misreading."""
    form.read(request, draft)
    source = request.source
    if form.name not in {each.name for each in READINGS}:
        return
    rows = source.parsed(below_titles)
    if len(rows) == 1 and (is_headed(source) or _is_a_header(rows[0].cells)):
        outcome = "its names were read as vertices" if draft.graph.edges else "there is no edge"
        source.doubt(None, f"there are no rows below the header, so {outcome}")
    if form is not matrix.MATRIX and (label := _a_vertex_like_a_list(form, draft.graph)):
        source.doubt(
            None, f"the cell {quoted(label)} was read as one vertex, but looks like a list"
        )


def _a_vertex_like_a_list(form: Format, graph: nx.Graph) -> str | None:
    """Find such a vertex. Less evidence will do in a list of edges where no two edges meet."""
    if label := a_list_among(graph):
        return label
    if form.name == groups.GROUPS.name or any(degree > 1 for _, degree in graph.degree):
        return None
    columns = zip(*graph.edges, strict=True)
    return next(filter(None, (a_list_among(ends, expected=True) for ends in columns)), None)


def _is_a_header(cells: list[str]) -> bool:
    roles = named_columns.roles_of(cells)
    are_roles = len(cells) > 1 and all(roles) and min(map(len, cells)) > 1
    are_column_words = len(cells) > 1 and all(map(edge_lists.COLUMN_WORDS.fullmatch, cells))
    return are_roles or are_column_words or enrolments.named_in(cells) is not None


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
    if enrolments.is_grid(rows) and enrolments.has_two_sides(rows):
        return _too_many_columns(source, rows[0].cells)
    if flaw := matrix.flaw(source):
        line, cause = flaw
        return source.error(line, f"this is nearly an adjacency matrix, but {cause}")
    if enrolments.has_two_sides(rows) and (flaw := enrolments.spoilt_grid(rows)):
        return UnclearError(str(source.error(*flaw)))
    blanks = [line for line, cells in rows[1:] if not cells[0]]
    if rows[0].cells[0] and len(blanks) > 1:
        return source.error(
            blanks[0],
            f"the first cell is empty, here and in {plural(len(blanks) - 1, 'more row')}. If that "
            "means the same as above, fill those cells in",
        )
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
    return UnclearError(
        f"{source.name}: cannot tell which columns hold the graph. They are {some_of(header, 30)}; "
        f"name two with {spelled('columns')} and say what they hold"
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
