"""The strategy ``gates``: the fewest two-qubit gates, for hardware and export.

    oracle     --[ checks, and their AND ]--[ phase ]--[ the same, undone ]--
    diffusion  --[ A† ]--[ phase on zeros ]--[ A ]--

All that is undone again may carry stray phases and may overwrite wires, which is where the savings
come from. The diffusion tests only the bits that can differ from 0 after A†. With parents and wires
to spare, a whole search takes the form of :mod:`..preparation.kept_flags`.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ...encoding.numbering import Edge
from ...encoding.rules import read_by
from ..circuit import Block, Item, Literal, Step, around, cnot, inverse, next_free_wire, ones
from ..oracle.code_choice import choose_codes
from ..oracle.graph_checks import Group, cover, edge_check, few_cnot_checks
from ..oracle.tree_choice import cheapest, within
from ..preparation.conditional import uncertain_bits
from ..preparation.first_column import first_column
from ..preparation.kept_flags import InnerStart, inner_start, kept_turns
from ..preparation.lookahead_flags import LookaheadFlags
from ..preparation.selector import FlagSelector
from ..preparation.selector_choice import cheapest_selector, tuned_codes
from ..preparation.turns import (
    Angles,
    Turn,
    few_cnot_turns,
    few_wire_selector,
    few_wire_turns,
    few_wire_width,
)
from ..preparation.vertex_blocks import first_column_block, recognition_block
from ..primitives.conjunction import (
    FREE_FAN_IN,
    Check,
    Conjunction,
    Shape,
    conjoin,
    few_cnot_gates,
    final_phase,
)
from ..primitives.relative_phase import constant_phase, flip_where, phase_where
from .base import Strategy

# With this many work wires the reflection is at its cheapest for any size, and looking at more only
# takes time.
_REFLECTING_WIRES = 64
WIDEST_SIMULATED = 30
"""Unless ``max_wires`` allows it, flags are kept only where the circuit is wider than this without
them.
"""


class _Frame(NamedTuple):
    """The parts of A† O A."""

    start: InnerStart
    oracle: Conjunction


class Gates(Strategy):
    """This strategy takes the fewest CNOTs, and for those the fewest wires."""

    _frame: _Frame | None = None

    def plan(self, budget: int | None) -> int:
        edges = self.start.open_edges
        groups = self._choose_codes(edges)
        # The rules come first, since a later check may overwrite a vertex.
        self._tables = self.rule_checks.few_cnot_checks()
        checks = self._tables + few_cnot_checks(groups, self.orders, self.registers)
        if budget is None:
            oracle = cheapest(checks, self.vertex_wires)
        else:
            plain = self._tables + [edge_check(u, v, self.orders, self.registers) for u, v in edges]
            oracle = within(budget, checks, plain, self.vertex_wires)
        self._top = oracle.plan
        self._compute = few_cnot_gates(oracle.plan)

        wires = max(oracle.wires, self._plan_turns(budget))
        if budget is not None or self.vertex_wires + wires > WIDEST_SIMULATED:
            wires = max(oracle.wires, self._keep_flags(budget) or wires)
        self._merges, tested = self._tests(self._turns)
        self._tested = sorted(tested + self._independent_tests())
        # One clean wire lets the reflection take any number of vertices at the lowest price.
        if len(self._tested) > FREE_FAN_IN and budget != 0:
            wires = max(wires, 1)
        return wires

    def _choose_codes(self, edges: Sequence[Edge]) -> list[Group]:
        """Set the codes, and return the triangles, K4s and edges that the oracle checks."""
        if self.start.coins:  # Coins decide the bits of a color's place in the user's list.
            return cover(self.orders, edges)
        ascending = [tuple(sorted(colors)) for colors in self.orders]
        groups = cover(ascending, edges)
        in_cliques = {v for group in groups if len(group) > 2 for v in group}
        neighbors: list[list[int]] = [[] for _ in ascending]
        for u, v in edges:
            neighbors[u].append(v)
            neighbors[v].append(u)
        for_the_oracle = self.start.recoded(choose_codes(ascending, neighbors, in_cliques))
        self.orders = tuned_codes(for_the_oracle, self.dependents, in_cliques)
        self.start = for_the_oracle.recoded(self.orders)
        return groups

    def _plan_turns(self, budget: int | None) -> int:
        """Plan turns that clear their flags at once, and return their work wires."""
        start = self.start
        first = self.vertex_wires
        # A small problem is meant to run, and cannot spare a wire for each AND.
        small = first <= WIDEST_SIMULATED
        selectors = {v: cheapest_selector(start, v, kept=False) for v in self.dependents}
        self._turns = few_cnot_turns(
            LookaheadFlags(start, self.registers, few_wires=small), selectors, first
        )
        wires = _next_wire(self._turns, first) - first
        if budget is not None and wires > budget:
            selectors = {v: few_wire_selector(start, v) for v in self.dependents}
            lookahead = LookaheadFlags(start, self.registers, few_wires=True)
            wires = few_wire_width(lookahead, selectors)
            self._turns = few_wire_turns(
                lookahead, selectors, range(first, first + wires), flip_where
            )
        return wires

    def _keep_flags(self, budget: int | None) -> int | None:
        """Change to turns that keep their flags if there are any and they fit, and return their
        wires.
        """
        start = self.start
        first = self.vertex_wires
        # Look-ahead keeps its flags only under clifford_t.
        if any(domain.reserved for domain in start.domains):
            return None
        selectors = {v: cheapest_selector(start, v, kept=True) for v in self.dependents}
        if not any(isinstance(selector, FlagSelector) for selector in selectors.values()):
            return None
        turns = kept_turns(start, self.registers, selectors, first)
        read = {*self.costly, *read_by(start.rules)}
        inner = inner_start(start, self.registers, selectors, first, read)
        on_edges = few_cnot_checks(cover(self.orders, inner.edges), self.orders, self.registers)
        checks = self._tables + inner.unstuck + on_edges
        oracle = cheapest(checks, inner.next_wire)
        wires = max(_next_wire(turns, first), inner.next_wire + oracle.wires) - first
        if budget is not None and wires > budget:
            return None
        self._turns = turns
        self._frame = _Frame(inner, oracle.plan)
        self.prepares_last = True
        return wires

    def _tests(self, turns: Iterable[Turn]) -> tuple[list[Item], list[int]]:
        """Return CNOTs that merge bits once these turns are undone, and the wires then left to
        test.
        """
        merges: list[Item] = []
        tested: list[int] = []
        for turn in turns:
            bits, exclusive = uncertain_bits(turn.selector)
            wires = [self.registers[turn.vertex][bit] for bit in bits]
            if exclusive:
                merges += [cnot(wire, wires[0]) for wire in wires[1:]]
            tested += wires[:1] if exclusive else wires
        return merges, tested

    def _independent_tests(self) -> list[int]:
        skipped = set(self.dependents)
        return [
            register[bit]
            for v, register in enumerate(self.registers)
            if register and v not in skipped
            for bit in first_column(len(self.orders[v]), True, True).tested
        ]

    @property
    def turns(self) -> Sequence[Turn]:
        return self._turns

    def independent_part(self, angles: Angles) -> list[Step]:
        return self.per_vertex(angles, first_column_block)

    def dependent_part(self, angles: Angles) -> list[Item]:
        if self._frame is None:
            return super().dependent_part(angles)
        forward: list[Item] = []
        flags: list[Item] = []
        for turn in self.turns:
            forward += [*turn.compute, turn.rotation(angles)]
            flags += turn.compute
        return forward + inverse(flags)

    def recognition(self, angles: Angles) -> tuple[list[Item], Sequence[int]]:
        undone = inverse(self.dependent_part(angles)) + self._merges
        return [*undone, *self.per_vertex(angles, recognition_block, True)], self._tested

    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        return around(self._compute, final_phase(self._top, phi, flags, self._phase))

    def iteration(
        self, angles: Angles, limit: int | None, mark: Any, reflect: Any, flags: Sequence[int] = ()
    ) -> tuple[list[Item], list[Item]]:
        if self._frame is None:
            return super().iteration(angles, limit, mark, reflect, flags)
        inner, oracle = self._frame
        roots = [step for step in self.independent_part(angles) if step.prepares in inner.drawn]
        forward: list[Item] = list(roots)
        for turn in inner.turns:
            forward += turn.compute
            if turn.vertex in inner.drawn:
                forward.append(turn.rotation(angles))
        setup, own_flags = self.conditions(limit)
        marking = around(
            [*forward, *setup, *few_cnot_gates(oracle)],
            final_phase(oracle, mark, (*flags, *own_flags), self._phase),
        )

        merges, tested = self._tests(turn for turn in inner.turns if turn.vertex in inner.drawn)
        tested += [wire for step in roots for wire in step.wires]
        reflection = around(merges, self.phase_on_zeros(tested, reflect, flags))
        return marking, reflection + self.sign(flags)

    def phase_on_zeros(
        self, wires: Sequence[int], phi: Any, flags: Sequence[int] = ()
    ) -> list[Item]:
        literals = [(wire, 0) for wire in wires]
        checks = [Check(literal=literal) for literal in literals]
        plan = conjoin(checks, self.work[:_REFLECTING_WIRES], Shape())
        if plan is None:
            return self._phase(literals + ones(flags), phi)
        return around(few_cnot_gates(plan), self._phase(plan.held + ones(flags), phi))

    def _phase(self, literals: Sequence[Literal], phi: Any) -> list[Item]:
        if not literals:
            return constant_phase(phi, self.width)
        if self.reaches_outside(literals):
            return self.flagged_phase(literals, phi)
        local = [(i, value) for i, (_, value) in enumerate(literals)]
        ands = min(max(len(literals) - 2, 0), 3)  # A wider phase has blocks that count their own.
        block = Block(tuple(phase_where(local, phi)), ands)
        return [Step(block, tuple(wire for wire, _ in literals))]


def _next_wire(turns: Sequence[Turn], first: int) -> int:
    controls = max((max(turn.wires) + 1 for turn in turns), default=0)
    return next_free_wire((item for turn in turns for item in turn.compute), max(first, controls))
