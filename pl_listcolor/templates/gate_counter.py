"""How many gates of each kind a circuit has, read off its gates. Each distinct block is read
once.
"""

import math
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..synthesis.circuit import Block, Gate, Item, Step
from ..synthesis.primitives.rotations import in_clifford_t
from .lowering import lowered

SPELLED_OUT_ANDS = "spelled-out ANDs"
ROTATION = "rotation"
_KINDS = {"Tdg": "T", "Sdg": "S", "RY": ROTATION, "RZ": ROTATION, "PhaseShift": ROTATION}
_FINEST_SPECIAL_PHASE = math.pi / 64


class GateCounter:
    """The kinds are CNOT, And, UnAnd, T, S, Hadamard, PauliX, PauliZ and rotation.

    The ANDs that relative-phase circuits stand for cannot be told from their gates, so their blocks
    declare them.
    """

    def __init__(self) -> None:
        self._blocks: dict[tuple[Block, bool], Counter[str]] = {}

    def of(self, items: Iterable[Item]) -> Counter[str]:
        """Count a circuit."""
        counts: Counter[str] = Counter()
        parts: Counter[Any] = Counter()
        cnots = 0
        for item in items:
            if isinstance(item, Step):
                parts[item.block, item.inverse] += 1
            elif item.name == "CNOT":
                cnots += 1
            elif item.name == "MultiControlledX":
                counts += self.of(lowered(item))
            elif len(item.wires) == 1:
                counts.update(kinds_of(item.name, item.angle))
            else:
                counts[item.name] += 1
        counts["CNOT"] += cnots
        for key, times in parts.items():
            counts.update({kind: times * number for kind, number in self._of_block(*key).items()})
        return counts

    def _of_block(self, block: Block, inverse: bool) -> Counter[str]:
        if (block, inverse) not in self._blocks:
            counts = self._blocks[block, inverse] = self.of(block.items)
            counts[SPELLED_OUT_ANDS] += block.ands
            if inverse:
                counts["And"], counts["UnAnd"] = counts["UnAnd"], counts["And"]
        return self._blocks[block, inverse]


@lru_cache(maxsize=65_536)
def kinds_of(name: str, angle: Any) -> tuple[str, ...]:
    """Of the parts of a one-qubit gate."""
    return tuple(
        _KINDS.get(part.name, part.name)
        for part in in_clifford_t(Gate(name, (0,), angle))
        if part.wires
    )


class Repetition(NamedTuple):
    """Iterations in a row that cost the same."""

    phases: tuple[float, ...]
    times: int


def repetitions(iterations: int, phi: np.ndarray | None) -> list[Repetition]:
    """A phase that is unknown, or no simple fraction of π, costs the same as the phase 1."""
    typical = np.ones(())
    if phi is not None:
        multiples = phi / _FINEST_SPECIAL_PHASE
        typical = np.where(np.abs(multiples - multiples.round()) < 1e-9, phi, 1.0)
    if typical.ndim == 0 or not iterations:
        return [Repetition((float(typical) if typical.ndim == 0 else math.pi,) * 2, iterations)]
    return [
        Repetition(tuple(map(float, row)), len(list(rows)))
        for row, rows in groupby(map(tuple, typical))
    ]
