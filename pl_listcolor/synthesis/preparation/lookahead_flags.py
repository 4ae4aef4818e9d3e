"""The flags of a vertex that looks ahead, for the strategies ``gates`` and ``qubits``.

The logic of :mod:`.free_colors` takes a wire for each AND, which no simulator could spare. So where
a vertex reads few wires, each flag can instead be written as an XOR of products of those wires, its
*algebraic normal form*:

    parents  --o--o--o--      Each product is one multi-controlled X onto the flag.
    others   -----o--o--      That takes no further wire.
    flag     --X--X--X--
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...start.distribution import Start
from ..circuit import Gate, Item
from ..primitives.conjunction import Flip
from ..primitives.logic import Compiler, Network, Signal
from .free_colors import FreeColors
from .selector import FlagSelector

_WIDEST_TABLE = 12


class LookaheadFlags:
    """With ``few_wires``, the normal form is taken wherever its table is of a modest size."""

    def __init__(self, start: Start, registers: Sequence[tuple[int, ...]], few_wires: bool) -> None:
        self.start = start
        self.registers = registers
        self.few_wires = few_wires
        self.network = Network()

    def scratch_wires(self, v: int, selector: FlagSelector) -> int:
        """The wires that :meth:`gates` takes beside the flags."""
        signals = [] if self._by_table(v) else [self._lost[v][code] for code in selector.contested]
        return sum(node in self.network.inputs for node in self.network.reach(signals, set()))

    def gates(
        self, v: int, selector: FlagSelector, flags: Sequence[int], first_scratch: int, flip: Flip
    ) -> list[Item]:
        """Set the flag of each contested code that is not free."""
        if self._by_table(v):
            return self._normal_form(v, selector, flags, flip)
        compiler = Compiler(self.network, first_scratch)
        for code, flag in zip(selector.contested, flags, strict=False):
            compiler.gates += compiler.flip(self._lost[v][code], flag)
        return [
            flip([*zip(gate.wires, gate.values, strict=False)], gate.wires[-1])
            if isinstance(gate, Gate) and gate.name == "And"
            else gate
            for gate in compiler.gates
        ]

    @cached_property
    def _lost(self) -> dict[int, list[Signal]]:
        colors = FreeColors(self.start, self.registers, self.network, inner=False)
        return {v: colors.lost(v) for v in self.start.order if self.start.domains[v].reserved}

    def _by_table(self, v: int) -> bool:
        return (
            self.few_wires
            and sum(len(self.registers[u]) for u in self.start.reads[v]) <= _WIDEST_TABLE
        )

    def _normal_form(
        self, v: int, selector: FlagSelector, flags: Sequence[int], flip: Flip
    ) -> list[Item]:
        """Codes are closed under clearing bits, so the products that occur are themselves codes."""
        reads = [u for u in self.start.reads[v] if self.registers[u]]
        sizes = [len(self.start.lists[u]) for u in reads]
        rows = np.zeros((int(np.prod(sizes)), len(self.start.reads[v])), dtype=int)
        rows[:, [self.start.reads[v].index(u) for u in reads]] = (
            np.indices(sizes).reshape(len(sizes), len(rows)).T
        )
        table = ~self.start.free(v, rows)[:, list(selector.contested)].reshape(*sizes, -1)
        for axis, size in enumerate(sizes):  # the Möbius transform, one bit at a time
            along = np.moveaxis(table, axis, 0)
            for bit in range(len(self.registers[reads[axis]])):
                ones = np.flatnonzero(np.arange(size) >> bit & 1)
                along[ones] ^= along[ones ^ 1 << bit]
        gates = []
        for *codes, place in np.argwhere(table).tolist():
            bits = (
                zip(self.registers[u], f"{code:0{len(self.registers[u])}b}", strict=True)
                for u, code in zip(reads, codes, strict=True)
            )
            gates.append(
                flip(
                    [(wire, 1) for register in bits for wire, bit in register if bit == "1"],
                    flags[place],
                )
            )
        return gates
