"""One edge a row, perhaps with weights, and perhaps under a header in any words or a line of
counts.
"""

import re
from collections.abc import Hashable, Sequence
from itertools import islice

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft, split_labels
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import Row, below_titles, is_headed, plain_rows, whole_numbers
from ..inputs.table import Table
from ..support.advice import on_the_command_line, spelled

_SUFFIXES = ("edges", "edgelist")
_MOST_COLUMNS = 4
_SAMPLE = 30
_NO_WEIGHT = re.compile(r"(?i)|nan|-?inf|n/a|none|null|#[\w/]+[!?]?")
_SENTENCE = re.compile(r"\w \w++ \w++ \w++[.!?]$")
_NO_COINCIDENCE = 10  # from this many edges, a first row that counts them is taken to mean it
COLUMN_WORDS = re.compile(
    r"(?i)(source|target|from|to|left|right|first|second|head|tail|start|end|origin|destination|node|vertex|"
    r"neighbou?r|adjacent|border|conflict|clash|state|country|region|exam|course|item|name)s?"
    r"([\W_]?(id|name|code|with|node|node_?id))?"
)


def _rows(request: Request) -> list[Row]:
    return request.source.parsed(below_titles)


def _shape(source: InputFile, rows: Sequence[Row]) -> Fit:
    """Whether each row is two labels and then only numbers."""
    widths = {len(row.cells) for row in rows}
    if (
        not rows
        or min(widths) < 2
        or max(widths) > _MOST_COLUMNS
        or widths == {len(rows)} == {_MOST_COLUMNS}
    ):
        return Fit.NO
    if not all(
        cells[0] and cells[1] and all(_is_weight(source, cell) for cell in cells[2:])
        for _, cells in rows
    ):
        return Fit.NO
    sample = [cells for _, cells in rows[:_SAMPLE]]
    prose = source.suffix not in ("csv", "tsv") and any(
        _SENTENCE.search(cell) for cells in sample for cell in cells
    )
    keyed = all(re.search(r":(\s|$)", cells[0]) for cells in sample)  # as in "a: b, c"
    if prose or keyed or (widths == {2} and _has_several_neighbors(rows)):
        return Fit.NO
    loops = sum(source.label(cells[0]) == source.label(cells[1]) for _, cells in rows)
    weighed_twice = max(widths) > 2 and len({(*cells[:2],) for _, cells in rows}) < len(rows)
    return (
        Fit.CLEAN
        if len(widths) == 1 and 10 * loops < len(rows) and not weighed_twice
        else Fit.STRAINED
    )


def _is_weight(source: InputFile, cell: str) -> bool:
    return source.is_number(cell) or _NO_WEIGHT.fullmatch(cell) is not None


def _has_several_neighbors(rows: Sequence[Row]) -> bool:
    """Whether a second cell, such as ``b, c``, is a list of vertices and not the name of one."""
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
    """CLEAN if the first row is a header, STRAINED if it may as well be an edge."""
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
    words = [label for label in later if isinstance(label, str)]
    first, second = top.cells[:2]
    stem = max(first, second, key=len)[:-1]
    twins = len(stem) > 2 and first.startswith(stem) and second.startswith(stem)
    if (
        not all(map(source.is_number, top.cells[2:]))
        or (len(rest) > 1 and any(COLUMN_WORDS.fullmatch(name) for name in (first, second)))
        or (twins and not any(word.startswith(stem) for word in words))
        or (not words and len(rest) > 1)
    ):
        return Fit.CLEAN
    styles = {_style(word) for word in words}
    codes = all(len(name) == 1 or re.search(r"\d", name) for name in (first, second))
    in_style = styles >= {_style(first), _style(second)}
    if in_style and (codes or len(later) == 2 * len(rest)):
        return Fit.NO
    above_numbers = any(
        all(source.is_number(cell) for _, cells in rest for cell in cells[i : i + 1])
        for i in (0, 1)
    )
    return Fit.CLEAN if above_numbers and len(rest) > 1 and not request.named else Fit.STRAINED


def _style(word: str) -> tuple[bool, ...]:
    return word.islower(), word.isupper(), len(word) == 1, bool(re.search(r"\d", word))


def _counts(request: Request) -> tuple[range, int] | None:
    """The vertices and the number of edges that the first row declares, if the later rows' labels
    fit.
    """
    source = request.source
    top, *rest = _rows(request)
    counts = whole_numbers(source, top.cells)
    if (
        is_headed(source)
        or not counts
        or len(counts) > 3
        or (len(counts) == 3 and counts[0] != counts[1])
    ):
        return None
    ends = whole_numbers(source, {cell for _, cells in rest for cell in cells[:2]})
    if ends is None:
        return None
    first = int(0 not in ends and 0 not in request.named)
    if max(ends, default=0) >= first + counts[0]:
        return None
    return range(first, first + counts[0]), counts[-1] if len(counts) > 1 else len(rest)


