"""The search circuit as OpenQASM 2 or 3."""

from collections.abc import Iterable
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..errors import InputError, LimitError
from ..layout import Layout
from ..start.distribution import Weights
from ..support.advice import spelled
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
_BIT_ORDER = (
    "Bit i measures qubit i. Qiskit prints bit 0 last, so reverse its strings before decoding:",
    "layout.decode(bits[::-1])",
)
# These define our other gates, up to global phases, by those that Braket and PennyLane both have
# built in. `ctrl @ x` would be plainer, but Braket's simulator 1.41 gets a run of them wrong.
_DEFINITIONS = """\
gate u3(theta,phi,lam) a { rz(lam) a; ry(theta) a; rz(phi) a; }
gate u1(lam) a { rz(lam) a; }
gate sdg a { rz(-pi/2) a; }
gate tdg a { rz(-pi/4) a; }
gate cx a,b { h b; cz a,b; h b; }"""


class _Dialect(NamedTuple):
    """The first lines, and the patterns of the declarations, of a qubit and of a measurement."""

    header: str
    qubits: str
    bits: str
    qubit: str
    measurement: str


_DIALECTS = {
    2: _Dialect(
        'OPENQASM 2.0;\ninclude "qelib1.inc";',
        "qreg q[{}];",
        "creg c[{}];",
        "q[{}]",
        "measure q[{0}] -> c[{0}];",
    ),
    3: _Dialect(
        'OPENQASM 3.0;\ninclude "stdgates.inc";',
        "qubit[{}] q;",
        "bit[{}] c;",
        "q[{}]",
        "c[{0}] = measure q[{0}];",
    ),
}
# PennyLane cannot measure one qubit of a register, so each qubit is declared by itself.
_WITHOUT_INCLUDE = _Dialect(
    f"OPENQASM 3.0;\n{_DEFINITIONS}", "qubit q{};", "bit[{}] c;", "q{}", "c[{0}] = measure q{0};"
)


def search_qasm(
    layout: Layout,
    amplification: Amplification,
    weights: Weights | None,
    version: int,
    measure: bool,
    include: bool = True,
) -> str:
    """Write one-qubit gates and ``cx``, equal to ``ColoringGrover`` up to a global phase."""
    if version not in (2, 3):
        raise InputError(f"the OpenQASM version must be 2 or 3, not {version!r}")
    if not include and version == 2:
        raise InputError(f"{spelled('include', False)} goes with OpenQASM 3, and not with 2")
    cnots = search_counts(layout, amplification, weights)["two_qubit_gates"]
    size = max(amplification.iterations, cnots)
    if size > MAX_EXPORTED_CNOTS:
        raise LimitError(
            f"the circuit has {magnitude(size)} two-qubit gates; "
            f"export stops at {MAX_EXPORTED_CNOTS:,}"
        )
    circuits = layout.circuits
    bits = circuits.vertex_wires if measure else 0

    dialect = _DIALECTS[version] if include else _WITHOUT_INCLUDE
    width = max(circuits.width, 1)
    lines = [dialect.header]
    lines += map(dialect.qubits.format, [width] if include else range(width))
    if bits:
        lines += [dialect.bits.format(bits), *map(_comment, _BIT_ORDER)]
    for v, label in enumerate(layout.problem.lists):
        qubits = list(circuits.registers[v])
        colors = list(layout.coding.colors(v))
        lines.append(
            _comment(f"vertex {label!r} on qubits {qubits}, high bit first, by code: {colors!r}")
        )
    write = partial(_statements, dialect=dialect, spell_out=layout.strategy == "clifford_t")
    lines += written_out(layout, amplification, weights, write)
    lines += map(dialect.measurement.format, range(bits))
    return "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    """Escape all that could end the comment, and semicolons, at which naive readers split."""
    return "// " + text.encode("unicode_escape").decode().replace(";", r"\x3b")


def _statements(items: Iterable[Item], dialect: _Dialect, spell_out: bool) -> list[str]:
    """Write a circuit.

    With ``spell_out``, a rotation by a multiple of π/4 becomes Clifford and T gates.
    """
    gates = elementary(items)
    if spell_out:
        gates = chain.from_iterable(map(in_clifford_t, gates))
    return [_statement(gate, dialect) for gate in gates if gate.wires]


def _statement(gate: Gate, dialect: _Dialect) -> str:
    qubits = ",".join(map(dialect.qubit.format, gate.wires))
    if gate.angle is None:
        return f"{_NAMES[gate.name]} {qubits};"
    # Strict OpenQASM 2 wants a decimal point in every real, which rules out 1e-05.
    numbers = np.atleast_1d(gate.angle).astype(float)
    angles = ",".join(np.format_float_positional(number, trim="0") for number in numbers)
    return f"{_NAMES[gate.name]}({angles}) {qubits};"
