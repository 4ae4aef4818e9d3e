"""The part of A that depends on parents.

Each vertex with parents has a *turn*, in drawing order. It computes a flag for each color that says
whether it is taken, applies the conditional U_v, and uncomputes the flags. The parents' wires are
only read in between, so the flags return to 0:

    parents  --o-----------o--
    flags    --X-----o-----X--
    vertex   -------U_v-------

Few work wires then serve all turns. :mod:`.kept_flags` spends more wires to uncompute less.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...start.distribution import Domain, Start
from ..circuit import Gate, Item, Literal, Step, around, bit_width, code_literals
from ..precision import Array
from ..primitives.conjunction import (
    Check,
    Flip,
    Shape,
    few_cnot_gates,
    fewest_wires,
    narrow_conjunction,
    narrowest,
    plain_gates,
)
from ..primitives.relative_phase import flip_where
from .conditional import conditional
from .lookahead_flags import LookaheadFlags
from .selector import FlagSelector, ParentSelector, Selector, reading_flags, reading_parents

Angles = Mapping[int, Callable[[Callable[[Array], Array]], Array]]
"""Applies, for each weighted vertex, a JAX function to its weights in the order of the codes."""
Registers = Sequence[tuple[int, ...]]

# Up to four wires of parents, reading them takes at most 16 rotations for each bit of the code.
_ALWAYS_DIRECT_BITS = 4
# Past six flags, a table of up to 2^12 rotations is accepted to save their wires.
_MANY_FLAGS = 6
_LARGEST_DIRECT_TABLE = 12
# A thorough search takes up to a fraction of a second for each vertex.
_THOROUGH_VERTICES = 40


class Turn(NamedTuple):
    """One vertex's turn.

    ``compute`` fills the controls, which follow the vertex's register among ``wires``.
    """

    vertex: int
    selector: Selector
    compute: Sequence[Item]
    wires: tuple[int, ...]
    thorough: bool

    def rotation(self, angles: Angles) -> Step:
        """Make the conditional U_v."""
        plan = conditional(self.selector, self.vertex in angles, self.thorough)
        block = plan.block(angles[self.vertex](plan.angles)) if plan.splits else plan.even_block
        return Step(block, self.wires, prepares=self.vertex)


def dependents(start: Start) -> list[int]:
    """List the vertices that have a choice and do not simply draw by their weights, in order."""

    def depends(colors: int, domain: Domain) -> bool:
        uneven_coins = start.coins and colors.bit_count() > 1
        lost_some = 0 < len(domain.left) < colors
        return bool(domain.competitors or domain.reserved or lost_some or uneven_coins)

    return [
        v
        for v in start.order
        if len(start.lists[v]) > 1 and depends(len(start.lists[v]), start.domains[v])
    ]


def is_small(start: Start) -> bool:
    """Tell whether there is time to search for each vertex's shortest walk."""
    return len(start.lists) <= _THOROUGH_VERTICES


def competitor_bits(start: Start, v: int) -> int:
    """Count the wires of the parents that may take a color of v."""
    return sum(bit_width(len(start.lists[u])) for u in start.domains[v].competitors)


def few_wire_selector(start: Start, v: int) -> Selector:
    """Read the parents' own wires wherever their table is of a modest size.

    That takes no work wire.
    """
    bits = competitor_bits(start, v)
    flags = reading_flags(start, v)
    if start.domains[v].reserved:
        return flags
    table_is_modest = bits + bit_width(flags.colors) <= _LARGEST_DIRECT_TABLE
    if bits <= _ALWAYS_DIRECT_BITS or (table_is_modest and len(flags.contested) > _MANY_FLAGS):
        return reading_parents(start, v)
    return flags


def few_wire_width(lookahead: LookaheadFlags, selectors: Mapping[int, Selector]) -> int:
    """Count the work wires of :func:`few_wire_turns`."""

    def width(v: int, selector: FlagSelector) -> int:
        domain = lookahead.start.domains[v]
        if domain.reserved:
            return selector.width + lookahead.scratch_wires(v, selector)
        return max(selector.width, len(selector.contested) + fewest_wires(len(domain.competitors)))

    return max(
        (width(v, each) for v, each in selectors.items() if isinstance(each, FlagSelector)),
        default=0,
    )


