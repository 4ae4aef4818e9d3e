"""The start state: a random drawing of one color for each vertex, held in superposition.

Vertices are drawn in a fixed order. A vertex's *parents* are some of its earlier neighbors, and a color is
*free* if no parent has taken it. The vertex draws among its free colors in proportion to its weights, or
evenly if those are all zero. If no color is free it is *stuck*, and draws from its whole list.

The paper's start is the case in which no vertex has a parent.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from ..encoding.numbering import Edge, greedy_clique, neighbor_sets

Array = Any
Weights = Mapping[Any, Any]
"""``{vertex: one number for each color of its list}``."""

_CLIQUE_STARTS = 16


class Domain(NamedTuple):
    """The colors open to one vertex, as far as can be said from the lists alone, whatever the weights.

    Attributes:
        left: the colors of its list that are not taken for sure.
        competitors: the parents that may or may not take one of those.
        can_stick: false if a color is sure to be free.
        possible: the colors that it may end up with.
    """

    left: frozenset[int]
    competitors: tuple[int, ...]
    can_stick: bool
    possible: frozenset[int]


@dataclass(frozen=True, eq=False)
class Start:
    """The drawing of one problem. A code is a place in ``lists``, and a row holds a code for each vertex.

    Attributes:
        lists: each vertex's color numbers.
        edges: the problem's edges.
        order: the vertices, as they are drawn.
        parents: each vertex's parents.
    """

    lists: tuple[tuple[int, ...], ...]
    edges: tuple[Edge, ...]
    order: tuple[int, ...]
    parents: tuple[tuple[int, ...], ...]

    def recoded(self, orders: Sequence[tuple[int, ...]]) -> "Start":
        """The same drawing, with each list in another order."""
        return self if tuple(orders) == self.lists else replace(self, lists=tuple(orders))

    @cached_property
    def guided(self) -> bool:
        """Whether any vertex has a parent."""
        return any(self.parents)

    @property
    def reads(self) -> tuple[tuple[int, ...], ...]:
        """For each vertex, the earlier ones on whose colors its chances depend."""
        return self.parents

    @cached_property
    def domains(self) -> list[Domain]:
        """Each vertex's domain over all drawings."""
        return self._domains(with_stuck=True)

    @cached_property
    def unstuck_domains(self) -> list[Domain]:
        """Each vertex's domain over the drawings in which no vertex is stuck."""
        return self._domains(with_stuck=False) if self.guided else self.domains

    def _domains(self, with_stuck: bool) -> list[Domain]:
        as_set = cache(frozenset[int])
        found: dict[int, Domain] = {}
        for v in self.order:
            whole = as_set(self.lists[v])
            options = {u: found[u].possible for u in self.parents[v]}
            sure = [color for colors in options.values() if len(colors) == 1 for color in colors]
            left = whole.difference(sure) if sure else whole
            competitors = tuple(u for u, colors in options.items() if not colors.isdisjoint(left))
            can_stick = _can_take_all(left, [options[u] for u in competitors])
            possible = whole if not left or (can_stick and with_stuck) else left
            found[v] = Domain(left, competitors, can_stick, possible)
        return [found[v] for v in range(len(self.lists))]

    @cached_property
    def open_edges(self) -> list[Edge]:
        """The edges on which a drawing may have a conflict. The start guarantees all others."""
        domains = self.domains
        guaranteed = self.edges_to_parents(v for v in self.order if not domains[v].can_stick)
        return [
            (u, v)
            for u, v in self.edges
            if (u, v) not in guaranteed and not domains[u].possible.isdisjoint(domains[v].possible)
        ]

    def edges_to_parents(self, vertices: Iterator[int] | Sequence[int]) -> set[Edge]:
        """The edges between these vertices and their parents."""
        return {(min(u, v), max(u, v)) for v in vertices for u in self.parents[v]}

    @cached_property
    def neighbors(self) -> list[set[int]]:
        """Each vertex's neighbors."""
        return neighbor_sets(len(self.lists), self.edges)

    def cliques(self, vertices: Sequence[int]) -> list[list[int]]:
        """Split vertices into few cliques, greedily."""
        waiting, found = list(vertices), []
        while waiting:
            grown = (greedy_clique([first, *waiting], self.neighbors) for first in waiting[:_CLIQUE_STARTS])
            found.append(max(grown, key=len))
            waiting = [u for u in waiting if u not in found[-1]]
        return found

    @cached_property
    def max_inverse_p(self) -> int:
        """With even weights, each proper coloring is drawn at least once in this many: p is 0, or at least its inverse.

        It is the product of the most free colors that each vertex can have on the way to a proper coloring.
        With no parents that is N.
        """
        domains, most_free = self.unstuck_domains, []
        for left, competitors, _, _ in domains:
            # Adjacent parents take different colors of this list.
            clique = greedy_clique((u for u in competitors if domains[u].possible <= left), self.neighbors)
            most_free.append(max(len(left) - len(clique), 1))
        counts, times = np.unique(np.array(most_free, dtype=int), return_counts=True)
        return math.prod(count**power for count, power in zip(counts.tolist(), times.tolist(), strict=True))

    def chances(self, v: int, weights: Array, parent_codes: np.ndarray, xp: Any = np) -> Array:
        """The chance of each code of v, given rows of the codes of the vertices that it reads.

        ``weights`` add up to 1. With no parents the one row returned stands for all.
        """
        if not self.parents[v]:
            return weights[None, :]
        colors = len(self.lists[v])
        free = np.ones((len(parent_codes), colors + 1), dtype=bool)  # the last column is for foreign colors
        for column, u in enumerate(self.parents[v]):
            free[np.arange(len(free)), self.translation(u, v)[parent_codes[:, column]]] = False
        free = free[:, :colors]
        free[~free.any(axis=1)] = True
        shares = free * weights
        shares = xp.where(shares.sum(axis=1, keepdims=True) == 0, free * (weights * 0 + 1), shares)
        return shares / shares.sum(axis=1, keepdims=True)

    def translation(self, u: int, v: int) -> np.ndarray:
        """For each code of u, the code of that color at v, or the length of v's list if it has none."""
        key = id(self.lists[u]), id(self.lists[v])
        if key not in self._translations:
            code = {color: i for i, color in enumerate(self.lists[v])}
            self._translations[key] = np.array([code.get(color, len(code)) for color in self.lists[u]])
        return self._translations[key]

    @cached_property
    def _translations(self) -> dict[tuple[int, int], np.ndarray]:
        return {}


