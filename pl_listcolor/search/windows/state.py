"""A proper coloring of some of the vertices, and the windows into it."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple, Protocol

import networkx as nx

from ...devices.source import Source
from ...encoding.rules import Rule
from ...problem import Color, Coloring, Problem, Vertex

WindowOf = Callable[[list[Vertex], int], Problem]


class Answer(NamedTuple):
    """The window that was searched, its coloring if one came up, and the device's kind."""

    window: Problem
    coloring: Coloring | None
    source: Source


class Searcher(Protocol):
    """What the loops ask of a device."""

    def search(
        self,
        groups: Iterable[Sequence[Vertex]],
        window_of: WindowOf,
        longest: int,
        to_beat: Coloring | None = None,
    ) -> Answer | None:
        """Search the window of as many of the groups as fit, or return None if not even the first
        does.

        Its lists keep at most ``longest`` colors. With a coloring ``to_beat``, only a cheaper one
        counts.
        """


class PartialColoring:
    """Colors with no conflict, which leave each constraint possible.

    Vertices with one color in their list have it from the start, and keep it. ``rng`` decides who
    gives way where a constraint leaves a choice.

    Attributes:
        lists: each vertex's colors, those to be preferred first.
        colors: the colors so far.
        sources: where those came from that this loop has set.
        holders: for each vertex and color, the neighbors that hold it. Dictionaries stand in for
            sets, so that the order never varies.
    """

    def __init__(
        self,
        problem: Problem,
        lists: Mapping[Any, Sequence[Color]] | None = None,
        rng: random.Random | None = None,
    ) -> None:
        self.problem = problem
        self.graph = problem.graph
        self.lists = dict(lists or problem.lists)
        self.colors: Coloring = {}
        self.sources: dict[Vertex, Source] = {}
        self.holders: dict[Vertex, dict[Color, dict[Vertex, None]]] = {
            v: defaultdict(dict) for v in self.lists
        }
        self._rng = rng or random.Random(0)
        self._rules: dict[Vertex, list[Rule]] = {v: [] for v in self.lists}
        for rule in problem.rules:
            self._add_rule(rule)
        for v, colors in self.lists.items():
            if len(colors) == 1 and not self.blockers(v, colors[0]):
                self.assign({v: colors[0]})

    def _add_rule(self, rule: Rule) -> None:
        """Note a rule, and drop the colors for which no other vertex could make room."""
        for v, colors, viable in zip(rule.vertices, rule.colors, rule.viable(), strict=True):
            self._rules[v].append(rule)
            hopeless = set(compress(colors, ~viable))
            self.lists[v] = [color for color in self.lists[v] if color not in hopeless]

    def near(self, v: Vertex) -> list[Vertex]:
        """Return the vertices that share an edge or a constraint with v."""
        mates = (u for rule in self._rules[v] for u in rule.vertices if u != v)
        return list(dict.fromkeys([*self.graph[v], *mates]))

    def assign(self, colors: Mapping[Vertex, Color], source: Source | None = None) -> None:
        """Set these colors."""
        for v, color in colors.items():
            self.uncolor(v)
            self.colors[v] = color
            for u in self.graph[v]:
                self.holders[u][color][v] = None
            if source is not None:
                self.sources[v] = source

    def uncolor(self, v: Vertex) -> None:
        """Take a vertex's color away, if it has one."""
        if v in self.colors:
            color = self.colors.pop(v)
            self.sources.pop(v, None)
            for u in self.graph[v]:
                del self.holders[u][color][v]

    def accept(self, answer: Answer) -> None:
        """Take a window's coloring.

        A color that was the only one in its list was forced here, and not drawn.
        """
        assert answer.coloring is not None
        for v, color in answer.coloring.items():
            if len(answer.window.lists[v]) > 1:
                self.assign({v: color}, answer.source)
            elif v not in self.colors or self.colors[v] != color:
                self.assign({v: color}, Source.CLASSICAL)

    def blockers(self, v: Vertex, color: Color, inside: Any = ()) -> list[Vertex]:
        """Return vertices that must move for v to take a color, apart from those ``inside`` a
        window.

        They are the neighbors that hold it, and enough others to satisfy the constraints.
        """
        blockers = [u for u in self.holders[v].get(color, ()) if u not in inside]
        for rule in self._rules[v]:
            if rule.restrains(v, color):
                held = list(self._held(rule, {*inside, *blockers}).items())
                self._rng.shuffle(held)
                blockers += rule.blockers(v, color, dict(held))
        return blockers

    def free(self, v: Vertex, inside: Any = ()) -> list[Color]:
        """Return the colors of v for which no vertex outside a window has to move."""
        holders = self.holders[v]
        free = [
            color for color in self.lists[v] if all(u in inside for u in holders.get(color, ()))
        ]
        for rule in self._rules[v]:
            for color in [color for color in free if rule.restrains(v, color)]:
                if rule.blockers(v, color, self._held(rule, inside)):
                    free.remove(color)
        return free

    def _held(self, rule: Rule, moving: Any) -> Coloring:
        """Return the colors of a rule's vertices, apart from those that may move."""
        colors = self.colors
        return {u: colors[u] for u in rule.vertices if u in colors and u not in moving}

    def movable(self, vertices: Iterable[Vertex]) -> bool:
        """Say whether all these vertices have another color in their lists."""
        return all(len(self.lists[u]) > 1 for u in vertices)

    def window(
        self,
        vertices: list[Vertex],
        longest: int,
        order: Callable[[Vertex], list[Color]] | None = None,
    ) -> Problem:
        """Cut out the problem on these vertices.

        A list keeps its first free colors, and the one that its vertex has now.
        """
        inside = set(vertices)
        lists = {}
        for v in vertices:
            free = self.free(v, inside)
            if order is not None:
                free = [color for color in order(v) if color in free]
            kept = free[:longest]
            if v in self.colors and self.colors[v] not in kept:
                kept = [*kept[:-1], self.colors[v]]
            lists[v] = kept
        graph = nx.empty_graph(vertices)
        for v in vertices:
            for u in self.graph[v]:
                if u in inside and not set(lists[u]).isdisjoint(lists[v]):
                    graph.add_edge(u, v)
        rules = dict.fromkeys(rule for v in vertices for rule in self._rules[v])
        return Problem.of_rules(graph, lists, (rule.given(self.colors, lists) for rule in rules))
