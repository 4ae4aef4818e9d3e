"""The flags of a vertex that looks ahead, for the strategies ``gates`` and ``qubits``.

The logic of :mod:`.free_colors` takes a wire for each AND, which no simulator could spare. So where
a vertex reads few wires, each flag can instead be written as an XOR of products of those wires, its
*algebraic normal form*. Each product is one multi-controlled X onto the flag, which takes no
further wire:

    parents  --o--o--o--
    others   -----o--o--
    flag     --X--X--X--
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...start.distribution import Start
from ..circuit import Gate, Item, code_literals
from ..primitives.compiler import Compiler
from ..primitives.conjunction import Flip
from ..primitives.logic import Network, Signal
from .free_colors import FreeColors
from .selector import FlagSelector

# Twelve wires give a table of 4,096 rows, and as many gates at worst.
_WIDEST_TABLE = 12


class LookaheadFlags:
    """Builds the flags of each turn.

    With ``few_wires``, the normal form is taken wherever its table is of a modest size.
    """

    def __init__(self, start: Start, registers: Sequence[tuple[int, ...]], few_wires: bool) -> None:
        self.start = start
        self.registers = registers
        self.few_wires = few_wires
        self.network = Network()

    def scratch_wires(self, v: int, selector: FlagSelector) -> int:
        """Count the wires that :meth:`gates` takes beside the flags."""
        if self._by_table(v):
            return 0
        signals = [self._lost[v][code] for code in selector.contested]
        return sum(node in self.network.inputs for node in self.network.reach(signals, set()))

    def gates(
        self, v: int, selector: FlagSelector, flags: Sequence[int], first_scratch: int, flip: Flip
    ) -> list[Item]:
        """Set the flag of each contested code that is not free."""
        if self._by_table(v):
            return self._normal_form(v, selector, flags, flip)
        compiler = Compiler(self.network, first_scratch)
        logic: list[Item] = []
        for code, flag in zip(selector.contested, flags, strict=False):
            setting = compiler.flip(self._lost[v][code], flag)
            logic += compiler.take().gates() + setting
        gates: list[Item] = []
        for gate in logic:
            if isinstance(gate, Gate) and gate.name == "And":
                *controls, target = gate.wires
                gates.append(flip(list(zip(controls, gate.values, strict=True)), target))
            else:
                gates.append(gate)
        return gates

    @cached_property
    def _lost(self) -> dict[int, list[Signal]]:
        colors = FreeColors(self.start, self.registers, self.network, inner=False)
        return {v: colors.lost(v) for v in self.start.order if self.start.domains[v].reserved}

    def _by_table(self, v: int) -> bool:
        wires_read = sum(len(self.registers[u]) for u in self.start.reads[v])
        return self.few_wires and wires_read <= _WIDEST_TABLE

    def _normal_form(
        self, v: int, selector: FlagSelector, flags: Sequence[int], flip: Flip
    ) -> list[Item]:
        """Set each flag by its algebraic normal form.

        Codes are closed under clearing bits, so the products that occur are themselves codes.
        """
        reads = [u for u in self.start.reads[v] if self.registers[u]]
        sizes = [len(self.start.lists[u]) for u in reads]
        columns = [self.start.reads[v].index(u) for u in reads]
        rows = np.zeros((math.prod(sizes), len(self.start.reads[v])), dtype=int)
        rows[:, columns] = np.indices(sizes).reshape(len(sizes), len(rows)).T
        lost = ~self.start.free(v, rows)
        table = lost[:, list(selector.contested)].reshape(*sizes, -1)

        # The Möbius transform turns the truth table into the normal form, one bit at a time.
        for axis, size in enumerate(sizes):
            along = np.moveaxis(table, axis, 0)
            for bit in range(len(self.registers[reads[axis]])):
                ones = np.flatnonzero(np.arange(size) & (1 << bit))
                along[ones] ^= along[ones ^ (1 << bit)]

        gates = []
        for *codes, place in np.argwhere(table).tolist():
            controls = []
            for u, code in zip(reads, codes, strict=True):
                literals = code_literals(code, 2 ** len(self.registers[u]), self.registers[u])
                controls += [(wire, bit) for wire, bit in literals if bit == 1]
            gates.append(flip(controls, flags[place]))
        return gates
