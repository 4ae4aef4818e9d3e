"""Compile PennyLane operations to a Braket circuit, with one-qubit gates merged."""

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

# An angle below this is a rounding error of the merged matrices.
_TINY = 1e-9
_HADAMARD = np.array([[1, 1], [1, -1]]) / math.sqrt(2)


def search_cnots(layout: Layout, amplification: Amplification, weights: Weights | None) -> int:
    """Count the two-qubit gates of a search, with nothing written out."""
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
    compiler = _Compiler(native)
    with qml.QueuingManager.stop_recording():
        for op in _elementary(operations):
            if len(op.wires) == 1:
                compiler.turn(op.wires[0], np.asarray(qml.matrix(op), dtype=complex))
            else:
                compiler.cnot(*op.wires)
    for wire in list(compiler.pending):
        compiler.flush(wire)
    return compiler.compiled


class _Compiler:
    """Multiplies up the one-qubit gates on each wire until a CNOT needs them to be emitted.

    A wire gets a qubit with its first gate, so idle wires are left out.
    """

    def __init__(self, native: bool) -> None:
        self.native = native
        self.compiled = Compiled([], {}, native)
        self.pending: dict[Hashable, np.ndarray] = {}

    def turn(self, wire: Hashable, matrix: np.ndarray) -> None:
        self.pending[wire] = matrix @ self.pending.get(wire, np.eye(2, dtype=complex))

    def cnot(self, control: Hashable, target: Hashable) -> None:
        if not self.native:
            self.flush(control)
            self.flush(target, carry=False)
            self._emit("cnot", (control, target))
            return
        # A CNOT is a CZ between Hadamards, and a CZ is ZZ(π/2) and a quarter turn back on each
        # wire.
        self.turn(target, _HADAMARD)
        self.flush(control)
        self.flush(target)
        self._emit("zz", (control, target), math.pi / 2)
        self.turn(control, _rz(-math.pi / 2))
        self.turn(target, _HADAMARD @ _rz(-math.pi / 2))

    def flush(self, wire: Hashable, carry: bool = True) -> None:
        """Emit what is pending on a wire. With ``carry``, its last Z rotation stays pending."""
        theta, after, before = euler_angles(self.pending.pop(wire, np.eye(2, dtype=complex)))
        if theta < _TINY:
            after += before
        elif self.native:
            after += self._pulses(wire, theta, before)
        else:
            self._emit_rz(wire, before)
            self._emit("ry", (wire,), theta)
        if carry:
            self.turn(wire, _rz(after))
        else:
            self._emit_rz(wire, after)

    def _pulses(self, wire: Hashable, theta: float, before: float) -> float:
        """Emit RZ(before) and RY(theta) as pulses, and return the Z rotation that is left to do.

        GPi2(a) is a quarter turn about the axis at the angle a from X, and GPi(a) is a half turn.
        """
        for name, angle in (("gpi2", math.pi / 2), ("gpi", math.pi)):
            if abs(theta - angle) < _TINY:
                self._emit(name, (wire,), math.pi / 2 - before)
                return before
        self._emit("gpi2", (wire,), -before)
        self._emit("gpi2", (wire,), math.pi - before - theta)
        return before + theta

    def _emit_rz(self, wire: Hashable, angle: float) -> None:
        """Emit a Z rotation, unless it is trivial or the wire is still in |0>."""
        if wire in self.compiled.qubits and abs(math.sin(angle / 2)) > _TINY:
            self._emit("rz", (wire,), angle)

    def _emit(self, name: str, wires: tuple[Hashable, ...], *angles: float) -> None:
        qubit_of = self.compiled.qubits
        qubits = tuple(qubit_of.setdefault(wire, len(qubit_of)) for wire in wires)
        self.compiled.gates.append((name, qubits, tuple(map(_in_range, angles))))


def _in_range(angle: float) -> float:
    """Return an angle from 0 to 2π in 12 decimals.

    It is cut, since rounding up would pass π/2 or 2π, where devices stop.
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
