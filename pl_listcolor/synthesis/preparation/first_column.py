"""A cheaper U_v for the strategy ``gates``.

A search only ever applies U_v to |0>, so all but its first column is free. With three colors, the
high bit divides the weight between the codes 0x and 1x. The low bit then divides it within each:

    high bit  --RY--------o------
    low bit   --------RY--X--RY--

This is state preparation by multiplexed rotations. Only prefixes that begin a code of the list
constrain the angles, so short lists need few CNOTs. Such a prefix is called *live*.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise, product
from operator import xor

import jax
import jax.numpy as jnp
import numpy as np

from ..circuit import Item, bit_width, inverse
from ..precision import Array, safe_arctan2, safe_sqrt
from ..primitives.multiplexer import Walk, gray_steps
from .gram_schmidt import start_column

# Under three bits there are a few hundred walks to try, and under four there are millions.
_SEARCHED_BITS = 3
# For a list of 2^t (2^j + 1) colors, this gives j. Beyond 9 the walk outweighs the saving.
_MIDDLE_BITS = {3: 1, 5: 2, 9: 3}


@dataclass(frozen=True)
class FirstColumn:
    """The circuits of one list length.

    Attributes:
        angles: a JAX function from weights to the angles that the methods take.
        even_angles: what that function gives for equal weights, known without compiling it.
        tested: the wires that read 0 after :meth:`recognize` only for the start state.
    """

    levels: tuple[Walk, ...]
    shortcut: Walk | None
    angles: Callable[[Array], Array]
    even_angles: tuple[float, ...]
    tested: tuple[int, ...]

    def _pieces(self, angles: Sequence[Array]) -> list[list[Item]]:
        numbers = (angles[i] for i in range(len(angles)))
        walks = list(enumerate(self.levels))
        if self.shortcut:
            walks.append((0, self.shortcut))
        return [walk.gates(target, numbers) for target, walk in walks]

    def prepare(self, angles: Sequence[Array]) -> list[Item]:
        """Take |0> to the start state."""
        return [gate for piece in self._pieces(angles)[: len(self.levels)] for gate in piece]

    def recognize(self, angles: Sequence[Array]) -> list[Item]:
        """Clear the ``tested`` wires for the start state, and for no list state orthogonal to
        it.
        """
        if self.shortcut is None:
            return inverse(self.prepare(angles))
        _, *lower, shortcut = self._pieces(angles)
        return inverse([gate for piece in lower for gate in piece]) + shortcut


@cache
def first_column(colors: int, uniform: bool, shortcut: bool) -> FirstColumn:
    """Plan the circuits for a list of two or more colors.

    With ``shortcut``, a list of 2^t (2^j + 1) colors is recognized on j fewer wires. Once the lower
    bits are undone, the j middle bits are non-zero only under a top bit of 0, so one rotation of
    the top bit, steered by them, sends all those states to 1 and the start state to 0.
    """
    width = bit_width(colors)
    even = _splits(np.ones(colors), np, np.sqrt, np.arctan2)
    known = even if uniform else [None] * width
    levels = tuple(_shortest_walk(bit, _live(colors, bit), known[bit]) for bit in range(width))
    odd = colors // (colors & -colors)
    middle = _MIDDLE_BITS.get(odd, 0) if shortcut else 0
    top = None
    if middle:
        steps = gray_steps(middle)
        signs = _signs(steps, 2**middle)
        rejected = np.where(signs[:, -1] > 0, math.pi, 0.0)
        rejected[0] = 0.0
        solve = np.linalg.inv(signs)
        top = _walk([middle - step for step in steps], solve @ rejected, -solve[:, :1])

    def of_walks(wanted: list[Array], xp: Array) -> Array:
        walks = list(zip(levels, wanted, strict=True))
        if top:
            walks.append((top, wanted[0]))
        return xp.concatenate(
            [walk.angles[:, 1:] @ split + walk.angles[:, 0] for walk, split in walks]
        )

    def angles(weights: Array) -> Array:
        probabilities = start_column(weights) ** 2
        return of_walks(_splits(probabilities, jnp, safe_sqrt, safe_arctan2), jnp)

    even_angles = tuple(of_walks(even, np).tolist())
    tested = (0, *range(middle + 1, width))
    return FirstColumn(levels, top, jax.jit(angles), even_angles, tested)


def _live(colors: int, bit: int) -> int:
    """Count the values of the bits above ``bit`` that begin a code."""
    return ((colors - 1) >> (bit_width(colors) - bit)) + 1


def _splits(probabilities: Array, xp: Array, sqrt: Array, arctan2: Array) -> list[Array]:
    """Return for each bit and live prefix the RY angle that divides its weight between 0 and 1."""
    colors = len(probabilities)
    padded = xp.pad(probabilities, (0, 2 ** bit_width(colors) - colors))
    halves = (
        sqrt(padded.reshape(2**bit, 2, -1).sum(axis=2))[: _live(colors, bit)]
        for bit in range(bit_width(colors))
    )
    return [2 * arctan2(half[:, 1], half[:, 0]) for half in halves]


def _signs(steps: Sequence[int], prefixes: int) -> np.ndarray:
    """Return the sign with which each rotation of a walk acts under each prefix."""
    parities = np.array(list(accumulate((1 << step for step in steps), xor, initial=0)))
    flipped = np.bitwise_count(np.arange(prefixes)[:, None] & parities) & 1
    return np.where(flipped, -1.0, 1.0)


def _shortest_walk(bit: int, prefixes: int, known: np.ndarray | None) -> Walk:
    """Find a walk that reaches the ``known`` angles, or any angles if they are not known."""
    lengths = range(2**bit if bit <= _SEARCHED_BITS else 1)
    short = (
        steps
        for length in lengths
        for steps in product(range(bit), repeat=length)
        if all(a != b for a, b in pairwise(steps))
    )
    for steps in (*short, gray_steps(bit)):
        signs = _signs(steps, prefixes)
        solve = np.linalg.pinv(signs)
        # An odd number of CNOTs leaves an X behind, and X RY(π - a)|0> = RY(a)|0>.
        flip = signs[:, -1]
        offset = np.where(flip < 0, math.pi, 0.0)
        wanted = np.eye(prefixes) if known is None else flip * known + offset
        if np.allclose(signs @ solve @ wanted, wanted, rtol=0, atol=1e-11):
            break
    return _walk([bit - 1 - step for step in steps], solve @ offset, solve * flip)


def _walk(controls: Sequence[int], constants: np.ndarray, coefficients: np.ndarray) -> Walk:
    """Make a walk with a rotation before and after each CNOT.

    Its angles are affine in those wanted.
    """
    stops = tuple(accumulate((1 << wire for wire in controls), xor, initial=0))
    return Walk(stops, stops[-1], np.column_stack([constants, coefficients]))