class Sampler:
    """Draws rows from a start state with given weights, one vector a vertex that adds up to 1."""

    def __init__(self, start: Start, weights: Sequence[np.ndarray]) -> None:
        self.start, self.weights = start, weights
        self._children = [v for v in start.order if start.reads[v]]
        alike: dict[bytes, list[int]] = {}  # vertices with no parents and equal weights are drawn in one step
        for v, vector in enumerate(weights):
            if not start.reads[v]:
                alike.setdefault(vector.tobytes(), []).append(v)
        self._roots = [(np.array(group), _cumulative(weights[group[0]])) for group in alike.values()]

    def draw(self, shots: int, rng: np.random.Generator) -> np.ndarray:
        """One row a shot."""
        luck = rng.random((len(self.weights), shots))
        codes = np.empty(luck.shape, dtype=np.int16)
        for group, cumulative in self._roots:
            codes[group] = np.searchsorted(cumulative, luck[group], side="right")
        for v in self._children:
            chances = self.start.chances(v, self.weights[v], codes[list(self.start.reads[v])].T)
            codes[v] = (_cumulative(chances) <= luck[v][:, None]).sum(axis=1)
        return codes.T

    def log_chances(self, rows: np.ndarray) -> np.ndarray:
        """The natural logarithm of the chance of each row."""
        total = np.zeros(len(rows))
        for v, reads in enumerate(self.start.reads):
            chances = self.start.chances(v, self.weights[v], rows[:, list(reads)])
            with np.errstate(divide="ignore"):
                total += np.log(picked(chances, rows[:, v]))
        return total


def even_weights(start: Start) -> list[np.ndarray]:
    """The weights of a vertex that was given none."""
    even = cache(lambda colors: np.full(colors, 1 / colors))
    return [even(len(colors)) for colors in start.lists]


def picked(chances: Array, codes: np.ndarray) -> Array:
    """From the rows of :meth:`Start.chances`, the chance of the code that each row has."""
    return chances[0, codes] if len(chances) == 1 else chances[np.arange(len(codes)), codes]


def _cumulative(weights: np.ndarray) -> np.ndarray:
    sums = np.cumsum(weights, axis=-1)
    return sums / sums[..., -1:]


def _can_take_all(colors: frozenset[int], options: Sequence[frozenset[int]]) -> bool:
    """Whether parents with these options could take all the colors between them."""
    if not colors or len(colors) > len(options):
        return not colors
    from scipy.sparse import csgraph, csr_array  # slow to import

    offers = np.array([[color in option for option in options] for color in colors])
    if offers.all() or not offers.any(axis=1).all():
        return bool(offers.all())
    return bool((csgraph.maximum_bipartite_matching(csr_array(offers), perm_type="column") >= 0).all())
