"""One circuit to run, as plain data that a journal can hold."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from pennylane.tape import QuantumScript
from pennylane.wires import Wires

from ...templates.base import ProblemTemplate
from .compiler import Compiled


class Job(NamedTuple):
    """A compiled circuit and what to measure.

    Attributes:
        key: a digest of what the circuit means. It does not depend on how the templates were compiled,
            so another machine or release recognizes a task that has been paid for.
        qubits: for each measured wire its qubit, or None if the wire is idle and reads 0.
        shots: 0 for exact probabilities.
    """

    key: str
    compiled: Compiled
    qubits: list[int | None]
    shots: int

    @property
    def idle(self) -> bool:
        """Whether every measured wire reads 0 for sure, so that nothing has to run."""
        return all(qubit is None for qubit in self.qubits)

    @classmethod
    def of(cls, circuit: QuantumScript, compiled: Compiled, wires: Wires) -> "Job":
        """Describe a circuit on a device with these wires."""
        measured = circuit.measurements[0].wires or wires
        meaning: list[object] = [wires.indices(measured), compiled.native]
        for op in circuit.operations:
            numbers = [(np.asarray(value, dtype=float).round(8) + 0.0).tolist() for value in op.data]
            meaning.append([op.name, numbers])
            if isinstance(op, ProblemTemplate):
                layout, weighted = op.layout, [op.layout.problem.numbering.index[v] for v in op.weights]
                codes = layout.problem.numbering.fingerprint, layout.strategy, layout.coding.places
                meaning.append([*codes, weighted, op.hyperparameters.get("iterations")])
                if layout.threshold is not None and layout.threshold.binds:
                    meaning.append([layout.threshold.costs.steps, layout.threshold.limit])
                if layout.start.guided:
                    meaning.append([layout.start.order, layout.start.parents])
            else:
                meaning.append([wires.indices(op.wires), getattr(op, "control_values", None)])
        key = hashlib.sha256(json.dumps(meaning).encode()).hexdigest()
        return cls(
            key, compiled, [compiled.qubits.get(wire) for wire in measured], circuit.shots.total_shots or 0
        )


def busy(qubits: Sequence[int | None]) -> list[int]:
    """The qubits to read, ascending: Braket's simulators misorder probabilities of targets in any other order."""
    return sorted(qubit for qubit in qubits if qubit is not None)


def by_wire(amounts: Mapping[int, float], qubits: Sequence[int | None]) -> dict[str, float]:
    """Rekey counts or probabilities from basis states of the :func:`busy` qubits to bit strings on the wires."""
    shift = {qubit: i for i, qubit in enumerate(reversed(busy(qubits)))}
    return {
        "".join("0" if qubit is None else str(state >> shift[qubit] & 1) for qubit in qubits): amount
        for state, amount in amounts.items()
        if amount > 0
    }
