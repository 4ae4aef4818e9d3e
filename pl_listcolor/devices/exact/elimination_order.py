"""In which order to sum the vertices out, and what that would cost."""

import heapq
import math
import random
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from ...support.interrupts import checkpoint
from ...support.text import magnitude
from .engine import Bounds, TooHard

# These two are cautious measurements on two cores, of NumPy's speed and of how much slower mpmath
# is.
ENTRIES_PER_SECOND = 3e7
_PRECISE_SLOWDOWN = 400
# An order this cheap takes less time to run than to improve.
_QUICK_ENTRIES = 2e6
# The search for an order handles about this many vertices in all its tries together.
_ORDER_WORK = 4000
# A vertex with more neighbors cannot be summed out, since even two colors would make 2^40 entries.
_MAX_DEGREE = 40
# Building a vertex's own factor takes about five temporaries of its size.
_BYTES_PER_GIVEN_ENTRY = 40

Scopes = Sequence[Sequence[int]]


class Order(NamedTuple):
    """The table entries touched in all, which measure time; the bytes at the peak; and the vertices
    in turn.
    """

    entries: float
    memory: float
    vertices: list[int]

    def require_within(self, bounds: Bounds) -> None:
        """Refuse an order that would pass the bounds."""
        if self.entries == math.inf:
            raise TooHard("the graph is far too wide to contract")
        if self.memory > bounds.memory or self.entries > bounds.seconds * ENTRIES_PER_SECOND:
            raise TooHard(
                f"contraction would take about {magnitude(self.memory / 2**20)} MiB "
                f"and {self.entries / ENTRIES_PER_SECOND:.2g} s",
                Bounds(self.entries / ENTRIES_PER_SECOND, self.memory),
            )

    def require_precise_within(self, bounds: Bounds) -> None:
        """Refuse an order that would pass the bounds in arithmetic beyond double precision."""
        seconds = self.entries * _PRECISE_SLOWDOWN / ENTRIES_PER_SECOND
        if seconds > bounds.seconds:
            reason = f"a contraction beyond double precision would take about {seconds:.2g} s"
            raise TooHard(reason, Bounds(seconds, bounds.memory))


_HOPELESS = Order(math.inf, math.inf, [])


def best_order(
    sizes: Mapping[int, int], scopes: Scopes, keep: Sequence[int], bounds: Bounds
) -> Order:
    """Try seeded tie-breaks while the best order so far is expensive.

    ``scopes`` are those of the factors.
    """
    hopeless = bounds.memory * 1e3
    given = [math.prod(sizes[v] for v in scope) for scope in scopes]
    largest_given = max(given, default=0)
    best = _HOPELESS
    if largest_given <= hopeless:
        tries = min(64, 1 + _ORDER_WORK // (len(sizes) + 1))
        for attempt in range(tries):
            checkpoint()
            order = _min_fill(sizes, scopes, keep, random.Random(attempt), hopeless)
            if order.entries < best.entries:
                best = order
            if best.entries < _QUICK_ENTRIES or best.entries == math.inf:
                break
        memory = max(best.memory, 8 * sum(given), _BYTES_PER_GIVEN_ENTRY * largest_given)
        best = best._replace(memory=memory)
    best.require_within(bounds)
    return best


def rough_entries(sizes: Sequence[int], scopes: Scopes) -> float:
    """Return the entries of the first order that comes to hand, which is quick to find."""
    return _min_fill(dict(enumerate(sizes)), scopes, (), random.Random(0), _QUICK_ENTRIES).entries


def _interaction_graph(sizes: Mapping[int, int], scopes: Scopes) -> dict[int, set[int]]:
    """Join the vertices that share a factor.

    Those with one color have no axis, and are left out.
    """
    neighbors: dict[int, set[int]] = {v: set() for v, size in sizes.items() if size > 1}
    for scope in scopes:
        for u, v in combinations(scope, 2):
            if u in neighbors and v in neighbors:
                neighbors[u].add(v)
                neighbors[v].add(u)
    return neighbors


def _min_fill(
    sizes: Mapping[int, int],
    scopes: Scopes,
    keep: Sequence[int],
    rng: random.Random,
    hopeless: float,
) -> Order:
    """Always sum out next the vertex whose neighbors lack the fewest edges among them."""
    neighbors = _interaction_graph(sizes, scopes)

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
        checkpoint()
        value, _, v = heapq.heappop(heap)
        if score.get(v) != value:  # This entry is out of date.
            continue
        around = neighbors.pop(v)
        message = math.prod(sizes[u] for u in around)
        if message > hopeless:
            return _HOPELESS
        del score[v]
        vertices.append(v)
        entries += message * sizes[v]
        stored += message
        largest = max(largest, message * sizes[v])
        for u in around:
            neighbors[u] |= around
            neighbors[u] -= {u, v}
        for u in sorted(around):
            if u in score:
                score[u] = fill(u)
                heapq.heappush(heap, (score[u], rng.random(), u))
    return Order(entries, 8 * (stored + 2.5 * largest), vertices)
