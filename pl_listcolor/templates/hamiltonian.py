"""The number of conflicts, and the cost, as a sum of Pauli words."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pennylane as qml

from ..encoding.costs import Costs, CostTable
from ..errors import LimitError
from ..layout import Layout
from ..support.text import magnitude
from ..synthesis.circuit import bit_width
from ..synthesis.primitives.multiplexer import mask_wires, walsh
from ..tables.arguments import costs_as_mapping
from .base import require_layout

MAX_WORDS = 1_000_000


def conflict_hamiltonian(layout: Layout, costs: CostTable | None = None) -> Any:
    """A sum of products of Z whose value on a list state is the number of edges with a conflict.

    With ``costs``, a proper coloring's value is its total, and each conflict adds more than the
    totals can differ. The lowest list state is then a cheapest proper coloring, if there is one.
    Codes outside the lists are read as some of the list's, and are never lower;
    :class:`ColoringDiffusion`, as a mixer, does not reach them.

    Args:
        layout: the wires and codes.
        costs: ``{vertex: {color: cost}}``, or ``{color: cost}`` for every vertex; what is left out
            costs 0.

    Raises:
        InputError: the costs are malformed.
        LimitError: it could take more than a million words.

    >>> conflict_hamiltonian(lc.Layout(lc.Problem([("a", "b")], 2)))
    0.5 * I(0) + 0.5 * (Z(0) @ Z(1))
    """
    coding = require_layout(layout).coding
    registers = coding.registers
    edges = coding.numbering.edges
    if (most := sum(1 << len(registers[u] + registers[v]) for u, v in edges)) > MAX_WORDS:
        raise LimitError(
            f"the Hamiltonian could take {magnitude(most)} words, and the limit is {MAX_WORDS:,}"
        )
    words: dict[tuple[int, ...], float] = defaultdict(float, {(): 0.0})

    def add(values: np.ndarray, wires: Sequence[int]) -> None:
        spectrum = walsh(values.astype(float).ravel())
        for mask in np.flatnonzero(spectrum).tolist():
            words[tuple(sorted(wires[-1 - bit] for bit in mask_wires(mask)))] += spectrum[mask]

    penalty = 1.0
    if costs is not None:
        scaled = Costs.of(coding.numbering, costs_as_mapping(costs, layout.problem.lists))
        scaled.require_floats(2 * len(edges) + 2)
        penalty = float(scaled.unit * (scaled.span + 1))
        words[()] += float(scaled.least)
        for steps, register in zip(scaled.by_code(coding.places), registers, strict=True):
            add(np.array(steps)[_stand_ins(len(steps))] * float(scaled.unit), register)
    for u, v in edges:
        clashes = ~coding.differ(u, v)[
            np.ix_(_stand_ins(coding.sizes[u]), _stand_ins(coding.sizes[v]))
        ]
        add(penalty * clashes, registers[u] + registers[v])

    def product(wires: tuple[int, ...]) -> Any:
        factors = [qml.Z(layout.wires[wire]) for wire in wires] or [qml.Identity(layout.wires[:1])]
        return qml.prod(*factors) if len(factors) > 1 else factors[0]

    kept = {wires: float(weight) for wires, weight in words.items() if weight or not wires}
    with qml.QueuingManager.stop_recording():
        return qml.Hamiltonian(list(kept.values()), [product(wires) for wires in kept])


def _stand_ins(colors: int) -> np.ndarray:
    """For each value of a register, the code that it is read as: itself, or itself without its top
    bit.
    """
    values = np.arange(1 << bit_width(colors))
    return np.where(values < colors, values, values - len(values) // 2)
