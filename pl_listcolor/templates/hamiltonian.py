"""The number of conflicts, and the cost, as a sum of Pauli words."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pennylane as qml

from ..encoding.costs import Costs, CostTable
from ..errors import InputError, LimitError
from ..layout import Layout
from ..support.text import magnitude
from ..synthesis.circuit import bit_width
from ..synthesis.primitives.multiplexer import mask_wires, walsh
from ..tables.arguments import costs_as_mapping
from .base import require_layout

# PennyLane takes about a gigabyte to hold so many.
MAX_WORDS = 1_000_000

_Words = dict[tuple[int, ...], float]
"""The coefficient of each product of Z, by its wires."""


def conflict_hamiltonian(layout: Layout, costs: CostTable | None = None) -> Any:
    """Return a sum of products of Z whose value on a list state is its number of conflicts.

    With ``costs``, a proper coloring's value is its total, and each conflict adds more than the
    totals can differ. The lowest list state is then a cheapest proper coloring, if there is one.
    Codes outside the lists are read as some of the list's, and are never lower;
    :class:`ColoringDiffusion`, as a mixer, does not reach them.

    Args:
        layout: the wires and codes.
        costs: ``{vertex: {color: cost}}``, or ``{color: cost}`` for every vertex; what is left out
            costs 0.

    Raises:
        InputError: the costs are malformed, or the problem has constraints.
        LimitError: it could take more than a million words.

    >>> conflict_hamiltonian(lc.Layout(lc.Problem([("a", "b")], 2)))
    0.5 * I(0) + 0.5 * (Z(0) @ Z(1))
    """
    coding = require_layout(layout).coding
    if coding.rules:
        raise InputError(
            "the Hamiltonian counts conflicts on edges only, and cannot honor the "
            f"{coding.rules[0].name}. lc.success and ColoringOracle do"
        )
    registers = coding.registers
    edges = coding.numbering.edges
    most_words = sum(2 ** len(registers[u] + registers[v]) for u, v in edges)
    if most_words > MAX_WORDS:
        raise LimitError(
            f"the Hamiltonian could take {magnitude(most_words)} words, and the limit is "
            f"{MAX_WORDS:,}"
        )
    words: _Words = defaultdict(float, {(): 0.0})
    penalty = 1.0
    if costs is not None:
        scaled = Costs.of(coding.numbering, costs_as_mapping(costs, layout.problem.lists))
        scaled.require_floats(2 * len(edges) + 2)
        penalty = float(scaled.unit * (scaled.span + 1))
        words[()] += float(scaled.least)
        for steps, register in zip(scaled.by_code(coding.places), registers, strict=True):
            by_value = np.array(steps)[_stand_ins(len(steps))]
            _add_function(words, by_value * float(scaled.unit), register)
    for u, v in edges:
        values = np.ix_(_stand_ins(coding.sizes[u]), _stand_ins(coding.sizes[v]))
        has_conflict = ~coding.differ(u, v)[values]
        _add_function(words, np.where(has_conflict, penalty, 0.0), registers[u] + registers[v])

    kept = {wires: float(weight) for wires, weight in words.items() if weight or not wires}
    with qml.QueuingManager.stop_recording():
        return qml.Hamiltonian(list(kept.values()), [_product(layout, wires) for wires in kept])


def _add_function(words: _Words, values: np.ndarray, wires: Sequence[int]) -> None:
    """Add the diagonal operator that has these values on the wires.

    Its Walsh transform gives its words.
    """
    spectrum = walsh(values.astype(float).ravel())
    for mask in np.flatnonzero(spectrum).tolist():
        word = tuple(sorted(wires[-1 - bit] for bit in mask_wires(mask)))
        words[word] += spectrum[mask]


def _product(layout: Layout, wires: tuple[int, ...]) -> Any:
    if not wires:
        return qml.Identity(layout.wires[:1])
    factors = [qml.Z(layout.wires[wire]) for wire in wires]
    return qml.prod(*factors) if len(factors) > 1 else factors[0]


def _stand_ins(colors: int) -> np.ndarray:
    """Return the code that each value of a register is read as: itself, or itself less its top
    bit.
    """
    values = np.arange(1 << bit_width(colors))
    return np.where(values < colors, values, values - len(values) // 2)
