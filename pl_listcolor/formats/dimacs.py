"""DIMACS graphs, as text and in the binary form, with COLOR02's ``f`` lines for lists::

    c a path of three vertices
    p edge 3 2
    e 1 2
    e 2 3
    f 1 4 7

The last line gives vertex 1 the colors 4 and 7.
"""

import re
from typing import NamedTuple

import numpy as np

from ..inputs.base import Fit, Format, Request, signed_if
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile, quoted

_KINDS = ("edge", "edges", "col", "color", "graph")
_LENGTH = re.compile(rb"\s{0,8}(\d{1,9})[ \r]{0,8}\n")


def _fit_text(request: Request) -> Fit:
    """A problem line signs the file.

    Lines of edges without one are claimed too, to say that it is missing.
    """
    source = request.source
    if source.suffix in ("csv", "tsv"):
        return Fit.NO
    gap = r"[ \t\xa0]++"
    known_kind = rf"(?:{'|'.join(_KINDS)}){gap}\d"
    any_kind = rf"[a-z]{{2,}}{gap}\d++{gap}\d"
    problem_line = rf"(?im)^[ \t\xa0]*+p{gap}(?:{known_kind}|{any_kind})"
    if re.search(problem_line, source.text[: 2**20]):
        return Fit.SIGNED
    lines = [line.lower() for line in source.head.splitlines()[:100] if line.strip()]
    has_edges = any(re.fullmatch(r"e \d+ \d+", line) for line in lines)
    all_known = all(re.match(r"[cef]\b", line) for line in lines)
    return Fit.HEADED if has_edges and all_known else Fit.NO


def _is_binary(source: InputFile) -> bool:
    """Say whether the file begins with a length, and has a problem line within that length."""
    head = _LENGTH.match(source.data)
    if head is None:
        return False
    preamble = source.data[: head.end() + int(head[1])]
    return re.search(rb"(?im)^p +[a-z]+ +\d", preamble) is not None


def _fit_binary(request: Request) -> Fit:
    return signed_if(_is_binary(request.source))


def _read_text(request: Request, draft: Draft) -> None:
    """Read ``p``, ``e`` and ``f`` lines."""
    if _is_binary(request.source):
        return _read_binary(request, draft)
    reader = _Reader(request.source)
    reader.check_whole()
    reader.fill(draft)


def _read_binary(request: Request, draft: Draft) -> None:
    """Read the length of a text preamble, the preamble, and the lower triangle of the matrix.

    Each row of the triangle is padded to whole bytes, and has its high bit first.
    """
    source = request.source
    head = _LENGTH.match(source.data)
    if head is None:
        raise source.error(1, "a binary DIMACS file begins with the length of its preamble")
    offset = head.end() + int(head[1])
    # These two bytes are the end of the preamble and the first row.
    if source.data[offset - 2 : offset] in (b"\n\x00", b"\n\x80"):
        offset -= 1
        source.warn(1, "the length of the preamble is one too large; it was read as one less")
    reader = _Reader(InputFile(source.name, b"\n" + source.data[head.end() : offset], "latin-1"))
    whole, rest = divmod(reader.vertices, 8)
    expected = offset + (4 * whole + rest) * (whole + 1)
    if len(source.data) != expected:
        fault = "cut short" if len(source.data) < expected else "too long"
        raise source.error(
            None,
            f"the file is {fault}: {reader.vertices} vertices take {expected} bytes, "
            f"not {len(source.data)}",
        )
    matrix = np.frombuffer(source.data, np.uint8, offset=offset)
    source.limit(None, "edges", int(np.bitwise_count(matrix).sum()))
    for v in range(reader.vertices):
        row_bytes = v // 8 + 1
        row = np.unpackbits(matrix[:row_bytes], count=v + 1)
        matrix = matrix[row_bytes:]
        reader.edges += [_Edge(None, u + 1, v + 1) for u in np.flatnonzero(row).tolist()]
    # The bytes show that the file is whole, so a wrong count is only worth a warning.
    found = len(reader.edges)
    if reader.declared not in (found, 2 * found):
        source.warn(
            None, f"the header declares {reader.declared} edges, but the matrix holds {found}"
        )
    reader.fill(draft)


class _Edge(NamedTuple):
    line: int | None
    u: int
    v: int


