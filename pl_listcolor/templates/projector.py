"""The observable whose expectation is the success probability."""

from typing import Any

import numpy as np
from pennylane.operation import Operator

from ..errors import LimitError
from ..layout import Layout
from .base import require_layout

MAX_TABLE_WIRES = 30


class ProperProjector(Operator):
    """P, the projector on the proper colorings, as an observable on the vertex wires.

    listcolor.exact measures it at any size. default.qubit measures it through its eigenvalues; on other
    devices take ``qml.probs(wires=layout.vertex_wires) @ ProperProjector(layout).eigvals()``.

    Args:
        layout: the wires and codes.

    >>> ProperProjector(lc.Layout(lc.Problem([("a", "b")], 2))).eigvals()
    array([0., 1., 1., 0.])
    """

    num_params = 0
    is_verified_hermitian = True
    _queue_category = None

    def __init__(self, layout: Layout) -> None:
        self._hyperparameters = {"layout": require_layout(layout)}
        super().__init__(wires=layout.vertex_wires)

    def _flatten(self) -> tuple[tuple[()], Layout]:
        return (), self.hyperparameters["layout"]

    @classmethod
    def _unflatten(cls, data: Any, metadata: Layout) -> "ProperProjector":
        return cls(metadata)

    @property
    def hash(self) -> int:
        return hash((self.name, self.hyperparameters["layout"]))

    def map_wires(self, wire_map: dict[Any, Any]) -> "ProperProjector":
        return ProperProjector(self.hyperparameters["layout"].map_wires(wire_map))

    @staticmethod
    def compute_eigvals(layout: Layout) -> np.ndarray:
        if len(layout.vertex_wires) > MAX_TABLE_WIRES:
            raise LimitError(
                f"a table over {len(layout.vertex_wires)} wires is past the limit of {MAX_TABLE_WIRES}"
            )
        coding = layout.coding
        choices = [v for v, size in enumerate(coding.sizes) if size > 1]
        sizes = [coding.sizes[v] for v in choices]
        proper = np.ones(sizes, dtype=bool)
        for edge in coding.numbering.edges:
            proper &= coding.differ(*edge).reshape([coding.sizes[v] if v in edge else 1 for v in choices])
        if layout.threshold is not None:
            steps = [np.array(layout.threshold.steps[v], dtype=np.int32) for v in choices]
            proper &= sum(np.ix_(*steps)) < layout.threshold.limit
        table = np.zeros([2 ** len(coding.registers[v]) for v in choices])
        table[tuple(map(slice, sizes))] = proper
        return table.ravel()

    @staticmethod
    def compute_matrix(layout: Layout) -> np.ndarray:
        return np.diag(ProperProjector.compute_eigvals(layout))

    @staticmethod
    def compute_diagonalizing_gates(wires: Any, layout: Layout) -> list[Operator]:
        return []
