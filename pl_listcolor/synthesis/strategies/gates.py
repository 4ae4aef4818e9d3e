"""The strategy ``gates``: the fewest two-qubit gates, for hardware and export."""

import math
from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import Any

from ..circuit import Block, Gate, Item, Literal, Step, around, count_cnots
from ..codes import choose_codes
from ..conjunction import FREE_FAN_IN, Check, Conjunction, Merge, Shape, conjoin
from ..first_column import first_column
from ..graph_checks import cover, edge_check, lean_checks
from ..walks import constant_phase, flip_unless, flip_where, flip_where_both, phase_where
from .base import Angles, Strategy, final_phase
from .vertex_blocks import first_column_block, recognition_block

_LONGEST_CHAIN = 8
_TUNED_CHECKS = 500


class Gates(Strategy):
    """The fewest CNOTs, and for those the fewest wires."""

    def plan(self, budget: int | None) -> int:
        edges = self.start.open_edges
        self.orders = [tuple(sorted(colors)) for colors in self.orders]
        groups = cover(self.orders, edges)
        neighbors: list[list[int]] = [[] for _ in self.orders]
        for u, v in edges:
            neighbors[u].append(v)
            neighbors[v].append(u)
        self.orders = choose_codes(self.orders, neighbors, {v for g in groups if len(g) > 2 for v in g})
        self._tested = [
            register[bit]
            for order, register in zip(self.orders, self.registers, strict=True)
            if register
            for bit in first_column(len(order), True, True).tested
        ]

        checks = lean_checks(groups, self.orders, self.registers)
        options = [option for shape in _free_shapes(checks) for option in self._options(checks, shape)]
        if budget is not None and all(wires > budget for _, wires, _ in options):
            plain = [edge_check(u, v, self.orders, self.registers) for u, v in edges]
            for some in (checks, plain):
                options += [
                    option for shape in _narrow_shapes(len(some)) for option in self._options(some, shape)
                ]
        fitting = [option for option in options if budget is None or option[1] <= budget]
        if not fitting:
            return min(option[1] for option in options)
        _, wires, self._top = min(fitting, key=lambda option: option[:2])
        self._compute = list(_lean_gates(self._top))
        # One clean wire lets the reflection take any number of vertices at the lowest price.
        return max(wires, int(len(self._tested) > FREE_FAN_IN and budget != 0))

    def _options(self, checks: Sequence[Check], shape: Shape) -> Iterator[tuple[int, int, Conjunction]]:
        """The CNOTs, work wires and plan of this shape at its narrowest; long chains gain from a few more wires."""
        plans = (
            (wires, conjoin(checks, range(self.vertex_wires, self.vertex_wires + wires), shape))
            for wires in count()
        )
        feasible = ((wires, plan) for wires, plan in plans if plan is not None)
        for wires, plan in islice(feasible, _LONGEST_CHAIN if shape.chain == _LONGEST_CHAIN else 1):
            phase = final_phase(plan, math.pi, (), lambda bits, phi: phase_where(bits, phi) if bits else [])
            yield 2 * count_cnots(_lean_gates(plan)) + count_cnots(phase), wires, plan

    def preparation(self, angles: Angles) -> list[Item]:
        return self.per_vertex(angles, first_column_block)

    def recognition(self, angles: Angles) -> tuple[list[Item], Sequence[int]]:
        return self.per_vertex(angles, recognition_block, True), self._tested

    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        return around(self._compute, final_phase(self._top, phi, flags, self._phase))

    def phase_on_zeros(self, wires: Sequence[int], phi: Any) -> list[Item]:
        literals = [(wire, 0) for wire in wires]
        plan = conjoin([Check(literal=literal) for literal in literals], self.work, Shape())
        if plan is None:
            return self._phase(literals, phi)
        return around(list(_lean_gates(plan)), self._phase(plan.held, phi))

    def _phase(self, literals: Sequence[Literal], phi: Any) -> list[Item]:
        if not literals:
            return constant_phase(phi, self.width)
        local = [(i, value) for i, (_, value) in enumerate(literals)]
        block = Block(tuple(phase_where(local, phi)), ands=int(len(literals) > 2) * min(len(literals) - 2, 3))
        return [Step(block, tuple(wire for wire, _ in literals))]


def _free_shapes(checks: Sequence[Check]) -> list[Shape]:
    """The trees that cost no more than one wire a check would."""
    small = len(checks) <= _TUNED_CHECKS
    chains = (
        ((0, 1, 2, 4, _LONGEST_CHAIN) if small else (0, 4)) if any(check.is_or for check in checks) else (0,)
    )
    lasts = (False, True) if checks and checks[-1].is_or and small else (False,)
    return [Shape(chain=chain, last_or=last) for chain in chains for last in lasts]


def _narrow_shapes(checks: int) -> list[Shape]:
    """The trees that spend gates to save wires."""
    direct = sorted({0, 1, 2, checks // 16, checks // 4, checks})
    return [Shape(fan_in=FREE_FAN_IN + 1), *(Shape(checks + FREE_FAN_IN, allowed) for allowed in direct)]


def _lean_gates(plan: Conjunction) -> Iterator[Item]:
    for event in plan.events:
        if not isinstance(event, Merge):
            yield from event
            continue
        target, inputs, check = event
        if check is None:
            yield flip_where(inputs, target)
        elif len(inputs) == 1 and check.is_or:
            yield flip_unless(inputs[0], check.violations[0], target)
        else:
            assert check.flag is not None
            flag = Step(check.flag, (*check.wires, target))
            if inputs:
                yield from flip_where_both(
                    [flip_where(inputs, target)], [flag, Gate("PauliX", (target,))], target
                )
            else:
                yield flag
