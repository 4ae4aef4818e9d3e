"""A search that computes each flag once an iteration, for both the start state and the oracle.

The diffusion is A R A†, with R a reflection about |0>. Moving each A to the next iteration gives
the same circuit as

    --[ A ]--[ O ]--[ A† ]--[ R ]-- ... r times ... --[ A ]--

The *inner* A, left of O, need not uncompute its flags, since A† does. So the oracle can read them:
a vertex that is not *stuck* (all its colors taken) differs from all its parents, and one check
replaces all those edges.

A† O A is I + (e^{iφ} - 1) A† P A, with P the projector on proper colorings. So the inner A has to
equal the real one only on the way to a proper coloring, as long as O marks nothing else. Up to a
drawing's first conflict it may therefore assume that adjacent parents differ and that no vertex is
stuck. The checks must catch that first conflict, and what follows it does not matter. Nor need it
draw a vertex that no check depends on.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from ...encoding.numbering import Edge
from ...start.distribution import Start
from ..circuit import Block, Gate, Item, Literal, Step
from ..primitives.conjunction import Check
from ..primitives.relative_phase import flip_by_product, flip_where
from .selector import FlagSelector, ParentSelector, Selector
from .turns import (
    Registers,
    Turn,
    check_against,
    counting,
    distinguishing_bits,
    is_small,
    turn_reading_parents,
)

# The walk of a product doubles with each factor. Past four, a further wire is cheaper.
_WIDEST_PRODUCT = 4


class Parity(NamedTuple):
    """Some wires, and the value that their XOR must have."""

    wires: tuple[int, ...]
    value: int


class InnerStart(NamedTuple):
    """The A inside A† O A, and what its oracle has to check.

    Attributes:
        drawn: the vertices that it draws.
        turns: the turns, among them some that only compute flags.
        unstuck: checks on those flags.
        edges: the edges that neither these checks nor the start cover.
        next_wire: the first wire that it leaves alone.
    """

    drawn: set[int]
    turns: list[Turn]
    unstuck: list[Check]
    edges: list[Edge]
    next_wire: int


def kept_turns(
    start: Start, registers: Registers, selectors: Mapping[int, Selector], first_wire: int
) -> list[Turn]:
    """Make the turns of the exact A."""
    ledger = _Ledger(start, registers, first_wire, inner=False)
    return [ledger.turn(v, selector) for v, selector in selectors.items()]


def inner_start(
    start: Start,
    registers: Registers,
    selectors: Mapping[int, Selector],
    first_wire: int,
    read: Collection[int],
) -> InnerStart:
    """Plan the inner A. ``read`` are vertices that the oracle reads in any case."""
    domains = start.unstuck_domains
    by_flags = {
        v: selector for v, selector in selectors.items() if isinstance(selector, FlagSelector)
    }
    caught_or_safe = [v for v in start.order if v in by_flags or not domains[v].can_stick]
    covered = start.edges_to_parents(caught_or_safe)
    # The first vertex that is stuck must be caught. One that reads its parents directly has no
    # flags to show it, but it takes a parent's color, which may be any of its list; so its edges to
    # them are all checked.
    unflagged = start.edges_to_parents(
        [v for v in start.order if v not in by_flags and domains[v].can_stick]
    )

    def may_clash(u: int, v: int) -> bool:
        if (u, v) in unflagged:
            parent, child = (u, v) if u in start.parents[v] else (v, u)
            return not domains[parent].possible.isdisjoint(start.lists[child])
        return not domains[u].possible.isdisjoint(domains[v].possible)

    edges = [edge for edge in start.open_edges if edge not in covered and may_clash(*edge)]
    stickable = {v for v in by_flags if domains[v].can_stick}
    drawn = {*read, *(v for edge in edges for v in edge)}
    for v in reversed(start.order):
        if v in drawn or v in stickable:
            drawn.update(start.domains[v].competitors)

    ledger = _Ledger(start, registers, first_wire, inner=True)
    turns = [
        ledger.turn(v, selector)
        for v, selector in selectors.items()
        if v in drawn or v in stickable
    ]
    unstuck = []
    for turn in turns:
        if turn.vertex in stickable:
            v = turn.vertex
            flags = zip(by_flags[v].contested, turn.wires[len(registers[v]) :], strict=False)
            open_flags = [
                (wire, 1) for code, wire in flags if start.lists[v][code] in domains[v].left
            ]
            unstuck.append(check_against(open_flags))
    return InnerStart(drawn, turns, unstuck, edges, ledger.next_wire)


class _Ledger:
    """Hands out wires, and remembers where it stands written that a vertex has a color."""

    def __init__(self, start: Start, registers: Registers, first_wire: int, inner: bool) -> None:
        self.start = start
        self.registers = registers
        self.next_wire = first_wire
        self.inner = inner
        self.domains = start.unstuck_domains if inner else start.domains
        self.marks: dict[tuple[int, int], Literal] = {}
        self.gates: list[Item] = []

    def fresh(self, count: int = 1) -> range:
        self.next_wire += count
        return range(self.next_wire - count, self.next_wire)

    def turn(self, v: int, selector: Selector) -> Turn:
        if isinstance(selector, ParentSelector):
            return turn_reading_parents(self.start, self.registers, v, selector)
        self.gates = []
        controls = self.fresh(selector.width)
        for flag, code in zip(controls, selector.contested, strict=False):
            self.set_flag(v, self.start.lists[v][code], flag)
        self.gates += counting(selector, controls, flip_where)
        return Turn(v, selector, self.gates, (*self.registers[v], *controls), is_small(self.start))

    def set_flag(self, v: int, color: int, flag: int) -> None:
        """Set the flag that says that a parent of v has the color.

        Within a clique at most one parent has it, so a parity tells whether any has.
        """
        if color not in self.domains[v].left:
            self.gates.append(Gate("PauliX", (flag,)))
            return
        takers = [u for u in self.domains[v].competitors if color in self.domains[u].possible]
        groups = self.start.cliques(takers) if self.inner else [[u] for u in takers]
        parities = []
        for group in groups:
            marks = [self.mark(u, color) for u in group]
            wires = tuple(wire for wire, _ in marks)
            if_none_has_it = sum(1 - value for _, value in marks) % 2
            parities.append(Parity(wires, if_none_has_it))
        while len(parities) > _WIDEST_PRODUCT:
            [wire] = self.fresh()
            self.gates.append(_flip_unless_all(parities[:3], wire))
            parities = [*parities[3:], Parity((wire,), 0)]
        if parities:
            self.gates.append(_flip_unless_all(parities, flag))

    def mark(self, u: int, color: int) -> Literal:
        """Return a bit that says that u has the color."""
        if (u, color) not in self.marks:
            pattern = distinguishing_bits(
                self.start.lists[u], self.domains[u], self.registers[u], color
            )
            if len(pattern) != 1:
                [wire] = self.fresh()
                self.gates.append(flip_where(pattern, wire))
                pattern = [(wire, 1)]
            self.marks[u, color] = pattern[0]
        return self.marks[u, color]


def _flip_unless_all(parities: Sequence[Parity], target: int) -> Step:
    # The first factors are walked most often, so they should be the shortest.
    ordered = sorted(parities, key=lambda parity: len(parity.wires))
    block = _product_block(tuple((len(wires), value) for wires, value in ordered))
    return Step(block, (*(wire for wires, _ in ordered for wire in wires), target))


@lru_cache(maxsize=4096)
def _product_block(shape: tuple[tuple[int, int], ...]) -> Block:
    factors = []
    used = 0
    for length, value in shape:
        factors.append((((1 << length) - 1) << used, value))
        used += length
    return flip_by_product(factors, used, negate=True)
