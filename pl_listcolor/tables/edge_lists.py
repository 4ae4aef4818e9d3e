"""Tables with an edge in each row.

Weights may follow, and the first row may be a header or counts::

    a b             left,right,weight       3 2
    b c             a,b,2.5                 1 2
                    b,c,1                   2 3

The last declares three vertices and two edges.
"""

import re
from collections.abc import Hashable, Sequence
from itertools import islice

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft, split_labels
from ..inputs.header import below_titles, warn_of_titles_like_rows
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row, is_headed, plain_rows, whole_numbers
from ..inputs.table import Table

SUFFIXES = ("edges", "edgelist")
# Two ends, a weight and a time are the most that lists of edges usually have.
_MOST_COLUMNS = 4
# So many rows are looked at for signs of prose.
_SAMPLE = 30
_NO_WEIGHT = re.compile(r"(?i)|nan|-?inf|n/a|none|null|#[\w/]+[!?]?")
_SENTENCE = re.compile(r"\w \w++ \w++ \w++[.!?]$")
# From this many edges, a first row that counts them is taken to mean it.
_NO_COINCIDENCE = 10
# A small bipartite graph is a common example, and is not taken for a class of students.
_MANY_GROUPS = 20
COLUMN_WORDS = re.compile(
    r"(?i)(source|target|from|to|left|right|first|second|head|tail|start|end|origin|destination|"
    r"node|vertex|neighbou?r|adjacent|border|conflict|clash|state|country|region|exam|course|item|"
    r"name)s?([\W_]?(id|name|code|with|node|node_?id))?"
)


def _rows(request: Request) -> list[Row]:
    return request.source.parsed(below_titles)


def _shape(source: InputFile, rows: Sequence[Row]) -> Fit:
    """Judge whether each row is two labels and then only numbers."""
    widths = {len(row.cells) for row in rows}
    if not rows or min(widths) < 2 or max(widths) > _MOST_COLUMNS:
        return Fit.NO
    is_square = widths == {_MOST_COLUMNS} and len(rows) == _MOST_COLUMNS  # A matrix or a Sudoku.
    if is_square or not all(_is_edge(source, cells) for _, cells in rows):
        return Fit.NO
    if _looks_like_other_text(source, rows) or (widths == {2} and _has_several_neighbors(rows)):
        return Fit.NO
    loops = sum(source.label(cells[0]) == source.label(cells[1]) for _, cells in rows)
    distinct = {(cells[0], cells[1]) for _, cells in rows}
    weighed_twice = max(widths) > 2 and len(distinct) < len(rows)
    if len(widths) > 1 or 10 * loops >= len(rows) or weighed_twice:
        return Fit.STRAINED
    return Fit.CLEAN


def _is_edge(source: InputFile, cells: list[str]) -> bool:
    u, v, *weights = cells
    return bool(u and v) and all(_is_weight(source, cell) for cell in weights)


def _looks_like_other_text(source: InputFile, rows: Sequence[Row]) -> bool:
    """Say whether the rows hold sentences, or all begin with a key, as ``a: b, c`` does."""
    sample = [cells for _, cells in rows[:_SAMPLE]]
    if all(re.search(r":(\s|$)", cells[0]) for cells in sample):
        return True
    has_sentence = any(_SENTENCE.search(cell) for cells in sample for cell in cells)
    return has_sentence and source.suffix not in ("csv", "tsv")


def _is_weight(source: InputFile, cell: str) -> bool:
    return source.is_number(cell) or _NO_WEIGHT.fullmatch(cell) is not None


def _has_several_neighbors(rows: Sequence[Row]) -> bool:
    """Say whether a second cell, such as ``b, c``, is a list of vertices and not the name of
    one.
    """
    firsts = {cells[0] for _, cells in rows}
    names = {cell for _, cells in rows for cell in cells}
    for second in {cells[1] for _, cells in rows} - firsts:
        parts = re.split(r"\s*[,;|]\s*" if re.search("[,;|]", second) else r"\s+", second)
        if len(parts) > 1 and names.issuperset(parts):
            return True
    return False


def _ends(source: InputFile, rows: Sequence[Row]) -> set[Hashable]:
    return {source.label(cell) for _, cells in rows for cell in cells[:2]}


