"""The measurement that ends a QNode with the success probability.

It is the expectation of :class:`ProperProjector`, and adds no gate. What it adds is a form of that
observable which Lightning's adjoint method can take without a dense matrix. That form is a sparse
matrix over all wires of the device, and a measurement is not told its device. But a device always
measures a state before it differentiates it, so the measurement learns the wires from the state.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pennylane as qml
import scipy.sparse
from pennylane.measurements import ExpectationMP
from pennylane.operation import Operator
from pennylane.wires import Wires

from ..errors import LimitError
from ..layout import Layout
from ..synthesis.precision import Array
from .projector import ONLY_A_SLICE, ProperProjector


def success(layout: Layout) -> ExpectationMP:
    """Measure the probability that the vertex wires hold a coloring that the oracle marks.

    Return it from a QNode. It equals ``qml.expval(ProperProjector(layout))`` on any state, and a
    code outside the lists counts as a failure. On Lightning its gradient takes the adjoint method
    and a few state vectors of memory. With shots it is the share of proper samples.

    Args:
        layout: the wires and codes.

    Raises:
        InputError: ``layout`` is not a :class:`Layout`.

    >>> layout = lc.Layout(lc.Problem([(0, 1), (1, 2), (0, 2)], 3))
    >>> @qml.qnode(qml.device("lightning.qubit", wires=layout.wires))
    ... def circuit():
    ...     lc.ColoringGrover(layout, 1)
    ...     return success(layout)
    >>> round(float(circuit()), 6)
    0.990398
    """
    return SuccessMP(ProperProjector(layout))


@dataclass
class _LatestState:
    """The wires of the state that was measured last. The copies of a measurement share it."""

    wires: Wires | None = None


class SuccessMP(ExpectationMP):
    """The expectation of a :class:`ProperProjector`.

    Once a state has been measured, ``obs`` is the same projector times the identity on that state's
    other wires. Everything else keeps to the vertex wires. Lightning refuses to sample that sparse
    form, so a tape that has run without shots must be made anew to run there with them. A QNode
    always makes it anew.
    """

    def __init__(self, obs: ProperProjector, wires: None = None) -> None:
        self._latest_state = _LatestState()
        super().__init__(obs=obs)

    @property
    def obs(self) -> ProperProjector:
        """The observable, in the form in which a device can differentiate it."""
        all_wires = self._latest_state.wires
        if all_wires is None or not all_wires.contains_wires(self.wires):
            return self._projector
        return _SpanningProjector(self._projector.layout, all_wires)

    @obs.setter
    def obs(self, projector: ProperProjector) -> None:
        is_spanning = isinstance(projector, _SpanningProjector)
        self._projector = ProperProjector(projector.layout) if is_spanning else projector

    @property
    def wires(self) -> Wires:
        return self._projector.wires

    def eigvals(self) -> np.ndarray:
        return self._projector.eigvals()

    def process_state(self, state: Array, wire_order: Wires) -> Array:
        if qml.math.shape(state)[-1] < 2 ** len(wire_order):
            raise LimitError(f"with no shots lc.success needs the whole state, and {ONLY_A_SLICE}")
        if isinstance(state, np.ndarray):  # Any other state is differentiated by backpropagation.
            self._latest_state.wires = Wires(wire_order)
        return super().process_state(state, wire_order)

    def process_samples(
        self, samples: Array, wire_order: Wires, shot_range: Any = None, bin_size: Any = None
    ) -> Array:
        with qml.QueuingManager.stop_recording():
            plain = qml.expval(self._projector)
        return plain.process_samples(samples, wire_order, shot_range, bin_size)


class _SpanningProjector(ProperProjector, qml.SparseHamiltonian):
    """A :class:`ProperProjector` times the identity on further wires, as a sparse matrix."""

    has_matrix = False

    def __init__(self, layout: Layout, wires: Wires) -> None:
        self._hyperparameters = {"layout": layout}
        Operator.__init__(self, wires=wires)

    def eigvals(self) -> np.ndarray:
        return self._is_marked(self.wires).astype(float)

    def sparse_matrix(self, wire_order: Any = None, format: str = "csr") -> Any:
        is_marked = self._is_marked(Wires(wire_order or self.wires))
        columns = np.flatnonzero(is_marked)
        row_starts = np.concatenate([[0], np.cumsum(is_marked)])
        shape = (len(is_marked), len(is_marked))
        matrix = scipy.sparse.csr_matrix((np.ones(len(columns)), columns, row_starts), shape)
        return matrix.asformat(format)

    def _is_marked(self, wires: Wires) -> np.ndarray:
        """Say of each basis state of these wires whether the oracle marks it."""
        own = wires.indices(self.layout.vertex_wires)
        others = [axis for axis in range(len(wires)) if axis not in own]
        table = self.compute_eigvals(self.layout).astype(bool)
        table = table.reshape([2] * len(own) + [1] * len(others))
        table = table.transpose(np.argsort(own + others))
        return np.broadcast_to(table, [2] * len(wires)).ravel()
