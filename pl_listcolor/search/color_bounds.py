"""Classical bounds on the fewest colors, which are a greedy coloring and a largest clique."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import rustworkx as rx

from ..encoding.cliques import large_clique
from ..problem import Coloring

# NetworkX's DSATUR takes quadratic time, so a larger graph gets only that of rustworkx.
_LARGEST_FOR_NETWORKX = 500
# On so small a graph the search soon finds whatever another rule could.
_LARGEST_WITH_ONE_RULE = 30
# The search for a clique ends after so many steps, which take about two seconds.
_MOST_STEPS = 3_000_000
_STEPS_TO_BEGIN = 100


def greedy_coloring(graph: nx.Graph) -> Coloring:
    """Return the best of several greedy colorings. They break ties differently, and so differ."""
    return min(_greedy_colorings(graph), key=lambda coloring: len(set(coloring.values())))


def _greedy_colorings(graph: nx.Graph) -> Iterator[Coloring]:
    if len(graph) <= _LARGEST_FOR_NETWORKX:
        yield nx.greedy_color(graph, "saturation_largest_first")
    if len(graph) <= _LARGEST_WITH_ONE_RULE:
        return
    # With numbers for labels, no rule's ties depend on how Python hashes text.
    numbered = nx.convert_node_labels_to_integers(graph)
    converted: Any = rx.networkx_converter(numbered)
    by_number = [
        rx.graph_greedy_color(converted, strategy=rx.ColoringStrategy.Saturation),
        nx.greedy_color(numbered, "largest_first"),
    ]
    if len(graph) <= _LARGEST_FOR_NETWORKX:
        by_number.append(nx.greedy_color(numbered, "smallest_last"))
    for colors in by_number:
        yield {v: colors[number] for number, v in enumerate(graph)}


def largest_clique(graph: nx.Graph, enough: int) -> list[Any]:
    """Return a largest clique, or the largest that a bounded search finds.

    The search also ends at ``enough`` vertices. A clique's first vertex in the order of cores has
    few later neighbors, so each vertex is tried with just those.
    """
    search = _CliqueSearch(large_clique(graph.adj, graph))
    if len(search.best) >= enough:
        return search.best
    cores = nx.core_number(graph)
    order = sorted(graph, key=lambda v: (cores[v], len(graph[v])))
    later: set[Any] = set()
    for v in reversed(order):
        if search.steps > _MOST_STEPS or len(search.best) >= enough or cores[v] < len(search.best):
            break
        search.among(v, [u for u in graph[v] if u in later], graph)
        later.add(v)
    return search.best


class _CliqueSearch:
    """Branch and bound, where a greedy coloring of the candidates bounds a clique among them.

    This is the method of Tomita and Seki. NetworkX has one like it, which cannot be given a bound
    on its work. Sets of candidates are bit masks.
    """

    def __init__(self, best: list[Any]) -> None:
        self.best = best
        self.steps = 0

    def among(self, first: Any, candidates: list[Any], graph: nx.Graph) -> None:
        """Look for a larger clique that consists of ``first`` and some of its neighbors."""
        if len(candidates) < len(self.best):
            return
        candidates = sorted(candidates, key=lambda v: -len(graph[v]))
        bits = {v: 1 << place for place, v in enumerate(candidates)}
        adjacent = [sum(map(bits.__getitem__, bits.keys() & graph[v].keys())) for v in candidates]
        self.steps += len(candidates) ** 2 // 4 + _STEPS_TO_BEGIN
        everyone = sum(bits.values())
        # Each entry is a clique, the candidates left for it, and those candidates by color.
        stack = [([first], everyone, self._colored(everyone, adjacent))]
        while stack and self.steps <= _MOST_STEPS:
            clique, left, colored = stack.pop()
            if len(clique) > len(self.best):
                self.best = clique
            if not colored:
                continue
            place, colors = colored.pop()
            if len(clique) + colors > len(self.best):
                stack.append((clique, left & ~(1 << place), colored))
                common = left & adjacent[place]
                stack.append(
                    ([*clique, candidates[place]], common, self._colored(common, adjacent))
                )

    def _colored(self, uncolored: int, adjacent: list[int]) -> list[tuple[int, int]]:
        """Color the candidates greedily, and return each one's place with its color, from 1 up."""
        colored = []
        color = 0
        while uncolored:
            color += 1
            may_take_it = uncolored
            while may_take_it:
                lowest = may_take_it & -may_take_it
                place = lowest.bit_length() - 1
                colored.append((place, color))
                uncolored ^= lowest
                may_take_it &= ~(adjacent[place] | lowest)
        self.steps += len(colored) + 1
        return colored
