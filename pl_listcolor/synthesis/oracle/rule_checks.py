"""Rules as gates, for the strategies ``paper``, ``qubits`` and ``gates``.

A table becomes a :class:`Check` like that of an edge, and joins the edges in the oracle's tree of
ANDs. A bounded sum becomes an adder like that of the costs, whose sign is a flag of the oracle.

Adders either keep wires of their own, or *share* them. Then each but the last copies its sign out
and is undone at once, which doubles its gates:

    codes   --o-----o--o--
    shared  --+--o--+--+--
    sign    -----X--------
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...encoding.rules import Rule, SumRule, TableRule
from ..circuit import Block, Item, Literal, Step, around, bit_width, cnot, count_cnots, x_if
from ..primitives import fourier_adder
from ..primitives.conjunction import Check
from ..primitives.fourier_adder import Condition
from ..primitives.relative_phase import flip_where
from .edge_flags import cell_flag, flip_by_table
from .overlap import Overlap

Registers = Sequence[tuple[int, ...]]

# A walk through all parities doubles with each wire, and is not worth working out past this many.
_WIDEST_WALKED = 8


class _Sum(NamedTuple):
    """A bounded sum in its largest unit. It holds where the steps add up to less than ``limit``."""

    steps: list[tuple[int, ...]]
    registers: Registers
    limit: int

    @property
    def wires(self) -> int:
        return fourier_adder.wires_below(self.steps, self.limit)

    def condition(self, wires: Sequence[int]) -> Condition:
        return fourier_adder.below(self.steps, self.registers, self.limit, wires)


class RuleChecks:
    """The checks and the adders of some rules, which must be on the strategy's own codes."""

    def __init__(self, rules: Iterable[Rule], registers: Registers, share: bool) -> None:
        self._registers = registers
        self._share = share
        self._sums: list[_Sum] = []
        self.tables: list[TableRule] = []
        for rule in rules:
            rule.compiled(self)

    def table(self, rule: TableRule) -> None:
        """Take a table."""
        self.tables.append(rule)

    def bounded_sum(self, rule: SumRule) -> None:
        """Take a bounded sum."""
        unit = math.gcd(*rule.sizes)
        steps = [tuple((loads // unit).tolist()) for loads in rule.loads]
        registers = [self._registers[v] for v in rule.vertices]
        self._sums.append(_Sum(steps, registers, rule.limit // unit + 1))

    def violations(self) -> list[list[list[Literal]]]:
        """Return for each table the patterns of bits that break it. They exclude each other."""
        return [list(_patterns(~rule.allowed, self._own(rule))) for rule in self.tables]

    def few_cnot_checks(self) -> list[Check]:
        """Return for each table a check whose flag takes few CNOTs."""
        checks = []
        for rule, violations in zip(self.tables, self.violations(), strict=True):
            low_bit_first = tuple(wire for register in self._own(rule) for wire in register)[::-1]
            checks.append(Check(flag=_flag(rule), wires=low_bit_first, violations=violations))
        return checks

    @property
    def adder_wires(self) -> int:
        """The wires that :meth:`adders` takes."""
        widths = [each.wires for each in self._sums]
        if self._share and widths:
            return max(widths) + len(widths) - 1
        return sum(widths)

    def adders(self, wires: range) -> Condition:
        """Build the condition that all the sums are within their limits."""
        setup: list[Item] = []
        flags: list[int] = []
        for place, each in enumerate(self._sums, start=1):
            if self._share and place < len(self._sums):
                sign, wires = wires[0], wires[1:]
                adding, [top_bit] = each.condition(wires)
                setup += around(adding, [cnot(top_bit, sign)])
            else:
                adding, [sign] = each.condition(wires)
                wires = wires[each.wires :]
                setup += adding
            flags.append(sign)
        return Condition(setup, tuple(flags))

    def _own(self, rule: Rule) -> Registers:
        return [self._registers[v] for v in rule.vertices]


def _patterns(wanted: np.ndarray, registers: Registers) -> Iterator[list[Literal]]:
    """Split the wanted cells of a table into patterns of bits, by deciding one bit at a time.

    A code outside its list may fall on either side.
    """
    wires = [wire for register in registers for wire in register]
    cells = np.indices(wanted.shape).reshape(wanted.ndim, -1)
    bits = np.array(
        [
            (codes >> shift) & 1
            for codes, register in zip(cells, registers, strict=True)
            for shift in reversed(range(len(register)))
        ]
    )

    def split(rows: np.ndarray, place: int) -> Iterator[list[Literal]]:
        values = wanted.ravel()[rows]
        if values.all():
            yield []
        elif values.any():
            sides = [rows[bits[place, rows] == value] for value in (0, 1)]
            zero, one = (wanted.ravel()[side] for side in sides)
            if not len(one) or _are_alike(bits[place + 1 :], sides, zero, one):
                yield from split(sides[0], place + 1)
                return
            for value, side in enumerate(sides):
                for pattern in split(side, place + 1):
                    yield [(wires[place], value), *pattern]

    return split(np.arange(wanted.size), 0)


def _are_alike(
    later_bits: np.ndarray, sides: list[np.ndarray], zero: np.ndarray, one: np.ndarray
) -> bool:
    """Say whether a bit makes no difference, since its two sides have the same cells and values."""
    first, second = (later_bits[:, side] for side in sides)
    return np.array_equal(zero, one) and np.array_equal(first, second)


def _flag(rule: TableRule) -> Block:
    """Build the cheapest of a few circuits that flip a flag, up to a phase, where a table is
    broken.

    Wire i is bit i of all the codes side by side, and the flag follows the last.
    """
    widths = [bit_width(size) for size in rule.allowed.shape]
    flag = sum(widths)
    high_bit_first = iter(range(flag)[::-1])
    registers = [tuple(next(high_bit_first) for _ in range(width)) for width in widths]
    options: list[list[Item]] = []
    # It may be cheaper to flip where the table holds, and then everywhere.
    for negated, cells in enumerate((~rule.allowed, rule.allowed)):
        finish = x_if(negated, flag)
        options.append([*(flip_where(each, flag) for each in _patterns(cells, registers)), *finish])
        if cells.ndim == 2:
            pairs = tuple((u, v) for u, v in np.argwhere(cells).tolist())
            if searched := cell_flag(Overlap(len(cells), cells.shape[1], pairs)):
                options.append([Step(searched, tuple(range(flag + 1))), *finish])
    if flag <= _WIDEST_WALKED:
        padded_shape = [2**width for width in widths]
        states = np.ravel_multi_index(tuple(np.indices(rule.allowed.shape)), padded_shape)
        broken = dict(zip(states.ravel().tolist(), (~rule.allowed).ravel().tolist(), strict=True))
        options.append(flip_by_table(broken, range(flag), flag))
    return Block(tuple(min(options, key=count_cnots)))
