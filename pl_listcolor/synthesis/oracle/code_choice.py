"""Choose which code each color of a list gets, so that the edge flags are cheap."""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, permutations

from .edge_flags import MAX_SEARCHED_COLORS, searched_cost
from .overlap import Overlap

_PASSES = 3
_LONGEST_REORDERED = 6
_LONGEST_PERMUTED = 5
_THOROUGH_EDGES = 100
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

    thorough = sum(map(len, neighbors)) <= 2 * _THOROUGH_EDGES
    unsettled = {
        v for v, order in enumerate(orders) if 3 <= len(order) <= _LONGEST_REORDERED
    } - set(frozen)
    movable = set(unsettled)
    for _ in range(_PASSES):
        for v in sorted(unsettled):
            unsettled.discard(v)
            others = [orders[u] for u in neighbors[v] if len(orders[u]) <= MAX_SEARCHED_COLORS]
            if len(seen) > _MAX_OVERLAPS or all(other == orders[v] for other in others):
                continue
            best = cost(orders[v], others)
            exhaustive = thorough and len(orders[v]) <= _LONGEST_PERMUTED
            for order in permutations(orders[v]) if exhaustive else swaps(v):
                if (price := cost(order, others)) < best:
                    best = price
                    orders[v] = order
                    unsettled.update(movable.intersection([v, *neighbors[v]]))
    return orders


def oriented(first: Sequence[int], second: Sequence[int]) -> tuple[Overlap, bool]:
    """The overlap with the longer list as u, and whether that swapped the two."""
    swap = (len(first), first) < (len(second), second)  # type: ignore[operator]
    return (Overlap.of(second, first) if swap else Overlap.of(first, second)), swap
