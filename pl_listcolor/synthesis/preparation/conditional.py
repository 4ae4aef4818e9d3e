"""The conditional U_v, which draws a vertex's color from those that are still free.

    selector  --o------o--
    high bit  --RY-----o--
    low bit   ---------RY-

The selector's wires tell which colors are taken (see :mod:`.selector`). Each bit divides the free
codes that are still in question into two halves, and is turned by the Gram-Schmidt matrix of the
halves' weights.

The chances along the way to a code multiply to its weight over that of all free codes, which is the
definition of the start state. In a block the vertex's wires come first, high bit first, and the
selector's follow.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from ...errors import LimitError
from ..circuit import Block, bit_width, code_literals
from ..precision import Array, in_float64
from ..primitives.multiplexer import Case, Walk, mask_wires, parity_walk, short_walk
from .gram_schmidt import branch_angles, normalized
from .selector import FlagSelector, Selector, branches, code_mask

# The tables of a conditional U_v grow with the square of the list's length.
MAX_GUIDED_COLORS = 256
# With weights every combination of flags has its own angle, so ten give 1,024.
MAX_WEIGHTED_FLAGS = 10
# The search for a short walk is exponential in the selector's wires and in the walk's CNOTs. These
# three limits come from trial, and keep it to a fraction of a second.
_WIDEST_SEARCHED = 5
_LONGEST_SEARCHED = 7
_LONGEST_HASTY = 2


class Split(NamedTuple):
    """The codes in question that go on with a 0, and those that go on with a 1."""

    zero: int
    one: int


@dataclass(frozen=True, eq=False)
class Conditional:
    """One walk for each bit of the code. Their angles are affine in those of ``splits``."""

    selector: Selector
    walks: tuple[Walk, ...]
    splits: tuple[Split, ...]

    @property
    def cnots(self) -> int:
        """The CNOTs of the rotations, without those that compute the controls."""
        return sum(walk.cnots for walk in self.walks)

    @cached_property
    def even_block(self) -> Block:
        """The circuit, if no angle depends on weights."""
        return self.block([angle for walk in self.walks for angle in walk.angles[:, 0].tolist()])

    def block(self, angles: Sequence[Array]) -> Block:
        """Build the circuit with these angles."""
        numbers = (angles[i] for i in range(len(angles)))
        gates = [gate for bit, walk in enumerate(self.walks) for gate in walk.gates(bit, numbers)]
        return Block(tuple(gates))

    @cached_property
    def angles(self) -> Callable[[Array], Array]:
        """The JAX function from weights to the angles of :meth:`block`.

        Its tables are padded to a few sizes, so that JAX compiles little.
        """
        rows = np.concatenate([walk.angles for walk in self.walks])
        halves = np.ones((_padded(len(self.splits)), 2, self.selector.colors))
        for i, split in enumerate(self.splits):
            halves[i] = [
                [mask >> code & 1 for code in range(self.selector.colors)] for mask in split
            ]
        matrix = np.zeros((_padded(len(rows)), 1 + len(halves)))
        matrix[: len(rows), : rows.shape[1]] = rows
        return lambda weights: _weighted_angles(weights, halves, matrix)


@lru_cache(maxsize=65_536)
def conditional(selector: Selector, weighted: bool, thorough: bool) -> Conditional:
    """Plan the circuit. ``thorough`` searches longer for short walks."""
    if selector.colors > MAX_GUIDED_COLORS:
        raise LimitError(
            f"a list of {selector.colors:,} colors with parents is past the limit of "
            f"{MAX_GUIDED_COLORS} for gates; only the emulator runs it"
        )
    if weighted and isinstance(selector, FlagSelector):
        if len(selector.contested) > MAX_WEIGHTED_FLAGS:
            raise LimitError(
                f"a vertex has weights, and its parents can take {len(selector.contested)} of its "
                f"colors. The gates double with each, and the limit is {MAX_WEIGHTED_FLAGS}: leave "
                "that vertex's weights out"
            )
        selector = replace(selector, counted=False)
    planner = _Planner(selector, weighted, _LONGEST_SEARCHED if thorough else _LONGEST_HASTY)
    walks = tuple(planner.walk(bit) for bit in range(planner.bits))
    return Conditional(selector, walks, tuple(planner.unknowns))


class Uncertain(NamedTuple):
    """The bits that may be 1 once the circuit is undone on any state that it could have made.

    If ``exclusive``, at most one of them is, so their parity can stand for them.
    """

    bits: tuple[int, ...]
    exclusive: bool


@lru_cache(maxsize=65_536)
def uncertain_bits(selector: Selector) -> Uncertain:
    """Find the bits that undoing the draw may leave at 1.

    A bit that the parents and the higher bits decide is always restored to 0.
    """
    bits = range(bit_width(selector.colors))
    if selector.width > _WIDEST_SEARCHED:
        return Uncertain(tuple(bits), False)
    choices = {_choice(selector, taken) for _, taken in selector.states()}

    def divides_a_choice(bit: int) -> bool:
        return any(
            choice & code_mask(zero) and choice & code_mask(one)
            for _, (zero, one) in branches(selector.colors, bit)
            for choice in choices
        )

    dividing = tuple(filter(divides_a_choice, bits))
    return Uncertain(dividing, all(choice.bit_count() <= 2 for choice in choices))


class _Planner:
    """Finds the walk of each bit.

    An angle that depends on weights is an *unknown*. Every angle is held as a row, with the
    constant first and then the coefficient of each unknown.
    """

    def __init__(self, selector: Selector, weighted: bool, longest: int) -> None:
        self.selector = selector
        self.longest = longest
        self.bits = bit_width(selector.colors)
        self.readings = {
            halves: selector.reading(halves)
            for bit in range(self.bits)
            for _, halves in branches(selector.colors, bit)
            if halves[1]
        }
        self.unknowns: dict[Split, int] = {}
        if weighted:
            for halves, (_, takens) in self.readings.items():
                for split in (_split(halves, taken) for taken in takens):
                    if split.zero and split.one:
                        self.unknowns.setdefault(split, len(self.unknowns))

    def angle(self, split: Split) -> np.ndarray:
        row = np.zeros(1 + len(self.unknowns))
        if split in self.unknowns:
            row[1 + self.unknowns[split]] = 1
        else:
            # A coin weighs the two halves alike.
            most = 1 if self.selector.coins else self.selector.colors
            zeros = min(split.zero.bit_count(), most)
            ones = min(split.one.bit_count(), most)
            row[0] = _even_angle(zeros, ones)
        return row

    def walk(self, bit: int) -> Walk:
        prefixes = list(branches(self.selector.colors, bit))
        cases = []
        for prefix, halves in prefixes:
            if halves in self.readings:
                controls, takens = self.readings[halves]
                angles = np.array([self.angle(_split(halves, taken)) for taken in takens])
                literals = code_literals(prefix, len(prefixes), range(bit))
                cases.append(Case(literals, [self.bits + control for control in controls], angles))
        plain = parity_walk(cases, 1 + len(self.unknowns))
        if self.selector.width > _WIDEST_SEARCHED:
            return plain
        most_cnots = min(self.longest, plain.cnots - 1)
        return short_walk(self.occurring(bit), most_cnots) or plain

    def occurring(self, bit: int) -> dict[int, np.ndarray]:
        """Return the angle in each state of the higher bits and the controls that can occur."""
        wanted = {}
        for state, taken in self.selector.states():
            for prefix, halves in branches(self.selector.colors, bit):
                if _choice(self.selector, taken) & (code_mask(halves[0]) | code_mask(halves[1])):
                    higher = sum(1 << (bit - 1 - place) for place in mask_wires(prefix))
                    wanted[state << self.bits | higher] = self.angle(_split(halves, taken))
        return wanted


def _choice(selector: Selector, taken: int) -> int:
    """Return the codes that the vertex draws from: the free ones, or all if it is stuck."""
    whole = code_mask(range(selector.colors))
    return (whole & ~taken) or whole


def _split(halves: tuple[range, range], taken: int) -> Split:
    """Return the free codes of two halves.

    Only a vertex that is stuck reaches two halves with no free code, and it draws from all of them.
    """
    zero, one = map(code_mask, halves)
    return Split(zero & ~taken, one & ~taken) if (zero | one) & ~taken else Split(zero, one)


@cache
def _even_angle(zeros: int, ones: int) -> float:
    if not ones:
        return 0.0
    if not zeros:
        return math.pi
    return float(in_float64(branch_angles, np.array([[zeros, ones]]))[0])


@jax.jit
def _weighted_angles(weights: Array, halves: Array, matrix: Array) -> Array:
    masses = halves @ normalized(weights)
    masses = jnp.where(masses.sum(axis=1, keepdims=True) == 0, halves.sum(axis=2), masses)
    return matrix[:, 0] + matrix[:, 1:] @ branch_angles(masses)


def _padded(size: int) -> int:
    return max(64, 1 << (size - 1).bit_length())
