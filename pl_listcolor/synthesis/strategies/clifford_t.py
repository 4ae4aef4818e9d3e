"""The strategy ``clifford_t``: the fewest T gates, for an error-corrected machine.

All logic is an XOR-AND graph (see :mod:`..primitives.logic`). An AND takes four T gates and a wire,
and is undone for free. So everything that is computed stays on its wire for as long as it can:

    --[ ANDs and draws of A ]--[ ANDs of the checks ]--[ phase ]--[ all undone ]--[ reflection ]-- ... --[ A ]--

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
from typing import Any, NamedTuple

from ...encoding.numbering import Edge
from ...support.interrupts import checkpoint
from ..circuit import Gate, Item, Literal, Step, around, cnot, inverse
from ..preparation.conditional import conditional
from ..preparation.draw_signals import draw_signals, none_free
from ..preparation.free_colors import FreeColors
from ..preparation.selector import FlagSelector, reading_flags
from ..preparation.turns import Angles, is_small
from ..preparation.vertex_blocks import first_column_block
from ..primitives.fourier_adder import Condition
from ..primitives.logic import FALSE, TRUE, Compiler, Network, Signal, negated, parity, wire
from ..primitives.relative_phase import is_half_turn
from ..primitives.rotations import CONTROLLED_HADAMARD, MINUS_ONE, exactly
from .base import Strategy
from .gates import WIDEST_SIMULATED

_MOST_LEVELS = 4  # of groups; each level computes everything once more


class _Rotation(NamedTuple):
    """Where a conditional U_v goes among the gates. Its angles are known only once the weights
    are.
    """

    vertex: int
    selector: FlagSelector
    wires: tuple[int, ...]


class _Computed(NamedTuple):
    """After ``gates``, something holds exactly where all ``literals`` do. They use no wire from
    ``next_wire`` on.
    """

    gates: list[Any]
    literals: list[Literal] | None  # None if it never holds
    next_wire: int


class CliffordT(Strategy):
    """The fewest T gates, and then the least T depth."""

    _frame: _Computed | None = None

    def adder_wires(self) -> int:
        if self.costs is None:
            return 0
        ands = sum(node in self._network.inputs for node in self._network.reach(self._total, set()))
        return ands + len(self._total) + 1

    def plan(self, budget: int | None) -> int:
        spare = 1 + (self.costs is not None)  # for the last ANDs before a phase
        room = math.inf if budget is None else budget - spare
        # Copies of wires save T depth, but are not worth making a circuit too wide to simulate.
        may_simulate = self.vertex_wires <= WIDEST_SIMULATED and (
            self.vertex_wires + self._plan(spread=False, levels=1) <= WIDEST_SIMULATED
        )
        ways = [(True, 1, True)] * (not may_simulate) + [(False, 1, True)]
        ways += [(False, levels, False) for levels in range(1, _MOST_LEVELS + 1)]
        widths = []
        for spread, levels, keep in ways:
            widths.append(self._plan(spread, levels, keep))
            if widths[-1] <= room:
                return widths[-1] + spare
        return min(widths) + spare

    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        return around(self._oracle.gates, self._phase(self._oracle, phi, flags))

    def phase_on_zeros(self, wires: Sequence[int], phi: Any) -> list[Item]:
        zeros = self._conjunction(
            [wire(number, 0) for number in wires], self.vertex_wires, spread=False
        )
        return around(zeros.gates, self._phase(zeros, phi))

    def minus_one(self) -> list[Item]:
        return [Step(MINUS_ONE, (0,))]

    def independent_part(self, angles: Angles) -> list[Step]:
        steps = self.per_vertex(angles, first_column_block)
        return [
            step if step.prepares in angles else step._replace(block=exactly(step.block))
            for step in steps
        ]

    def dependent_part(self, angles: Angles) -> list[Item]:
        return self._with_rotations(self._drawing, angles)

    def recognition(self, angles: Angles) -> tuple[list[Item], Sequence[int]]:
        return inverse(self.preparation(angles)), range(self.vertex_wires)

    def cheap_enough(self, limit: int | None) -> Condition:
        if self.costs is None or limit is None or limit > self.costs.span:
            return Condition()
        compiler = Compiler(self._network, self.work.stop)
        flag = compiler.copy(self._network.less(self._total, limit))
        return Condition(compiler.gates, (flag,))

    def iteration(
        self, angles: Angles, limit: int | None, mark: Any, reflect: Any
    ) -> tuple[list[Item], list[Item]]:
        if self._frame is None:
            return super().iteration(angles, limit, mark, reflect)
        roots = [step for step in self.independent_part(angles) if step.prepares in self._drawn]
        setup, flags = self.cheap_enough(limit)
        forward = [*roots, *self._with_rotations(self._frame.gates, angles), *setup]
        tested = [number for v in sorted(self._drawn) for number in self.registers[v]]
        return (
            around(forward, self._phase(self._frame, mark, flags)),
            self.phase_on_zeros(tested, reflect) + self.minus_one(),
        )

    def _plan(self, spread: bool, levels: int, keep: bool = True) -> int:
        """Build the logic in one way, and return the work wires that it takes."""
        first = self.vertex_wires
        self._levels = levels
        self._oracle = self._conjunction(
            [self._differ(self._exact, edge) for edge in self.start.open_edges], first, spread
        )
        reflection = self._conjunction(
            [wire(number, 0) for number in range(first)], first, spread=False
        )
        self._drawing, drawing_end = self._exact_start(spread, keep)
        self._frame = self._inner_search(spread) if keep and self.dependents else None
        self.prepares_last = self._frame is not None
        return (
            max(
                self._oracle.next_wire,
                reflection.next_wire,
                drawing_end,
                self._frame.next_wire if self._frame else 0,
            )
            - first
        )

    @cached_property
    def _network(self) -> Network:
        return Network()

    @cached_property
    def _exact(self) -> FreeColors:
        return FreeColors(self.start, self.registers, self._network, inner=False)

    @cached_property
    def _total(self) -> list[Signal]:
        """The bits of the total cost in steps. Each bit of a vertex's cost is an XOR of its colors'
        signals.
        """
        assert self.costs is not None

        def bits(v: int, steps: tuple[int, ...]) -> list[Signal]:
            codes = [
                self._exact.begins(v, code, len(self.registers[v])) for code in range(len(steps))
            ]
            places = range(max(steps).bit_length())
            return [
                parity(has for has, step in zip(codes, steps, strict=True) if step >> place & 1)
                for place in places
            ]

        return self._network.total(bits(v, self.costs.steps[v]) for v in self.priced)[
            : self.costs.span.bit_length()
        ]

    def _differ(self, colors: FreeColors, edge: Edge) -> Signal:
        """Number the shared colors, give each end's other colors a number of their own, and compare
        the two numbers.
        """
        u, v = edge
        ours, theirs = (colors.domains[end].possible for end in edge)
        shared = [color for color in self.orders[u] if color in ours and color in theirs]
        numbers = {color: number for number, color in enumerate(shared)}
        others = {u: len(shared), v: len(shared) + (len(ours) > len(shared))}
        numbered = [
            (colors.has(end, c), numbers.get(c, others[end]))
            for end in edge
            for c in colors.domains[end].possible
        ]
        places = range(max(number for _, number in numbered).bit_length())
        return self._network.any_of(
            parity(has for has, number in numbered if number >> place & 1) for place in places
        )

    def _conjunction(
        self, checks: list[Signal], first_wire: int, spread: bool, levels: int | None = None
    ) -> _Computed:
        levels = min(levels or self._levels, max(len(checks), 1).bit_length())
        gates: list[Item] = []
        if levels > 1 and len(checks) > 2:
            size = math.ceil(len(checks) / math.ceil(len(checks) ** (1 / levels)))
            groups = [checks[low : low + size] for low in range(0, len(checks), size)]
            results = range(first_wire, first_wire + len(groups))
            checks = [*map(wire, results)]
            first_wire = results.stop
            end = results.stop
            for group, result in zip(groups, results, strict=True):
                inner = self._conjunction(group, first_wire, spread, levels - 1)
                gates += around(inner.gates, _flip_where(inner, result))
                end = max(end, inner.next_wire + (len(inner.literals or ()) > 1))
        else:
            end = first_wire
        compiler = Compiler(self._network, first_wire, spread)
        top = _held(compiler, checks)
        return _Computed(gates + top.gates, top.literals, max(end, top.next_wire))

    def _phase(self, computed: _Computed, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        """The phase where the literals and the flags all hold. The last work wires are spare for
        it.
        """
        if computed.literals is None:
            return []
        literals = [*computed.literals, *((flag, 1) for flag in flags)]
        ands = []
        spare = list(self.work[-1 - (self.costs is not None) :])
        # more flags of the user's than were planned for
        if len(literals) - len(spare) > 1 + is_half_turn(phi):
            return self.kick(literals, phi, spare[0])
        while len(literals) > 1 + is_half_turn(phi):
            ands.append(_and(literals[:2], spare.pop()))
            literals = [*literals[2:], (ands[-1].wires[-1], 1)]
        frame = [*ands, *(Gate("PauliX", (number,)) for number, value in literals if not value)]
        if not literals:
            frame = [Gate("PauliX", (spare[0],))]
            literals = [(spare[0], 1)]
        *controls, target = (number for number, _ in literals)
        if controls:
            return around([*frame, Gate("Hadamard", (target,))], [cnot(controls[0], target)])
        return around(
            frame,
            [
                Gate("PauliZ", (target,))
                if is_half_turn(phi)
                else Gate("PhaseShift", (target,), phi)
            ],
        )

    @cached_property
    def _exact_turns(self) -> dict[int, list[Signal]]:
        return {v: draw_signals(self._exact, v, self._exact.lost(v)) for v in self.dependents}

    def _exact_start(self, spread: bool, keep: bool) -> tuple[list[Any], int]:
        """The dependents' part of A, with its ANDs undone at the end or after each turn; and its
        next wire.
        """
        gates: list[Any] = []
        end = self.vertex_wires
        for turns in [self.dependents] if keep else [[v] for v in self.dependents]:
            compiler = Compiler(self._network, self.vertex_wires, spread)
            for v in turns:
                gates += self._turn(compiler, v, self._exact_turns[v])
            gates += inverse(compiler.gates)
            end = max(end, compiler.next_wire)
        return gates, end

    @cached_property
    def _inner_logic(self) -> tuple[dict[int, list[Signal]], list[Signal], set[int]]:
        """The turns' signals, the checks, and the vertices that a check depends on."""
        start = self.start
        network = self._network
        colors = FreeColors(start, self.registers, network, inner=True)
        turns = {}
        checks = []
        dependents = set(self.dependents)
        for v in start.order:
            lost = colors.lost(v) if v in dependents or colors.domains[v].can_stick else []
            if colors.domains[v].can_stick:
                checks.append(negated(none_free(network, lost)))
            if v in dependents:
                turns[v] = draw_signals(colors, v, lost)
        to_parents = start.edges_to_parents(start.order)
        checks += [
            self._differ(colors, edge) for edge in start.open_edges if edge not in to_parents
        ]
        read: set[int] = set()
        drawn = set(self.priced)
        network.reach(checks, read)
        for v in reversed(start.order):
            if v in drawn or not read.isdisjoint(self.registers[v]):
                drawn.add(v)
                network.reach(turns.get(v, ()), read)
        return turns, checks, drawn

    def _inner_search(self, spread: bool) -> _Computed:
        turns, checks, self._drawn = self._inner_logic
        compiler = Compiler(self._network, self.vertex_wires, spread)
        gates = [
            gate for v in turns if v in self._drawn for gate in self._turn(compiler, v, turns[v])
        ]
        done = len(compiler.gates)
        held = _held(compiler, checks)
        return held._replace(gates=gates + held.gates[done:])

    def _turn(self, compiler: Compiler, v: int, signals: list[Signal]) -> Iterator[Any]:
        """The new logic that the draw of v needs, and the draw. Only the logic is left in the
        compiler.
        """
        checkpoint()
        done = len(compiler.gates)
        if not self.start.coins:
            lines = [*map(compiler.copy, signals)]
            yield from compiler.gates[done:]
            yield _Rotation(v, reading_flags(self.start, v), (*self.registers[v], *lines))
            return
        for bit, toss, one in zip(self.registers[v], signals[::2], signals[1::2], strict=True):
            draw: list[Item] = [Gate("Hadamard", (bit,))] * (toss == TRUE)
            if toss not in (FALSE, TRUE):
                control, value = compiler.literal(toss)
                draw = around(
                    [Gate("PauliX", (control,))] * (1 - value),
                    [Step(CONTROLLED_HADAMARD, (control, bit))],
                )
            draw += compiler.flip(one, bit)
            yield from (*compiler.gates[done:], *draw)
            done = len(compiler.gates)

    def _with_rotations(self, gates: list[Any], angles: Angles) -> list[Item]:
        def rotation(v: int, selector: FlagSelector, wires: tuple[int, ...]) -> Step:
            plan = conditional(selector, v in angles, is_small(self.start))
            return Step(
                plan.block(angles[v](plan.angles)) if plan.splits else exactly(plan.even_block),
                wires,
                prepares=v,
            )

        return [rotation(*gate) if isinstance(gate, _Rotation) else gate for gate in gates]


def _held(compiler: Compiler, checks: list[Signal]) -> _Computed:
    top = [signal for signal in compiler.network.all_but_last_and(checks) if signal != TRUE]
    literals = None if FALSE in top else [*map(compiler.literal, top)]
    return _Computed(compiler.gates, literals, compiler.next_wire)


def _and(literals: Sequence[Literal], target: int) -> Gate:
    (first, wanted_first), (second, wanted_second) = literals
    return Gate("And", (first, second, target), None, (wanted_first, wanted_second))


def _flip_where(computed: _Computed, target: int) -> list[Item]:
    """XOR onto a wire, which need not be clean, whether what was computed holds."""
    literals = computed.literals
    if not literals:
        return [Gate("PauliX", (target,))] * (literals is not None)
    if len(literals) == 2:
        return around([_and(literals, computed.next_wire)], [cnot(computed.next_wire, target)])
    [(source, value)] = literals
    return [cnot(source, target), *[Gate("PauliX", (target,))] * (1 - value)]
