"""Choose the order and the parents of a start state, from the graph and the lists alone.

Nothing is solved or sampled. The rule keeps, for each vertex and color, an estimate of the chance that the
color is still free, and draws next the vertex that has little choice and takes much choice from others.
"""

import heapq
import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ..encoding.numbering import Numbering, neighbor_sets
from ..errors import InputError
from ..support.advice import spelled
from ..support.interrupts import checkpoint
from .distribution import Start

Parents = int | str | Mapping[Any, Iterable[Any]]

_SHORTLIST = 32
_COMPARED_PARENTS = 64
_TABLE_ENTRIES = 4_000_000
_DIGITS = 9  # scores are rounded, so that the last bits of a sum cannot change the order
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


def checked_parents(parents: object) -> Parents:
    """Check the form of a ``parents`` argument."""
    if isinstance(parents, Integral) and not isinstance(parents, bool) and int(parents) >= 0:
        return int(parents)
    if isinstance(parents, Mapping):
        for v, theirs in parents.items():
            if isinstance(theirs, str | bytes) or not isinstance(theirs, Iterable):
                raise InputError(
                    f"the parents of {v!r} must be a collection of vertices, such as ({theirs!r},)"
                )
        return {v: tuple(theirs) for v, theirs in parents.items()}
    if isinstance(parents, str) and parents == "all":
        return parents
    raise InputError(f"parents must be a whole number, 'all' or {{vertex: its parents}}, not {parents!r}")


def asks_for_parents(parents: Parents | None) -> bool:
    """Whether a checked argument is other than the paper's start."""
    return any(parents.values()) if isinstance(parents, Mapping) else bool(parents)


def needs_uniform_start(what: str) -> InputError:
    """The refusal of something that takes the start state's success probability to be M/N."""
    return InputError(
        f"{what} needs the paper's uniform start, since with parents the chance of a proper coloring is not M/N: "
        f"leave {spelled('parents')} out"
    )


def within(parents: Parents, part: Numbering) -> Parents:
    """A checked argument for a whole problem, cut down to the vertices and edges that presolve left in one part."""
    if not isinstance(parents, Mapping):
        return parents
    edges = {frozenset(part.vertices[v] for v in edge) for edge in part.edges}
    return {
        v: [u for u in theirs if frozenset((u, v)) in edges]
        for v, theirs in parents.items()
        if v in part.index
    }


def chosen_start(numbering: Numbering, parents: Parents, rule: Rule | None = None) -> Start:
    """The start state that a checked ``parents`` argument stands for."""
    vertices = range(len(numbering.lists))
    if isinstance(parents, Mapping):
        drawing = numbered_parents(numbering, parents)
        if missing := [numbering.vertices[v] for v in vertices if v not in drawing]:
            raise InputError(
                f"parents has no entry for vertex {missing[0]!r}; give it () if it has no parents"
            )
    elif parents == 0:
        drawing = dict.fromkeys(vertices, ())
    else:
        drawing = _MeanField(numbering, rule or Rule()).drawing(None if parents == "all" else int(parents))
    return Start(numbering.lists, numbering.edges, tuple(drawing), tuple(drawing[v] for v in vertices))


def numbered_parents(
    numbering: Numbering, parents: Mapping[Any, Iterable[Any]]
) -> dict[int, tuple[int, ...]]:
    """Check that each parent is an earlier neighbor."""
    edges = set(numbering.edges)
    drawing: dict[int, tuple[int, ...]] = {}
    for label, theirs in parents.items():
        v, numbers = numbering.number_of(label), tuple(dict.fromkeys(map(numbering.number_of, theirs)))
        for u in numbers:
            claim = f"{numbering.vertices[u]!r} cannot be a parent of {label!r}"
            if (min(u, v), max(u, v)) not in edges:
                raise InputError(f"{claim}: they are not neighbors")
            if u not in drawing:
                raise InputError(f"{claim}: it must come earlier among the keys of parents")
        drawing[v] = numbers
    return drawing


class _MeanField:
    """A mean-field picture of the drawing with all parents.

    ``free[v, c]`` is the chance that no drawn neighbor of v has taken c, and ``share[v, c]`` the chance that
    v takes it. A palette too large for these tables is folded, which can only make the order less good.
    """

    def __init__(self, numbering: Numbering, rule: Rule) -> None:
        self.lists, self.rule = numbering.lists, rule
        count = len(self.lists)
        palette = max((max(colors) for colors in self.lists), default=0) + 1
        self.free = np.zeros((count, min(palette, max(64, _TABLE_ENTRIES // (count + 1)))))
        for v, colors in enumerate(self.lists):
            self.free[v, np.array(colors) % self.free.shape[1]] = 1
        self.share = _shares(self.free)
        self.neighbors = neighbor_sets(count, numbering.edges)
        self.around = [np.array(sorted(others), dtype=int) for others in self.neighbors]
        self.undrawn = np.ones(count, dtype=bool)
        self.waiting = np.array([len(others) for others in self.around], dtype=int)  # undrawn neighbors
        self.keys: dict[int, tuple[float, int, int]] = {}
        self.heap: list[tuple[float, int, int]] = []
        self.rank(np.arange(count))

    def drawing(self, most: int | None) -> dict[int, tuple[int, ...]]:
        """Each vertex with its parents, in order. Vertices with one color come first."""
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
        """Among the vertices with the least choice, the one with the best score."""
        shortlist: list[tuple[float, int, int]] = []
        while self.heap and len(shortlist) < _SHORTLIST:
            key = heapq.heappop(self.heap)
            if self.keys.get(key[-1]) is key:
                shortlist.append(key)
        for key in shortlist:
            heapq.heappush(self.heap, key)

        def with_bonus(key: tuple[float, int, int]) -> tuple[float, int, int]:
            score, crowd, v = key
            later = self.around[v][self.undrawn[self.around[v]]]
            contention = float(self.share[later].sum(axis=0) @ self.share[v])
            return round(score - self.rule.influence * contention, _DIGITS), crowd, v

        return min(map(with_bonus, shortlist))[-1]

    def draw(self, v: int, earlier: Sequence[int]) -> None:
        """Let v take its colors from its later neighbors."""
        self.undrawn[v] = False
        del self.keys[v]
        later = self.around[v][self.undrawn[self.around[v]]]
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

    def likeliest(self, v: int, earlier: Sequence[int], most: int) -> list[int]:
        """The fixed neighbors, and one by one the ``most`` others likeliest to take a further color of v."""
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
            for u in stakes.keys() - self.neighbors[parent]:  # these may take the same color as the parent
                stakes[u] = stakes[u] * (1 - self.share[parent, columns])
        return sorted(chosen)


def _shares(free: np.ndarray) -> np.ndarray:
    return free / np.maximum(free.sum(axis=1, keepdims=True), _TINY)