def _count_evidence(request: Request) -> Fit:
    """CLEAN if the first row holds counts, STRAINED if it may as well be an edge."""
    source = request.source
    top, *rest = _rows(request)
    counts = _counts(request)
    if counts is None or not rest:
        return Fit.NO
    vertices, edges = counts
    distinct = {frozenset(map(source.label, cells[:2])) for _, cells in rest}
    if edges not in (len(rest), len(distinct)):
        return Fit.NO
    later = _ends(source, rest)
    as_an_edge = len(top.cells) == len(rest[0].cells) and len({*top.cells[:2]}) == 2
    borne_out = (
        len(later) == vertices.stop - vertices.start and edges > 2
    ) or edges >= _NO_COINCIDENCE
    return (
        Fit.CLEAN
        if not as_an_edge or (borne_out and not _ends(source, [top]) <= later)
        else Fit.STRAINED
    )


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
    """Add the edge between two cells. Among columns that the user picked, an empty second one means
    no neighbor.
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
        source.warn(wide.line, f"each row was read as one edge, and {ignored} ignored")
    draft.check_spelling(lenient)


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
    _add(source, rows, draft)


def _read_with_header(request: Request, draft: Draft) -> None:
    source = request.source
    rows = _rows(request)[1:]
    if is_headed(source) and _lists_neighbors(source, rows):
        vertices = {source.label(cells[0]) for _, cells in rows if cells[0]}
        for line, cells in rows:
            if not cells[0]:
                raise source.error(line, "the row must name one vertex; its cell is empty or NaN")
            draft.add_vertex(line, source.label(cells[0]))
        for line, (v, *rest) in rows:
            for u in (u for cell in rest[:1] for u in split_labels(source, cell, vertices)):
                draft.add_edge(line, source.label(v), u)
        return
    _add(source, rows, draft)
    if not request.forced:
        _offer_groups(source, rows)


def _lists_neighbors(source: InputFile, rows: Sequence[Row]) -> bool:
    """Whether the second column holds several vertices in a cell."""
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


def _offer_groups(source: InputFile, rows: Sequence[Row]) -> None:
    pairs = [cells for _, cells in rows if len(cells) > 1]
    if len(pairs) > 1 and {source.label(cells[0]) for cells in pairs}.isdisjoint(
        source.label(c[1]) for c in pairs
    ):
        way = (
            spelled("format", "groups")
            if source.data or on_the_command_line()
            else "lc.read(table, format='groups')"
        )
        source.warn(
            None,
            "read as edges, but the two columns share no value. If the first names groups, such as"
            f" students, whose members in the second must all differ, give {way}",
        )


def are_pairs(request: Request) -> bool:
    """Whether it is what the first release took for edges, and so must be read whatever the doubt.

    That is a table with two cells in every row, unless words stand above numbers.
    """
    source = request.source
    rows = request.source.parsed(plain_rows)
    if (
        not rows
        or is_headed(source)
        or not all(len(cells) == 2 and all(cells) for _, cells in rows)
    ):
        return False
    two_words = all(len(re.split(r"[\s,;]+", text)) == 2 for _, text in islice(source.lines(), 20))
    top = _ends(source, rows[:1])
    later = _ends(source, rows[1:]) | request.named
    words_above_numbers = all(isinstance(v, str) and v not in later for v in top) and not all(
        isinstance(v, str) for v in later
    )
    is_a_table = (
        two_words or source.suffix in ("csv", "tsv", "edges") or request.named or request.forced
    )
    return bool(is_a_table) and not (words_above_numbers and len(rows) > 1)


def _read_pairs(request: Request, draft: Draft) -> None:
    rows = request.source.parsed(plain_rows)
    _add(request.source, rows, draft, lenient=True)
    if _header_evidence(request):
        _offer_groups(request.source, rows[1:])


EVERY_ROW = Format("edges", "an edge in every row", _fit_plain, _read_pairs, complete=False)
"""How rows of two cells are read when there is doubt."""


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


FORMATS = [
    Format(
        "edges",
        "an edge in every row",
        _fit_plain,
        _read_plain,
        _SUFFIXES,
        complete=False,
        ceiling=Fit.CLEAN,
    ),
    Format(
        "edges-header",
        "edges under a first row that may be a header or an edge, taken as a header",
        _fit_with_header,
        _read_with_header,
        _SUFFIXES,
        complete=False,
        ceiling=Fit.CLEAN,
    ),
    Format(
        "edges-counted",
        "edges under a first row of counts",
        _fit_counted,
        _read_counted,
        _SUFFIXES,
        ceiling=Fit.CLEAN,
    ),
]
