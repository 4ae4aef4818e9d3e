"""ANDs onto a flag wire that are right up to a phase, from rotations and CNOTs alone.

In this circuit of Maslov's (arXiv:1508.03273) the flag flips where a and b are 1, and some basis
states gain a phase. It takes 3 CNOTs, where a Toffoli takes 6:

    a     ---------o---------------------o---------
    b     ---------|----------o----------|---------
    flag  --RY-----X--RY--RZ--X--RZ--RY--X--RY-----

An oracle computes its flags, applies a phase, and uncomputes them by the inverse circuit. The phase
in the middle is diagonal, so each stray phase meets its own inverse. The rotations are the walks of
:mod:`.multiplexer`.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..circuit import Block, Gate, Item, Literal, Step, around, cnot, inverse, x_if
from .multiplexer import gray_steps, gray_walk, mask_wires

ParityTest = tuple[int, int]
"""A bit mask of wires, and the value that their parity must have."""

# A walk doubles with each wire, so past these widths it takes fewer CNOTs to split an AND, or to
# put a phase between two ANDs.
_WIDEST_TERM = 9
_WIDEST_PHASE_WALK = 4


class Term(NamedTuple):
    """A term flips the flag by the product of all its factors, XOR the parity of the last inner
    mask.

    The outer walk turns the flag a quarter turn where its factors hold. The inner walk leaves
    X^p Z^g, with p the parity where it ends. After the turn is undone, the flag has flipped by g
    where the outer factors hold and by p elsewhere.
    """

    outer: tuple[ParityTest, ...]
    inner: tuple[ParityTest, ...]


def walk_cost(factors: Sequence[ParityTest]) -> int:
    """Count the CNOTs of a walk through all parities of these factors."""
    return sum(mask.bit_count() << (len(factors) - 1 - i) for i, (mask, _) in enumerate(factors))


def flip_by(terms: Iterable[Term], linear: int, constant: int, target: int) -> Block:
    """Flip ``target`` by the XOR of the terms, a parity and a constant."""
    groups: dict[tuple[ParityTest, ...], list[Item]] = {}
    ands = 0
    for outer, inner in terms:
        last_parity = np.arange(2 ** len(inner)) >= 2 ** (len(inner) - 1)
        turns = math.pi * (_indicator(inner) ^ last_parity)
        groups.setdefault(outer, []).extend(
            gray_walk("RZ", [mask for mask, _ in inner], turns, target)
        )
        ands += len(outer) + len(inner) - 1
    gates: list[Item] = []
    for outer, inside in groups.items():
        gates += around(
            gray_walk("RY", [mask for mask, _ in outer], math.pi / 2 * _indicator(outer), target),
            inside,
        )
    gates += [cnot(wire, target) for wire in mask_wires(linear)]
    gates += x_if(constant, target)
    return Block(tuple(gates), ands)


def flip_by_product(factors: Sequence[ParityTest], target: int, negate: bool = False) -> Block:
    """Flip ``target`` where all factors hold: 3 CNOTs for two wires, 6 for three, 10 for four."""
    if len(factors) < 2:
        mask, value = factors[0] if factors else (0, 0)
        return flip_by((), mask, 1 ^ value ^ negate, target)
    # Negating the outer factor cancels the parity that the inner walk leaves.
    if len(factors) == 2:
        (mask, value), inner = factors
        return flip_by([Term(((mask, 1 - value),), (inner,))], 0, 1 ^ inner[1] ^ negate, target)
    cut = (len(factors) - 1) // 2
    return flip_by(
        [Term(tuple(factors[:cut]), tuple(factors[cut:]))], factors[-1][0], int(negate), target
    )


def flip_where(literals: Sequence[Literal], target: int) -> Step:
    """Flip ``target`` where all literals hold, with no further wire."""
    return Step(
        _and_block(tuple(value for _, value in literals)), (*(wire for wire, _ in literals), target)
    )


def flip_where_both(first: Sequence[Item], second: Sequence[Item], target: int) -> list[Item]:
    """Flip ``target`` where both circuits would flip it, at four times the first and twice the
    second.
    """
    quarter = controlled_turn(first, math.pi / 2, target)
    return around([Gate("Hadamard", (target,))], [*quarter, *around(second, inverse(quarter))])


def flip_unless(literal: Literal, violation: Sequence[Literal], target: int) -> Step:
    """Flip ``target`` where ``literal`` holds and the two bits of ``violation`` do not both: 5
    CNOTs.
    """
    wires, values = zip(literal, *violation, strict=True)
    return Step(_and_or_block(*values), (*wires, target))


def controlled_turn(flip: Sequence[Item], angle: Any, target: int) -> list[Item]:
    """Apply RZ(angle) to ``target`` exactly where ``flip`` would flip it; its stray phases
    cancel.
    """
    half = angle / 2
    return [Gate("RZ", (target,), half), *around(flip, [Gate("RZ", (target,), -half)])]


def is_half_turn(phi: Any) -> bool:
    """Say whether ``phi`` is the constant π, for which some gates are cheaper."""
    return isinstance(phi, float) and phi == math.pi


def constant_phase(phi: Any, wires: int) -> list[Item]:
    """Multiply by e^{i phi}. ``GlobalPhase`` is a last resort: Braket's plugin may reject it."""
    if wires == 0:
        return [Gate("GlobalPhase", (), -phi)]
    if is_half_turn(phi):
        return [Gate("RY", (0,), 2 * math.pi)]
    return [Gate("PhaseShift", (0,), phi), Gate("PauliX", (0,))] * 2


