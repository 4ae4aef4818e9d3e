"""Counting on narrow graphs: sum the vertices out one by one, each step an ``opt_einsum``
contraction.

The factors of every step are kept, since going through them backwards draws an exact sample.
"""

import math
import operator
from collections.abc import Collection, Iterable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np
import opt_einsum

from ...layout import Layout
from ...support.interrupts import checkpoint
from ...synthesis.precision import Array
from .checks import Checks
from .elimination_order import ENTRIES_PER_SECOND, Order, best_order
from .engine import Bounds, Engine, TooHard, Weighed, choose
from .factors import SAFE_TOTAL, Factor, StartFactors, families

# One step multiplies up to about ten tables, so entries within this range of the largest cannot
# underflow.
_SAFE_RANGE = 2.0**-100
# A float holds a count exactly to 2^53. The margin is for the rounding of all steps together.
_LARGEST_EXACT_COUNT = 2**45

_Bucket = dict[tuple[int, ...], Array]


class _Elimination:
    """One pass that sums vertices out in the given order.

    Attributes:
        buckets: for each vertex the tables that meet at its turn, by scope, and last those left
            over.
        power: the tables that are left over count in units of 2 to this power.
        risky: whether a table spanned so wide a range that an entry may have underflowed.
    """

    def __init__(self, tables: Iterable[Factor], order: Sequence[int], xp: Any) -> None:
        self.xp = xp
        self.turn = {v: i for i, v in enumerate(order)}
        self.buckets: list[_Bucket] = [{} for _ in range(len(order) + 1)]
        self.power = 0
        self.risky = False
        for scope, table in tables:
            self._add(scope, table)
        backend = xp.__name__.split(".")[0]
        for v, bucket in zip(order, self.buckets, strict=False):
            checkpoint()
            others = tuple(sorted({u for scope in bucket for u in scope} - {v}))
            operands = [part for scope, table in bucket.items() for part in (table, scope)]
            summed = opt_einsum.contract(*operands, others, optimize="greedy", backend=backend)
            self._add(others, summed)

    def _add(self, scope: tuple[int, ...], table: Array) -> None:
        last = len(self.turn)
        bucket = self.buckets[min((self.turn.get(v, last) for v in scope), default=last)]
        if scope in bucket:
            table = bucket[scope] * table
        if self.xp is np:
            table = np.asarray(table)
            if table.dtype != object:
                _, shift = math.frexp(table.max())
                table = np.ldexp(table, -shift)
                self.power += shift
                if np.min(table, where=table > 0, initial=1) < _SAFE_RANGE:
                    self.risky = True
        bucket[scope] = table

    def rest(self, sizes: Sequence[int] = (), keep: Sequence[int] = ()) -> Array:
        """Multiply the tables that are left over, with an axis for each vertex of ``keep``."""
        spread = (
            self.xp.reshape(table, [sizes[v] if v in scope else 1 for v in keep])
            for scope, table in self.buckets[-1].items()
        )
        return reduce(operator.mul, spread)


