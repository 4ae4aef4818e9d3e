"""A simulator that holds only the basis states in play, so that its cost does not depend on the
width.

Our circuits mostly permute basis states, and turn one wire at a time. That wire is *open*: each
basis state of the other wires has two amplitudes, one for each of its values. Gates on it then need
no search for partners.
"""

import cmath
import math
import re

import numpy as np

_NEGLIGIBLE = 1e-12
_PHASES = {
    "PauliZ": math.pi,
    "S": math.pi / 2,
    "T": math.pi / 4,
    "Sdg": -math.pi / 2,
    "Tdg": -math.pi / 4,
}
_FROM_QASM = {
    "h": "Hadamard", "x": "PauliX", "z": "PauliZ", "s": "S", "sdg": "Sdg", "t": "T", "tdg": "Tdg",
    "ry": "RY", "rz": "RZ", "u1": "PhaseShift", "u3": "U3", "cx": "CNOT",
}  # fmt: skip


def _matrix(name, angle):
    if name == "Matrix":
        return angle
    if name in _PHASES or name == "PhaseShift":
        return np.diag([1, cmath.exp(1j * _PHASES.get(name, angle))])
    if name == "Hadamard":
        return np.array([[1, 1], [1, -1]]) / math.sqrt(2)
    if name == "RZ":
        return np.diag([cmath.exp(-0.5j * angle), cmath.exp(0.5j * angle)])
    if name == "RY":
        return np.array(
            [
                [math.cos(angle / 2), -math.sin(angle / 2)],
                [math.sin(angle / 2), math.cos(angle / 2)],
            ]
        )
    theta, after, before = angle
    return _matrix("RZ", after) @ _matrix("RY", theta) @ _matrix("RZ", before)


class SparseState:
    """Begins in |0>. ``bits`` has a column for each basis state, and ``keys`` a hash that finds
    equal columns.
    """

    def __init__(self, width):
        self.bits, self.amplitudes = np.zeros((width, 1), bool), np.ones(1, complex)
        self.salt = np.random.default_rng(0).integers(2**63, size=width)
        self.keys, self.open = np.zeros(1, np.int64), None

    def run(self, gates):
        """Each gate is (name, wires, angle, control values, ...), with its target last."""
        for name, wires, angle, values, *_ in gates:
            if name == "GlobalPhase":
                self.amplitudes = self.amplitudes * cmath.exp(-1j * angle)
            elif name in ("PauliX", "CNOT", "MultiControlledX", "And", "UnAnd"):
                self._flip(name, wires[:-1], values or (1,) * len(wires[:-1]), wires[-1])
            else:
                self._turn(_matrix(name, angle), wires[0])
        self._close()
        return self

    def _flip(self, name, controls, values, target):
        if self.open in controls or name in ("And", "UnAnd"):
            self._close()
        where = np.ones(len(self.keys), bool)
        for wire, value in zip(controls, values, strict=True):
            where &= self.bits[wire] if value else ~self.bits[wire]
        if target == self.open:
            self.amplitudes = np.where(where, self.amplitudes[::-1], self.amplitudes)
            return
        assert name != "And" or not self.bits[target].any(), (
            "an AND is written onto a wire that is not clean"
        )
        self.bits[target] ^= where
        self.keys ^= where * self.salt[target]
        assert name != "UnAnd" or not self.bits[target].any(), (
            "a wire that is measured out held no AND"
        )

    def _turn(self, matrix, wire):
        if wire != self.open and not matrix[0, 1]:
            self.amplitudes = self.amplitudes * np.where(
                self.bits[wire], matrix[1, 1], matrix[0, 0]
            )
            return
        if wire != self.open:
            self._close()
            ones = self.bits[wire]
            self.keys, first, column = np.unique(self.keys ^ ones * self.salt[wire], True, True)
            pairs = np.zeros((2, len(first)), complex)
            pairs[ones.astype(int), column] = self.amplitudes
            self.bits, self.amplitudes, self.open = self.bits.take(first, 1), pairs, wire
        self.amplitudes = matrix @ self.amplitudes

    def _close(self):
        if self.open is not None:
            value, column = np.nonzero(np.abs(self.amplitudes) > _NEGLIGIBLE)
            self.bits, self.amplitudes = self.bits.take(column, 1), self.amplitudes[value, column]
            self.bits[self.open] = value
            self.keys, self.open = self.keys[column] ^ value * self.salt[self.open], None

    def by_coloring(self, layout):
        """``{colors in vertex order: amplitude}``. The work wires must be clean, and the codes
        within the lists.
        """
        present, used = np.abs(self.amplitudes) > 1e-9, len(layout.vertex_wires)
        assert not self.bits[used:, present].any(), "a work wire did not return to 0"
        colorings = layout.decode(self.bits[:used, present].T)
        assert None not in colorings, "a code outside the lists has an amplitude"
        return {
            tuple(c.values()): a for c, a in zip(colorings, self.amplitudes[present], strict=True)
        }


def qasm_gates(text):
    """The gates of an export with no measurements."""
    for name, numbers, qubits in re.findall(r"(?m)^(\w+)(?:\((.*)\))? (q\[.*);$", text):
        if name != "qreg":
            angles = [float(number) for number in numbers.split(",") if number]
            angle = angles[0] if len(angles) == 1 else angles
            yield _FROM_QASM[name], tuple(map(int, re.findall(r"\d+", qubits))), angle, ()