def _header_evidence(request: Request) -> Fit:
    """Return CLEAN if the first row is a header, and STRAINED if it may as well be an edge."""
    source = request.source
    top, *rest = _rows(request)
    if is_headed(source):
        return Fit.CLEAN
    names = [source.label(cell) for cell in top.cells[:2]]
    if not rest or len(names) < 2 or not all(isinstance(name, str) for name in names):
        return Fit.NO
    later = _ends(source, rest) | request.named
    if not later.isdisjoint(names):
        return Fit.NO
    later_words = [label for label in later if isinstance(label, str)]
    if _is_plainly_a_header(source, top.cells, later_words, len(rest)):
        return Fit.CLEAN
    no_vertex_recurs = len(later) == 2 * len(rest)
    if _is_written_like_the_rest(top.cells[:2], later_words, no_vertex_recurs):
        return Fit.NO
    if len(rest) > 1 and not request.named and _has_a_column_of_numbers(source, rest):
        return Fit.CLEAN
    return Fit.STRAINED


def _is_plainly_a_header(
    source: InputFile, top: list[str], later_words: list[str], rows_below: int
) -> bool:
    """Judge a first row whose two names are words that no other row has."""
    first, second, *weights = top
    if not all(map(source.is_number, weights)):
        return True
    names_a_column = COLUMN_WORDS.fullmatch(first) or COLUMN_WORDS.fullmatch(second)
    if rows_below > 1 and (names_a_column or not later_words):
        return True
    # Twins such as city1 and city2 name columns, unless the vertices share their stem.
    stem = max(first, second, key=len)[:-1]
    are_twins = len(stem) > 2 and first.startswith(stem) and second.startswith(stem)
    return are_twins and not any(word.startswith(stem) for word in later_words)


def _is_written_like_the_rest(
    names: list[str], later_words: list[str], no_vertex_recurs: bool
) -> bool:
    """Say whether two new names in the others' style are vertices.

    They are if they look like codes, or if no vertex is in two rows anyway.
    """
    in_style = set(map(_style, later_words)) >= set(map(_style, names))
    are_codes = all(len(name) == 1 or re.search(r"\d", name) for name in names)
    return in_style and (are_codes or no_vertex_recurs)


def _has_a_column_of_numbers(source: InputFile, rows: Sequence[Row]) -> bool:
    return any(
        all(source.is_number(cells[column]) for _, cells in rows if column < len(cells))
        for column in (0, 1)
    )


def _style(word: str) -> tuple[bool, ...]:
    return word.islower(), word.isupper(), len(word) == 1, bool(re.search(r"\d", word))


def _counts(request: Request) -> tuple[range, int] | None:
    """Return the vertices and the number of edges that the first row declares, if the rest fits.

    The row has the vertices alone, or the vertices and the edges, or the vertices twice and the
    edges, as a sparse matrix has.
    """
    source = request.source
    top, *rest = _rows(request)
    counts = whole_numbers(source, top.cells)
    if is_headed(source) or not counts or len(counts) > 3:
        return None
    if len(counts) == 3 and counts[0] != counts[1]:
        return None
    ends = whole_numbers(source, {cell for _, cells in rest for cell in cells[:2]})
    if ends is None:
        return None
    first = 0 if 0 in ends or 0 in request.named else 1
    vertices = range(first, first + counts[0])
    if max(ends, default=0) >= vertices.stop:
        return None
    return vertices, counts[-1] if len(counts) > 1 else len(rest)


def _count_evidence(request: Request) -> Fit:
    """Return CLEAN if the first row holds counts, and STRAINED if it may as well be an edge."""
    source = request.source
    top, *rest = _rows(request)
    counts = _counts(request)
    if counts is None or not rest:
        return Fit.NO
    vertices, edges = counts
    distinct = {frozenset(map(source.label, cells[:2])) for _, cells in rest}
    if edges not in (len(rest), len(distinct)):
        return Fit.NO
    could_be_an_edge = len(top.cells) == len(rest[0].cells) and len(set(top.cells[:2])) == 2
    if not could_be_an_edge:
        return Fit.CLEAN
    later = _ends(source, rest)
    all_vertices_appear = len(later) == vertices.stop - vertices.start
    borne_out = (all_vertices_appear and edges > 2) or edges >= _NO_COINCIDENCE
    names_a_new_vertex = not _ends(source, [top]) <= later
    return Fit.CLEAN if borne_out and names_a_new_vertex else Fit.STRAINED


