"""The strategy ``gates``: the fewest two-qubit gates, for hardware and export."""

from collections.abc import Sequence
from typing import Any

from ..circuit import Block, Item, Literal, Step, around
from ..codes import choose_codes
from ..conjunction import FREE_FAN_IN, Check, Shape, conjoin, final_phase, lean_gates
from ..first_column import first_column
from ..graph_checks import cover, edge_check, lean_checks
from ..lean_oracle import cheapest, within
from ..walks import constant_phase, phase_where
from .base import Angles, Strategy
from .vertex_blocks import first_column_block, recognition_block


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
        if budget is None:
            oracle = cheapest(checks, self.vertex_wires)
        else:
            plain = [edge_check(u, v, self.orders, self.registers) for u, v in edges]
            oracle = within(budget, checks, plain, self.vertex_wires)
        self._top, self._compute = oracle.plan, lean_gates(oracle.plan)
        # One clean wire lets the reflection take any number of vertices at the lowest price.
        return max(oracle.wires, int(len(self._tested) > FREE_FAN_IN and budget != 0))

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
        return around(lean_gates(plan), self._phase(plan.held, phi))

    def _phase(self, literals: Sequence[Literal], phi: Any) -> list[Item]:
        if not literals:
            return constant_phase(phi, self.width)
        local = [(i, value) for i, (_, value) in enumerate(literals)]
        block = Block(tuple(phase_where(local, phi)), ands=int(len(literals) > 2) * min(len(literals) - 2, 3))
        return [Step(block, tuple(wire for wire, _ in literals))]
