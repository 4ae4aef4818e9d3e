"""What a circuit means, as the key under which a journal knows its task.

The key does not depend on how the templates are compiled, so that another machine or release
recognizes a task that has been paid for. Whatever is added to it must be left out for the circuits
that earlier releases could send.
"""

import hashlib
import json

import numpy as np
from pennylane.tape import QuantumScript
from pennylane.wires import Wires

from ...templates.base import ProblemTemplate
from .job import Compiled, Job


def job_of(circuit: QuantumScript, compiled: Compiled, wires: Wires) -> Job:
    """Describe a circuit on a device with these wires."""
    measured = circuit.measurements[0].wires or wires
    meaning: list[object] = [wires.indices(measured), compiled.native]
    for op in circuit.operations:
        # Adding 0.0 turns -0.0, which JSON would write differently, into 0.0.
        numbers = [(np.asarray(value, dtype=float).round(8) + 0.0).tolist() for value in op.data]
        meaning.append([op.name, numbers])
        if isinstance(op, ProblemTemplate):
            meaning += _template_meaning(op)
        else:
            meaning.append([wires.indices(op.wires), getattr(op, "control_values", None)])
    key = hashlib.sha256(json.dumps(meaning).encode()).hexdigest()
    qubits = [compiled.qubits.get(wire) for wire in measured]
    return Job(key, compiled, qubits, circuit.shots.total_shots or 0)


def _template_meaning(op: ProblemTemplate) -> list[object]:
    layout = op.layout
    numbering = layout.problem.numbering
    weighted = [numbering.index[v] for v in op.weights]
    iterations = op.hyperparameters.get("iterations")
    meaning: list[object] = [
        [numbering.fingerprint, layout.strategy, layout.coding.places, weighted, iterations]
    ]
    if layout.threshold is not None and layout.threshold.binds:
        meaning.append([layout.threshold.costs.steps, layout.threshold.limit])
    if layout.start.guided:
        meaning.append([layout.start.order, layout.start.parents])
    if layout.start.watched or layout.coins:
        meaning.append([sorted(layout.start.watched.items()), layout.coins])
    return meaning
