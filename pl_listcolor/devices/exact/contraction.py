"""Counting on narrow graphs: sum the vertices out one by one, each step an ``opt_einsum`` contraction.

The factors of every step are kept, since going through them backwards draws an exact sample.
"""

import heapq
import math
import random
from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import opt_einsum

from ...synthesis.precision import Array
from ...text import magnitude
from .engine import Bounds, Edges, Engine, TooHard, Weighed, choose

_ENTRIES_A_SECOND = 3e7
_PRECISE_SLOWDOWN = 400
_QUICK_ENTRIES = 2e6
_ORDER_WORK = 4000
_MAX_DEGREE = 40
_SAFE_RANGE = 2.0**-100
_SAFE_TOTAL = 1e-250

_Bucket = dict[tuple[int, ...], Array]


class _Order(NamedTuple):
    entries: float  # touched in all; a measure of time
    memory: float
    vertices: list[int]


class Contraction(Engine):
    """Variable elimination in a minimum-fill order."""

    def __init__(self, sizes: Sequence[int], edges: Edges, bounds: Bounds) -> None:
        self.sizes, self.edges, self.bounds = sizes, edges, bounds
        self.order = self._best_order(())
        self._orders = {(): self.order}

    def _best_order(self, keep: Sequence[int]) -> _Order:
        """Try seeded tie-breaks while the best order so far is expensive."""
        best = None
        for attempt in range(min(64, 1 + _ORDER_WORK // (len(self.sizes) + 1))):
            order = _min_fill(self.sizes, self.edges, keep, random.Random(attempt), self.bounds.memory * 1e3)
            best = order if best is None or order.entries < best.entries else best
            if best.entries < _QUICK_ENTRIES or best.entries == math.inf:
                break
        assert best is not None
        if best.entries == math.inf:
            raise TooHard("the graph is far too wide to contract")
        if best.memory > self.bounds.memory or best.entries > self.bounds.seconds * _ENTRIES_A_SECOND:
            raise TooHard(
                f"contraction would take about {magnitude(best.memory / 2**20)} MiB "
                f"and {best.entries / _ENTRIES_A_SECOND:.2g} s"
            )
        return best

    def _eliminate(
        self, vectors: Sequence[Array], order: list[int], keep: Sequence[int], xp: Any
    ) -> tuple[Array, int, list[_Bucket], bool]:
        """Return the rest, its power of two, the buckets, and whether any factor spans a risky range."""
        step = {v: i for i, v in enumerate(order)}
        buckets: list[_Bucket] = [{} for _ in range(len(order) + 1)]
        power, risky = 0, False

        def add(scope: tuple[int, ...], table: Array) -> None:
            nonlocal power, risky
            bucket = buckets[min((step.get(v, len(order)) for v in scope), default=len(order))]
            table = bucket[scope] * table if scope in bucket else table
            if xp is np and (table := np.asarray(table)).dtype != object:
                shift = math.frexp(table.max())[1]
                table, power = np.ldexp(table, -shift), power + shift
                risky |= bool(np.min(table, where=table > 0, initial=1) < _SAFE_RANGE)
            bucket[scope] = table

        def product(bucket: _Bucket, output: Sequence[int]) -> Array:
            operands = [part for scope, table in bucket.items() for part in (table, scope)]
            return opt_einsum.contract(
                *operands, tuple(output), optimize="greedy", backend=xp.__name__.split(".")[0]
            )

        add((), xp.ones((), vectors[0].dtype if vectors else float))
        for v, vector in enumerate(vectors):
            add(*(((v,), vector) if self.sizes[v] > 1 else ((), vector[0])))
        for u, v, differ in self.edges:
            add(tuple(w for w in (u, v) if self.sizes[w] > 1), differ.squeeze().astype(vectors[u].dtype))
        for v, bucket in zip(order, buckets, strict=False):
            scope = tuple(sorted({u for factor in bucket for u in factor} - {v}))
            add(scope, product(bucket, scope))
        rest = (
            xp.reshape(table, [self.sizes[v] if v in scope else 1 for v in keep])
            for scope, table in buckets[-1].items()
        )
        return reduce(lambda a, b: a * b, rest), power, buckets, risky

    def weigh(self, vectors: Sequence[np.ndarray], mp: Any) -> Weighed:
        value, power, buckets, risky = self._eliminate(vectors, self.order.vertices, (), np)
        total = mp.ldexp(float(value), power)
        # An entry that underflowed might have mattered, unless there is no coloring to weigh.
        if risky and total < _SAFE_TOTAL and self._count([np.sign(vector) for vector in vectors], mp) != 0:
            total, buckets = self._precisely([np.array([*map(mp.mpf, vector)]) for vector in vectors], mp)

        def draw(shots: int, rng: np.random.Generator) -> np.ndarray:
            codes = np.zeros((shots, len(self.sizes)), dtype=np.int16)
            for v, bucket in zip(self.order.vertices[::-1], buckets[-2::-1], strict=True):
                choices = np.arange(self.sizes[v])[None, :]
                weights = np.ones((shots, 1))
                for scope, table in bucket.items():
                    weights = weights * table[tuple(choices if u == v else codes[:, u, None] for u in scope)]
                codes[:, v] = choose(weights, rng)
            return codes

        return Weighed(total, draw)

    def _precisely(self, vectors: Sequence[np.ndarray], mp: Any) -> tuple[Any, list[_Bucket]]:
        seconds = self.order.entries * _PRECISE_SLOWDOWN / _ENTRIES_A_SECOND
        if seconds > self.bounds.seconds:
            raise TooHard(f"a contraction beyond double precision would take about {seconds:.2g} s")
        value, _, buckets, _ = self._eliminate(vectors, self.order.vertices, (), np)
        return mp.mpf(np.asarray(value).item()), buckets

    def precise_total(self, vectors: Sequence[np.ndarray], mp: Any) -> Any:
        uniform = all(len(set(vector)) == 1 for vector in vectors)
        if uniform and (count := self._count([np.ones(size) for size in self.sizes], mp)) is not None:
            return count * mp.fprod(vector[0] for vector in vectors)
        return self._precisely(vectors, mp)[0]

    def _count(self, allowed: Sequence[np.ndarray], mp: Any) -> Any:
        """The colorings within vectors of 0 and 1, or None if rounding could hide one."""
        value, power, _, risky = self._eliminate(allowed, self.order.vertices, (), np)
        count = mp.ldexp(float(value), power)
        return mp.nint(count) if not risky and count < 2**45 else None

    def joint(self, vectors: Sequence[Array], keep: Sequence[int], xp: Any) -> tuple[Array, int]:
        key: Any = tuple(keep)
        try:
            if key not in self._orders:
                self._orders[key] = self._best_order(keep)
        except TooHard:
            # Keeping these vertices to the end widens the contraction, so fix one code at a time instead.
            passes = math.prod(self.sizes[v] for v in keep)
            if passes * self.order.entries > self.bounds.seconds * _ENTRIES_A_SECOND:
                raise
            v = keep[0]
            slices = [
                self.joint([*vectors[:v], vectors[v] * only, *vectors[v + 1 :]], keep[1:], xp)
                for only in np.eye(self.sizes[v])
            ]
            top = max((power for table, power in slices if xp is not np or table.any()), default=0)
            return xp.stack([xp.ldexp(table, power - top) for table, power in slices]), top
        return self._eliminate(vectors, self._orders[key].vertices, keep, xp)[:2]


def _min_fill(
    sizes: Sequence[int], edges: Edges, keep: Sequence[int], rng: random.Random, hopeless: float
) -> _Order:
    neighbors: dict[int, set[int]] = {v: set() for v, size in enumerate(sizes) if size > 1}
    for u, v, _ in edges:
        if u in neighbors and v in neighbors:
            neighbors[u].add(v)
            neighbors[v].add(u)

    def fill(v: int) -> float:
        if len(neighbors[v]) > _MAX_DEGREE:
            return math.inf
        return sum(b not in neighbors[a] for a, b in combinations(neighbors[v], 2))

    score = {v: fill(v) for v in neighbors if v not in keep}
    heap = [(value, rng.random(), v) for v, value in score.items()]
    heapq.heapify(heap)
    vertices: list[int] = []
    entries = stored = largest = math.prod(sizes[v] for v in keep)
    while score:
        value, _, v = heapq.heappop(heap)
        if score.get(v) != value:
            continue
        around = neighbors.pop(v)
        message = math.prod(sizes[u] for u in around)
        if message > hopeless:
            return _Order(math.inf, math.inf, [])
        del score[v]
        vertices.append(v)
        entries, stored, largest = (
            entries + message * sizes[v],
            stored + message,
            max(largest, message * sizes[v]),
        )
        for u in around:
            neighbors[u] |= around
            neighbors[u] -= {u, v}
        for u in sorted(around):
            if u in score:
                score[u] = fill(u)
                heapq.heappush(heap, (score[u], rng.random(), u))
    return _Order(entries, 8 * (stored + 2.5 * largest), vertices)
