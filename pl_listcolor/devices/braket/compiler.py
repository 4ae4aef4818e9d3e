"""From PennyLane operations to a Braket circuit: one-qubit gates merged, idle wires left out."""

import math
from collections.abc import Hashable, Iterable, Iterator

import numpy as np
import pennylane as qml
from pennylane.operation import Operator

from ...errors import InputError
from ...export.resources import search_counts
from ...layout import Layout
from ...start.distribution import Weights
from ...synthesis.amplification import Amplification
from ...templates.grover import search_gates
from ...templates.lowering import euler_angles
from .job import Compiled

_TINY = 1e-9
_HADAMARD = np.array([[1, 1], [1, -1]]) / math.sqrt(2)


def search_cnots(layout: Layout, amplification: Amplification, weights: Weights | None) -> int:
    """The two-qubit gates of a search, with nothing written out."""
    return search_counts(layout, amplification, weights)["two_qubit_gates"]


def compile_search(
    layout: Layout, amplification: Amplification, weights: Weights | None, native: bool
) -> Compiled:
    """Compile ``ColoringGrover``."""
    return compile_circuit(search_gates(layout, amplification, weights), native)


def compile_circuit(operations: Iterable[Operator], native: bool) -> Compiled:
    """Compile for a start in |0> and a measurement in the computational basis.

    Both let a Z rotation be dropped. Between them, one is carried forward through every gate that
    it commutes with; with native gates that is all of them, so at most two pulses stand between two
    ZZ.
    """
    compiled = Compiled([], {}, native)
    pending: dict[Hashable, np.ndarray] = {}

    def turn(wire: Hashable, matrix: np.ndarray) -> None:
        pending[wire] = matrix @ pending.get(wire, np.eye(2, dtype=complex))

    def emit(name: str, wires: tuple[Hashable, ...], *angles: float) -> None:
        qubits = tuple(compiled.qubits.setdefault(wire, len(compiled.qubits)) for wire in wires)
        compiled.gates.append((name, qubits, tuple(map(_in_range, angles))))

    def flush(wire: Hashable, carry: bool = True) -> None:
        """Emit what is pending on a wire, but for a last Z rotation if that can be carried."""
        theta, after, before = euler_angles(pending.pop(wire, np.eye(2, dtype=complex)))
        if theta < _TINY:
            after += before
        elif not native:
            if wire in compiled.qubits and abs(math.sin(before / 2)) > _TINY:
                emit("rz", (wire,), before)
            emit("ry", (wire,), theta)
        # GPi2(a) is a quarter turn about the axis at angle a from X, and GPi(a) a half turn.
        elif abs(theta - math.pi / 2) < _TINY or abs(theta - math.pi) < _TINY:
            emit("gpi" if theta > 2 else "gpi2", (wire,), math.pi / 2 - before)
            after += before
        else:
            emit("gpi2", (wire,), -before)
            emit("gpi2", (wire,), math.pi - before - theta)
            after += before + theta
        if carry:
            turn(wire, _rz(after))
        elif wire in compiled.qubits and abs(math.sin(after / 2)) > _TINY:
            emit("rz", (wire,), after)

    with qml.QueuingManager.stop_recording():
        for op in _elementary(operations):
            if len(op.wires) == 1:
                turn(op.wires[0], np.asarray(qml.matrix(op), dtype=complex))
                continue
            control, target = op.wires
            if native:  # CZ is ZZ(π/2) and a quarter turn back on each wire
                turn(target, _HADAMARD)
            flush(control)
            flush(target, carry=native)
            if native:
                emit("zz", (control, target), math.pi / 2)
                turn(control, _rz(-math.pi / 2))
                turn(target, _HADAMARD @ _rz(-math.pi / 2))
            else:
                emit("cnot", (control, target))
    for wire in list(pending):
        flush(wire)
    return compiled


def _in_range(angle: float) -> float:
    """An angle from 0 to 2π in 12 decimals. It is cut, since rounding up would pass π/2 or 2π,
    where devices stop.
    """
    return math.floor(angle % math.tau * 1e12) / 1e12


def _rz(angle: float) -> np.ndarray:
    return np.diag(np.exp([-0.5j * angle, 0.5j * angle]))


def _elementary(operations: Iterable[Operator]) -> Iterator[Operator]:
    for op in operations:
        if isinstance(op, qml.GlobalPhase | qml.Identity | qml.Barrier):
            continue
        if op.name == "CNOT" or (len(op.wires) == 1 and op.has_matrix):
            yield op
        elif op.has_decomposition:
            yield from _elementary(op.decomposition())
        else:
            raise InputError(
                f"{op.name} cannot be decomposed into one-qubit gates and CNOTs for Braket"
            )
