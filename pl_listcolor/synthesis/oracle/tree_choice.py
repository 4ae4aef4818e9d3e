"""Shape the tree of ANDs of the strategy ``gates``, for the fewest CNOTs within some wires."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ..circuit import count_cnots
from ..primitives.conjunction import (
    FREE_FAN_IN,
    Check,
    Conjunction,
    Shape,
    few_cnot_gates,
    final_phase,
    narrowest,
)
from ..primitives.relative_phase import phase_where

# The length comes from trial.
_LONGEST_CHAIN = 8
# Each shape is built in full to be counted, so past this many checks fewer are tried.
_TUNED_CHECKS = 500


class Option(NamedTuple):
    """One way to build an oracle."""

    cnots: int
    wires: int
    plan: Conjunction


def cheapest(checks: Sequence[Check], first_wire: int) -> Option:
    """Return the option with the fewest CNOTs, and among those with the fewest wires."""
    return _best(_options(checks, first_wire, _free_shapes(checks)))


def within(budget: int, checks: Sequence[Check], plain: Sequence[Check], first_wire: int) -> Option:
    """Return the cheapest option that fits ``budget`` wires, or else the narrowest.

    ``plain`` are the same checks as one flag for each edge.
    """
    options = _options(checks, first_wire, _free_shapes(checks))
    if all(option.wires > budget for option in options):
        for some in (checks, plain):
            options += _options(some, first_wire, _narrow_shapes(len(some)))
    fitting = [option for option in options if option.wires <= budget]
    return _best(fitting) if fitting else min(options, key=lambda option: option.wires)


def _best(options: Sequence[Option]) -> Option:
    return min(options, key=lambda option: (option.cnots, option.wires))


def _options(checks: Sequence[Check], first_wire: int, shapes: Sequence[Shape]) -> list[Option]:
    return [option for shape in shapes for option in _counted(checks, first_wire, shape)]


def _counted(checks: Sequence[Check], first_wire: int, shape: Shape) -> Iterator[Option]:
    """Count the CNOTs of a shape at its narrowest.

    A long chain gains from a few more wires, so it is also tried with those.
    """
    widths = _LONGEST_CHAIN if shape.chain == _LONGEST_CHAIN else 1
    for wires, plan in islice(narrowest(checks, first_wire, shape), widths):
        phase = final_phase(
            plan, math.pi, (), lambda bits, phi: phase_where(bits, phi) if bits else []
        )
        computing = count_cnots(few_cnot_gates(plan))
        yield Option(2 * computing + count_cnots(phase), wires, plan)


def _free_shapes(checks: Sequence[Check]) -> list[Shape]:
    """List the trees that cost no more than one wire for each check would."""
    small = len(checks) <= _TUNED_CHECKS
    chains = [0]
    if any(check.is_or for check in checks):
        chains += [1, 2, 4, _LONGEST_CHAIN] if small else [4]
    lasts = (False, True) if checks and checks[-1].is_or and small else (False,)
    return [Shape(chain=chain, last_or=last) for chain in chains for last in lasts]


def _narrow_shapes(checks: int) -> list[Shape]:
    """List the trees that spend gates to save wires."""
    direct = sorted({0, 1, 2, checks // 16, checks // 4, checks})
    return [
        Shape(fan_in=FREE_FAN_IN + 1),
        *(Shape(checks + FREE_FAN_IN, allowed) for allowed in direct),
    ]
