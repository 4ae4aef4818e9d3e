"""Choose which code each color of a list gets, so that the edge flags are cheap."""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, permutations

from .edge_flags import MAX_SEARCHED_COLORS, searched_cost
from .overlap import Overlap

# On random lists of three to six colors, further passes save less than 0.5% of the CNOTs.
_PASSES = 3
# A list of six has 15 swaps, each of which costs a search for every edge.
_LONGEST_REORDERED = 6
# A list of five has 120 orders, and a list of six has 720.
_LONGEST_PERMUTED = 5
# Up to this many edges, trying every order takes about a second.
_THOROUGH_EDGES = 100
# This many searches for a flag take a few seconds.
_MAX_OVERLAPS = 8000


def choose_codes(
    lists: Sequence[tuple[int, ...]], neighbors: Sequence[Sequence[int]], frozen: Collection[int]
) -> list[tuple[int, ...]]:
    """Reorder each list in turn so that its edges take fewer CNOTs.

    The work is bounded by a count of distinct overlaps, not by time, so the result never varies.
    """
    orders = list(lists)
    seen: dict[Overlap, int] = {}

    def cost(order: tuple[int, ...], others: list[tuple[int, ...]]) -> int:
        total = 0
        for other in others:
            overlap = oriented(order, other)[0]
            if overlap not in seen:
                seen[overlap] = searched_cost(overlap)
            total += seen[overlap]
        return total

    def swaps(v: int) -> Iterator[tuple[int, ...]]:
        for i, j in combinations(range(len(orders[v])), 2):
            order = list(orders[v])
            order[i], order[j] = order[j], order[i]
            yield tuple(order)

    edges = sum(map(len, neighbors)) // 2
    thorough = edges <= _THOROUGH_EDGES
    movable = {v for v, order in enumerate(orders) if 3 <= len(order) <= _LONGEST_REORDERED}
    movable -= set(frozen)
    unsettled = set(movable)
    for _ in range(_PASSES):
        for v in sorted(unsettled):
            unsettled.discard(v)
            others = [orders[u] for u in neighbors[v] if len(orders[u]) <= MAX_SEARCHED_COLORS]
            if len(seen) > _MAX_OVERLAPS or all(other == orders[v] for other in others):
                continue
            best = cost(orders[v], others)
            exhaustive = thorough and len(orders[v]) <= _LONGEST_PERMUTED
            candidates = permutations(orders[v]) if exhaustive else swaps(v)
            for order in candidates:
                cnots = cost(order, others)
                if cnots < best:
                    best = cnots
                    orders[v] = order
                    unsettled.update(movable.intersection([v, *neighbors[v]]))
    return orders


def oriented(first: Sequence[int], second: Sequence[int]) -> tuple[Overlap, bool]:
    """Return the overlap with the longer list as u, and whether that swapped the two."""
    if (len(first), tuple(first)) < (len(second), tuple(second)):
        return Overlap.of(second, first), True
    return Overlap.of(first, second), False
