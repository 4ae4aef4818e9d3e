"""The start state: a random drawing of one color for each vertex, held in superposition.

Vertices are drawn in a fixed order. A vertex's *parents* are some of its earlier neighbors, and a
color is *free* if no parent has taken it. The vertex draws among its free colors in proportion to
its weights, or evenly if those are all zero. If no color is free it is *stuck*, and draws from its
whole list.

The paper's start is the case in which no vertex has a parent. Two things can be added:

- *Look-ahead.* A vertex's *children* are those that have it as a parent. If the parents drawn so
  far leave a watched child exactly one color, that color is not free either. No proper coloring is
  lost, since the child needs it.
- *Coins.* Instead of drawing evenly, cut the list after the largest power of two below its length.
  If both parts hold a free color a fair coin picks one, else the one that does is taken; and so on
  within that part. A code's bits are then the coins' outcomes, from the high bit down.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from ..encoding.cliques import clique_partition, greedy_clique
from ..encoding.numbering import Edge, neighbor_sets
from ..encoding.rules import Rule

Array = Any
Weights = Mapping[Any, Any]
"""``{vertex: one number for each color of its list}``."""


class Domain(NamedTuple):
    """The colors open to one vertex, as far as can be said from the lists alone, whatever the
    weights.

    Attributes:
        left: the colors of its list that are not taken for sure.
        competitors: the parents that may or may not take one of those.
        can_stick: false if a color is sure to be free.
        possible: the colors that it may end up with.
        reserved: those of ``left`` that may be a watched child's last.
        most_taken: a bound on how many of ``left`` can be lost together.
    """

    left: frozenset[int]
    competitors: tuple[int, ...]
    can_stick: bool
    possible: frozenset[int]
    reserved: frozenset[int]
    most_taken: int


@dataclass(frozen=True, eq=False)
class Start:
    """The drawing of one problem.

    A code is a place in ``lists``, and a row holds a code for each vertex.

    Attributes:
        lists: each vertex's color numbers.
        edges: the problem's edges.
        order: the vertices, as they are drawn.
        parents: each vertex's parents.
        watched: the children of each vertex that watches any.
        rules: the problem's constraints, on these codes. The drawing pays them no heed, which
            leaves amplification exact, so they are for whoever checks a row.
        coins: whether coins take the place of even draws. ``lists`` must then be in the user's
            order.
    """

    lists: tuple[tuple[int, ...], ...]
    edges: tuple[Edge, ...]
    order: tuple[int, ...]
    parents: tuple[tuple[int, ...], ...]
    watched: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    coins: bool = False
    rules: tuple[Rule, ...] = ()

    def recoded(self, orders: Sequence[tuple[int, ...]]) -> "Start":
        """Return the same drawing, with each list in another order."""
        if tuple(orders) == self.lists:
            return self
        rules = tuple(rule.within(orders) for rule in self.rules)
        return replace(self, lists=tuple(orders), rules=rules)

    @cached_property
    def guided(self) -> bool:
        """Whether any vertex has a parent."""
        return any(self.parents)

    @cached_property
    def uniform(self) -> bool:
        """Whether all candidates are equally likely, as in the paper."""
        lengths_are_powers_of_two = all(len(colors).bit_count() == 1 for colors in self.lists)
        return not self.guided and (not self.coins or lengths_are_powers_of_two)

    @cached_property
    def places(self) -> dict[int, int]:
        """Each vertex's place in the order."""
        return {v: place for place, v in enumerate(self.order)}

    def drawn_parents(self, child: int, v: int) -> list[int]:
        """Return the parents of ``child`` that are drawn before the turn of v, in that order."""
        earlier = [u for u in self.parents[child] if self.places[u] < self.places[v]]
        return sorted(earlier, key=self.places.__getitem__)

    @cached_property
    def reads(self) -> tuple[tuple[int, ...], ...]:
        """For each vertex, the earlier ones on whose colors its chances depend, parents first."""
        reads = list(self.parents)
        for v, children in self.watched.items():
            their_parents = [u for child in children for u in self.drawn_parents(child, v)]
            reads[v] = tuple(dict.fromkeys([*reads[v], *their_parents]))
        return tuple(reads)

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
            lasts = [
                left & self._possible_lasts(child, v, found) for child in self.watched.get(v, ())
            ]
            takers = [*(options[u] for u in competitors), *filter(None, lasts)]
            can_stick = _can_take_all(left, takers)
            possible = whole if not left or (can_stick and with_stuck) else left
            found[v] = Domain(
                left, competitors, can_stick, possible, frozenset().union(*lasts), len(takers)
            )
        return [found[v] for v in range(len(self.lists))]

    def _possible_lasts(self, child: int, v: int, domains: Mapping[int, Domain]) -> frozenset[int]:
        """Return the colors that could be the only one left to ``child`` at the turn of v."""
        options = [domains[u].possible for u in self.drawn_parents(child, v)]
        surely_taken = [colors for colors in options if len(colors) == 1]
        left = frozenset(self.lists[child]).difference(*surely_taken)
        open_options = [colors for colors in options if not colors.isdisjoint(left)]
        safe = left.difference(*open_options)
        too_few_takers = len(open_options) < len(left) - 1
        if len(safe) > 1 or too_few_takers:
            return frozenset()
        return safe or left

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

    @property
    def always_proper(self) -> bool:
        """Whether there is nothing to check in a drawing."""
        return not self.open_edges and not self.rules

    def edges_to_parents(self, vertices: Iterator[int] | Sequence[int]) -> set[Edge]:
        """Return the edges between these vertices and their parents."""
        return {(min(u, v), max(u, v)) for v in vertices for u in self.parents[v]}

    @cached_property
    def neighbors(self) -> list[set[int]]:
        """Each vertex's neighbors."""
        return neighbor_sets(len(self.lists), self.edges)

    def cliques(self, vertices: Sequence[int]) -> list[list[int]]:
        """Split vertices into few cliques, greedily."""
        return clique_partition(vertices, self.neighbors)

    @cached_property
    def max_inverse_p(self) -> int:
        """With even weights, each proper coloring is drawn at least once in this many: p is 0, or
        at least its inverse.

        It is the product of the most free colors that each vertex can have on the way to a proper
        coloring. With no parents and no coins that is N. Look-ahead only takes colors away, and so
        keeps the bound.
        """
        domains = self.unstuck_domains
        most_free = []
        for colors, domain in zip(self.lists, domains, strict=True):
            # Adjacent parents that can only take colors of this list take different ones.
            confined = (u for u in domain.competitors if domains[u].possible <= domain.left)
            free = max(len(domain.left) - len(greedy_clique(confined, self.neighbors)), 1)
            if self.coins:
                # Each coin on the way to a color passes over another free one, and decides one bit
                # of the code.
                tosses = min(free - 1, (len(colors) - 1).bit_length())
                free = 2**tosses
            most_free.append(free)
        return math.prod(free**times for free, times in Counter(most_free).items())

    def chances(self, v: int, weights: Array, read_codes: np.ndarray, xp: Any = np) -> Array:
        """Return the chance of each code of v, given rows of the codes of the vertices that it
        reads.

        ``weights`` add up to 1. If it reads none, the one row returned stands for all.
        """
        if not self.reads[v]:
            if not self.coins:
                return weights[None, :]
            read_codes = read_codes[:1]
        return self.chances_among(self.free(v, read_codes), weights, xp)

    def free(self, v: int, read_codes: np.ndarray) -> np.ndarray:
        """Say for each row which codes of v are free."""
        column = {u: i for i, u in enumerate(self.reads[v])}
        # A vertex that reads nothing has one row, which stands for all.
        rows = np.arange(len(read_codes) if self.reads[v] else max(len(read_codes), 1))

        def left_by(parents: Sequence[int], w: int) -> np.ndarray:
            # The last column takes the colors that are not in the list of w.
            left = np.ones((len(rows), len(self.lists[w]) + 1), dtype=bool)
            for u in parents:
                taken = self.translation(u, w)[read_codes[:, column[u]]]
                left[rows, taken] = False
            return left

        free = left_by(self.parents[v], v)
        for child in self.watched.get(v, ()):
            left = left_by(self.drawn_parents(child, v), child)[:, :-1]
            down_to_one = np.flatnonzero(left.sum(axis=1) == 1)
            last_codes = left[down_to_one].argmax(axis=1)
            free[down_to_one, self.translation(child, v)[last_codes]] = False
        return free[:, :-1]

    def chances_among(self, free: np.ndarray, weights: Array, xp: Any = np) -> Array:
        """Return the chance of each code, for rows that say which codes are free."""
        free = free | ~free.any(axis=1, keepdims=True)
        ones = weights * 0 + 1  # This keeps the weights' kind of number.
        if self.coins:
            return _coin_chances(free) * ones
        shares = free * weights
        shares = xp.where(shares.sum(axis=1, keepdims=True) == 0, free * ones, shares)
        return shares / shares.sum(axis=1, keepdims=True)

    def translation(self, u: int, v: int) -> np.ndarray:
        """Map each code of u to the code of that color at v, or to v's list length if it has
        none.
        """
        key = id(self.lists[u]), id(self.lists[v])
        if key not in self._translations:
            code = {color: i for i, color in enumerate(self.lists[v])}
            self._translations[key] = np.array(
                [code.get(color, len(code)) for color in self.lists[u]]
            )
        return self._translations[key]

    @cached_property
    def _translations(self) -> dict[tuple[int, int], np.ndarray]:
        return {}


