"""A phase on more literals than a strategy has planned for, such as the controls of ``qml.ctrl``.

No clean wire is left for them, and a walk through their parities would turn by ever finer angles,
each of which costs many T gates. So a sign is applied by way of a *borrowed* wire d, in any state:

    first  -----o-----o--
    rest   --o--|--o--|--
    d      --Z--X--Z--X--

Where the rest hold, the two Z gates give (-1)^d and (-1)^(d ⊕ first), which leaves (-1)^first. The
gate between the two flips is diagonal, so they may be relative-phase ANDs.
"""

import math
from collections.abc import Sequence
from typing import Any

from ..circuit import Gate, Item, Literal, around, controlled_x, x_if
from .relative_phase import controlled_turn, flip_where, is_half_turn, phase_where

# Up to three literals, a sign and a relative-phase AND both take only Clifford and T gates.
_WIDEST_PLAIN = 3
# Borrowing doubles the gates for every two literals. Past this many, the Toffolis of a
# multi-controlled X are fewer.
_WIDEST_BORROWING = 7


def wide_phase(literals: Sequence[Literal], phi: Any, wires: Sequence[int]) -> list[Item]:
    """Multiply by exactly e^{i phi} where all literals hold. Any of ``wires`` may be borrowed."""
    if is_half_turn(phi):
        return _sign(literals, wires)
    if len(literals) <= 2:
        return phase_where(literals, phi)
    # A phase on n wires is a controlled RZ on the last, and half that phase on the others.
    *others, (target, value) = literals
    flip = wide_flip(others, target, wires)
    turn = around(x_if(not value, target), controlled_turn(flip, phi, target))
    return turn + wide_phase(others, phi / 2, wires)


def wide_flip(literals: Sequence[Literal], target: int, wires: Sequence[int]) -> list[Item]:
    """Flip ``target`` where all literals hold, for use around a diagonal gate.

    It leaves stray phases, and may leave a borrowed wire changed. Its inverse takes both back.
    """
    if len(literals) <= _WIDEST_PLAIN:
        return [flip_where(literals, target)]
    first = literals[:_WIDEST_PLAIN]
    rest = literals[_WIDEST_PLAIN:]
    borrowed = _idle_wire([*literals, (target, 0)], wires)
    if borrowed is None or len(rest) >= _WIDEST_PLAIN:
        return [controlled_x(literals, target, wires)]
    by_the_rest = flip_where([*rest, (borrowed, 1)], target)
    return [by_the_rest, flip_where(first, borrowed), by_the_rest]


def _idle_wire(literals: Sequence[Literal], wires: Sequence[int]) -> int | None:
    busy = {wire for wire, _ in literals}
    return next((wire for wire in wires if wire not in busy), None)


def _sign(literals: Sequence[Literal], wires: Sequence[int]) -> list[Item]:
    if len(literals) <= _WIDEST_PLAIN:
        return phase_where(literals, math.pi)
    borrowed = _idle_wire(literals, wires)
    if borrowed is None or len(literals) > _WIDEST_BORROWING:
        *others, (target, value) = literals
        frame = [*x_if(not value, target), Gate("Hadamard", (target,))]
        return around(frame, [controlled_x(others, target, wires)])
    first = literals[:_WIDEST_PLAIN]
    on_the_rest = _sign([*literals[_WIDEST_PLAIN:], (borrowed, 1)], wires)
    return on_the_rest + around([flip_where(first, borrowed)], on_the_rest)
