"""The search circuit as OpenQASM 2 or 3."""

from collections.abc import Iterable
from functools import partial
from itertools import chain

import numpy as np

from ..errors import InputError, LimitError
from ..layout import Layout
from ..start.distribution import Weights
from ..support.text import magnitude
from ..synthesis.amplification import Amplification
from ..synthesis.circuit import Item
from ..synthesis.primitives.rotations import in_clifford_t
from ..templates.grover import written_out
from ..templates.lowering import elementary
from .resources import search_counts

MAX_EXPORTED_CNOTS = 5_000_000
_NAMES = {
    "Hadamard": "h", "PauliX": "x", "PauliZ": "z", "RY": "ry", "RZ": "rz", "PhaseShift": "u1", "U3": "u3", "CNOT": "cx",
    "S": "s", "Sdg": "sdg", "T": "t", "Tdg": "tdg",
}  # fmt: skip
_SYNTAX = {
    2: (
        'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{}];',
        "creg c[{}];",
        "measure q[{0}] -> c[{0}];",
    ),
    3: (
        'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{}] q;',
        "bit[{}] c;",
        "c[{0}] = measure q[{0}];",
    ),
}


def search_qasm(
    layout: Layout,
    amplification: Amplification,
    weights: Weights | None,
    version: int,
    measure: bool,
) -> str:
    """Write one-qubit gates and ``cx``, equal to ``ColoringGrover`` up to a global phase."""
    if version not in (2, 3):
        raise InputError(f"the OpenQASM version must be 2 or 3, not {version!r}")
    size = max(
        amplification.iterations, search_counts(layout, amplification, weights)["two_qubit_gates"]
    )
    if size > MAX_EXPORTED_CNOTS:
        raise LimitError(
            f"the circuit has {magnitude(size)} two-qubit gates; export stops at"
            f" {MAX_EXPORTED_CNOTS:,}"
        )
    circuits = layout.circuits
    width = max(circuits.width, 1)
    bits = circuits.vertex_wires if measure else 0

    header, register, measurement = _SYNTAX[version]
    lines = [header.format(width), *[register.format(bits)] * (bits > 0)]
    for v, (label, wires) in enumerate(zip(layout.problem.lists, circuits.registers, strict=True)):
        colors = list(layout.coding.colors(v))
        lines.append(
            _comment(
                f"vertex {label!r} on qubits {list(wires)}, high bit first, by code: {colors!r}"
            )
        )
    lines += written_out(
        layout,
        amplification,
        weights,
        partial(_statements, spelled=layout.strategy == "clifford_t"),
    )
    lines += map(measurement.format, range(bits))
    return "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    """Escape all that could end the comment, and semicolons, at which naive readers split."""
    return "// " + text.encode("unicode_escape").decode().replace(";", r"\x3b")


def _statements(items: Iterable[Item], spelled: bool) -> list[str]:
    """With ``spelled``, a rotation by a multiple of π/4 is written in Clifford and T gates."""
    lines = []
    gates = elementary(items)
    for gate in chain.from_iterable(map(in_clifford_t, gates)) if spelled else gates:
        if gate.wires:
            # Positional notation: strict OpenQASM 2 wants a decimal point in every real.
            numbers = () if gate.angle is None else np.atleast_1d(gate.angle).astype(float)
            angles = ",".join(np.format_float_positional(x, trim="0") for x in numbers)
            qubits = ",".join(f"q[{wire}]" for wire in gate.wires)
            lines.append(f"{_NAMES[gate.name]}{f'({angles})' if angles else ''} {qubits};")
    return lines
