"""Show U_v and O_uv as templates inside the whole-problem templates, so that drawings read as the
paper.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pennylane as qml
from pennylane.operation import Operator
from pennylane.wires import Wires

from ..layout import Layout
from ..synthesis.circuit import Item, Step
from ..synthesis.precision import Array
from ..synthesis.strategies.paper import Paper
from .base import operators
from .edge_oracle import EdgeOracle
from .list_superposition import ListSuperposition


def nested(
    items: Iterable[Item], layout: Layout, wires: Any, weights: Mapping[Any, Array]
) -> list[Operator]:
    """Turn a strategy's circuit into operators."""
    made: list[Operator] = []
    wires = Wires(wires)
    for item in items:
        if not isinstance(item, Step) or not item.vertices:
            made += operators([item], wires)
            continue
        on = [wires[wire] for wire in item.wires]
        first, *second = (layout.coding.colors(i) for i in item.vertices)
        if second:
            assert isinstance(layout.circuits, Paper)
            made.append(EdgeOracle(first, second[0], on, layout.circuits.edge_method))
        else:
            template = ListSuperposition(
                weights.get(
                    layout.problem.numbering.vertices[item.vertices[0]], np.ones(len(first))
                ),
                on,
            )
            made.append(qml.adjoint(template) if item.inverse else template)
    # An empty decomposition is legal, but PennyLane's estimator and its matrices of no gates trip
    # on it.
    return made or [qml.Identity(wires[:1])]
