"""Multiplexed rotations, which turn one wire by an angle that depends on other wires.

The construction is that of Möttönen et al. (quant-ph/0407010). Since X RY(b) X = RY(-b), this
target turns by a + b where the control is 0, and by a - b where it is 1:

    control  ---------o---------o--
    target   --RY(a)--X--RY(b)--X--

With more controls, each rotation counts with the sign of the parity of the controls whose CNOTs
stand before it. We call the sequence of those parities a *walk*. One that visits all of them gives
any table of angles, by the table's Walsh transform; the task here is to find a short one that gives
the angles wanted.

A state of the controls is a bit mask, in which bit i is wire i. An angle is a row: a constant, then
a coefficient for each of some unknowns, so that one walk serves all weights.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate, compress, pairwise, product
from operator import xor
from typing import NamedTuple

import numpy as np

from ..circuit import Gate, Item, Literal, cnot
from ..precision import Array

# An angle below this is rounding, and gets no gate.
_NEGLIGIBLE = 1e-13
# These two bound the time of the search, which grows as the square of the stops, and with each walk
# that is solved for.
_GREEDY_STOPS = 128
_WALKS_PER_LENGTH = 400


class Case(NamedTuple):
    """Where ``literals`` hold, turn by ``angles[y]``; bit i of y is the wire ``controls[i]``."""

    literals: Sequence[Literal]
    controls: Sequence[int]
    angles: np.ndarray


def gray_steps(bits: int) -> tuple[int, ...]:
    """Return which bit changes at each step of a Gray code."""
    return tuple((i & -i).bit_length() - 1 for i in range(1, 2**bits))


def mask_wires(mask: int) -> list[int]:
    """Return the wires in a bit mask."""
    return [wire for wire in range(mask.bit_length()) if mask >> wire & 1]


def walsh(values: np.ndarray) -> np.ndarray:
    """Return the coefficient of each parity in a function that has a row for each state of some
    bits.
    """
    bits = len(values).bit_length() - 1
    spectrum = values.reshape((2,) * bits + values.shape[1:])
    for dimension in range(bits):
        zero = spectrum.take(0, dimension)
        one = spectrum.take(1, dimension)
        spectrum = np.stack([zero + one, zero - one], dimension) / 2
    return spectrum.reshape(values.shape)


class Walk(NamedTuple):
    """A rotation by ``angles[i]`` at each parity ``stops[i]``; the CNOTs then move on to the parity
    ``end``.
    """

    stops: tuple[int, ...]
    end: int
    angles: np.ndarray

    @property
    def cnots(self) -> int:
        """The length of the walk."""
        return sum((a ^ b).bit_count() for a, b in pairwise((0, *self.stops, self.end)))

    def gates(self, target: int, angles: Iterator[Array], axis: str = "RY") -> list[Item]:
        """Take one number from ``angles`` for each stop."""
        gates: list[Item] = []
        here = 0
        for stop in self.stops:
            gates += [cnot(wire, target) for wire in mask_wires(here ^ stop)]
            gates.append(Gate(axis, (target,), next(angles)))
            here = stop
        return gates + [cnot(wire, target) for wire in mask_wires(here ^ self.end)]


def gray_walk(axis: str, masks: Sequence[int], angles: np.ndarray, target: int) -> list[Item]:
    """Rotate by ``angles[y]``, where bit i of y is the parity of ``masks[i]``; then X by the last
    parity.
    """
    moves = (masks[step] for step in gray_steps(len(masks)))
    route = list(accumulate(moves, xor, initial=0))
    gray_code = [i ^ (i >> 1) for i in range(len(route))]
    amounts = walsh(np.array(angles, dtype=float))[gray_code]
    walk = Walk(tuple(compress(route, amounts)), route[-1], amounts[amounts != 0])
    return walk.gates(target, iter(walk.angles.tolist()), axis)


def parity_walk(cases: Sequence[Case], columns: int) -> Walk:
    """Visit every parity in the Walsh expansion of the cases, which exclude each other."""
    terms: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(columns))
    for literals, controls, angles in cases:
        spectrum = walsh(angles) / 2 ** len(literals)
        signs = {0: 1}
        for wire, value in literals:
            signs |= {mask | 1 << wire: -sign if value else sign for mask, sign in signs.items()}
        for y in np.flatnonzero(np.abs(spectrum).max(axis=1) > _NEGLIGIBLE).tolist():
            parity = sum(1 << controls[i] for i in mask_wires(y))
            for mask, sign in signs.items():
                terms[parity | mask] += sign * spectrum[y]
    stops = _route([mask for mask, row in terms.items() if np.abs(row).max() > _NEGLIGIBLE])
    return Walk(stops, 0, np.array([terms[stop] for stop in stops]).reshape(len(stops), columns))


def short_walk(wanted: Mapping[int, np.ndarray], longest: int) -> Walk | None:
    """Look for the shortest walk of at most ``longest`` CNOTs that is right in the states
    listed.
    """
    wanted = _without_idle_wires(wanted)
    states = np.array(list(wanted))
    angles = np.array(list(wanted.values()))
    wires = tuple(mask_wires(int(np.bitwise_or.reduce(states))))
    half_turn = math.pi * np.eye(angles.shape[1])[0]
    for length in range(len(wires), longest + 1):
        stops = _all_walks(wires, length)
        if not len(stops):
            break
        signs = 1.0 - 2.0 * (np.bitwise_count(stops[:, None, :] & states[:, None]) & 1)
        # A walk that ends on an odd parity leaves an X behind, and X RY(π - a)|0> = RY(a)|0>.
        targets = np.where(signs[:, :, -1:] > 0, angles, half_turn - angles)
        solutions = np.linalg.pinv(signs, rtol=1e-9) @ targets
        exact = np.flatnonzero(np.abs(signs @ solutions - targets).max(axis=(1, 2)) < 1e-11)
        if len(exact):
            route = stops[exact[0]]
            solution = solutions[exact[0]]
            turning = np.abs(solution).max(axis=1) > _NEGLIGIBLE
            return Walk(tuple(route[turning].tolist()), int(route[-1]), solution[turning])
    return None


@cache
def _all_walks(wires: tuple[int, ...], length: int) -> np.ndarray:
    """Return the stops of each walk that never turns straight back, or none if there are too
    many.
    """
    if length and len(wires) * max(len(wires) - 1, 0) ** (length - 1) > _WALKS_PER_LENGTH:
        return np.zeros((0, length + 1), dtype=int)
    moves = [[0, *steps] for steps in product([1 << wire for wire in wires], repeat=length)]
    onward = [steps for steps in moves if all(a != b for a, b in pairwise(steps))]
    return np.bitwise_xor.accumulate(np.array(onward, dtype=int).reshape(-1, length + 1), axis=1)


def _without_idle_wires(wanted: Mapping[int, np.ndarray]) -> Mapping[int, np.ndarray]:
    """Clear, one by one, the wires that the angle does not depend on."""
    for wire in range(max(wanted).bit_length()):
        merged: dict[int, np.ndarray] = {}
        for state, angle in wanted.items():
            other = merged.setdefault(state & ~(1 << wire), angle)
            if not np.array_equal(other, angle):
                break
        else:
            wanted = merged
    return wanted


def _route(masks: list[int]) -> tuple[int, ...]:
    """Order the parities by the Gray code or by going to the nearest each time, whichever is
    shorter.
    """

    def gray_rank(mask: int) -> int:
        rank = 0
        while mask:
            rank = rank ^ mask
            mask = mask >> 1
        return rank

    gray = sorted(masks, key=gray_rank)
    if len(masks) > _GREEDY_STOPS:
        return tuple(gray)
    nearest = [0]
    waiting = list(gray)
    while waiting:
        distances = [(mask ^ nearest[-1]).bit_count() for mask in waiting]
        nearest.append(waiting.pop(distances.index(min(distances))))
    return min(tuple(gray), tuple(nearest[1:]), key=lambda stops: Walk(stops, 0, np.zeros(0)).cnots)