class _Reader:
    """The lines of one file.

    Attributes:
        header: the number of the problem line.
        declared: the edges that it declares.
        last: the number of the last line of data.
    """

    def __init__(self, source: InputFile) -> None:
        self.source = source
        self.header: int | None = None
        self.vertices = self.declared = 0
        self.edges: list[_Edge] = []
        self.lists: list[tuple[int, int, list[object]]] = []
        self.last = 0
        stray = None
        for number, line in source.lines():
            keyword, *fields = line.split()
            keyword = keyword.lower()
            if keyword == "p":
                self.problem_line(number, fields)
            elif keyword[0] in "c#%":
                continue
            elif self.header is None:  # A title may stand above the problem line, but no data.
                stray = stray or (number, line)
                if keyword in ("e", "f") and fields and fields[0].isdigit():
                    raise source.error(
                        number, "data before the problem line 'p edge VERTICES EDGES'"
                    )
            else:
                self.data_line(number, keyword, fields)
        if self.header is None:
            raise source.error(
                stray and stray[0], "there is no problem line 'p edge VERTICES EDGES'"
            )

    def number(self, line: int, field: str) -> int:
        is_plain = field.isascii() and field.isdigit() and len(field) < 100
        value = int(field) if is_plain else self.source.label(field)
        if not isinstance(value, int) or value < 0:
            raise self.source.error(line, f"expected a whole number, not {quoted(field)}")
        return value

    def problem_line(self, line: int, fields: list[str]) -> None:
        source = self.source
        if self.header is not None:
            raise source.error(line, f"a second problem line; the first is line {self.header}")
        kind = fields[0].lower() if fields else ""
        if kind == "band":
            raise source.error(
                line, "'p band' is bandwidth coloring, a different problem from list coloring"
            )
        if kind not in _KINDS or len(fields) != 3:
            written = quoted(" ".join(["p", *fields]))
            raise source.error(line, f"expected 'p edge VERTICES EDGES', not {written}")
        self.header = line
        self.vertices = self.number(line, fields[1])
        self.declared = self.number(line, fields[2])
        source.limit(line, "vertices", self.vertices)
        source.limit(line, "edges", self.declared)

    def data_line(self, line: int, keyword: str, fields: list[str]) -> None:
        self.last = line
        if keyword == "e" and len(fields) == 3 and self.number(line, fields[2]) != 1:
            raise self.source.error(
                line, "an edge with a distance is bandwidth coloring, a different problem"
            )
        if keyword == "e" and len(fields) in (2, 3):
            self.edges.append(
                _Edge(line, self.number(line, fields[0]), self.number(line, fields[1]))
            )
            self.source.limit(line, "edges", len(self.edges))
        elif keyword == "f" and fields:
            self.source.limit(line, "colors", len(fields) - 1)
            self.source.limit(line, "vertices", len(self.lists))
            labels = (part for field in fields[1:] for part in re.split("[,;]", field) if part)
            self.lists.append(
                (line, self.number(line, fields[0]), [*map(self.source.label, labels)])
            )
        elif keyword == "n":
            raise self.source.error(
                line,
                "'n' lines ask for several colors a vertex: multicoloring, a different problem",
            )
        else:
            raise self.source.error(
                line,
                "expected 'e U V' or 'f VERTEX COLOR...', not "
                f"{quoted(' '.join([keyword, *fields]))}",
            )

    def check_whole(self) -> None:
        """Compare the edges with the header, and look for signs that the file was cut short."""
        source = self.source
        found = len(self.edges)
        if found < self.declared:
            self._require_counted_twice()
        elif found > self.declared:
            distinct = {frozenset((u, v)) for _, u, v in self.edges}
            if len(distinct) > self.declared:
                source.warn(
                    self.header,
                    f"the header declares {self.declared} edges, but {found} follow; all are used",
                )
        has_no_line_end = self.last == source.text.rstrip(" \t").count("\n") + 1
        if has_no_line_end and self.could_go_on():
            source.warn(
                self.last,
                "the last line has no line end; if the file was cut short there, it is misread",
            )

    def _require_counted_twice(self) -> None:
        """Refuse too few edges, unless the header plainly counts each of them twice."""
        source = self.source
        found = len(self.edges)
        declares = f"the header declares {self.declared} edges"
        pairs = {(u, v) for _, u, v in self.edges}
        # Half of a file that lists both directions also has half the edges, but shows some
        # reversed.
        shows_reversed = any((v, u) in pairs for u, v in pairs if u != v)
        if 2 * found != self.declared or shows_reversed:
            raise source.error(
                self.header, f"{declares}, but {found} follow: the file is cut short"
            )
        untouched = self.vertices - len({v for pair in pairs for v in pair})
        if untouched:
            raise source.error(
                self.header,
                f"{declares}, {found} follow, and {untouched} vertices have none: the file looks "
                f"cut short. If it is whole and the header counts edges twice, write {found} there",
            )
        source.warn(
            self.header,
            f"{found} edges follow, so the header's {self.declared} is taken to count each twice",
        )

    def could_go_on(self) -> bool:
        """Say whether the last line could be the start of a longer valid one."""
        if not self.edges or self.edges[-1].line != self.last:
            return True
        return 10 * self.edges[-1].v <= self.vertices

    def fill(self, draft: Draft) -> None:
        """Add all to the draft. The vertices count from 1, or from 0 if a vertex 0 appears."""
        mentions = [(line, end) for line, u, v in self.edges for end in (u, v)]
        mentions += [(line, v) for line, v, _ in self.lists]
        first = 0 if any(v == 0 for _, v in mentions) else 1
        for line, v in mentions:
            if v >= first + self.vertices:
                numbering = f"{first} to {first + self.vertices - 1}"
                if first == 0:
                    numbering += ", since a vertex 0 appears"
                raise self.source.error(
                    line, f"vertex {v} is out of range: the vertices are {numbering}"
                )
        for v in range(first, first + self.vertices):
            draft.add_vertex(self.header, v)
        for line, u, v in self.edges:
            draft.add_edge(line, u, v)
        for line, v, allowed in self.lists:
            draft.set_list(line, v, allowed)


FORMATS = [
    Format("dimacs", "DIMACS", _fit_text, _read_text, ("col", "clq", "dimacs")),
    Format("dimacs-binary", "binary DIMACS", _fit_binary, _read_binary, ("b",), binary=True),
]