def _fit_plain(request: Request) -> Fit:
    rows = _rows(request)
    fit = _shape(request.source, rows)
    return (
        Fit.NO
        if fit and Fit.CLEAN in (_header_evidence(request), _count_evidence(request))
        else fit
    )


def _fit_with_header(request: Request) -> Fit:
    rows = _rows(request)
    if is_headed(request.source) and len(rows[0].cells) == 2:
        return Fit.CLEAN
    return _shape(request.source, rows[1:]) if rows and _header_evidence(request) else Fit.NO


def _fit_counted(request: Request) -> Fit:
    rows = _rows(request)
    return _shape(request.source, rows[1:]) if rows and _count_evidence(request) else Fit.NO


def add_pair(draft: Draft, line: int, ends: Sequence[str], row: Sequence[str]) -> None:
    """Add the edge between two cells.

    Among columns that the user picked, an empty second one means no neighbor.
    """
    source = draft.source
    if len(ends) == 1 and row[0] and isinstance(source, Table) and source.picked:
        draft.add_vertex(line, source.label(ends[0]))
    elif len(ends) == 2:
        draft.add_edge(line, *map(source.label, ends))
    else:
        missing = ": one is missing, or NaN" if is_headed(source) else ""
        raise source.error(
            line, f"an edge needs two vertices, not {quoted(', '.join(row))}{missing}"
        )


def _add(source: InputFile, rows: Sequence[Row], draft: Draft, lenient: bool = False) -> None:
    if not rows and not draft.graph and not is_headed(source):
        raise source.error(None, "there is no row with an edge, or a quote is not closed")
    for line, cells in rows:
        add_pair(draft, line, [cell for cell in cells[:2] if cell], cells)
    if wide := next((row for row in rows if len(row.cells) > 2), None):
        ignored = (
            "the third column was" if len(wide.cells) == 3 else "the columns from the third on were"
        )
        say = source.doubt if _may_all_be_vertices(source, rows) else source.warn
        say(wide.line, f"each row was read as one edge, and {ignored} ignored")
    draft.check_spelling(lenient)


def _may_all_be_vertices(source: InputFile, rows: Sequence[Row]) -> bool:
    """Say whether the further cells are as good as the first two. Weights would soon repeat one."""
    further = {cell for _, cells in rows for cell in cells[2:]}
    no_row_repeats = all(len(set(cells)) == len(cells) for _, cells in rows)
    return no_row_repeats and not further.isdisjoint(
        cell for _, cells in rows for cell in cells[:2]
    )


def _read_plain(request: Request, draft: Draft) -> None:
    source = request.source
    rows = _rows(request)
    if len(rows) > _NO_COINCIDENCE and (counts := _counts(request)):
        vertices, edges = counts
        if edges >= max(len(rows), vertices.stop):
            source.warn(
                rows[0].line,
                f"read as an edge; if it declares {edges} edges, the file is cut short",
            )
    warn_of_titles_like_rows(source)
    _add(source, rows, draft)
    if not request.forced and (
        _is_shaped_like_enrolments(rows) or _has_words_over_numbers(source, rows)
    ):
        _doubt_two_sides(source, rows)


def _has_words_over_numbers(source: InputFile, rows: Sequence[Row]) -> bool:
    """Say whether the first row may be a header after all, since a column of numbers follows."""
    if len(rows) < 3 or any(map(source.is_number, rows[0].cells)):
        return False
    others = [row for row in rows if row.cells != rows[0].cells]  # Joined files repeat a header.
    return bool(others) and _has_a_column_of_numbers(source, others)


def _is_shaped_like_enrolments(rows: Sequence[Row]) -> bool:
    """Say whether one column has many labels that stand in a few rows, and the other far fewer.

    With no header, nothing else tells such a table from the edges of a bipartite graph.
    """
    few, many = sorted(len({cells[column] for _, cells in rows}) for column in (0, 1))
    is_complete = len(rows) == few * many
    return many >= _MANY_GROUPS and many >= 2 * few and many < len(rows) and not is_complete


def _read_with_header(request: Request, draft: Draft) -> None:
    source = request.source
    rows = _rows(request)[1:]
    if is_headed(source) and _lists_neighbors(source, rows):
        _add_neighbors(source, rows, draft)
        return
    warn_of_titles_like_rows(source)
    _add(source, rows, draft)
    if not request.forced:
        _doubt_two_sides(source, rows)


