"""Variable elimination that keeps track of cost: every table has one more axis, for the total so
far.

Multiplying two tables adds their totals. Only totals that occur and are below the limit are held.
The tables for one limit hold those for every lower limit too, so a descent contracts only once.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...layout import Layout
from ...support.interrupts import checkpoint
from ...synthesis.precision import Array
from .checks import Checks
from .elimination_order import Order, best_order
from .engine import Bounds, Engine, Weighed, choose
from .factors import SAFE_TOTAL, StartFactors, families

# Two tables are multiplied at a time, so entries within this range of the largest cannot underflow.
_SAFE_RANGE = 2.0**-400
# These two are rough measurements: the entries that NumPy does in the time of one step of a Python
# loop, and the bytes of a stored entry together with its temporaries.
_ENTRIES_PER_PYTHON_STEP = 300
_BYTES_PER_ENTRY = 24
_NO_COST = np.zeros(1, dtype=np.int64)


class _TableByTotal(NamedTuple):
    """A table with an axis for each vertex of ``scope``, and a last one for ``totals``.

    ``origin`` is the vertex that was summed out to make it.
    """

    scope: tuple[int, ...]
    totals: np.ndarray
    table: Array
    origin: int | None = None

    def at(self, rows: np.ndarray) -> np.ndarray:
        """Return the weight of each total, for each row of codes."""
        picked = self.table[tuple(rows[:, v] for v in self.scope)]
        return np.broadcast_to(picked, (len(rows), len(self.totals)))

    def at_totals(self, rows: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """Return the weights of each row's ``wanted`` totals, or 0 for one that does not occur."""
        places = np.minimum(np.searchsorted(self.totals, wanted), len(self.totals) - 1)
        occurs = self.totals[places] == wanted
        return np.take_along_axis(self.at(rows), places, axis=1) * occurs

    def below(self, limit: int) -> "_TableByTotal":
        """Return the part of the table whose totals are below ``limit``."""
        kept = int(np.searchsorted(self.totals, limit))
        return self._replace(totals=self.totals[:kept], table=self.table[..., :kept])


@dataclass
class _Bucket:
    """The tables that meet at one vertex.

    ``products[i]`` is the product of all those without costs and of the first i with costs.
    """

    without_costs: list[_TableByTotal] = field(default_factory=list)
    with_costs: list[_TableByTotal] = field(default_factory=list)
    products: list[_TableByTotal] = field(default_factory=list)