class Contraction(Engine):
    """Variable elimination in a minimum-fill order.

    With ``only``, it sums the start state's own factors of those vertices, and checks nothing.
    """

    def __init__(self, layout: Layout, bounds: Bounds, only: Collection[int] | None = None) -> None:
        self.checks = Checks(layout, wanted=only is None)
        self.sizes = self.checks.sizes
        self.bounds = bounds
        self.vertices = range(len(layout.coding.sizes)) if only is None else sorted(only)
        self._scopes = [*self.checks.scopes, *families(layout.start, self.vertices)]
        self._orders: dict[tuple[int, ...], Order] = {}
        self.order = self._order_keeping(())

    def _order_keeping(self, keep: Sequence[int]) -> Order:
        if tuple(keep) not in self._orders:
            sizes = {v: self.sizes[v] for v in (*self.vertices, *self.checks.states)}
            self._orders[tuple(keep)] = best_order(sizes, self._scopes, keep, self.bounds)
        return self._orders[tuple(keep)]

    def _factors(self, factors: StartFactors, xp: Any = np) -> list[Factor]:
        return [factors.factor(v, xp) for v in self.vertices]

    def _eliminate(
        self, tables: Sequence[Factor], keep: Sequence[int] = (), xp: Any = np
    ) -> _Elimination:
        dtype = tables[0].table.dtype if tables else float

        def with_checks() -> Iterable[Factor]:
            yield Factor((), xp.ones((), dtype))
            yield from tables
            for scope, table in self.checks.factors():
                yield Factor(scope, table.astype(dtype))

        return _Elimination(with_checks(), self._order_keeping(keep).vertices, xp)

    def weigh(self, factors: StartFactors, mp: Any) -> Weighed:
        tables = self._factors(factors)
        elimination = self._eliminate(tables)
        total = mp.ldexp(float(elimination.rest()), elimination.power)
        buckets = elimination.buckets
        # An entry that underflowed might have mattered, unless there is no coloring to weigh.
        if elimination.risky and total < SAFE_TOTAL and self._count(tables, mp) != 0:
            total, buckets = self._precisely(self._factors(factors.precise(mp)), mp)
        return Weighed(total, partial(self._draw, buckets[:-1]))

    def _draw(self, buckets: list[_Bucket], shots: int, rng: np.random.Generator) -> np.ndarray:
        """Go backwards.

        A bucket's other vertices are drawn by then, so it gives its own vertex's chances.
        """
        codes = np.zeros((shots, len(self.sizes)), dtype=np.int16)
        for v, bucket in zip(self.order.vertices[::-1], buckets[::-1], strict=True):
            choices = np.arange(self.sizes[v])[None, :]
            weights = np.ones((shots, 1))
            for scope, table in bucket.items():
                index = tuple(choices if u == v else codes[:, u, None] for u in scope)
                weights = weights * table[index]
            codes[:, v] = choose(weights, rng)
        return codes[:, : self.checks.states.start]

    def _precisely(self, tables: Sequence[Factor], mp: Any) -> tuple[Any, list[_Bucket]]:
        self.order.require_precise_within(self.bounds)
        summed = self._eliminate(tables)
        return mp.mpf(np.asarray(summed.rest()).item()), summed.buckets

    def precise_total(self, factors: StartFactors, mp: Any) -> Any:
        tables = self._factors(factors)
        if all(len(set(table.flat)) == 1 for _, table in tables):
            count = self._count(tables, mp)
            if count is not None:
                return count * mp.fprod(table.flat[0] for _, table in tables)
        total, _ = self._precisely(tables, mp)
        return total

    def _count(self, tables: Sequence[Factor], mp: Any) -> Any:
        """Count the colorings that have any weight, or return None if rounding could hide one."""
        indicators = [Factor(scope, np.asarray(table != 0, float)) for scope, table in tables]
        summed = self._eliminate(indicators)
        count = mp.ldexp(float(summed.rest()), summed.power)
        if summed.risky or count >= _LARGEST_EXACT_COUNT:
            return None
        return mp.nint(count)

    def joint(self, factors: StartFactors, keep: Sequence[int], xp: Any) -> tuple[Array, int]:
        try:
            self._order_keeping(keep)
        except TooHard:
            passes = math.prod(self.sizes[v] for v in keep)
            if passes * self.order.entries > self.bounds.seconds * ENTRIES_PER_SECOND:
                raise
            return self._joint_code_by_code(factors, keep, xp)
        summed = self._eliminate(self._factors(factors, xp), keep, xp)
        return summed.rest(self.sizes, keep), summed.power

    def _joint_code_by_code(
        self, factors: StartFactors, keep: Sequence[int], xp: Any
    ) -> tuple[Array, int]:
        """Fix the first vertex to each code in turn, where keeping it would widen the
        contraction.
        """
        v, *others = keep
        slices = [
            self.joint(factors._replace(fixed={**factors.fixed, v: code}), others, xp)
            for code in range(self.sizes[v])
        ]
        top = max((power for table, power in slices if xp is not np or table.any()), default=0)
        return xp.stack([xp.ldexp(table, power - top) for table, power in slices]), top