def few_wire_turns(
    lookahead: LookaheadFlags, selectors: Mapping[int, Selector], work: range, flip: Flip
) -> list[Turn]:
    """Compute the flags on the fewest wires."""

    def flip_unless_any(patterns: list[list[Literal]], target: int, first_spare: int) -> list[Item]:
        bits = [_negated(pattern) for pattern in patterns if len(pattern) == 1]
        checks = [Check(violations=[pattern]) for pattern in patterns if len(pattern) > 1]
        plan = narrow_conjunction(checks, range(first_spare, work.stop))
        violations = plan.last.violations if plan.last else ()
        flips = [flip([*violation, *plan.held, *bits], target) for violation in ((), *violations)]
        return around(plain_gates(plan, flip), flips)

    return list(_turns(lookahead, selectors, work.start, flip, flip_unless_any))


def few_cnot_turns(
    lookahead: LookaheadFlags, selectors: Mapping[int, Selector], first_wire: int
) -> list[Turn]:
    """Compute the flags in few CNOTs, on as many wires from ``first_wire`` as that takes."""

    def flip_unless_any(patterns: list[list[Literal]], target: int, first_spare: int) -> list[Item]:
        if len(patterns) == 1:
            return [flip_where(patterns[0], target), Gate("PauliX", (target,))]
        checks = [
            Check(literal=_negated(pattern)) if len(pattern) == 1 else check_against(pattern)
            for pattern in patterns
        ]
        _, plan = next(narrowest(checks, first_spare, Shape()))
        return around(few_cnot_gates(plan), [flip_where(plan.held, target)])

    return list(_turns(lookahead, selectors, first_wire, flip_where, flip_unless_any))


def _turns(
    lookahead: LookaheadFlags,
    selectors: Mapping[int, Selector],
    first_wire: int,
    flip: Flip,
    flip_unless_any: Callable[[list[list[Literal]], int, int], list[Item]],
) -> Iterator[Turn]:
    start = lookahead.start
    registers = lookahead.registers
    for v, selector in selectors.items():
        if isinstance(selector, ParentSelector):
            yield turn_reading_parents(start, registers, v, selector)
            continue
        controls = range(first_wire, first_wire + selector.width)
        compute: list[Item] = []
        if start.domains[v].reserved:
            compute += lookahead.gates(v, selector, controls, controls.stop, flip)
        else:
            for flag, code in zip(controls, selector.contested, strict=False):
                patterns = _taking_patterns(start, registers, v, start.lists[v][code])
                compute += flip_unless_any(patterns, flag, first_wire + len(selector.contested))
                compute.append(Gate("PauliX", (flag,)))
        compute += counting(selector, controls, flip)
        yield Turn(v, selector, compute, (*registers[v], *controls), is_small(start))


def _taking_patterns(start: Start, registers: Registers, v: int, color: int) -> list[list[Literal]]:
    """Return, for each parent of v that may have the color, the bits that say that it has."""
    return [
        distinguishing_bits(start.lists[u], start.domains[u], registers[u], color)
        for u in start.domains[v].competitors
        if color in start.domains[u].possible
    ]


def turn_reading_parents(
    start: Start, registers: Registers, v: int, selector: ParentSelector
) -> Turn:
    """Make a turn that computes nothing."""
    controls = [wire for u in start.domains[v].competitors for wire in reversed(registers[u])]
    return Turn(v, selector, (), (*registers[v], *controls), is_small(start))


def counting(selector: FlagSelector, controls: Sequence[int], flip: Flip) -> list[Item]:
    """Add up the flags into the selector's counters."""
    gates: list[Item] = []
    for flags, counter in selector.counters.items():
        for seen, flag in enumerate(flags, start=1):
            bits = [controls[place] for place in counter[: seen.bit_length()]]
            for carry in reversed(range(len(bits))):
                carrying = [(wire, 1) for wire in (controls[flag], *bits[:carry])]
                gates.append(flip(carrying, bits[carry]))
    return gates


def distinguishing_bits(
    order: tuple[int, ...], domain: Domain, register: tuple[int, ...], color: int
) -> list[Literal]:
    """Return few bits that tell ``color`` from the other colors that a vertex may have."""
    code = order.index(color)
    literals = code_literals(code, len(order), register)
    if len(domain.possible) == len(order):
        return literals
    differences = [
        code ^ other
        for other, held in enumerate(order)
        if held in domain.possible and other != code
    ]
    bit = {wire: 1 << shift for shift, wire in enumerate(reversed(register))}
    for literal in list(literals):
        rest = sum(bit[wire] for wire, value in literals if (wire, value) != literal)
        if all(difference & rest for difference in differences):
            literals.remove(literal)
    return literals


def check_against(pattern: Sequence[Literal]) -> Check:
    """Make the check that ``pattern`` does not hold."""
    flag = flip_where(pattern, -1)
    return Check(flag=flag.block, wires=flag.wires[:-1], violations=[pattern])


def _negated(pattern: Sequence[Literal]) -> Literal:
    [(wire, value)] = pattern
    return wire, 1 - value
