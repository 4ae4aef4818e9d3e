"""Choose the selector and the codes that make each conditional U_v of ``gates`` cheapest."""

from collections.abc import Collection, Sequence
from itertools import permutations

from ...start.distribution import Start
from ..oracle.code_choice import oriented
from ..oracle.edge_flags import MAX_SEARCHED_COLORS, searched_cost
from .conditional import conditional, uncertain_bits
from .selector import ParentSelector, Selector, reading_flags, reading_parents
from .turns import competitor_bits, few_wire_selector, is_small

# Past six wires of parents, or eight colors, both circuits are too large to build for a comparison.
_WIDEST_COMPARED = 6
_LONGEST_COMPARED = 8
# For each competitor, a comparison of 3 CNOTs is done and undone, both in A and in A†.
_CNOTS_PER_CLEARED_FLAG = 12
# For each competitor, one CNOT sets a kept flag in A, and one clears it in A†.
_CNOTS_PER_KEPT_FLAG = 2
# The reflection spends a relative-phase AND of 3 CNOTs on a bit, and undoes it.
_CNOTS_PER_TESTED_BIT = 6
# Each order that is tried costs a search for a walk. These three limits bound that work.
_RETUNED_BITS = 3
_RETUNED_VERTICES = 16
_PASSES = 2


def cheapest_selector(start: Start, v: int, kept: bool) -> Selector:
    """Return the selector that takes fewer CNOTs.

    Flags are either ``kept`` for the oracle, or cleared at once.
    """
    if start.domains[v].reserved:
        return reading_flags(start, v)
    if competitor_bits(start, v) > _WIDEST_COMPARED or len(start.lists[v]) > _LONGEST_COMPARED:
        return reading_flags(start, v) if kept else few_wire_selector(start, v)
    reading = reading_parents(start, v)
    flags = reading_flags(start, v)
    cnots_per_competitor = _CNOTS_PER_KEPT_FLAG if kept else _CNOTS_PER_CLEARED_FLAG
    cnots_per_flag = cnots_per_competitor * len(start.domains[v].competitors)
    flag_cnots = cnots_per_flag * len(flags.contested)
    reading_cnots = conditional(reading, False, is_small(start)).cnots
    if reading_cnots <= flag_cnots:
        return reading
    flag_cnots += conditional(flags, False, is_small(start)).cnots
    return reading if reading_cnots <= flag_cnots else flags


def tuned_codes(
    start: Start, dependents: Sequence[int], frozen: Collection[int]
) -> list[tuple[int, ...]]:
    """On a small problem, reorder each list of three so that one iteration takes fewer CNOTs."""
    orders = list(start.lists)
    if not 0 < len(dependents) <= _RETUNED_VERTICES:
        return orders
    plain = [v for v in dependents if not start.domains[v].reserved]
    readers = [
        v for v in plain if competitor_bits(start, v) <= _RETUNED_BITS and len(orders[v]) <= 4
    ]

    def drawing(selector: ParentSelector) -> int:
        bits, exclusive = uncertain_bits(selector)
        tested = min(len(bits), 1) if exclusive else len(bits)
        merging = 2 * (len(bits) - tested)
        # A search of one iteration applies A, A† and A.
        rotations = 3 * conditional(selector, False, True).cnots
        return rotations + _CNOTS_PER_TESTED_BIT * tested + merging

    def cnots_around(v: int) -> int:
        affected = [w for w in readers if w == v or v in start.domains[w].competitors]
        pairs = [(orders[a], orders[b]) for a, b in start.open_edges if v in (a, b)]
        checking = sum(
            searched_cost(oriented(*pair)[0])
            for pair in pairs
            if max(map(len, pair)) <= MAX_SEARCHED_COLORS
        )
        return sum(drawing(reading_parents(start, w, orders)) for w in affected) + 2 * checking

    involved = {u for v in readers for u in (v, *start.domains[v].competitors)}
    movable = [v for v in start.order if v in involved and len(orders[v]) == 3 and v not in frozen]
    for v in movable * _PASSES:
        cnots = {}
        for order in permutations(orders[v]):
            orders[v] = order
            cnots[order] = cnots_around(v)
        orders[v] = min(cnots, key=cnots.__getitem__)
    return orders