class CostedContraction(Engine):
    """This weighs the proper colorings whose total is below the layout's limit."""

    def __init__(self, layout: Layout, bounds: Bounds) -> None:
        assert layout.threshold is not None
        self.checks = Checks(layout)
        self.sizes = self.checks.sizes
        self.bounds = bounds
        self.steps = layout.threshold.steps
        self.limit = layout.threshold.limit
        self._scopes = [*self.checks.scopes, *families(layout.start, range(len(self.steps)))]
        self._latest: _Elimination | None = None
        self.order.require_within(bounds)

    @cached_property
    def order(self) -> Order:
        """The order of a pass that sums every vertex out."""
        return self._order_keeping(())

    def with_lower_limit(self, limit: int) -> "CostedContraction":
        """Return the engine for a lower limit, which shares this one's tables."""
        assert limit <= self.limit
        tighter = copy.copy(self)
        tighter.limit = limit
        vars(tighter).pop("order", None)
        return tighter

    def _order_keeping(self, keep: Sequence[int]) -> Order:
        """Find the best order with no costs, and reckon its work again with them."""
        vertices = best_order(dict(enumerate(self.sizes)), self._scopes, keep, self.bounds).vertices
        turn = {v: i for i, v in enumerate(vertices)}
        last = len(vertices)
        # For each bucket, its vertices and how many totals each of its tables has.
        scopes: list[set[int]] = [*({v} for v in vertices), set(keep)]
        lengths: list[list[int]] = [[] for _ in scopes]

        def add(scope: set[int], totals: int) -> None:
            bucket = min((turn.get(v, last) for v in scope), default=last)
            scopes[bucket] |= scope
            lengths[bucket].append(totals)

        for together in self._scopes:
            add({v for v in together if self.sizes[v] > 1}, 1)
        for v, steps in enumerate(self.steps):
            add({v} if self.sizes[v] > 1 else set(), len(set(steps)))
        entries = 0
        stored = 0
        for bucket, scope in enumerate(scopes):
            cells = math.prod(self.sizes[v] for v in scope)
            totals = 1
            for length in sorted(lengths[bucket]):
                entries += cells * totals * length + _ENTRIES_PER_PYTHON_STEP * min(totals, length)
                stored += totals * length
                totals = min(totals * length, max(self.limit, 1))
                if length > 1:
                    stored += cells * totals
            if bucket < last:
                add(scope - {vertices[bucket]}, totals)
        return Order(entries, _BYTES_PER_ENTRY * stored, vertices)

    def weigh(self, factors: StartFactors, mp: Any) -> Weighed:
        if self._latest is None or not self._latest.has_weights(factors.weights):
            self._latest = None  # This frees its tables first.
            self._latest = _Elimination(self, factors, self.order.vertices, np)
        elimination = self._latest
        rest = elimination.rest.below(self.limit)
        total = mp.ldexp(float(rest.table.sum()), elimination.power)
        if elimination.risky and total < SAFE_TOTAL:
            self.order.require_precise_within(self.bounds)
            elimination = _Elimination(self, factors.precise(mp), self.order.vertices, np)
            rest = elimination.rest.below(self.limit)
            total = mp.mpf(rest.table.sum())
        return Weighed(total, lambda shots, rng: elimination.draw(rest, shots, rng))

    def precise_total(self, factors: StartFactors, mp: Any) -> Any:
        self.order.require_precise_within(self.bounds)
        elimination = _Elimination(self, factors, self.order.vertices, np)
        return mp.mpf(elimination.rest.below(self.limit).table.sum())

    def joint(self, factors: StartFactors, keep: Sequence[int], xp: Any) -> tuple[Array, int]:
        order = self._order_keeping(keep)
        order.require_within(self.bounds)
        elimination = _Elimination(self, factors, order.vertices, xp)
        summed = elimination.rest.below(self.limit).table.sum(axis=-1)
        return summed.reshape([self.sizes[v] for v in keep]), elimination.power


