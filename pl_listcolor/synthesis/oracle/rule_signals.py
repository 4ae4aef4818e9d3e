"""Rules as an XOR-AND graph, for the strategy ``clifford_t``."""

import math
from collections.abc import Sequence

import numpy as np

from ...encoding.rules import SumRule, TableRule
from ..circuit import bit_width
from ..preparation.free_colors import FreeColors
from ..primitives.logic import FALSE, TRUE, Signal, wire, xor


class RuleSignals:
    """Gives the signal that a rule holds."""

    def __init__(self, colors: FreeColors) -> None:
        self._colors = colors
        self._network = colors.network

    def table(self, rule: TableRule) -> Signal:
        """Take the cheaper of two decompositions, by the ANDs that each needs."""
        registers = [self._colors.registers[v] for v in rule.vertices]
        options = [self._by_davio(rule.allowed, registers)]
        if (equalities := self._by_equal_bits(rule.allowed, registers)) is not None:
            options.append(equalities)
        return min(options, key=lambda signal: len(self._network.reach([signal], set())))

    def bounded_sum(self, rule: SumRule) -> Signal:
        """Add the sizes up in their largest unit, and compare."""
        unit = math.gcd(*rule.sizes)
        numbers = []
        for v, code, size in zip(rule.vertices, rule.codes, rule.sizes, strict=True):
            assert code is not None
            takes_it = self._colors.begins(v, code, len(self._colors.registers[v]))
            steps = size // unit
            numbers.append(
                [takes_it if (steps >> i) & 1 else FALSE for i in range(steps.bit_length())]
            )
        return self._network.less(self._network.total(numbers), rule.limit // unit + 1)

    def _by_davio(self, table: np.ndarray, registers: Sequence[tuple[int, ...]]) -> Signal:
        """Write f as f0 ⊕ x (f0 ⊕ f1) for the highest bit x, and go on with both parts.

        A code outside the list is given the value that it has without x, which keeps f0 ⊕ f1 small.
        """
        if table.all() or not table.any():
            return TRUE if table.any() else FALSE
        if len(table) == 1:
            return self._by_davio(table[0], registers[1:])
        width = bit_width(len(table))
        without, with_x = np.split(table, [2 ** (width - 1)])
        difference = without[: len(with_x)] ^ with_x
        change = self._network.both(
            wire(registers[0][-width]), self._by_davio(difference, registers)
        )
        return xor(self._by_davio(without, registers), change)

    def _by_equal_bits(
        self, table: np.ndarray, registers: Sequence[tuple[int, ...]]
    ) -> Signal | None:
        """Compare bit by bit, if a pair's table allows each code of one at most one of the
        other.
        """
        if table.ndim != 2 or table.sum(axis=1).max() > 1:
            return None
        first, second = registers
        partners = table.argmax(axis=1)
        conditions = [self._by_davio(table.sum(axis=1) > 0, [first])]
        for shift, own in enumerate(reversed(second)):
            wanted = self._by_davio(((partners >> shift) & 1).astype(bool), [first])
            conditions.append(xor(wanted, wire(own, 0)))
        return self._network.all_of(conditions)
