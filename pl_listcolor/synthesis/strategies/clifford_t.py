"""The strategy ``clifford_t``: the fewest T gates, for an error-corrected machine.

All logic is an XOR-AND graph (see :mod:`..primitives.logic`). An AND takes four T gates and a wire,
and is undone for free. So everything that is computed stays on its wire for as long as it can:

    --[ A ]--[ checks ]--[ phase ]--[ checks and A undone ]--[ reflection ]-- ... --[ A ]--

That is the form of :mod:`..preparation.kept_flags`. With coins, each bit of a code is drawn by a
controlled Hadamard, which takes two T gates, and a CNOT:

    both halves hold a free color, or neither  --o-----
    only the second half does                  --|--o--
    the bit                                    --H--X--

If ``max_wires`` is too few for that, each turn undoes its ANDs before the next begins, and the
checks are gathered in groups, each of which is undone before the next and so has to be computed
twice.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import Any, NamedTuple

from ...encoding.numbering import Edge
from ...support.interrupts import checkpoint
from ..circuit import Gate, Item, Literal, Step, around, cnot, inverse, x_if
from ..oracle.rule_signals import RuleSignals
from ..preparation.conditional import conditional
from ..preparation.draw_signals import draw_signals, none_free
from ..preparation.free_colors import FreeColors
from ..preparation.selector import FlagSelector, reading_flags
from ..preparation.turns import Angles, is_small
from ..preparation.vertex_blocks import first_column_block
from ..primitives.compiler import Compiler, temporary_and
from ..primitives.fourier_adder import Condition
from ..primitives.logic import FALSE, TRUE, Network, Signal, bits_of_number, negated, parity, wire
from ..primitives.relative_phase import is_half_turn
from ..primitives.rotations import CONTROLLED_HADAMARD, MINUS_ONE, exactly
from ..primitives.wide_phase import wide_flip
from ..tape import Taped, undone, unrolled
from .base import Strategy
from .gates import WIDEST_SIMULATED

# Each level of groups computes everything once more, and past this many hardly saves a wire.
_MOST_LEVELS = 4


class _Way(NamedTuple):
    """One way to lay out the logic.

    Attributes:
        spread: whether the inputs of ANDs are copied, which saves T depth and takes wires.
        levels: the levels of groups in which the checks are gathered.
        keep: whether the ANDs of all turns stay on their wires together.
    """

    spread: bool
    levels: int
    keep: bool


_FEWEST_T_GATES = _Way(spread=False, levels=1, keep=True)
_LEAST_T_DEPTH = _Way(spread=True, levels=1, keep=True)


class _Rotation(NamedTuple):
    """Where a conditional U_v goes among the gates.

    Its angles are known only once the weights are.
    """

    vertex: int
    selector: FlagSelector
    wires: tuple[int, ...]


class _Computed(NamedTuple):
    """After ``gates``, something holds exactly where all ``literals`` do.

    They use no wire from ``next_wire`` on.
    """

    gates: list[Any]
    literals: list[Literal] | None  # None if it never holds
    next_wire: int


class CliffordT(Strategy):
    """This strategy takes the fewest T gates, and then the least T depth."""

    _frame: _Computed | None = None

    def adder_wires(self) -> int:
        if self.costs is None:
            return 0
        ands = sum(node in self._network.inputs for node in self._network.reach(self._total, set()))
        return ands + len(self._total) + 1

    def rule_wires(self) -> int:
        return 0

    def conditions(self, limit: int | None) -> Condition:
        """Build the condition on costs. All rules are among this strategy's own checks."""
        return self.cheap_enough(limit)

    @cached_property
    def _rules_hold(self) -> list[Signal]:
        signals = RuleSignals(self._exact)
        return [rule.compiled(signals) for rule in self.start.rules]

    def plan(self, budget: int | None) -> int:
        room = math.inf if budget is None else budget - self._spare_wires
        ways = []
        # Copies of wires save T depth, but are not worth making a circuit too wide to simulate.
        if not self._can_be_simulated():
            ways.append(_LEAST_T_DEPTH)
        ways.append(_FEWEST_T_GATES)
        for levels in range(1, _MOST_LEVELS + 1):
            ways.append(_Way(spread=False, levels=levels, keep=False))
        widths = []
        for way in ways:
            width = self._plan(way)
            if width <= room:
                return width + self._spare_wires
            widths.append(width)
        return min(widths) + self._spare_wires

    @property
    def _spare_wires(self) -> int:
        """The wires for the last ANDs before a phase. The flag for costs needs one more."""
        return 1 if self.costs is None else 2

    def _can_be_simulated(self) -> bool:
        if self.vertex_wires > WIDEST_SIMULATED:
            return False
        return self.vertex_wires + self._plan(_FEWEST_T_GATES) <= WIDEST_SIMULATED

    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        return around(unrolled(self._oracle.gates), self._phase(self._oracle, phi, flags))

    def phase_on_zeros(
        self, wires: Sequence[int], phi: Any, flags: Sequence[int] = ()
    ) -> list[Item]:
        return unrolled(self._reflection(wires, phi, flags))

    def _reflection(self, wires: Sequence[int], phi: Any, flags: Sequence[int]) -> list[Taped]:
        all_zero = [wire(number, 0) for number in wires]
        zeros = self._conjunction(all_zero, self.vertex_wires, spread=False)
        return _around(zeros.gates, self._phase(zeros, phi, flags))

    def minus_one(self) -> list[Item]:
        return [Step(MINUS_ONE, (0,))]

    def independent_part(self, angles: Angles) -> list[Step]:
        steps = self.per_vertex(angles, first_column_block)
        return [
            step if step.prepares in angles else step._replace(block=exactly(step.block))
            for step in steps
        ]

    def dependent_part(self, angles: Angles) -> list[Item]:
        return unrolled(self._with_rotations(self._drawing, angles))

    def taped_preparation(self, angles: Angles) -> list[Taped]:
        return [*self.independent_part(angles), *self._with_rotations(self._drawing, angles)]

    def recognition(self, angles: Angles) -> tuple[list[Item], Sequence[int]]:
        return inverse(self.preparation(angles)), range(self.vertex_wires)

    def cheap_enough(self, limit: int | None) -> Condition:
        if self.costs is None or limit is None or limit > self.costs.span:
            return Condition()
        compiler = Compiler(self._network, self.work.stop)
        flag = compiler.copy(self._network.less(self._total, limit))
        return Condition(compiler.take().gates(), (flag,))

    def iteration(
        self, angles: Angles, limit: int | None, mark: Any, reflect: Any, flags: Sequence[int] = ()
    ) -> tuple[list[Item], list[Item]]:
        oracle, diffusion = self.taped_iteration(angles, limit, mark, reflect, flags)
        return unrolled(oracle), unrolled(diffusion)

    def taped_iteration(
        self, angles: Angles, limit: int | None, mark: Any, reflect: Any, flags: Sequence[int] = ()
    ) -> tuple[list[Taped], list[Taped]]:
        setup, cheap = self.cheap_enough(limit)
        if self._frame is None:
            phase = self._phase(self._oracle, mark, (*flags, *cheap))
            marking = _around([*setup, *self._oracle.gates], phase)
            on_zeros = self._reflection(range(self.vertex_wires), reflect, flags)
            reflection = _around(undone(self.taped_preparation(angles)), on_zeros)
        else:
            roots = [step for step in self.independent_part(angles) if step.prepares in self._drawn]
            forward = [*roots, *self._with_rotations(self._frame.gates, angles), *setup]
            marking = _around(forward, self._phase(self._frame, mark, (*flags, *cheap)))
            tested = [number for v in sorted(self._drawn) for number in self.registers[v]]
            reflection = self._reflection(tested, reflect, flags)
        return marking, [*reflection, *self.sign(flags)]

    def _plan(self, way: _Way) -> int:
        """Build the logic in one way, and return the work wires that it takes."""
        first = self.vertex_wires
        self._levels = way.levels
        checks = [self._differ(self._exact, edge) for edge in self.start.open_edges]
        self._oracle = self._conjunction(checks + self._rules_hold, first, way.spread)
        all_zero = [wire(number, 0) for number in range(first)]
        reflection = self._conjunction(all_zero, first, spread=False)
        self._drawing, drawing_end = self._exact_start(way.spread, way.keep)
        ends = [self._oracle.next_wire, reflection.next_wire, drawing_end]
        self._frame = None
        if way.keep and self.dependents:
            self._frame = self._inner_search(way.spread)
            ends.append(self._frame.next_wire)
        self.prepares_last = self._frame is not None
        return max(ends) - first

    @cached_property
    def _network(self) -> Network:
        return Network()

    @cached_property
    def _exact(self) -> FreeColors:
        return FreeColors(self.start, self.registers, self._network, inner=False)

    @cached_property
    def _total(self) -> list[Signal]:
        """The bits of the total cost in steps.

        Each bit of a vertex's cost is an XOR of its colors' signals.
        """
        costs = self.costs
        assert costs is not None

        def bits_of_cost(v: int) -> list[Signal]:
            steps = costs.steps[v]
            width = len(self.registers[v])
            by_step = [
                (step, self._exact.begins(v, code, width)) for code, step in enumerate(steps)
            ]
            return bits_of_number(by_step)

        total = self._network.total(map(bits_of_cost, self.costly))
        return total[: costs.span.bit_length()]

    def _differ(self, colors: FreeColors, edge: Edge) -> Signal:
        """Return the signal that the ends of an edge differ.

        The shared colors are numbered, and each end's other colors get one number of their own. The
        ends then differ exactly where some bit of their two numbers does.
        """
        checkpoint()
        u, v = edge
        ours = colors.domains[u].possible
        theirs = colors.domains[v].possible
        shared = [color for color in self.orders[u] if color in ours and color in theirs]
        numbers = {color: number for number, color in enumerate(shared)}
        other_at_u = len(shared)
        other_at_v = other_at_u + 1 if len(ours) > len(shared) else other_at_u
        at_u = colors.number(u, tuple(numbers.get(color, other_at_u) for color in ours))
        at_v = colors.number(v, tuple(numbers.get(color, other_at_v) for color in theirs))
        bits = zip_longest(at_u, at_v, fillvalue=FALSE)
        return self._network.any_of([parity(pair) for pair in bits])

    def _conjunction(
        self, checks: list[Signal], first_wire: int, spread: bool, levels: int | None = None
    ) -> _Computed:
        """Compute the AND of the checks. With several levels, each group leaves only its result."""
        levels = min(levels or self._levels, max(len(checks), 1).bit_length())
        if levels == 1 or len(checks) <= 2:
            return _held(Compiler(self._network, first_wire, spread), checks)
        size = math.ceil(len(checks) / math.ceil(len(checks) ** (1 / levels)))
        groups = [checks[low : low + size] for low in range(0, len(checks), size)]
        results = range(first_wire, first_wire + len(groups))
        gates: list[Taped] = []
        end = results.stop
        for group, result in zip(groups, results, strict=True):
            inner = self._conjunction(group, results.stop, spread, levels - 1)
            gates += _around(inner.gates, _flip_where(inner, result))
            needs_last_and = inner.literals is not None and len(inner.literals) > 1
            end = max(end, inner.next_wire + 1 if needs_last_and else inner.next_wire)
        top = _held(Compiler(self._network, results.stop, spread), list(map(wire, results)))
        return _Computed(gates + top.gates, top.literals, max(end, top.next_wire))

    def _phase(self, computed: _Computed, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        """Apply the phase where the literals and the flags all hold, using the spare work wires."""
        if computed.literals is None:
            return []
        literals = [*computed.literals, *((flag, 1) for flag in flags)]
        spare = list(self.work[-self._spare_wires :])
        most_literals = 2 if is_half_turn(phi) else 1  # A CZ is a Clifford gate.
        if len(literals) - len(spare) > most_literals:  # The user has given unplanned flags.
            return self._with_few_spare_wires(literals, phi, spare[0])
        if not literals:  # A clean wire is 0 everywhere.
            literals = [(spare[0], 0)]
        frame: list[Item] = []
        while len(literals) > most_literals:
            first, second, *others = literals
            both = spare.pop()
            frame.append(temporary_and(first, second, both))
            literals = [*others, (both, 1)]
        for number, value in literals:
            frame += x_if(not value, number)
        *controls, target = (number for number, _ in literals)
        if controls:
            return around([*frame, Gate("Hadamard", (target,))], [cnot(controls[0], target)])
        if is_half_turn(phi):
            return around(frame, [Gate("PauliZ", (target,))])
        return around(frame, [Gate("PhaseShift", (target,), phi)])

    def _with_few_spare_wires(self, literals: list[Literal], phi: Any, spare: int) -> list[Item]:
        """Apply the phase where more literals hold than ANDs on the spare wires could gather."""
        if is_half_turn(phi):
            first, second, *others = literals
            rest = self.flagged_phase([*others, (spare, 1)], phi)
            return around([temporary_and(first, second, spare)], rest)
        # One rotation is enough if the spare wire holds the whole AND.
        flip = wide_flip(literals, spare, range(self.width))
        return around(flip, [Gate("PhaseShift", (spare,), phi)])

    @cached_property
    def _exact_turns(self) -> dict[int, list[Signal]]:
        return {v: draw_signals(self._exact, v, self._exact.lost(v)) for v in self.dependents}

    def _exact_start(self, spread: bool, keep: bool) -> tuple[list[Any], int]:
        """Build the dependents' part of A, and return it with the first wire that it leaves free.

        Its ANDs are undone at the end, or without ``keep`` after each turn.
        """
        gates: list[Any] = []
        end = self.vertex_wires
        for turns in [self.dependents] if keep else [[v] for v in self.dependents]:
            compiler = Compiler(self._network, self.vertex_wires, spread)
            for v in turns:
                gates += self._turn(compiler, v, self._exact_turns[v])
            gates.append(compiler.undoing())
            end = max(end, compiler.next_wire)
        return gates, end

    @cached_property
    def _inner_logic(self) -> tuple[dict[int, list[Signal]], list[Signal], set[int]]:
        """The turns' signals, the checks, and the vertices that a check depends on."""
        start = self.start
        colors = FreeColors(start, self.registers, self._network, inner=True)
        dependents = set(self.dependents)
        turns = {}
        checks = []
        for v in start.order:
            can_stick = colors.domains[v].can_stick
            if not can_stick and v not in dependents:
                continue
            lost = colors.lost(v)
            if can_stick:
                checks.append(negated(none_free(self._network, lost)))
            if v in dependents:
                turns[v] = draw_signals(colors, v, lost)
        to_parents = start.edges_to_parents(start.order)
        checks += [
            self._differ(colors, edge) for edge in start.open_edges if edge not in to_parents
        ]
        checks += self._rules_hold
        return turns, checks, self._vertices_behind(checks, turns)

    def _vertices_behind(self, checks: list[Signal], turns: dict[int, list[Signal]]) -> set[int]:
        """Return the vertices that have costs or that a check depends on, even through other
        turns.
        """
        needed = set(self.costly)
        read: set[int] = set()
        self._network.reach(checks, read)
        for v in reversed(self.start.order):
            if v in needed or not read.isdisjoint(self.registers[v]):
                needed.add(v)
                self._network.reach(turns.get(v, ()), read)
        return needed

    def _inner_search(self, spread: bool) -> _Computed:
        turns, checks, self._drawn = self._inner_logic
        compiler = Compiler(self._network, self.vertex_wires, spread)
        gates = [
            gate for v in turns if v in self._drawn for gate in self._turn(compiler, v, turns[v])
        ]
        held = _held(compiler, checks)
        return held._replace(gates=gates + held.gates)

    def _turn(self, compiler: Compiler, v: int, signals: list[Signal]) -> Iterator[Any]:
        """Yield the new logic that the draw of v needs, and the draw.

        The compiler keeps only the logic.
        """
        checkpoint()
        if not self.start.coins:
            flags = [compiler.copy(signal) for signal in signals]
            yield compiler.take()
            yield _Rotation(v, reading_flags(self.start, v), (*self.registers[v], *flags))
            return
        for bit, toss, one in zip(self.registers[v], signals[::2], signals[1::2], strict=True):
            draw = _coin(compiler, toss, bit) + compiler.flip(one, bit)
            yield compiler.take()
            yield from draw

    def _with_rotations(self, gates: list[Any], angles: Angles) -> list[Taped]:
        """Put the conditional U_v for these weights in the places that were kept for them."""

        def rotation(v: int, selector: FlagSelector, wires: tuple[int, ...]) -> Step:
            plan = conditional(selector, v in angles, is_small(self.start))
            block = plan.block(angles[v](plan.angles)) if plan.splits else exactly(plan.even_block)
            return Step(block, wires, prepares=v)

        return [rotation(*gate) if isinstance(gate, _Rotation) else gate for gate in gates]


def _around(outer: Sequence[Taped], inner: Sequence[Taped]) -> list[Taped]:
    return [*outer, *inner, *undone(outer)]


def _held(compiler: Compiler, checks: list[Signal]) -> _Computed:
    top = [signal for signal in compiler.network.all_but_last_and(checks) if signal != TRUE]
    literals = None if FALSE in top else [*map(compiler.literal, top)]
    return _Computed([compiler.take()], literals, compiler.next_wire)


def _coin(compiler: Compiler, toss: Signal, bit: int) -> list[Item]:
    """Apply a Hadamard to a bit of the code where ``toss`` holds."""
    if toss == FALSE:
        return []
    if toss == TRUE:
        return [Gate("Hadamard", (bit,))]
    control, value = compiler.literal(toss)
    return around(x_if(not value, control), [Step(CONTROLLED_HADAMARD, (control, bit))])


def _flip_where(computed: _Computed, target: int) -> list[Item]:
    """XOR onto a wire, which need not be clean, whether what was computed holds."""
    if computed.literals is None:
        return []
    if not computed.literals:
        return [Gate("PauliX", (target,))]
    if len(computed.literals) == 2:
        first, second = computed.literals
        both = computed.next_wire
        return around([temporary_and(first, second, both)], [cnot(both, target)])
    [(source, value)] = computed.literals
    return [cnot(source, target), *x_if(not value, target)]
