"""The search circuit as OpenQASM 2 or 3."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from ..errors import InputError, LimitError
from ..layout import Layout
from ..support.text import magnitude
from ..synthesis.amplification import Amplification
from ..synthesis.circuit import Item
from ..templates.base import angle_sources
from ..templates.parameters import Weights, plain_weights
from .lowering import elementary
from .resources import search_resources

MAX_EXPORTED_CNOTS = 5_000_000
_NAMES = {
    "Hadamard": "h", "PauliX": "x", "PauliZ": "z", "RY": "ry", "RZ": "rz", "PhaseShift": "u1", "U3": "u3", "CNOT": "cx",
}  # fmt: skip


def search_qasm(
    layout: Layout, amplification: Amplification, weights: Weights | None, version: int, measure: bool
) -> str:
    """Write one-qubit gates and ``cx``, equal to ``ColoringGrover`` up to a global phase."""
    if version not in (2, 3):
        raise InputError(f"the OpenQASM version must be 2 or 3, not {version!r}")
    iterations, phi = amplification
    size = max(iterations, search_resources(layout, amplification, weights).two_qubit_gates)
    if size > MAX_EXPORTED_CNOTS:
        raise LimitError(
            f"the circuit has {magnitude(size)} two-qubit gates; export stops at {MAX_EXPORTED_CNOTS:,}"
        )
    circuits, angles = layout.circuits, angle_sources(layout, plain_weights(layout.problem, weights))
    width, bits = max(circuits.width, 1), circuits.vertex_wires if measure else 0

    if version == 2:
        lines = [
            "OPENQASM 2.0;",
            'include "qelib1.inc";',
            f"qreg q[{width}];",
            *[f"creg c[{bits}];"] * (bits > 0),
        ]
    else:
        lines = [
            "OPENQASM 3.0;",
            'include "stdgates.inc";',
            f"qubit[{width}] q;",
            *[f"bit[{bits}] c;"] * (bits > 0),
        ]
    for v, (label, register) in enumerate(zip(layout.problem.lists, circuits.registers, strict=True)):
        colors = list(layout.coding.colors(v))
        lines.append(
            _comment(f"vertex {label!r} on qubits {list(register)}, high bit first, by code: {colors!r}")
        )
    preparation, amplifying = _statements(circuits.preparation(angles)), []

    def pair(mark: float, reflect: float) -> list[str]:
        return _statements(chain(*circuits.iteration(angles, mark, reflect)))

    if np.ndim(phi):
        amplifying = [line for row in np.asarray(phi).tolist() for line in pair(*row)]
    elif iterations:
        amplifying = pair(float(phi), float(phi)) * iterations
    lines += amplifying + preparation if circuits.prepares_last else preparation + amplifying
    lines += [
        f"measure q[{i}] -> c[{i}];" if version == 2 else f"c[{i}] = measure q[{i}];" for i in range(bits)
    ]
    return "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    """Escape all that could end the comment, and semicolons, at which naive readers split."""
    return "// " + text.encode("unicode_escape").decode().replace(";", r"\x3b")


def _statements(items: Iterable[Item]) -> list[str]:
    lines = []
    for gate in elementary(items):
        if gate.wires:
            # Positional notation: strict OpenQASM 2 wants a decimal point in every real.
            numbers = () if gate.angle is None else np.atleast_1d(gate.angle).astype(float)
            angles = ",".join(np.format_float_positional(x, trim="0") for x in numbers)
            qubits = ",".join(f"q[{wire}]" for wire in gate.wires)
            lines.append(f"{_NAMES[gate.name]}{f'({angles})' if angles else ''} {qubits};")
    return lines
