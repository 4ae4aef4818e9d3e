"""The paper's ``oracleReduction``: the cheapest multi-controlled X gates that mark differing
colors.

Each candidate gate is a 0/1 variable, and each pair of codes gives a parity equation. The paper
calls this a linear program; the parities make it an integer program, which SciPy's ``milp`` solves.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Sized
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
MAX_EXACT_BITS = 6
MAX_NODES = 200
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
    """Find the gates of the edge oracle O_uv.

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
    return reduce_overlap(overlap, method, costs, method != "paper" if plain_x is None else plain_x)


def check_method(method: str) -> None:
    """Refuse an unknown method."""
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")


def affordable(overlaps: Iterable[Overlap]) -> bool:
    """Whether the integer programs of all these overlaps together take no more than some
    seconds.
    """
    solved = (overlap for overlap in set(overlaps) if overlap.bits <= MAX_EXACT_BITS)
    return sum(1000 + (overlap.colors_u * overlap.colors_v) ** 3 for overlap in solved) <= _MAX_WORK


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
    """:func:`oracle_reduction`, cached by how the lists overlap."""

    def total(gates: Iterable[Controls]) -> float:
        return sum(costs[len(gate)] for gate in gates)

    # Always valid: flip everywhere, then back at each conflict.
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
    codes = list(product(range(overlap.colors_u), range(overlap.colors_v)))
    states = [overlap.state(i, j) for i, j in codes]
    wanted = sum(1 << row for row, pair in enumerate(codes) if pair not in overlap.pairs)
    # rows, as a bit mask, to the cheapest gate that fires on just those
    fires_on: dict[int, Controls] = {}
    for k in range(0 if plain_x else 1, overlap.bits + 1):
        for wires, values in product(
            combinations(range(overlap.bits), k), product((0, 1), repeat=k)
        ):
            gate = tuple(zip(wires, values, strict=True))
            mask = sum(1 << (overlap.bits - 1 - wire) for wire in wires)
            bits = sum(value << (overlap.bits - 1 - wire) for wire, value in gate)
            rows = sum(1 << row for row, state in enumerate(states) if state & mask == bits)
            if rows and (rows not in fires_on or costs[k] < costs[len(fires_on[rows])]):
                fires_on[rows] = gate
        if method == "paper" and k and _in_span(fires_on, wanted):
            break

    matrix = np.array([[rows >> row & 1 for rows in fires_on] for row in range(len(states))])
    parity = np.array([wanted >> row & 1 for row in range(len(states))])
    # The same equations on the algebraic normal form: the solver proves a minimum several times
    # sooner.
    row_of = {state: row for row, state in enumerate(states)}
    for bit, state in product(range(overlap.bits), states):
        if state >> bit & 1:
            matrix[row_of[state]] ^= matrix[row_of[state ^ 1 << bit]]
            parity[row_of[state]] ^= parity[row_of[state ^ 1 << bit]]
    solution = milp(
        [costs[len(gate)] for gate in fires_on.values()] + [0] * len(states),
        constraints=LinearConstraint(np.hstack([matrix, -2 * np.eye(len(states))]), parity, parity),
        integrality=1,
        bounds=Bounds(0, [1] * len(fires_on) + list(matrix.sum(axis=1) // 2)),
        options={"node_limit": MAX_NODES, "mip_rel_gap": 0},
    )
    if solution.x is None:
        return None, False
    return [
        gate for gate, x in zip(fires_on.values(), solution.x, strict=False) if x > 0.5
    ], solution.status == 0


def _in_span(vectors: Iterable[int], wanted: int) -> bool:
    """Gaussian elimination over GF(2), on vectors held as integers."""
    basis: list[int] = []
    for vector in vectors:
        for pivot in basis:
            vector = min(vector, vector ^ pivot)
        if vector:
            basis.append(vector)
            wanted = min(wanted, wanted ^ vector)
    return wanted == 0
