"""Variable elimination that keeps track of cost: every table has one more axis, for the total so
far.

Multiplying two tables adds their totals. Only totals that occur and are below the limit are held.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...layout import Layout
from ...support.interrupts import checkpoint
from ...synthesis.precision import Array
from .elimination_order import Order, best_order
from .engine import Bounds, Engine, Weighed, choose
from .factors import SAFE_TOTAL, StartFactors, families

_SAFE_RANGE = 2.0**-400
_FREE = np.zeros(1, dtype=np.int64)
_ENTRIES_PER_PYTHON_STEP = 300


class _TableByTotal(NamedTuple):
    """A table over ``scope`` and then ``totals``. ``origin`` is the vertex that was summed out to
    make it.
    """

    scope: tuple[int, ...]
    totals: np.ndarray
    table: Array
    origin: int | None = None

    def at(self, rows: np.ndarray) -> np.ndarray:
        """For each row of codes, the weight of each total."""
        picked = self.table[tuple(rows[:, v] for v in self.scope)]
        return np.broadcast_to(picked, (len(rows), len(self.totals)))

    def at_totals(self, rows: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """For each row, the weights of its ``wanted`` totals, or 0 for one that does not occur."""
        places = np.minimum(np.searchsorted(self.totals, wanted), len(self.totals) - 1)
        return np.take_along_axis(self.at(rows), places, axis=1) * (self.totals[places] == wanted)


@dataclass
class _Bucket:
    """The factors that meet at one vertex. ``products[i]`` is that of the free ones and the first i
    priced ones.
    """

    free: list[_TableByTotal] = field(default_factory=list)
    priced: list[_TableByTotal] = field(default_factory=list)
    products: list[_TableByTotal] = field(default_factory=list)


class CostedContraction(Engine):
    """Weighs the proper colorings whose total is below the layout's limit."""

    def __init__(self, layout: Layout, bounds: Bounds) -> None:
        assert layout.threshold is not None
        self.coding = layout.coding
        self.sizes = layout.coding.sizes
        self.bounds = bounds
        self.steps = layout.threshold.steps
        self.limit = layout.threshold.limit
        self.edges = layout.start.open_edges
        self._scopes = [*self.edges, *families(layout.start, range(len(self.sizes)))]
        self.order = self._order_keeping(())

    def _order_keeping(self, keep: Sequence[int]) -> Order:
        """The best order with no costs, priced again with them."""
        vertices = best_order(dict(enumerate(self.sizes)), self._scopes, keep, self.bounds).vertices
        step = {v: i for i, v in enumerate(vertices)}
        scopes: list[set[int]] = [*({v} for v in vertices), set(keep)]
        lengths: list[list[int]] = [[] for _ in scopes]

        def add(scope: set[int], totals: int) -> None:
            place = min((step.get(v, len(vertices)) for v in scope), default=len(vertices))
            scopes[place] |= scope
            lengths[place].append(totals)

        for together in self._scopes:
            add({v for v in together if self.sizes[v] > 1}, 1)
        for v, steps in enumerate(self.steps):
            add({v} if self.sizes[v] > 1 else set(), len(set(steps)))
        entries = stored = 0
        for place, scope in enumerate(scopes):
            cells = math.prod(self.sizes[v] for v in scope)
            totals = 1
            for length in sorted(lengths[place]):
                entries += cells * totals * length + _ENTRIES_PER_PYTHON_STEP * min(totals, length)
                stored += totals * length
                totals = min(totals * length, max(self.limit, 1))
                stored += cells * totals * (length > 1)
            if place < len(vertices):
                add(scope - {vertices[place]}, totals)
        order = Order(entries, 24 * stored, vertices)
        order.require_within(self.bounds)
        return order

    def weigh(self, factors: StartFactors, mp: Any) -> Weighed:
        run = _Elimination(self, factors, self.order.vertices, np)
        total = mp.ldexp(float(run.rest.table.sum()), run.power)
        if run.risky and total < SAFE_TOTAL:
            self.order.require_precise_within(self.bounds)
            run = _Elimination(self, factors.precise(mp), self.order.vertices, np)
            total = mp.mpf(run.rest.table.sum())
        return Weighed(total, run.draw)

    def precise_total(self, factors: StartFactors, mp: Any) -> Any:
        self.order.require_precise_within(self.bounds)
        return mp.mpf(_Elimination(self, factors, self.order.vertices, np).rest.table.sum())

    def joint(self, factors: StartFactors, keep: Sequence[int], xp: Any) -> tuple[Array, int]:
        run = _Elimination(self, factors, self._order_keeping(keep).vertices, xp)
        return run.rest.table.sum(axis=-1).reshape([self.sizes[v] for v in keep]), run.power


