"""The strategy ``paper``: the circuit of the paper's Theorem 2, kept as the reference.

vertices  --o---------o--      O_uv sets an edge's wire where its ends differ. An X controlled on
edges     --O_uv--o--O_uv      all of them meets the last wire in |->, which kicks a phase of -1
|->       --------X------      back. O_uv is its own inverse, so a second pass clears the edges.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

from ..circuit import Block, Gate, Item, Literal, Step, around, controlled_x, inverse, ones
from ..oracle.overlap import Overlap
from ..oracle.reduction import affordable, reduce_overlap
from ..preparation.turns import Angles
from ..primitives.relative_phase import is_half_turn
from .base import Strategy


class Paper(Strategy):
    """This strategy has a wire for each edge and one for phase kickback, as in the paper's Theorem
    2.
    """

    def plan(self, budget: int | None) -> int:
        return len(self.start.edges) + len(self.rule_checks.tables) + 1

    @cached_property
    def _overlaps(self) -> list[Overlap]:
        return [Overlap.of(self.orders[u], self.orders[v]) for u, v in self.start.edges]

    @cached_property
    def edge_method(self) -> str:
        """The paper's reduction, unless the lists overlap in too many ways to solve them all."""
        return "paper" if affordable(self._overlaps) else "direct"

    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        marks: list[Item] = []
        for (u, v), overlap, wire in zip(self.start.edges, self._overlaps, self.work, strict=False):
            wires = (*self.registers[u], *self.registers[v], wire)
            marks.append(Step(edge_block(overlap, self.edge_method), wires, vertices=(u, v)))
        # A table has a wire as an edge has, which is set unless the table is broken.
        table_wires = self.work[len(self.start.edges) : -1]
        for violations, wire in zip(self.rule_checks.violations(), table_wires, strict=True):
            marks += [self.flip(pattern, wire) for pattern in ([], *violations)]
        all_set = [(wire, 1) for wire in (*self.work[:-1], *flags)]
        return [*marks, *self._phase(all_set, phi), *marks]

    def recognition(self, angles: Angles) -> tuple[list[Item], Sequence[int]]:
        return inverse(self.preparation(angles)), range(self.vertex_wires)

    def phase_on_zeros(
        self, wires: Sequence[int], phi: Any, flags: Sequence[int] = ()
    ) -> list[Item]:
        return self._phase([(wire, 0) for wire in wires] + ones(flags), phi)

    def _phase(self, literals: Sequence[Literal], phi: Any) -> list[Item]:
        ancilla = self.work[-1]
        if not is_half_turn(phi):
            return self.kick(literals, phi, ancilla)
        minus = [Gate("Hadamard", (ancilla,)), Gate("PauliZ", (ancilla,))]
        return around(minus, [self.flip(literals, ancilla)])


@lru_cache(maxsize=65_536)
def edge_block(overlap: Overlap, method: str) -> Block:
    """Build O_uv on the wires of u, those of v, and the target."""
    reduced = reduce_overlap(overlap, method, tuple(range(overlap.bits + 1)), method != "paper")
    gates = tuple(controlled_x(gate, overlap.bits, range(overlap.bits)) for gate in reduced.gates)
    return Block(gates)