def picked(chances: Array, codes: np.ndarray) -> Array:
    """Pick from the rows of :meth:`Start.chances` the chance of the code that each row has."""
    return chances[0, codes] if len(chances) == 1 else chances[np.arange(len(codes)), codes]


def _coin_chances(free: np.ndarray) -> np.ndarray:
    colors = free.shape[1]
    if colors == 1:
        return free.astype(float)
    cut = 2 ** ((colors - 1).bit_length() - 1)
    first = free[:, :cut]
    second = free[:, cut:]
    tossed = first.any(axis=1, keepdims=True) & second.any(axis=1, keepdims=True)
    within_halves = np.concatenate([_coin_chances(first), _coin_chances(second)], axis=1)
    return within_halves * np.where(tossed, 0.5, 1)


def _can_take_all(colors: frozenset[int], options: Sequence[frozenset[int]]) -> bool:
    """Say whether parents with these options could take all the colors between them."""
    if not colors:
        return True
    if len(colors) > len(options):
        return False
    left = set(colors)
    for option in options:  # Taking any color that is left mostly settles it.
        if wanted := left & option:
            left.remove(min(wanted))
    if not left:
        return True
    offers = np.array([[color in option for option in options] for color in colors])
    if not offers.any(axis=1).all():
        return False
    from scipy.sparse import csgraph, csr_array  # This is slow to import.

    taker = csgraph.maximum_bipartite_matching(csr_array(offers), perm_type="column")
    return bool((taker >= 0).all())
