"""Choose the order, the parents and the watched children of a start state, from the graph and the
lists alone.

Nothing is solved or sampled. The rule keeps, for each vertex and color, an estimate of the chance
that the color is still free, and draws next the vertex that has little choice and takes much choice
from others.
"""

import heapq
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..encoding.numbering import Numbering, neighbor_sets
from ..support.interrupts import checkpoint

# These three only bound the work on a large graph: the candidates that are scored in full, the
# parents that are compared, and the entries of a table.
_SHORTLIST = 32
_COMPARED_PARENTS = 64
_TABLE_ENTRIES = 4_000_000
# Scores are rounded, so that the last bits of a sum cannot change the order.
_DIGITS = 9
_TINY = 1e-9


class Rule(NamedTuple):
    """How the next vertex is scored: the log of its expected free colors, less a bonus.

    Attributes:
        influence: the bonus for each later neighbor that is expected to want the same color.
        cliques: whether the estimate knows that adjacent parents never take one color twice.
        unstuck: whether the expectation is over the drawings that leave the vertex a free color.
    """

    influence: float = 0.15
    cliques: bool = True
    unstuck: bool = True


LOOKAHEAD_RULE = Rule(influence=0.25, unstuck=False)
"""Look-ahead keeps most vertices from getting stuck. Tuned on 53 hard Sudokus and seven graphs."""

# A gain in p of this share is taken even in a small circuit, where watching is a large share of the
# gates.
_ALWAYS_WORTH_WATCHING = 0.02
# This is about what finding a child's last color takes under clifford_t.
_ANDS_PER_WATCHED_COLOR = 4

# An order takes up to a second, and one call asks for the same several times. It is remembered as
# long as its problem lives.
_ORDERS: WeakKeyDictionary[Numbering, dict[Any, dict[int, tuple[int, ...]]]] = WeakKeyDictionary()


def children_to_watch(
    numbering: Numbering, drawing: Mapping[int, tuple[int, ...]]
) -> dict[int, tuple[int, ...]]:
    """Choose for each vertex the children that are worth their gates.

    Watching a child raises p by the chance that the vertex would have taken its last color, and the
    iterations fall by half of that. This is held against the share of an iteration's ANDs that the
    watching would take.
    """
    lists = numbering.lists
    edges_to_parents = tuple((u, v) for v in drawing for u in drawing[v])
    field = _MeanField(replace(numbering, edges=edges_to_parents), Rule())
    all_ands = sum(
        len(lists[v]) * (4 + len(parents) / 2)
        for v, parents in drawing.items()
        if len(lists[v]) > 1
    )
    drawn_parents = np.zeros(len(lists), dtype=int)
    watched = {}
    for v, parents in drawing.items():
        checkpoint()
        children = field.undrawn_neighbors(v)
        lengths = np.array([len(lists[child]) for child in children], dtype=int)
        may_be_down_to_one = drawn_parents[children] >= lengths - 1
        takes_the_last = (field.lasts(children) @ field.share[v]).round(_DIGITS)
        gains = np.where(may_be_down_to_one, takes_the_last, 0)
        break_even = 2 * _ANDS_PER_WATCHED_COLOR * lengths / max(all_ands, 1)
        worth_watching = gains > np.minimum(break_even, _ALWAYS_WORTH_WATCHING)
        if len(lists[v]) > 1 and worth_watching.any():
            watched[v] = tuple(children[worth_watching].tolist())
        drawn_parents[children] += 1
        field.draw(v, list(parents))
    return watched


def drawing_order(
    numbering: Numbering, most: int | None, rule: Rule | None = None
) -> dict[int, tuple[int, ...]]:
    """Return each vertex in order with at most ``most`` parents, or with None all that it can
    have.
    """
    known = _ORDERS.setdefault(numbering, {})
    if (most, rule) not in known:
        known[most, rule] = _MeanField(numbering, rule or Rule()).drawing(most)
    return dict(known[most, rule])


