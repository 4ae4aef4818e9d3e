"""The observable whose expectation is the success probability."""

import warnings
from typing import Any

import numpy as np
import pennylane as qml
import scipy.sparse
from pennylane.operation import Operator

from ..errors import LimitError
from ..layout import Layout
from .base import require_layout

# A table over so many wires takes 8 GiB, and a matrix over the next number 2 GiB.
MAX_TABLE_WIRES = 30
MAX_MATRIX_WIRES = 14
ONLY_A_SLICE = (
    "under MPI Lightning gives each rank only its own slice of the state. Take samples, and check "
    "those"
)
_SLOW_MATRIX_WIRES = 12  # Lightning then copies 256 MiB several times for each gradient.
_NO_MATRIX = (
    "On PennyLane's simulators lc.success(layout) needs none, and neither does "
    "GroverSearch.success_probability on any device"
)


class ProperProjector(qml.Projector, qml.Hermitian):
    """P, the projector on the colorings that the oracle marks.

    ``qml.expval`` of it is the success probability, but :func:`success` is the better way to ask
    for that. To differentiate this observable, Lightning builds its dense matrix, which is slow
    from 12 vertex wires on and is refused past 14.

    Args:
        layout: the wires and codes.

    >>> ProperProjector(lc.Layout(lc.Problem([("a", "b")], 2))).eigvals()
    array([0., 1., 1., 0.])
    """

    # Devices go by class: Lightning reads a Projector's eigenvalues, and Braket's plugin a
    # Hermitian's matrix.
    num_params = 0
    ndim_params = ()
    grad_method = None
    has_decomposition = False
    decomposition = Operator.decomposition
    compute_decomposition = staticmethod(Operator.compute_decomposition)
    is_verified_hermitian = True
    _queue_category = None

    def __new__(cls, *_: Any, **__: Any) -> "ProperProjector":
        return object.__new__(cls)

    def __init__(self, layout: Layout) -> None:
        self._hyperparameters = {"layout": require_layout(layout)}
        Operator.__init__(self, wires=layout.vertex_wires)

    def __repr__(self) -> str:
        return f"ProperProjector(wires={self.wires.tolist()})"

    @property
    def layout(self) -> Layout:
        """The layout whose colorings it projects on."""
        return self.hyperparameters["layout"]

    def eigvals(self) -> np.ndarray:
        return self.compute_eigvals(self.layout)

    def diagonalizing_gates(self) -> list[Operator]:
        return []

    def label(
        self, decimals: int | None = None, base_label: str | None = None, cache: Any = None
    ) -> str:
        return base_label or "Proper"

    def _flatten(self) -> tuple[tuple[()], Layout]:
        return (), self.layout

    @classmethod
    def _unflatten(cls, data: Any, metadata: Layout) -> "ProperProjector":
        return ProperProjector(metadata)

    @property
    def hash(self) -> int:
        return hash((self.name, self.layout))

    def map_wires(self, wire_map: dict[Any, Any]) -> "ProperProjector":
        return ProperProjector(self.layout.map_wires(wire_map))

    @staticmethod
    def compute_eigvals(layout: Layout) -> np.ndarray:
        if len(layout.vertex_wires) > MAX_TABLE_WIRES:
            raise LimitError(
                f"a table over {len(layout.vertex_wires)} wires is past the limit of "
                f"{MAX_TABLE_WIRES}"
            )
        coding = layout.coding
        choices = [v for v, size in enumerate(coding.sizes) if size > 1]
        sizes = [coding.sizes[v] for v in choices]
        proper = np.ones(sizes, dtype=bool)
        for edge in coding.numbering.edges:
            proper &= coding.differ(*edge).reshape(
                [coding.sizes[v] if v in edge else 1 for v in choices]
            )
        grids = dict(zip(choices, np.ix_(*map(range, sizes)), strict=True))
        for rule in coding.rules:
            proper &= rule.holds([grids[v] for v in rule.vertices])
        if layout.threshold is not None:
            steps = [np.array(layout.threshold.steps[v], dtype=np.int32) for v in choices]
            proper &= sum(np.ix_(*steps)) < layout.threshold.limit
        table = np.zeros([2 ** len(coding.registers[v]) for v in choices])
        table[tuple(map(slice, sizes))] = proper
        return table.ravel()

    @staticmethod
    def compute_matrix(layout: Layout) -> np.ndarray:
        wires = len(layout.vertex_wires)
        if wires > MAX_MATRIX_WIRES:
            raise LimitError(
                f"a matrix over {wires} wires is past the limit of {MAX_MATRIX_WIRES}. {_NO_MATRIX}"
            )
        if wires >= _SLOW_MATRIX_WIRES:
            warnings.warn(f"a matrix over {wires} wires is slow. {_NO_MATRIX}", stacklevel=2)
        return np.diag(ProperProjector.compute_eigvals(layout))

    @staticmethod
    def compute_sparse_matrix(layout: Layout, format: str = "csr") -> Any:
        return scipy.sparse.diags(ProperProjector.compute_eigvals(layout), format=format)

    @staticmethod
    def compute_diagonalizing_gates(wires: Any, layout: Layout) -> list[Operator]:
        return []


@qml.ops.functions.bind_new_parameters.register
def _with_no_parameters(op: ProperProjector, _: Any) -> ProperProjector:
    return op
