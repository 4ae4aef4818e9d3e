"""The strategy ``qubits``: the fewest wires, for simulators, whose time doubles with each.

    u, v  --o--o--o------------
    work  --X--X--X-- AND, phase

A conflict is one of a few bit patterns, one for each shared color. They exclude each other, so a
multi-controlled X for each flips a flag on a conflict. The flags are gathered as in
:mod:`..primitives.conjunction`, so m edges take ceil(log2 m) work wires.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ..circuit import Gate, Item, Literal, around, ones
from ..oracle.overlap import Overlap
from ..preparation.lookahead_flags import LookaheadFlags
from ..preparation.turns import Turn, few_wire_selector, few_wire_turns, few_wire_width
from ..primitives.conjunction import (
    Check,
    Conjunction,
    fewest_wires,
    final_phase,
    narrow_conjunction,
    plain_gates,
)
from ..primitives.relative_phase import constant_phase, is_half_turn
from .base import Strategy


class Qubits(Strategy):
    """This strategy uses multi-controlled gates, which a simulator applies in one pass."""

    shares_adders = True

    def plan(self, budget: int | None) -> int:
        checks = len(self.start.open_edges) + len(self.rule_checks.tables)
        self._lookahead = LookaheadFlags(self.start, self.registers, few_wires=True)
        self._selectors = {v: few_wire_selector(self.start, v) for v in self.dependents}
        return max(
            fewest_wires(checks), int(checks > 0), few_wire_width(self._lookahead, self._selectors)
        )

    @cached_property
    def turns(self) -> Sequence[Turn]:
        return few_wire_turns(self._lookahead, self._selectors, self.work, self.flip)

    @cached_property
    def _conjunction(self) -> tuple[list[Item], Conjunction]:
        checks = [Check(violations=patterns) for patterns in self.rule_checks.violations()]
        for u, v in self.start.open_edges:
            overlap = Overlap.of(self.orders[u], self.orders[v])
            checks.append(
                Check(violations=overlap.conflicts(self.registers[u] + self.registers[v]))
            )
        plan = narrow_conjunction(checks, self.work)
        return plain_gates(plan, self.flip), plan

    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        compute, plan = self._conjunction
        return around(compute, final_phase(plan, phi, flags, self._phase))

    def phase_on_zeros(
        self, wires: Sequence[int], phi: Any, flags: Sequence[int] = ()
    ) -> list[Item]:
        literals = [(wire, 0) for wire in wires] + ones(flags)
        if self.work and not is_half_turn(phi):
            return self.kick(literals, phi, self.work[0])
        return self._phase(literals, phi)

    def _phase(self, literals: Sequence[Literal], phi: Any) -> list[Item]:
        if not literals:
            return constant_phase(phi, self.width)
        *others, (target, value) = literals
        flip = self.flip(others, target)
        frame = [] if value else [Gate("PauliX", (target,))]
        if not others:
            return around(frame, [Gate("PhaseShift", (target,), phi)])
        if is_half_turn(phi):
            return around([*frame, Gate("Hadamard", (target,))], [flip])
        turn = [Gate("RZ", (target,), phi / 2), flip, Gate("RZ", (target,), -phi / 2), flip]
        return around(frame, turn) + self._phase(others, phi / 2)