class _MeanField:
    """A mean-field picture of the drawing with all parents.

    ``free[v, c]`` is the chance that no drawn neighbor of v has taken c, and ``share[v, c]`` the
    chance that v takes it. A palette too large for these tables is folded, which can only make the
    order less good.
    """

    def __init__(self, numbering: Numbering, rule: Rule) -> None:
        self.lists = numbering.lists
        self.rule = rule
        count = len(self.lists)
        palette = max((max(colors) for colors in self.lists), default=0) + 1
        self.free = np.zeros((count, min(palette, max(64, _TABLE_ENTRIES // (count + 1)))))
        for v, colors in enumerate(self.lists):
            self.free[v, np.array(colors) % self.free.shape[1]] = 1
        self.share = _shares(self.free)
        self.neighbors = neighbor_sets(count, numbering.edges)
        self.around = [np.array(sorted(others), dtype=int) for others in self.neighbors]
        self.undrawn = np.ones(count, dtype=bool)
        # This counts each vertex's undrawn neighbors.
        self.waiting = np.array([len(others) for others in self.around], dtype=int)
        self.keys: dict[int, tuple[float, int, int]] = {}
        self.heap: list[tuple[float, int, int]] = []
        self.rank(np.arange(count))

    def undrawn_neighbors(self, v: int) -> np.ndarray:
        """Return the neighbors of v that have not had their turn."""
        return self.around[v][self.undrawn[self.around[v]]]

    def drawing(self, most: int | None) -> dict[int, tuple[int, ...]]:
        """Return each vertex with its parents, in order. Vertices with one color come first."""
        fixed = [v for v, colors in enumerate(self.lists) if len(colors) == 1]
        drawing: dict[int, tuple[int, ...]] = {}
        for step in range(len(self.lists)):
            checkpoint()
            v = fixed[step] if step < len(fixed) else self.best()
            earlier = self.around[v][~self.undrawn[self.around[v]]].tolist()
            drawing[v] = tuple(earlier if most is None else self.likeliest(v, earlier, most))
            self.draw(v, earlier)
        return drawing

    def rank(self, vertices: np.ndarray) -> None:
        """Queue vertices by their expected free colors, and then by the most undrawn neighbors."""
        expected = self.free[vertices].sum(axis=1)
        if self.rule.unstuck:
            expected /= np.maximum(1 - np.prod(1 - self.free[vertices], axis=1), _TINY)
        scores = np.log(np.maximum(expected, _TINY)).round(_DIGITS).tolist()
        for key in zip(scores, (-self.waiting[vertices]).tolist(), vertices.tolist(), strict=True):
            self.keys[key[-1]] = key
            heapq.heappush(self.heap, key)

    def best(self) -> int:
        """Return the vertex with the best score among those with the least choice."""
        shortlist: list[tuple[float, int, int]] = []
        while self.heap and len(shortlist) < _SHORTLIST:
            key = heapq.heappop(self.heap)
            if self.keys.get(key[-1]) is key:
                shortlist.append(key)
        for key in shortlist:
            heapq.heappush(self.heap, key)

        def with_bonus(key: tuple[float, int, int]) -> tuple[float, int, int]:
            score, crowd, v = key
            later = self.undrawn_neighbors(v)
            contention = float(self.share[later].sum(axis=0) @ self.share[v])
            return round(score - self.rule.influence * contention, _DIGITS), crowd, v

        return min(map(with_bonus, shortlist))[-1]

    def draw(self, v: int, earlier: Sequence[int]) -> None:
        """Let v take its colors from its later neighbors."""
        self.undrawn[v] = False
        del self.keys[v]
        later = self.undrawn_neighbors(v)
        taking = self.share[v][None, :]
        if self.rule.cliques and earlier and len(later):
            # If a color is free at w, the parents that w shares with v have left it to v as well.
            compared = earlier[:_COMPARED_PARENTS]
            shared = np.array([[u in self.neighbors[w] for u in compared] for w in later.tolist()])
            left = np.exp(shared @ np.log(np.maximum(1 - self.share[compared], _TINY)))
            taking = np.minimum(taking / np.maximum(left, _TINY), 1)
        self.free[later] *= 1 - taking
        self.share[later] = _shares(self.free[later])
        self.waiting[later] -= 1
        self.rank(later)

    def lasts(self, vertices: np.ndarray) -> np.ndarray:
        """Return, for each of these vertices and each color, the chance that it is the only one
        left.
        """
        taken = np.maximum(1 - self.free[vertices], _TINY)
        return np.asarray(self.free[vertices] * taken.prod(axis=1, keepdims=True) / taken)

    def likeliest(self, v: int, earlier: Sequence[int], most: int) -> list[int]:
        """Choose the fixed neighbors, and one by one the ``most`` likeliest to take a further
        color.
        """
        chosen = [u for u in earlier if len(self.lists[u]) == 1]
        left = set(self.lists[v]).difference(self.lists[u][0] for u in chosen)
        columns = np.array(sorted(left), dtype=int) % self.free.shape[1]
        stakes = {
            u: self.share[u, columns]
            for u in earlier
            if len(self.lists[u]) > 1 and not left.isdisjoint(self.lists[u])
        }
        for _ in range(min(most, len(stakes))):
            parent = max(stakes, key=lambda u: round(math.fsum(stakes[u]), _DIGITS))
            chosen.append(parent)
            del stakes[parent]
            # These may take the same color as the parent.
            for u in stakes.keys() - self.neighbors[parent]:
                stakes[u] = stakes[u] * (1 - self.share[parent, columns])
        return sorted(chosen)


def _shares(free: np.ndarray) -> np.ndarray:
    return free / np.maximum(free.sum(axis=1, keepdims=True), _TINY)
