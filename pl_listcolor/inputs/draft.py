"""A problem as a reader gathers it: limits on the way in, and the same rules for every format."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import networkx as nx

from ..support.advice import on_the_command_line, spelled
from ..support.labels import Color, Vertex, palette
from ..support.text import plural
from .input_file import InputFile, quoted
from .table import Cell

Colors = int | Sequence[Color] | None

_ATTRIBUTES = ("colors", "colours", "list", "lists", "allowed")
_IN_QUOTES = re.compile("'[^']*'|\"[^\"]*\"")
_ALL_IN_QUOTES = re.compile(rf"(?:(?:{_IN_QUOTES.pattern})[, ]*)+")


class Listed(NamedTuple):
    """A vertex in a file of lists. With ``colors`` None it is only named."""

    line: int | None
    vertex: Hashable
    colors: Sequence[Color] | None


class Draft:
    """Vertices in the order of first mention, with their lists, and edges.

    A format whose problem is more than a graph with lists sets ``ready`` to it instead.
    """

    def __init__(self, source: InputFile) -> None:
        self.source = source
        self.graph = nx.Graph()
        self.lists: dict[Vertex, tuple[Color, ...]] = {}
        self._mentioned: dict[Vertex, tuple[InputFile, int | None]] = {}
        self.constraints: list[Any] = []
        self.ready: Any = None
        self._edges = 0
        self._loops: list[tuple[int | None, Vertex]] = []

    def add_vertex(self, line: int | None, v: Vertex, source: InputFile | None = None) -> None:
        """Add a vertex, if it is new."""
        if v not in self._mentioned:
            self._mentioned[v] = source or self.source, line
            self.source.limit(line, "vertices", len(self._mentioned))
            self.graph.add_node(v)

    def add_edge(self, line: int | None, u: Vertex, v: Vertex) -> None:
        """Add an edge. A self-loop in a file is a slip, and is dropped."""
        self._edges += 1
        self.source.limit(line, "edges", self._edges)
        self.add_vertex(line, u)
        self.add_vertex(line, v)
        if u == v:
            self._loops.append((line, u))
        else:
            self.graph.add_edge(u, v)

    def set_list(
        self, line: int | None, v: Vertex, colors: Iterable[Color], source: InputFile | None = None
    ) -> None:
        """Give a vertex its list. A second, different list is ambiguous."""
        source = source or self.source
        distinct = tuple(dict.fromkeys(colors))
        source.limit(line, "colors", len(distinct))
        if set(self.lists.setdefault(v, distinct)) != set(distinct):
            raise source.error(line, f"vertex {v!r} already has a different list")
        self.add_vertex(line, v, source)

    def add_graph(self, graph: nx.Graph, line: int | None = None) -> None:
        """Add a graph under its own labels."""
        for v in graph:
            self.add_vertex(line, v)
        for u, v in graph.edges():
            self.add_edge(line, u, v)

    def add_attributed(self, graph: nx.Graph, attribute: str | None, exact: bool = False) -> None:
        """Add a graph whose nodes may hold their lists.

        Unless ``exact``, labels are read as text.
        """
        source = self.source
        wanted = list_attributes(attribute)
        defaults = graph.graph.get("node_default", {})

        def label(value: Any) -> Hashable:
            return (
                value if exact and not isinstance(value, list | dict) else source.label(str(value))
            )

        for node, data in graph.nodes(data=True):
            v = label(node)
            if v in self.graph:
                raise source.error(None, f"two nodes both read as the vertex {v!r}")
            self.add_vertex(None, v)
            value = next(
                (
                    value
                    for key, value in {**defaults, **data}.items()
                    if str(key).lower() in wanted
                ),
                None,
            )
            if isinstance(value, dict):
                raise source.error(
                    None, f"the list of vertex {v!r} must be text or repeated values"
                )
            if isinstance(value, list | tuple):
                self.set_list(None, v, map(label, value))
            elif value is not None:
                self.set_list(None, v, split_labels(source, str(value)))
        if attribute and not self.lists:
            raise source.error(None, f"no node has the attribute {attribute!r}")
        for u, v in graph.edges():
            self.add_edge(None, label(u), label(v))

    def add_lists(self, entries: Iterable[Listed], source: InputFile, complete: bool) -> None:
        """Add a file of lists.

        If the graph is ``complete``, each must be for one of its vertices.
        """
        as_typed = {source.label(str(v)): v for v in self.graph}
        for line, named, colors in entries:
            v = named if named in self.graph else as_typed.get(named, named)
            if complete and v not in self.graph:
                some = ", ".join(map(repr, islice(self.graph, 3)))
                raise source.error(
                    line, f"{v!r} is not a vertex of {self.source.name}, whose first are {some}"
                )
            self.add_vertex(line, v, source)
            if colors is not None:
                self.set_list(line, v, colors, source)

    @property
    def bare(self) -> bool:
        """Whether it is a graph with no lists."""
        return self.ready is None and not self.lists

    def identity(self) -> Hashable:
        """Return what two readings of a file share if they give the same problem."""
        lists = frozenset((v, frozenset(colors)) for v, colors in self.lists.items())
        return self.ready, frozenset(self.graph), frozenset(map(frozenset, self.graph.edges)), lists

    def size(self) -> str:
        """Give the numbers of vertices and edges in words."""
        graph = self.graph if self.ready is None else self.ready.graph
        return (
            f"{plural(len(graph), 'vertex', 'vertices')}, {plural(graph.number_of_edges(), 'edge')}"
        )

    def all_lists(self, colors: Colors) -> dict[Vertex, Sequence[Color]]:
        """Return every vertex's list.

        A vertex with none takes ``colors``, or for a number k, 1 to k.
        """
        self.warn_of_loops()
        missing = [v for v in self.graph if v not in self.lists]
        if not missing:
            if colors is not None and self.lists:
                self.source.warn(
                    None, "every vertex has a list of its own, so the colors given are not used"
                )
            return dict(self.lists)
        if colors is None:
            source, line = self._mentioned[missing[0]]
            advice = f"give the number of colors with {spelled('colors', 'K', quoted=False)}"
            if self.lists:
                raise source.error(line, f"vertex {missing[0]!r} has no list; {advice}")
            raise source.error(None, f"the file gives no lists; {advice}")
        return {**dict.fromkeys(missing, self._default(colors)), **self.lists}

    def warn_of_loops(self) -> None:
        """Say which self-loops were dropped."""
        if self._loops:
            (line, v), *others = self._loops
            more = f" and {len(others)} more" if others else ""
            self.source.warn(line, f"dropped a self-loop at vertex {v!r}{more}")

    def _default(self, colors: Colors) -> Sequence[Color]:
        """Return the list of a vertex that has none.

        It counts from 0 only if the others plainly do.
        """
        if isinstance(colors, Iterable):
            return colors
        from_one = palette(colors, first=1)
        used = {color for listed in self.lists.values() for color in listed}
        if named := [str(color) for color in used if not isinstance(color, int)]:
            example = "--colors red,green" if on_the_command_line() else "colors=['red', 'green']"
            raise self.source.error(
                None,
                f"the lists name colors such as {min(named)!r}, so a number does not say which "
                f"colors the vertices without a list may take; name them, as in {example}",
            )
        counts_from_zero = 0 in used and len(from_one) not in used
        return palette(colors) if counts_from_zero else from_one

    def check_spelling(self, lenient: bool = False) -> None:
        """Refuse typed labels that differ only in letter case, or only warn if ``lenient``.

        A lone word among numbers brings a warning too.
        """
        colors = dict.fromkeys(color for listed in self.lists.values() for color in listed)
        for kind, labels in (("vertices", self.graph), ("colors", colors)):
            words = [label for label in labels if isinstance(label, str)]
            if len(words) == 1 and len(labels) > 2:
                self.source.warn(
                    None, f"all {kind} are numbers but for {quoted(words[0])}; is that a slip?"
                )
            for first, second in differing_in_case(words):
                complaint = (
                    f"the {kind} {quoted(first)} and {quoted(second)} differ only in letter case; "
                    "spell them alike or apart"
                )
                if not lenient:
                    raise self.source.error(None, complaint)
                self.source.warn(None, complaint)


def differing_in_case(words: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield pairs of words that differ only in case. Single letters, such as a and A, may do so."""
    first_spelling: dict[str, str] = {}
    for word in words:
        first = first_spelling.setdefault(word.casefold(), word) if len(word) > 1 else word
        if first != word:
            yield first, word


def list_attributes(given: str | None) -> tuple[str, ...]:
    """Return the names, in lower case, under which a node may hold its list."""
    return (given.lower(),) if given else _ATTRIBUTES


def split_labels(source: InputFile, text: str, whole: Iterable[Hashable] = ()) -> list[Hashable]:
    """Read a cell of several labels, parted by commas, semicolons or bars, or else by spaces.

    A cell that is one of the labels ``whole`` is not parted at its spaces.
    """
    if isinstance(text, Cell) and text.members is not None:
        if text.value in whole:
            return [text.value]
        return [source.label(member) for member in text.members]
    is_no_text = isinstance(text, Cell) and not isinstance(text.value, str)
    if source.label(text) in whole or is_no_text:
        return [source.label(text)]
    text = str(text).strip()
    if text[:1] + text[-1:] in ("[]", "()", "{}"):
        text = text[1:-1]
        if _ALL_IN_QUOTES.fullmatch(text):
            return [source.label(part[1:-1]) for part in _IN_QUOTES.findall(text) if part[1:-1]]
    parts = re.split(r"[,;|\n]", text) if re.search(r"[,;|\n]", text) else text.split()
    unquoted = (part.strip().strip("'\"") for part in parts)
    return [source.label(part) for part in unquoted if part]
