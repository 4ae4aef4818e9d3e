"""Add the vertices' costs on wires, and flag a total below a limit.

This is Draper's adder (quant-ph/0008033). Let x be the total less the limit. Each code turns each
wire by its own share of the angle:

    codes  --o---------o-----------------
    bit 0  --RY(πx)----|---------o-------
    bit 1  ------------RY(πx/2)--RY(-π/2)--

Wire j turns by π x / 2^j, and turns back by what the lower bits of x contribute, which is the
inverse Fourier transform folded in. It then stands at bit j of x, up to a sign that the inverse
circuit takes back. In two's complement the top bit is 1 exactly where x is negative.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..circuit import Block, Gate, Item, Step, bit_width, cnot
from .multiplexer import Case, mask_wires, parity_walk


class Condition(NamedTuple):
    """After ``setup``, the wires ``flags`` are all 1 exactly where something holds."""

    setup: Sequence[Item] = ()
    flags: tuple[int, ...] = ()


def adder_wires(span: int) -> int:
    """Return the wires that serve any limit, if the totals run from 0 to ``span``."""
    return max(span - 1, 0).bit_length() + 1


def wires_below(steps: Sequence[tuple[int, ...]], limit: int) -> int:
    """Return the wires that :func:`below` takes for one limit."""
    return _bits(_narrowest(steps, limit), limit)


def below(
    steps: Sequence[tuple[int, ...]],
    registers: Sequence[tuple[int, ...]],
    limit: int,
    wires: Sequence[int],
) -> Condition:
    """Build the condition that the steps of the vertices' codes add up to less than ``limit``."""
    span = sum(map(max, steps))
    if limit > span:
        return Condition()
    if limit <= 0:
        return Condition((), (wires[0],))  # This flag stays 0.
    steps = _narrowest(steps, limit)
    bits = _bits(steps, limit)
    setup: list[Item] = []
    for bit, target in enumerate(wires[:bits]):
        lower_bits = [((0, -(2**low)), (wires[low],)) for low in range(bit)]
        terms = [*zip(steps, registers, strict=True), *lower_bits]
        setup += _one_bit(terms, limit, 2 ** (bit + 1), target)
    return Condition(setup, (wires[bits - 1],))


def _one_bit(
    terms: Sequence[tuple[Sequence[int], tuple[int, ...]]], limit: int, period: int, target: int
) -> list[Item]:
    """Turn a wire by the sum of the terms less the limit, where ``period`` is a full turn.

    A term is a value for each code, and the register that holds the code.
    """
    turns: list[Item] = []
    flips: list[Item] = []
    for values, register in terms:
        block, halves = _turn(tuple((value - values[0]) % period for value in values), period)
        low_bit_first = register[::-1]
        if block.items:
            turns.append(Step(block, (*low_bit_first, target)))
        flips += [cnot(low_bit_first[place], target) for place in halves]
    constant = (sum(values[0] for values, _ in terms) - limit) % period
    return [*turns, Gate("RY", (target,), math.tau * constant / period), *flips]


def _narrowest(steps: Sequence[tuple[int, ...]], limit: int) -> Sequence[tuple[int, ...]]:
    """A step that reaches the limit decides alone, so it may be cut down to the limit."""
    capped = [tuple(min(step, limit) for step in row) for row in steps]
    return min(steps, capped, key=lambda rows: _bits(rows, limit))


def _bits(steps: Sequence[tuple[int, ...]], limit: int) -> int:
    """Return the width at which the total less the limit cannot overflow."""
    return (max(limit, sum(map(max, steps)) - limit + 1) - 1).bit_length() + 1


@lru_cache(maxsize=4096)
def _turn(values: tuple[int, ...], period: int) -> tuple[Block, tuple[int, ...]]:
    """Turn the last wire by a code's value, of which ``period`` is a full turn; wire i is bit i of
    the code.

    A bit that is worth half a turn is only named, since one CNOT does that once all turns are made.
    """
    width = bit_width(len(values))
    # Write the value as a sum over products of bits, each of which is itself a code.
    coefficients = list(values)
    for place in range(width):
        bit = 1 << place
        for code in range(len(values)):
            if code & bit:
                coefficients[code] = (coefficients[code] - coefficients[code ^ bit]) % period
    halves = tuple(place for place in range(width) if 2 * coefficients[1 << place] == period)
    by_cnot = {1 << place for place in halves}
    cases = []
    for code, coefficient in enumerate(coefficients):
        if coefficient and code not in by_cnot:
            all_ones = [(wire, 1) for wire in mask_wires(code)]
            cases.append(Case(all_ones, (), np.array([[math.tau * coefficient / period]])))
    walk = parity_walk(cases, 1)
    angles = iter(walk.angles[:, 0].tolist())
    return Block(tuple(walk.gates(width, angles))), halves
