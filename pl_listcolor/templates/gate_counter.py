"""Count a circuit's gates by kind. Each distinct block is read only once."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..synthesis.circuit import Block, Gate, Step
from ..synthesis.primitives.rotations import in_clifford_t
from ..synthesis.tape import Tape, Taped
from .lowering import lowered

SPELLED_OUT_ANDS = "spelled-out ANDs"
ROTATION = "rotation"
_KINDS = {"Tdg": "T", "Sdg": "S", "RY": ROTATION, "RZ": ROTATION, "PhaseShift": ROTATION}
# A multiple of this is counted as it is. Any other phase gives no multiple of π/4 however often it
# is halved, and so costs what all such phases cost.
_FINEST_SPECIAL_PHASE = math.pi / 64


class GateCounter:
    """The kinds are CNOT, And, UnAnd, T, S, Hadamard, PauliX, PauliZ and rotation.

    The ANDs that relative-phase circuits stand for cannot be told from their gates, so their blocks
    declare them.
    """

    def __init__(self) -> None:
        self._blocks: dict[tuple[Block, bool], Counter[str]] = {}

    def of(self, items: Iterable[Taped]) -> Counter[str]:
        """Count a circuit."""
        counts: Counter[str] = Counter()
        parts: Counter[Any] = Counter()
        cnots = 0
        for item in items:
            if isinstance(item, Step):
                parts[item.block, item.inverse] += 1
            elif isinstance(item, Tape):
                counts.update(item.kinds())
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
            counts.update(multiplied(self._of_block(*key), times))
        return counts

    def _of_block(self, block: Block, inverse: bool) -> Counter[str]:
        if (block, inverse) not in self._blocks:
            counts = self.of(block.items)
            counts[SPELLED_OUT_ANDS] += block.ands
            if inverse:
                counts["And"], counts["UnAnd"] = counts["UnAnd"], counts["And"]
            self._blocks[block, inverse] = counts
        return self._blocks[block, inverse]


def multiplied(kinds: Counter[str], times: int) -> Counter[str]:
    """Return the counts of a circuit that is applied so many times."""
    return Counter({kind: times * number for kind, number in kinds.items()})


@lru_cache(maxsize=65_536)
def kinds_of(name: str, angle: Any) -> tuple[str, ...]:
    """Return the kinds of the Clifford and T gates and rotations that make up a one-qubit gate."""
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
    """Group the iterations by cost. A phase that is unknown or not special costs what 1 does."""
    typical = np.ones(())
    if phi is not None:
        multiples = phi / _FINEST_SPECIAL_PHASE
        is_special = np.abs(multiples - multiples.round()) < 1e-9
        typical = np.where(is_special, phi, 1.0)
    if typical.ndim == 0:
        return [Repetition((float(typical), float(typical)), iterations)]
    if not iterations:
        return [Repetition((math.pi, math.pi), 0)]
    pairs = [(float(mark), float(reflect)) for mark, reflect in typical]
    return [Repetition(pair, len(list(equal))) for pair, equal in groupby(pairs)]
