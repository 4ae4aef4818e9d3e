"""Counting on narrow graphs: sum the vertices out one by one, each step an ``opt_einsum``
contraction.

The factors of every step are kept, since going through them backwards draws an exact sample.
"""

import math
from collections.abc import Collection, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import opt_einsum

from ...layout import Layout
from ...support.interrupts import checkpoint
from ...synthesis.precision import Array
from .elimination_order import ENTRIES_PER_SECOND, Order, best_order
from .engine import Bounds, Engine, TooHard, Weighed, choose
from .factors import SAFE_TOTAL, Factor, StartFactors, families

_SAFE_RANGE = 2.0**-100

_Bucket = dict[tuple[int, ...], Array]


class _Sum(NamedTuple):
    """What is left of an elimination, times 2 to a power; and whether any factor spanned a risky
    range.
    """

    rest: Array
    power: int
    buckets: list[_Bucket]
    risky: bool


class Contraction(Engine):
    """Variable elimination in a minimum-fill order.

    With ``only``, it sums the start state's own factors of those vertices, and ignores the edges.
    """

    def __init__(self, layout: Layout, bounds: Bounds, only: Collection[int] | None = None) -> None:
        self.coding = layout.coding
        self.sizes = layout.coding.sizes
        self.bounds = bounds
        self.vertices = range(len(self.sizes)) if only is None else sorted(only)
        self.edges = layout.start.open_edges if only is None else []
        self._scopes = [*self.edges, *families(layout.start, self.vertices)]
        self._orders: dict[tuple[int, ...], Order] = {}
        self.order = self._order_keeping(())

    def _order_keeping(self, keep: Sequence[int]) -> Order:
        if tuple(keep) not in self._orders:
            sizes = {v: self.sizes[v] for v in self.vertices}
            self._orders[tuple(keep)] = best_order(sizes, self._scopes, keep, self.bounds)
        return self._orders[tuple(keep)]

    def _factors(self, factors: StartFactors, xp: Any = np) -> list[Factor]:
        return [factors.factor(v, xp) for v in self.vertices]

    def _eliminate(self, tables: Sequence[Factor], keep: Sequence[int] = (), xp: Any = np) -> _Sum:
        order = self._order_keeping(keep).vertices
        step = {v: i for i, v in enumerate(order)}
        buckets: list[_Bucket] = [{} for _ in range(len(order) + 1)]
        power = 0
        risky = False

        def add(scope: tuple[int, ...], table: Array) -> None:
            nonlocal power, risky
            bucket = buckets[min((step.get(v, len(order)) for v in scope), default=len(order))]
            table = bucket[scope] * table if scope in bucket else table
            if xp is np and (table := np.asarray(table)).dtype != object:
                _, shift = math.frexp(table.max())
                table = np.ldexp(table, -shift)
                power = power + shift
                risky |= bool(np.min(table, where=table > 0, initial=1) < _SAFE_RANGE)
            bucket[scope] = table

        def product(bucket: _Bucket, output: Sequence[int]) -> Array:
            operands = [part for scope, table in bucket.items() for part in (table, scope)]
            return opt_einsum.contract(
                *operands, tuple(output), optimize="greedy", backend=xp.__name__.split(".")[0]
            )

        dtype = tables[0].table.dtype if tables else float
        add((), xp.ones((), dtype))
        for factor in tables:
            add(*factor)
        for edge in self.edges:
            add(
                tuple(v for v in edge if self.sizes[v] > 1),
                self.coding.differ(*edge).squeeze().astype(dtype),
            )
        for v, bucket in zip(order, buckets, strict=False):
            checkpoint()
            scope = tuple(sorted({u for factor in bucket for u in factor} - {v}))
            add(scope, product(bucket, scope))
        rest = (
            xp.reshape(table, [self.sizes[v] if v in scope else 1 for v in keep])
            for scope, table in buckets[-1].items()
        )
        return _Sum(reduce(lambda a, b: a * b, rest), power, buckets, risky)

    def weigh(self, factors: StartFactors, mp: Any) -> Weighed:
        tables = self._factors(factors)
        value, power, buckets, risky = self._eliminate(tables)
        total = mp.ldexp(float(value), power)
        # An entry that underflowed might have mattered, unless there is no coloring to weigh.
        if risky and total < SAFE_TOTAL and self._count(tables, mp) != 0:
            total, buckets = self._precisely(self._factors(factors.precise(mp)), mp)

        def draw(shots: int, rng: np.random.Generator) -> np.ndarray:
            codes = np.zeros((shots, len(self.sizes)), dtype=np.int16)
            for v, bucket in zip(self.order.vertices[::-1], buckets[-2::-1], strict=True):
                choices = np.arange(self.sizes[v])[None, :]
                weights = np.ones((shots, 1))
                for scope, table in bucket.items():
                    weights = (
                        weights
                        * table[tuple(choices if u == v else codes[:, u, None] for u in scope)]
                    )
                codes[:, v] = choose(weights, rng)
            return codes

        return Weighed(total, draw)

    def _precisely(self, tables: Sequence[Factor], mp: Any) -> tuple[Any, list[_Bucket]]:
        self.order.require_precise_within(self.bounds)
        summed = self._eliminate(tables)
        return mp.mpf(np.asarray(summed.rest).item()), summed.buckets

    def precise_total(self, factors: StartFactors, mp: Any) -> Any:
        tables = self._factors(factors)
        if all(len(set(table.flat)) == 1 for _, table in tables):
            count = self._count(tables, mp)
            if count is not None:
                return count * mp.fprod(table.flat[0] for _, table in tables)
        total, _ = self._precisely(tables, mp)
        return total

    def _count(self, tables: Sequence[Factor], mp: Any) -> Any:
        """The colorings that have any weight, or None if rounding could hide one."""
        summed = self._eliminate(
            [Factor(scope, np.asarray(table != 0, float)) for scope, table in tables]
        )
        count = mp.ldexp(float(summed.rest), summed.power)
        return mp.nint(count) if not summed.risky and count < 2**45 else None

    def joint(self, factors: StartFactors, keep: Sequence[int], xp: Any) -> tuple[Array, int]:
        try:
            self._order_keeping(keep)
        except TooHard:
            # Keeping these vertices to the end widens the contraction, so fix one code at a time
            # instead.
            passes = math.prod(self.sizes[v] for v in keep)
            if passes * self.order.entries > self.bounds.seconds * ENTRIES_PER_SECOND:
                raise
            v, *others = keep
            slices = [
                self.joint(factors._replace(fixed={**factors.fixed, v: code}), others, xp)
                for code in range(self.sizes[v])
            ]
            top = max((power for table, power in slices if xp is not np or table.any()), default=0)
            return xp.stack([xp.ldexp(table, power - top) for table, power in slices]), top
        summed = self._eliminate(self._factors(factors, xp), keep, xp)
        return summed.rest, summed.power