def _add_neighbors(source: InputFile, rows: Sequence[Row], draft: Draft) -> None:
    """Add rows whose second cell lists the neighbors of the first."""
    for line, cells in rows:
        if not cells[0]:
            raise source.error(line, "the row must name one vertex; its cell is empty or NaN")
        draft.add_vertex(line, source.label(cells[0]))
    vertices = {source.label(cells[0]) for _, cells in rows}
    for line, cells in rows:
        if len(cells) > 1:
            for u in split_labels(source, cells[1], vertices):
                draft.add_edge(line, source.label(cells[0]), u)


def _lists_neighbors(source: InputFile, rows: Sequence[Row]) -> bool:
    """Say whether the second column holds several vertices in a cell."""
    pairs = [row for row in rows if len(row.cells) == 2 and row.cells[0]]
    if not pairs:
        return False
    # A tuple can be a vertex too. A collection of vertices is nested one level deeper than they
    # are.
    vertices, seconds = (
        max(_nesting(source.label(cells[column])) for _, cells in pairs) for column in (0, 1)
    )
    return seconds > vertices or _has_several_neighbors(pairs)


def _nesting(label: Hashable) -> int:
    return 1 + max(map(_nesting, label), default=0) if isinstance(label, tuple) else 0


def _doubt_two_sides(source: InputFile, rows: Sequence[Row]) -> None:
    pairs = [cells for _, cells in rows if len(cells) > 1]
    firsts = {source.label(cells[0]) for cells in pairs}
    if len(pairs) < 2 or not firsts.isdisjoint(source.label(cells[1]) for cells in pairs):
        return
    source.doubt(
        None,
        "read as edges, but the two columns share no value. One may name groups, such as students, "
        "whose members must all differ",
    )


def are_pairs(request: Request) -> bool:
    """Say whether the first release took this for edges, so that it must be read whatever the
    doubt.

    That is a table with two cells in every row, unless words stand above numbers.
    """
    source = request.source
    rows = source.parsed(plain_rows)
    if not rows or is_headed(source):
        return False
    if not all(len(cells) == 2 and all(cells) for _, cells in rows):
        return False
    first_lines = (text for _, text in islice(source.lines(), 20))
    two_words_a_line = all(len(re.split(r"[\s,;]+", text)) == 2 for text in first_lines)
    said_to_be_a_table = source.suffix in ("csv", "tsv", "edges") or request.named or request.forced
    later = _ends(source, rows[1:]) | request.named
    new_words_on_top = all(isinstance(v, str) and v not in later for v in _ends(source, rows[:1]))
    numbers_below = len(rows) > 1 and not all(isinstance(v, str) for v in later)
    is_table = two_words_a_line or bool(said_to_be_a_table)
    return is_table and not (new_words_on_top and numbers_below)


def _read_pairs(request: Request, draft: Draft) -> None:
    rows = request.source.parsed(plain_rows)
    _add(request.source, rows, draft, lenient=True)
    if _header_evidence(request):
        _doubt_two_sides(request.source, rows[1:])


EVERY_ROW = Format("edges", "an edge in every row", _fit_plain, _read_pairs, complete=False)
"""This is how rows of two cells are read when there is doubt."""


def _read_counted(request: Request, draft: Draft) -> None:
    source = request.source
    rows = _rows(request)
    counts = _counts(request) if rows else None
    if counts is None:
        raise source.error(
            None, "the first row must count the vertices, and the others number them from 0 or 1"
        )
    vertices, edges = counts
    source.limit(rows[0].line, "vertices", vertices.stop - vertices.start)
    if edges > len(rows) - 1:
        raise source.error(
            rows[0].line, f"{edges} edges are declared, but {len(rows) - 1} follow: it is cut short"
        )
    for v in vertices:
        draft.add_vertex(rows[0].line, v)
    _add(source, rows[1:], draft)


PLAIN = Format(
    "edges",
    "an edge in every row",
    _fit_plain,
    _read_plain,
    SUFFIXES,
    complete=False,
    ceiling=Fit.CLEAN,
)
UNDER_A_HEADER = Format(
    "edges-header",
    "edges under a header",
    _fit_with_header,
    _read_with_header,
    SUFFIXES,
    complete=False,
    ceiling=Fit.CLEAN,
)
FORMATS = [
    PLAIN,
    UNDER_A_HEADER,
    Format(
        "edges-counted",
        "edges under a first row of counts",
        _fit_counted,
        _read_counted,
        SUFFIXES,
        ceiling=Fit.CLEAN,
    ),
]
