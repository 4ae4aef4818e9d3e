"""The success probability on Lightning, with its gradient by the adjoint method.

A QNode would decompose every iteration anew, and have the autodiff library follow every gate. Here
the circuit depends on one *vector*: the shared angles of the start state, and then the phases. The
device runs the whole circuit on plain numbers, and gives the derivative in each gate's angle. The
chain rule then adds up the gates that share an entry of the vector.
"""

import copy
import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
import pennylane as qml
from pennylane.operation import Operator
from pennylane.wires import Wires

from ..layout import Layout
from ..synthesis.circuit import Gate, Item, flatten
from ..synthesis.precision import Array
from ..templates.base import unqueued_operators
from ..templates.row_function import array_module
from ..templates.shared_angles import Angle, SharedAngles
from ..templates.success import success
from .outside_jax import row_by_row

_ADJOINT = qml.devices.ExecutionConfig(gradient_method="adjoint")
# One iteration reads the start's angles, and after them its own two phases.
_PHASES = (Angle(-2), Angle(-1))


class _Part:
    """The preparation or one iteration, as operators whose angles are still open.

    Attributes:
        is_open: for each gate that has an angle, whether that is an entry and not a constant.
        indices: the entry of each open angle.
        factors: what that entry is multiplied by.
    """

    def __init__(self, items: Iterable[Item], wires: Wires) -> None:
        gates = [_native(gate) for gate in flatten(items) if gate.name != "GlobalPhase"]
        self._places = [place for place, gate in enumerate(gates) if isinstance(gate.angle, Angle)]
        self.is_open = [isinstance(gate.angle, Angle) for gate in gates if gate.angle is not None]
        self.indices = np.array([gates[place].angle.index for place in self._places], dtype=int)
        self.factors = np.array([gates[place].angle.factor for place in self._places])
        for place in self._places:
            gates[place] = gates[place]._replace(angle=0.0)
        self._operators = unqueued_operators(gates, wires)

    def bound(self, entries: np.ndarray) -> list[Operator]:
        """Return the operators with their angles filled in."""
        bound = list(self._operators)
        angles = self.factors * entries[self.indices]
        for place, angle in zip(self._places, angles.tolist(), strict=True):
            bound[place] = copy.copy(bound[place])  # That is quicker than a new operator.
            bound[place].data = (angle,)
        return bound


def _native(gate: Gate) -> Gate:
    """Replace an AND, which Lightning would apply as a matrix, by the Toffoli that it stands
    for.
    """
    return gate._replace(name="MultiControlledX") if gate.name in ("And", "UnAnd") else gate


class OpenCircuit:
    """The preparation and one iteration of a search, for any weights of some vertices.

    Args:
        layout: the wires and codes.
        weighted: the vertices that have weights.
        phased: whether the phases are parameters, instead of the constant π.
    """

    def __init__(self, layout: Layout, weighted: Sequence[Any], phased: bool) -> None:
        self.in_order = layout.circuits.in_order
        self.angles = SharedAngles(layout, weighted)
        sources = self.angles.sources
        phases = _PHASES if phased else (math.pi, math.pi)
        self.preparation = _Part(layout.circuits.preparation(sources), layout.wires)
        iteration = layout.circuits.iteration(sources, layout.limit, *phases)
        self.iteration = _Part(chain(*iteration), layout.wires)
        with qml.QueuingManager.stop_recording():
            self.measurement = success(layout)


class AdjointSuccess:
    """The :class:`RowFunction` from weights and phases to the success probability.

    A row holds the weights, and then either one phase or two for each iteration.
    """

    def __init__(self, device: Any, circuit: OpenCircuit, iterations: int) -> None:
        self._device = device
        self._circuit = circuit
        self._angles = circuit.angles
        self._iterations = iterations

    def values(self, rows: Array) -> Array:
        """Run the circuit once for each row."""
        xp = array_module(rows)
        weights, phases = xp.split(rows, [self._angles.width], axis=1)
        entries = self._angles.values(weights) if self._angles.width else weights
        return row_by_row(self._value, 1, xp.concatenate([entries, phases], axis=1))

    def values_and_jacobians(self, rows: Array) -> tuple[Array, Array]:
        """Run the circuit forwards and backwards once for each row."""
        xp = array_module(rows)
        weights, phases = xp.split(rows, [self._angles.width], axis=1)
        entries, jacobians = self._angles.values_and_jacobians(weights)
        vectors = xp.concatenate([entries, phases], axis=1)
        table = row_by_row(self._value_and_gradient, 1 + vectors.shape[1], vectors)
        values, by_entry, by_phase = xp.split(table, [1, 1 + self._angles.size], axis=1)
        by_weight = xp.einsum("be,bew->bw", by_entry, jacobians)
        return values, xp.concatenate([by_weight, by_phase], axis=1)[:, None]

    def _value(self, vector: np.ndarray) -> np.ndarray:
        return np.array([self._device.execute(self._tape(vector))])

    def _value_and_gradient(self, vector: np.ndarray) -> np.ndarray:
        parts = self._parts(vector)
        entries = np.concatenate([places[part.indices] for part, places in parts])
        if not len(entries):
            return np.append(self._value(vector), np.zeros(len(vector)))
        factors = np.concatenate([part.factors for part, _ in parts])
        is_open = np.concatenate([part.is_open for part, _ in parts])
        tape = self._tape(vector)
        tape.trainable_params = np.flatnonzero(is_open).tolist()
        [value], [by_gate] = self._device.execute_and_compute_derivatives([tape], _ADJOINT)
        return np.append(value, np.bincount(entries, factors * np.array(by_gate), len(vector)))

    def _parts(self, vector: np.ndarray) -> list[tuple[_Part, np.ndarray]]:
        """List the parts in order, each with the places in the vector of the entries it reads."""
        circuit = self._circuit
        of_the_start = np.arange(self._angles.size)
        of_the_phases = np.arange(self._angles.size, len(vector))
        pairs = np.broadcast_to(of_the_phases, 2 * self._iterations).reshape(-1, 2)
        amplifying = [[(circuit.iteration, np.append(of_the_start, pair))] for pair in pairs]
        return circuit.in_order([(circuit.preparation, of_the_start)], amplifying)

    def _tape(self, vector: np.ndarray) -> qml.tape.QuantumScript:
        @cache
        def bound(part: _Part, entries: tuple[float, ...]) -> list[Operator]:
            return part.bound(np.array(entries))

        gates: list[Operator] = []
        for part, places in self._parts(vector):
            gates += bound(part, tuple(vector[places].tolist()))
        return qml.tape.QuantumScript(gates, [self._circuit.measurement])
