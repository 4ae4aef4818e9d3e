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
        numbers = [(np.asarray(value, dtype=float).round(8) + 0.0).tolist() for value in op.data]
        meaning.append([op.name, numbers])
        if isinstance(op, ProblemTemplate):
            layout = op.layout
            weighted = [op.layout.problem.numbering.index[v] for v in op.weights]
            codes = layout.problem.numbering.fingerprint, layout.strategy, layout.coding.places
            meaning.append([*codes, weighted, op.hyperparameters.get("iterations")])
            if layout.threshold is not None and layout.threshold.binds:
                meaning.append([layout.threshold.costs.steps, layout.threshold.limit])
            if layout.start.guided:
                meaning.append([layout.start.order, layout.start.parents])
            if layout.start.watched or layout.coins:
                meaning.append([sorted(layout.start.watched.items()), layout.coins])
        else:
            meaning.append([wires.indices(op.wires), getattr(op, "control_values", None)])
    key = hashlib.sha256(json.dumps(meaning).encode()).hexdigest()
    return Job(
        key,
        compiled,
        [compiled.qubits.get(wire) for wire in measured],
        circuit.shots.total_shots or 0,
    )
