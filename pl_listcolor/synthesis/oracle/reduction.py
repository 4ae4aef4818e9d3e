"""The paper's ``oracleReduction``, which finds the cheapest gates that mark differing colors.

Each candidate gate is a 0/1 variable, and each pair of codes gives a parity equation. The paper
calls this a linear program; the parities make it an integer program, which SciPy's ``milp`` solves.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sized
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from ...errors import InputError
from ...problem import color_list
from ..circuit import Literal
from ..preparation.gram_schmidt import MAX_CIRCUIT_COLORS
from .overlap import Overlap

METHODS = ("paper", "minimal", "direct")
# Six wires give 3^6 = 729 candidate gates, and each further wire triples them.
MAX_EXACT_BITS = 6
# A limit on nodes, unlike one on time, gives the same gates on every machine.
MAX_NODES = 200
# The unit is that of :func:`affordable`. Two overlaps of eight colors by eight just fit.
_MAX_WORK = 600_000

Controls = tuple[Literal, ...]


@dataclass(frozen=True)
class OracleReduction:
    """Gates that flip a target exactly where the two ends of an edge differ.

    Attributes:
        gates: each gate's controls, as (wire, bit) pairs; u's wires come first, high bit first.
            A gate with no controls is a plain X.
        cost: the sum of f(number of controls).
        proved_minimal: whether no cheaper circuit of the method's kind exists.
    """

    gates: tuple[Controls, ...]
    cost: float
    proved_minimal: bool


def oracle_reduction(
    list_u: Iterable[Hashable],
    list_v: Iterable[Hashable],
    method: str = "paper",
    cost: Callable[[int], float] | None = None,
    plain_x: bool | None = None,
) -> OracleReduction:
    """Find the gates of the oracle of one edge.

    Past 6 wires for the two lists together, or 200 branch-and-bound nodes, the result is valid but
    not proved minimal. No clock is involved, so the same input always gives the same gates.

    Args:
        list_u: the colors of u, coded by position.
        list_v: the colors of v.
        method: ``"paper"`` stops at the first number of controls that suffices; ``"minimal"``
            allows any number; ``"direct"`` does not search, and spends one gate a shared color.
        cost: f(k), the cost of a gate with k controls; k by default.
        plain_x: whether a gate with no controls is allowed; by default not under ``"paper"``.

    >>> [oracle_reduction([2, 3, 5], [2, 4, 7], method).cost for method in ("paper", "minimal")]
    [8, 4]
    """
    check_method(method)
    overlap = Overlap.of(circuit_list("u", list_u), circuit_list("v", list_v))
    costs = tuple(k if cost is None else cost(k) for k in range(overlap.bits + 1))
    if not all(0 <= c < math.inf for c in costs):
        raise InputError(
            f"the cost f(k) must be finite and not negative, but f(0), f(1), ... are {costs}"
        )
    if plain_x is None:
        plain_x = method != "paper"
    return reduce_overlap(overlap, method, costs, plain_x)


def check_method(method: str) -> None:
    """Refuse an unknown method."""
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")


def affordable(overlaps: Iterable[Overlap]) -> bool:
    """Tell whether the integer programs of all these overlaps take no more than some seconds."""
    solved = (overlap for overlap in set(overlaps) if overlap.bits <= MAX_EXACT_BITS)
    # A program has one equation for each pair of codes, and a fixed cost for starting the solver.
    work = sum(1000 + (overlap.colors_u * overlap.colors_v) ** 3 for overlap in solved)
    return work <= _MAX_WORK


def circuit_list(owner: str, colors: Iterable[Hashable]) -> tuple[Hashable, ...]:
    """Return the distinct colors of a list that a circuit can encode."""
    distinct = color_list(owner, colors)
    require_circuit_list(owner, distinct)
    return distinct


def require_circuit_list(owner: str, colors: Sized) -> None:
    """Refuse a list that a circuit cannot encode."""
    if not 0 < len(colors) <= MAX_CIRCUIT_COLORS:
        raise InputError(
            f"{owner} has {len(colors):,} colors; a circuit takes 1 to {MAX_CIRCUIT_COLORS:,}"
        )


@lru_cache(maxsize=65_536)
def reduce_overlap(
    overlap: Overlap, method: str, costs: tuple[float, ...], plain_x: bool
) -> OracleReduction:
    """Do the work of :func:`oracle_reduction`, once for each way in which lists overlap."""

    def total(gates: Iterable[Controls]) -> float:
        return sum(costs[len(gate)] for gate in gates)

    # It is always valid to flip everywhere, and then back at each conflict.
    always: list[Controls] = [()] if plain_x or not overlap.bits else [((0, 0),), ((0, 1),)]
    gates = always + [tuple(cube) for cube in overlap.conflicts(range(overlap.bits))]
    proved = False
    if not overlap.bits:
        gates = [] if overlap.pairs else [()]
        proved = True
    elif overlap.bits <= MAX_EXACT_BITS and method != "direct":
        found, proved = _solve(overlap, method, costs, plain_x)
        if found is not None and (proved or total(found) < total(gates)):
            gates = found
    return OracleReduction(tuple(gates), total(gates), proved)


def _solve(
    overlap: Overlap, method: str, costs: tuple[float, ...], plain_x: bool
) -> tuple[list[Controls] | None, bool]:
    """Return the best gates that the solver finds, and whether they are proved minimal.

    A *row* is a pair of codes. A set of rows is held as a bit mask.
    """
    codes = list(product(range(overlap.colors_u), range(overlap.colors_v)))
    states = [overlap.state(i, j) for i, j in codes]
    wanted = sum(1 << row for row, pair in enumerate(codes) if pair not in overlap.pairs)
    cheapest_on: dict[int, Controls] = {}
    for controls in range(0 if plain_x else 1, overlap.bits + 1):
        for gate, rows in _candidates(states, overlap.bits, controls):
            if rows not in cheapest_on or costs[controls] < costs[len(cheapest_on[rows])]:
                cheapest_on[rows] = gate
        if method == "paper" and controls and _in_span(cheapest_on, wanted):
            break
    gates = list(cheapest_on.values())

    matrix = np.array([[rows >> row & 1 for rows in cheapest_on] for row in range(len(states))])
    parity = np.array([wanted >> row & 1 for row in range(len(states))])
    # With the equations in algebraic normal form, the solver proves a minimum several times sooner.
    row_of = {state: row for row, state in enumerate(states)}
    for bit, state in product(range(overlap.bits), states):
        if state >> bit & 1:
            below = row_of[state ^ (1 << bit)]
            matrix[row_of[state]] ^= matrix[below]
            parity[row_of[state]] ^= parity[below]

    # Each row has a free integer, twice which is taken from its sum. That leaves the parity.
    equations = np.hstack([matrix, -2 * np.eye(len(states))])
    solution = milp(
        [costs[len(gate)] for gate in gates] + [0] * len(states),
        constraints=LinearConstraint(equations, parity, parity),
        integrality=1,
        bounds=Bounds(0, [1] * len(gates) + list(matrix.sum(axis=1) // 2)),
        options={"node_limit": MAX_NODES, "mip_rel_gap": 0},
    )
    if solution.x is None:
        return None, False
    chosen = [gate for gate, used in zip(gates, solution.x, strict=False) if used > 0.5]
    return chosen, solution.status == 0


def _candidates(states: list[int], width: int, controls: int) -> Iterator[tuple[Controls, int]]:
    """Yield each gate with that many controls that fires at all, with the rows on which it does."""
    for wires in combinations(range(width), controls):
        for values in product((0, 1), repeat=controls):
            gate = tuple(zip(wires, values, strict=True))
            mask = sum(1 << (width - 1 - wire) for wire in wires)
            bits = sum(value << (width - 1 - wire) for wire, value in gate)
            rows = sum(1 << row for row, state in enumerate(states) if state & mask == bits)
            if rows:
                yield gate, rows


def _in_span(vectors: Iterable[int], wanted: int) -> bool:
    """Tell whether ``wanted`` is an XOR of some ``vectors``, by Gaussian elimination over GF(2)."""
    basis: list[int] = []
    for vector in vectors:
        for pivot in basis:
            vector = min(vector, vector ^ pivot)
        if vector:
            basis.append(vector)
            wanted = min(wanted, wanted ^ vector)
    return wanted == 0