class _Elimination:
    """One pass through the vertices. The buckets are kept for drawing.

    Attributes:
        rest: what is left, in units of 2 to the ``power``. It holds the total 0 whatever the limit.
        risky: whether a table spanned so wide a range that an entry may have underflowed.
    """

    def __init__(
        self, engine: CostedContraction, factors: StartFactors, order: list[int], xp: Any
    ) -> None:
        self.sizes = engine.sizes
        self.vertices = len(engine.steps)
        self.limit = max(engine.limit, 1)
        self.weights = factors.weights
        self.order = order
        self.xp = xp
        self.turn = {v: i for i, v in enumerate(order)}
        self.buckets = [_Bucket() for _ in range(len(order) + 1)]
        self.power = 0
        self.risky = False
        for v, steps in enumerate(engine.steps):
            scope, table = factors.factor(v, xp)
            self._add(_TableByTotal(scope, _NO_COST, xp.asarray(table)[..., None]))
            if any(steps):
                totals = np.unique(steps)
                self._add(_TableByTotal((v,), totals, np.equal.outer(steps, totals)))
        for scope, table in engine.checks.factors():
            self._add(_TableByTotal(scope, _NO_COST, table[..., None]))
        for v, bucket in zip(order, self.buckets, strict=False):
            product = self._multiplied(bucket)
            others = tuple(u for u in product.scope if u != v)
            summed = product.table.sum(axis=product.scope.index(v))
            self._add(_TableByTotal(others, product.totals, summed, origin=v))
        self.rest = self._multiplied(self.buckets[-1])

    def has_weights(self, weights: Sequence[Array]) -> bool:
        """Say whether this pass was made for these weights."""
        return all(map(np.array_equal, self.weights, weights))

    def _add(self, table: _TableByTotal) -> None:
        last = len(self.order)
        bucket = self.buckets[min((self.turn.get(v, last) for v in table.scope), default=last)]
        if len(table.totals) > 1:
            bucket.with_costs.append(table)
        else:
            bucket.without_costs.append(table)

    def _multiplied(self, bucket: _Bucket) -> _TableByTotal:
        product = _TableByTotal((), _NO_COST, self.xp.ones(1))
        for table in bucket.without_costs:
            product = self._times(product, table)
        bucket.products = [product]
        bucket.with_costs.sort(key=lambda table: len(table.totals))
        for table in bucket.with_costs:
            product = self._times(product, table)
            bucket.products.append(product)
        return product

    def _times(self, first: _TableByTotal, second: _TableByTotal) -> _TableByTotal:
        """Multiply two tables. Along the axis of totals that is a convolution."""
        scope = tuple(sorted({*first.scope, *second.scope}))
        short, long = sorted((first, second), key=lambda table: len(table.totals))
        short_table = self._spread(short, scope)
        long_table = self._spread(long, scope)
        sums = np.add.outer(short.totals, long.totals)
        allowed = sums < self.limit
        totals = np.unique(sums[allowed])
        shape = [*(self.sizes[v] for v in scope), len(totals)]
        dtype = (short_table[..., :0] * long_table[..., :0]).dtype
        table = self.xp.zeros(shape, dtype=dtype)
        for i, kept in enumerate(allowed.sum(axis=1).tolist()):
            checkpoint()
            places = _as_slice_if_possible(np.searchsorted(totals, sums[i, :kept]))
            share = short_table[..., i : i + 1] * long_table[..., :kept]
            if self.xp is np:
                table[..., places] += share
            else:
                table = table.at[..., places].add(share)
        if self.xp is np and table.dtype != object:
            _, shift = math.frexp(table.max())
            np.ldexp(table, -shift, out=table)
            self.power += shift
            if np.min(table, where=table > 0, initial=1) < _SAFE_RANGE:
                self.risky = True
        return _TableByTotal(scope, totals, table)

    def _spread(self, table: _TableByTotal, scope: tuple[int, ...]) -> Array:
        """Give a table an axis of length 1 for each vertex of ``scope`` that it lacks."""
        shape = [self.sizes[v] if v in table.scope else 1 for v in scope]
        return table.table.reshape([*shape, -1])

    def draw(self, rest: _TableByTotal, shots: int, rng: np.random.Generator) -> np.ndarray:
        """Draw rows of codes whose totals are among those of ``rest``.

        The whole total is drawn first. Going backwards, each vertex then draws its code, and shares
        the total that it owes among the tables of its bucket.
        """
        rows = np.zeros((shots, len(self.sizes)), dtype=np.int16)
        owed: dict[int | None, np.ndarray] = {}

        def share_out(bucket: _Bucket, total: np.ndarray) -> None:
            earlier_products = bucket.products[:-1]
            for table, before in zip(bucket.with_costs[::-1], earlier_products[::-1], strict=True):
                weights = table.at(rows) * before.at_totals(rows, total[:, None] - table.totals)
                owed[table.origin] = table.totals[choose(weights, rng)]
                total = total - owed[table.origin]

        *vertex_buckets, last_bucket = self.buckets
        share_out(last_bucket, rest.totals[choose(rest.at(rows), rng)])
        for v, bucket in zip(self.order[::-1], vertex_buckets[::-1], strict=True):
            total = owed.pop(v, np.zeros(shots, dtype=np.int64))
            columns = []
            for code in range(self.sizes[v]):
                rows[:, v] = code
                columns.append(bucket.products[-1].at_totals(rows, total[:, None]))
            rows[:, v] = choose(np.hstack(columns), rng)
            share_out(bucket, total)
        return rows[:, : self.vertices]


def _as_slice_if_possible(places: np.ndarray) -> slice | np.ndarray:
    """Turn ascending places with no gap into a slice, which NumPy indexes several times faster."""
    if len(places) and places[-1] - places[0] + 1 == len(places):
        return slice(int(places[0]), int(places[-1]) + 1)
    return places
