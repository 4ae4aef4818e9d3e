"""One-qubit rotations in Clifford and T gates, where their angles allow it.

A rotation by a multiple of π/2 is a Clifford gate. One by an odd multiple of π/4 takes one T gate.
Any other has to be approximated, by some 44 T gates for an error of 1e-9, and is counted apart as a
*rotation*.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

from ..circuit import Block, Gate, around, cnot, flatten

# This is what ``qml.estimator`` counts for a rotation.
T_GATES_PER_ROTATION = 44
_TOLERANCE = 1e-10
_EIGHTHS = ((), ("T",), ("S",), ("S", "T"), ("PauliZ",), ("PauliZ", "T"), ("Sdg",), ("Tdg",))


def _on(wire: int, *names: str) -> list[Gate]:
    return [Gate(name, (wire,)) for name in names]


CONTROLLED_HADAMARD = Block(tuple(around(_on(1, "S", "Hadamard", "T"), [cnot(0, 1)])))
"""The three gates turn the axis of X into that of H."""

MINUS_ONE = Block(tuple(_on(0, "PauliX", "PauliZ", "PauliX", "PauliZ")))

AND = Block(
    (
        *_on(2, "Hadamard", "T"),
        cnot(0, 2),
        cnot(1, 2),
        *around([cnot(2, 0), cnot(2, 1)], [*_on(0, "Tdg"), *_on(1, "Tdg"), *_on(2, "T")]),
        *_on(2, "Hadamard", "S"),
    )
)
"""Gidney's AND of wires 0 and 1 onto wire 2. Its first T needs no input, and the other three run
side by side.
"""


def in_clifford_t(gate: Gate) -> Iterator[Gate]:
    """Spell out each rotation by a multiple of π/4 in a one-qubit gate.

    The global phase is kept.
    """
    if gate.name == "U3":
        for turn in _euler_turns(gate):
            yield from in_clifford_t(turn)
        return
    eighths = _eighths(gate.angle) if gate.name in ("RY", "RZ", "PhaseShift") else None
    if eighths is None:
        yield gate
        return
    [wire] = gate.wires
    if gate.name == "RY" and eighths % 2 == 0:
        # RY(π/2) is Z and then H, and four of those make -1.
        quarter_turns = eighths // 2 % 8
        yield from _on(wire, "PauliZ", "Hadamard") * quarter_turns
        return
    about_z = _on(wire, *_EIGHTHS[eighths % 8])
    if gate.name == "RY":
        yield from flatten(around(_on(wire, "Sdg", "Hadamard"), about_z))
    else:
        yield from about_z
    if gate.name != "PhaseShift" and eighths:
        yield Gate("GlobalPhase", (), eighths * math.pi / 8)


def _euler_turns(gate: Gate) -> list[Gate]:
    """Split a U3, which stands for a gate only up to a phase, into rotations."""
    theta, after, before = gate.angle
    if theta < _TOLERANCE:  # The two turns about Z then are one.
        turns = [("RY", theta), ("RZ", after + before)]
    elif math.pi - theta < _TOLERANCE:
        turns = [("RY", theta), ("RZ", after - before)]
    else:
        turns = [("RZ", before), ("RY", theta), ("RZ", after)]
    return [Gate(name, gate.wires, angle) for name, angle in turns]


@lru_cache(maxsize=4096)
def exactly(block: Block) -> Block:
    """Apply :func:`in_clifford_t` to a block whose angles are plain numbers."""
    return Block(tuple(part for gate in flatten(block.items) for part in in_clifford_t(gate)))


def _eighths(angle: float) -> int | None:
    """Return the angle in eighths of a turn, if that is a whole number."""
    eighths = float(angle) * 4 / math.pi
    return round(eighths) if abs(eighths - round(eighths)) < _TOLERANCE else None