class _Elimination:
    """One pass. ``rest`` times 2 to the ``power`` is what is left; the buckets are kept for
    drawing.
    """

    def __init__(
        self, engine: CostedContraction, factors: StartFactors, order: list[int], xp: Any
    ) -> None:
        self.sizes = engine.sizes
        self.limit = engine.limit
        self.order = order
        self.xp = xp
        self.step = {v: i for i, v in enumerate(order)}
        self.buckets = [_Bucket() for _ in range(len(order) + 1)]
        self.power = 0
        self.risky = False
        for v, steps in enumerate(engine.steps):
            scope, table = factors.factor(v, xp)
            self.add(_TableByTotal(scope, _FREE, xp.asarray(table)[..., None]))
            if any(steps):
                totals = np.unique(steps)
                self.add(_TableByTotal((v,), totals, np.equal.outer(steps, totals)))
        for edge in engine.edges:
            scope = tuple(v for v in edge if self.sizes[v] > 1)
            self.add(_TableByTotal(scope, _FREE, engine.coding.differ(*edge).squeeze()[..., None]))
        for v, bucket in zip(order, self.buckets, strict=False):
            scope, totals, table, _ = self.multiplied(bucket)
            self.add(
                _TableByTotal(
                    tuple(u for u in scope if u != v), totals, table.sum(axis=scope.index(v)), v
                )
            )
        self.rest = self.multiplied(self.buckets[-1])
        if self.limit <= 0:
            self.rest = self.rest._replace(table=self.rest.table * 0)

    def add(self, factor: _TableByTotal) -> None:
        last = len(self.order)
        bucket = self.buckets[min((self.step.get(v, last) for v in factor.scope), default=last)]
        (bucket.priced if len(factor.totals) > 1 else bucket.free).append(factor)

    def multiplied(self, bucket: _Bucket) -> _TableByTotal:
        product = _TableByTotal((), _FREE, self.xp.ones(1))
        for factor in bucket.free:
            product = self.times(product, factor)
        bucket.products = [product]
        bucket.priced.sort(key=lambda factor: len(factor.totals))
        for factor in bucket.priced:
            bucket.products.append(self.times(bucket.products[-1], factor))
        return bucket.products[-1]

    def times(self, first: _TableByTotal, second: _TableByTotal) -> _TableByTotal:
        """Every list of totals begins with 0, which is held even if the limit allows none."""
        checkpoint()
        scope = tuple(sorted({*first.scope, *second.scope}))
        few, many = sorted((first, second), key=lambda factor: len(factor.totals))
        a, b = (
            factor.table.reshape([self.sizes[v] if v in factor.scope else 1 for v in scope] + [-1])
            for factor in (few, many)
        )
        sums = np.add.outer(few.totals, many.totals)
        allowed = sums < max(self.limit, 1)
        totals = np.unique(sums[allowed])
        table = self.xp.zeros(
            [*(self.sizes[v] for v in scope), len(totals)], dtype=(a[..., :0] * b[..., :0]).dtype
        )
        for i, kept in enumerate(allowed.sum(axis=1).tolist()):
            places = np.searchsorted(totals, sums[i, :kept])
            share = a[..., i : i + 1] * b[..., :kept]
            if self.xp is np:
                table[..., places] += share
            else:
                table = table.at[..., places].add(share)
        if self.xp is np and table.dtype != object:
            _, shift = math.frexp(table.max())
            table = np.ldexp(table, -shift)
            self.power = self.power + shift
            self.risky |= bool(np.min(table, where=table > 0, initial=1) < _SAFE_RANGE)
        return _TableByTotal(scope, totals, table)

    def draw(self, shots: int, rng: np.random.Generator) -> np.ndarray:
        """Draw the whole total. Then go backwards, and at each vertex draw its code and share its
        total out.
        """
        rows = np.zeros((shots, len(self.sizes)), dtype=np.int16)
        owed: dict[int | None, np.ndarray] = {}

        def share_out(bucket: _Bucket, total: np.ndarray) -> None:
            for factor, before in zip(bucket.priced[::-1], bucket.products[-2::-1], strict=True):
                weights = factor.at(rows) * before.at_totals(rows, total[:, None] - factor.totals)
                owed[factor.origin] = factor.totals[choose(weights, rng)]
                total = total - owed[factor.origin]

        share_out(self.buckets[-1], self.rest.totals[choose(self.rest.at(rows), rng)])
        for v, bucket in zip(self.order[::-1], self.buckets[-2::-1], strict=True):
            total = owed.pop(v, np.zeros(shots, dtype=np.int64))
            columns = []
            for code in range(self.sizes[v]):
                rows[:, v] = code
                columns.append(bucket.products[-1].at_totals(rows, total[:, None]))
            rows[:, v] = choose(np.hstack(columns), rng)
            share_out(bucket, total)
        return rows
