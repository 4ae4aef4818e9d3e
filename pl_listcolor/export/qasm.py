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
from ..synthesis.circuit import Gate, Item
from ..synthesis.primitives.rotations import in_clifford_t
from ..templates.grover import written_out
from ..templates.lowering import elementary
from .resources import search_counts

# The text of so many CNOTs, with the gates between them, takes several hundred MB.
MAX_EXPORTED_CNOTS = 5_000_000
_NAMES = {
    "Hadamard": "h",
    "PauliX": "x",
    "PauliZ": "z",
    "RY": "ry",
    "RZ": "rz",
    "PhaseShift": "u1",
    "U3": "u3",
    "CNOT": "cx",
    "S": "s",
    "Sdg": "sdg",
    "T": "t",
    "Tdg": "tdg",
}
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
    cnots = search_counts(layout, amplification, weights)["two_qubit_gates"]
    size = max(amplification.iterations, cnots)
    if size > MAX_EXPORTED_CNOTS:
        raise LimitError(
            f"the circuit has {magnitude(size)} two-qubit gates; "
            f"export stops at {MAX_EXPORTED_CNOTS:,}"
        )
    circuits = layout.circuits
    bits = circuits.vertex_wires if measure else 0

    header, register, measurement = _SYNTAX[version]
    lines = [header.format(max(circuits.width, 1))]
    if bits:
        lines.append(register.format(bits))
    for v, label in enumerate(layout.problem.lists):
        qubits = list(circuits.registers[v])
        colors = list(layout.coding.colors(v))
        lines.append(
            _comment(f"vertex {label!r} on qubits {qubits}, high bit first, by code: {colors!r}")
        )
    write = partial(_statements, spell_out=layout.strategy == "clifford_t")
    lines += written_out(layout, amplification, weights, write)
    lines += map(measurement.format, range(bits))
    return "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    """Escape all that could end the comment, and semicolons, at which naive readers split."""
    return "// " + text.encode("unicode_escape").decode().replace(";", r"\x3b")


def _statements(items: Iterable[Item], spell_out: bool) -> list[str]:
    """Write a circuit.

    With ``spell_out``, a rotation by a multiple of π/4 becomes Clifford and T gates.
    """
    gates = elementary(items)
    if spell_out:
        gates = chain.from_iterable(map(in_clifford_t, gates))
    return [_statement(gate) for gate in gates if gate.wires]


def _statement(gate: Gate) -> str:
    qubits = ",".join(f"q[{wire}]" for wire in gate.wires)
    if gate.angle is None:
        return f"{_NAMES[gate.name]} {qubits};"
    # Strict OpenQASM 2 wants a decimal point in every real, which rules out 1e-05.
    numbers = np.atleast_1d(gate.angle).astype(float)
    angles = ",".join(np.format_float_positional(number, trim="0") for number in numbers)
    return f"{_NAMES[gate.name]}({angles}) {qubits};"
