"""Show U_v and O_uv as templates within the larger ones, so that drawings read as the paper."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pennylane as qml
from pennylane.operation import Operator
from pennylane.wires import Wires

from ..layout import Layout
from ..synthesis.circuit import Item, Step
from ..synthesis.precision import Array
from ..synthesis.preparation.turns import Angles
from ..synthesis.strategies.paper import Paper
from .base import angle_sources, operators
from .edge_oracle import EdgeOracle
from .list_superposition import ListSuperposition
from .parameters import is_traced
from .shared_angles import with_shared_angles


def weighted_decomposition(
    build: Callable[[Angles], list[Item]],
    layout: Layout,
    wires: Any,
    weights: Mapping[Any, Array],
    share: bool,
) -> list[Operator]:
    """Build a circuit that depends on weights, and turn it into operators.

    With ``share``, weights that are traced give plain gates, whose angles are worked out together.
    """
    if not share or not any(map(is_traced, weights.values())):
        return nested(build(angle_sources(layout, weights)), layout, wires, weights)
    [gates] = with_shared_angles(lambda angles: [build(angles)], layout, weights)
    return nested(gates, layout, wires, {})


def nested(
    items: Iterable[Item], layout: Layout, wires: Any, weights: Mapping[Any, Array]
) -> list[Operator]:
    """Turn a strategy's circuit into operators."""
    made: list[Operator] = []
    wires = Wires(wires)
    for item in items:
        if isinstance(item, Step) and item.vertices:
            made.append(_template(item, layout, wires, weights))
        else:
            made += operators([item], wires)
    # An empty decomposition is legal, but PennyLane's estimator and its matrices trip on it.
    return made or [qml.Identity(wires[:1])]


def _template(step: Step, layout: Layout, wires: Wires, weights: Mapping[Any, Array]) -> Operator:
    """Make the O_uv or the U_v that a step stands for."""
    on = [wires[wire] for wire in step.wires]
    if len(step.vertices) == 2:
        assert isinstance(layout.circuits, Paper)
        list_u, list_v = map(layout.coding.colors, step.vertices)
        return EdgeOracle(list_u, list_v, on, layout.circuits.edge_method)
    [v] = step.vertices
    even = np.ones(layout.coding.sizes[v])
    template = ListSuperposition(weights.get(layout.problem.numbering.vertices[v], even), on)
    return qml.adjoint(template) if step.inverse else template