def phase_where(literals: Sequence[Literal], phi: Any) -> list[Item]:
    """Multiply by exactly e^{i phi} where all literals (at least one) hold, with no further
    wire.
    """
    flips: list[Item] = [Gate("PauliX", (wire,)) for wire, value in literals if not value]
    wires = [wire for wire, _ in literals]
    if len(wires) == 2 and is_half_turn(phi):
        return around([*flips, Gate("Hadamard", (wires[1],))], [cnot(*wires)])
    gates: list[Item] = []
    # A phase on n wires is a controlled RZ on the last, and half that phase on the others.
    while len(wires) > 1:
        target = wires.pop()
        gates += _controlled_rz(wires, phi, target)
        phi = phi / 2
    return around(flips, [*gates, Gate("PhaseShift", (wires[0],), phi)])


def _controlled_rz(controls: Sequence[int], phi: Any, target: int) -> list[Item]:
    if len(controls) > _WIDEST_PHASE_WALK:
        return controlled_turn([flip_where([(wire, 1) for wire in controls], target)], phi, target)
    # A closed Gray code visits every parity once, and those of odd weight turn the other way.
    share = phi / 2 ** len(controls)
    steps = (*gray_steps(len(controls)), len(controls) - 1)
    gates: list[Item] = []
    for i, step in enumerate(steps):
        gates.append(Gate("RZ", (target,), -share if i % 2 else share))
        gates.append(cnot(controls[step], target))
    return gates


def _indicator(factors: Sequence[ParityTest]) -> np.ndarray:
    return np.arange(2 ** len(factors)) == sum(value << i for i, (_, value) in enumerate(factors))


@lru_cache(maxsize=4096)
def _and_block(values: tuple[int, ...]) -> Block:
    target = len(values)
    if len(values) <= _WIDEST_TERM:
        return flip_by_product([(1 << wire, value) for wire, value in enumerate(values)], target)
    literals = list(enumerate(values))
    cut = 2 * len(values) // 5
    halves = [flip_where(literals[:cut], target)], [flip_where(literals[cut:], target)]
    return Block(tuple(flip_where_both(*halves, target)))


@cache
def _and_or_block(wanted: int, first: int, second: int) -> Block:
    """Two CNOTs put the flag on the X axis for the violation, and across it for the other three
    patterns.
    """

    def kick(wire: int, unless: int) -> list[Item]:
        return [cnot(wire, 3), *x_if(unless, 3)]

    def turn(axis: str, eighths: int = 1) -> Gate:
        return Gate(axis, (3,), eighths * math.pi / 4)

    aim = [turn("RY"), *kick(1, first), turn("RY"), turn("RZ"), *kick(2, second), turn("RZ", -1)]
    return Block(tuple(around(aim, kick(0, 1 - wanted))), ands=2)
