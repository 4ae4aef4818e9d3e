"""Roughly how long a search takes on a state vector."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ..synthesis.circuit import flatten

if TYPE_CHECKING:
    from ..layout import Layout

_QUERIES_PER_ROOT = 7  # what the loop spends, in units of sqrt(N), before it reports none
_SEARCHES_WITH_COSTS = 4  # several, and the last always runs to its end
_GATES_PER_GUIDED_COLOR = 40
_SECONDS_PER_GATE = 1e-4
_SECONDS_PER_AMPLITUDE = 5e-10


def search_seconds(layout: Layout) -> float:
    """For a search that finds nothing, on lightning.qubit. It reads no clock, so choices by it
    repeat.
    """
    wires = len(layout.wires)
    sizes = layout.coding.sizes
    drawing = 2 * sum(sizes) + _GATES_PER_GUIDED_COLOR * sum(
        sizes[v] for v in layout.circuits.dependents
    )
    drawing += 4 * sum(
        math.prod(sizes[u] for u in layout.start.reads[v]) for v in layout.start.watched
    )
    checking = 2 * sum(min(sizes[u], sizes[v]) + 1 for u, v in layout.start.edges)
    if layout.threshold is not None:  # a limit in the middle leaves the adder the most to do
        adder = layout.circuits.cheap_enough(layout.threshold.costs.span // 2 + 1).setup
        checking = _SEARCHES_WITH_COSTS * (checking + 2 * sum(1 for _ in flatten(adder)))
    seconds_per_gate = _SECONDS_PER_GATE + _SECONDS_PER_AMPLITUDE * 2**wires
    return (
        _QUERIES_PER_ROOT
        * math.sqrt(layout.start.max_inverse_p)
        * (drawing + checking)
        * seconds_per_gate
    )
