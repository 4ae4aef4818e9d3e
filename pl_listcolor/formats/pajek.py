"""Pajek networks::

    *Vertices 3
    1 "Ada"
    2 "Bo"
    *Edges
    1 2
    *Edgeslist
    3 1 2

NetworkX's reader takes neither lists of neighbors nor vertices with no line, and files have both.
"""

import re
from collections.abc import Hashable

from ..inputs.base import Fit, Format, Request, signed_if
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import whole_numbers

_FIELD = re.compile(r'"([^"]*+)"|(\S++)')
_PAIRS = ("*edges", "*arcs")
_LISTS = ("*edgeslist", "*arcslist")
_NOT_OF_THE_GRAPH = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def _fit(request: Request) -> Fit:
    return signed_if(re.search(r"(?im)^[ \t]*+\*vertices[ \t\xa0]++\d", request.source.head))


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    network = _Network(source)
    for line, text in source.lines():
        network.read_line(line, text)
        if network.ended:
            break
    names = network.names()
    for name in names:
        draft.add_vertex(None, name)
    for line, u, v in network.edges:
        draft.add_edge(line, names[u - 1], names[v - 1])


class _Network:
    """The first network of a file, as its lines come in.

    Attributes:
        count: the number of vertices, once it has been declared.
        first_mode: in a two-mode network, how many vertices are the rows of the matrix.
        row: the last row that has been read of the matrix.
        ended: whether a section has begun that follows the network.
    """

    def __init__(self, source: InputFile) -> None:
        self.source = source
        self.section = ""
        self.count: int | None = None
        self.first_mode = 0
        self.row = 0
        self.ended = False
        self.labels: dict[int, Hashable] = {}
        self.edges: list[tuple[int, int, int]] = []

    def read_line(self, line: int, text: str) -> None:
        fields = [in_quotes or bare for in_quotes, bare in _FIELD.findall(text)]
        if self.section in _NOT_OF_THE_GRAPH and fields[0].lower() != "*network":
            return
        if text.startswith("*"):
            self._begin_section(line, fields)
        elif not text.startswith(("%", "#")) and self.count is not None:
            self._read_data(line, text, fields, self.count)
            self.source.limit(line, "edges", len(self.edges))

    def _begin_section(self, line: int, fields: list[str]) -> None:
        self.section = fields[0].lower()
        self.row = 0
        self.ended = self.section in _NOT_OF_THE_GRAPH and self.count is not None
        if self.section != "*vertices":
            return
        declared = whole_numbers(self.source, fields[1:2])
        if self.count is not None or not declared:
            raise self.source.error(line, "expected one network, with one line '*Vertices N'")
        [self.count] = declared
        self.source.limit(line, "vertices", self.count)
        [self.first_mode] = whole_numbers(self.source, fields[2:3]) or [0]

    def _read_data(self, line: int, text: str, fields: list[str], count: int) -> None:
        is_whole_row = len(fields) in (count, count - self.first_mode)
        if self.section == "*vertices":
            [v] = self._vertices(line, fields[:1], count)
            self.labels[v] = self.source.label(fields[1]) if len(fields) > 1 else v
        elif self.section == "*matrix" and is_whole_row and self.row < count:
            self._read_matrix_row(line, fields, first_column=1 + count - len(fields))
        elif self.section in _LISTS or (self.section in _PAIRS and len(fields) > 1):
            self._read_edges(line, fields, count)
        else:
            raise self.source.error(line, f"{quoted(text)} does not fit the section {self.section}")

    def _read_matrix_row(self, line: int, fields: list[str], first_column: int) -> None:
        self.row += 1
        for v, entry in enumerate(fields, first_column):
            if self.source.label(entry) != 0:
                self.edges.append((line, self.row, v))

    def _read_edges(self, line: int, fields: list[str], count: int) -> None:
        if fields[0].endswith(":"):  # This is the number of a relation.
            fields = fields[1:]
        if self.section in _PAIRS:  # A weight or a style may follow the two ends.
            fields = fields[:2]
        first, *others = self._vertices(line, fields, count)
        self.edges += [(line, first, other) for other in others]

    def _vertices(self, line: int, fields: list[str], count: int) -> list[int]:
        numbers = whole_numbers(self.source, fields)
        if not numbers or not all(0 < number <= count for number in numbers):
            raise self.source.error(
                line, f"expected vertices from 1 to {count}, not {quoted(' '.join(fields))}"
            )
        return numbers

    def names(self) -> list[Hashable]:
        """Return the vertices' labels, or their numbers if the labels do not tell them apart."""
        if self.count is None:
            raise self.source.error(None, "there is no line '*Vertices N'")
        numbers = range(1, self.count + 1)
        names = [self.labels.get(v, v) for v in numbers]
        if len(set(names)) == self.count:
            return names
        self.source.warn(None, "some vertices share a label, so all go by their numbers")
        return list(numbers)


FORMATS = [Format("pajek", "a Pajek network", _fit, _read, ("net", "paj", "pajek"))]
