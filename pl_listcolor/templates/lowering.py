"""Multi-controlled gates as one-qubit gates and CNOTs.

An X is decomposed exactly as PennyLane does it.
"""

import cmath
import math
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

import numpy as np
import pennylane as qml
from pennylane.operation import Operator

from ..synthesis.circuit import Block, Gate, Item, Step, cnot, flatten
from ..synthesis.primitives.rotations import AND


def lowered(gate: Gate) -> list[Item]:
    """Spell out one gate that has control values.

    An AND is undone by its inverse, since an export measures nothing.
    """
    zero_controls = [
        wire for wire, value in zip(gate.wires, gate.values, strict=False) if not value
    ]
    flips = [Gate("PauliX", (wire,)) for wire in zero_controls]
    if gate.name == "MultiControlledX":
        core = Step(_core(len(gate.values), len(gate.borrowed)), gate.wires + gate.borrowed)
    else:
        core = Step(AND, gate.wires, inverse=gate.name == "UnAnd")
    return [*flips, core, *flips]


def elementary(items: Iterable[Item]) -> Iterator[Gate]:
    """Yield a circuit as one-qubit gates and CNOTs."""
    for gate in flatten(items):
        if gate.values:
            yield from flatten(lowered(gate))
        else:
            yield gate


def euler_angles(matrix: np.ndarray) -> tuple[float, float, float]:
    """Return (θ, φ, λ) such that ``matrix`` is RZ(φ) RY(θ) RZ(λ), up to a phase."""
    (a, _), (b, _) = matrix / cmath.sqrt(np.linalg.det(matrix))
    return (
        2 * math.atan2(abs(b), abs(a)),
        cmath.phase(b) - cmath.phase(a),
        -cmath.phase(b) - cmath.phase(a),
    )


@lru_cache(maxsize=1024)
def _core(controls: int, borrowed: int) -> Block:
    with qml.QueuingManager.stop_recording():
        work = range(controls + 1, controls + 1 + borrowed)
        whole = qml.MultiControlledX(
            range(controls + 1), work_wires=work, work_wire_type="borrowed"
        )
        return Block(tuple(_items(whole.decomposition())), ands=controls - 1)


@cache
def _toffoli() -> Block:
    return Block(tuple(_items(qml.Toffoli([0, 1, 2]).decomposition())))


def _items(operations: Iterable[Operator]) -> Iterator[Item]:
    for op in operations:
        if op.name == "CNOT":
            yield cnot(*op.wires)
        elif op.name == "Toffoli":
            yield Step(_toffoli(), op.wires.labels)
        elif op.name in ("GlobalPhase", "Identity"):
            continue
        elif len(op.wires) == 1:
            yield Gate("U3", op.wires.labels, euler_angles(qml.matrix(op)))
        else:
            yield from _items(op.decomposition())
