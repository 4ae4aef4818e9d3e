"""Noise on a state vector.

The compiled circuit runs many times on lightning.qubit, each time with errors drawn anew. One such
run is a *trajectory*. The run with no error is weighed exactly, so only the faulty ones are
sampled.
"""

import math
from collections.abc import Iterator

import numpy as np
import pennylane as qml
from pennylane.operation import Operator

from ...support.interrupts import counted
from ..noise import ErrorRates
from .job import Compiled

_PAULIS = (None, qml.PauliX, qml.PauliY, qml.PauliZ)
_GATES = {"ry": qml.RY, "rz": qml.RZ, "cnot": qml.CNOT, "zz": qml.IsingZZ}


class Trajectories:
    """A circuit with depolarizing noise after each gate and a bit flip at readout.

    That is the same model as the density matrix has.
    """

    def __init__(self, compiled: Compiled, measured: list[int], rates: ErrorRates) -> None:
        self.measured = measured
        self.readout = rates.readout
        self.device = qml.device("lightning.qubit", wires=len(compiled.qubits))
        with qml.QueuingManager.stop_recording():
            self.gates = [_operator(*gate) for gate in compiled.gates]
            self.measurement = qml.probs(wires=measured)
        one, two = rates.depolarizing
        self.risks = np.array([one if len(gate.wires) == 1 else two for gate in self.gates])
        unharmed = np.cumprod(np.append(1, 1 - self.risks))
        self.survival = float(unharmed[-1])
        self.first_error = unharmed[:-1] * self.risks

    def probabilities(self, trajectories: int, rng: np.random.Generator) -> np.ndarray:
        """Estimate the distribution on the measured qubits, without bias."""
        total = self.survival * self._run(self.gates)
        if not self.first_error.any():
            return total
        for outcome in self._faulty(trajectories, rng):
            total += (1 - self.survival) / trajectories * outcome
        return total

    def counts(self, shots: int, trajectories: int, rng: np.random.Generator) -> np.ndarray:
        """Draw shots. Each faulty one has its own trajectory, up to ``trajectories`` of them."""
        faulty = int(rng.binomial(shots, 1 - self.survival))
        counts = rng.multinomial(shots - faulty, self._run(self.gates))
        runs = min(faulty, trajectories)
        for i, outcome in enumerate(self._faulty(runs, rng)):
            counts += rng.multinomial(len(range(i, faulty, runs)), outcome)
        return counts

    def _faulty(self, runs: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        for _ in counted(range(runs), "sampling errors", "trajectories"):
            first = rng.choice(len(self.gates), p=self.first_error / self.first_error.sum())
            struck = rng.random(len(self.gates)) < self.risks
            struck[:first] = False
            struck[first] = True
            gates = list(self.gates)
            for place in np.flatnonzero(struck)[::-1].tolist():
                gates[place + 1 : place + 1] = _pauli_error(gates[place].wires, rng)
            yield self._run(gates)

    def _run(self, gates: list[Operator]) -> np.ndarray:
        exact = self.device.execute(qml.tape.QuantumScript(gates, [self.measurement]))
        table = np.reshape(exact, (2,) * len(self.measured))
        for axis in range(table.ndim):
            table = (1 - self.readout) * table + self.readout * np.flip(table, axis)
        return table.ravel() / table.sum()


def _pauli_error(wires: qml.wires.Wires, rng: np.random.Generator) -> list[Operator]:
    word = int(rng.integers(1, 4 ** len(wires)))
    letters = ((_PAULIS[(word >> 2 * i) & 3], wire) for i, wire in enumerate(wires))
    with qml.QueuingManager.stop_recording():
        return [pauli(wire) for pauli, wire in letters if pauli]


def _operator(name: str, qubits: tuple[int, ...], angles: tuple[float, ...]) -> Operator:
    if name in ("gpi", "gpi2"):
        [axis] = angles
        turn = math.pi if name == "gpi" else math.pi / 2
        return qml.Rot(math.pi / 2 - axis, turn, axis - math.pi / 2, qubits)
    return _GATES[name](*angles, wires=qubits)
