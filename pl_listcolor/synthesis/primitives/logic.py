"""Boolean logic as an XOR-AND graph.

In a fault-tolerant circuit an XOR is a CNOT and nearly free, and each AND costs four T gates. So
logic is written as ANDs of XORs, and each AND is made once, however often it is asked for.
:mod:`.compiler` turns it into gates.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from functools import reduce

Nodes = tuple[int, ...]
"""Wires, which are numbers from 0, and ANDs, which are negative numbers; in rising order."""
Signal = tuple[int, Nodes]
"""A constant bit and some nodes, which stand for their XOR.

A large problem has millions of signals. Plain tuples of numbers are small, and Python's garbage
collector does not go through them again and again, as it does through sets.
"""
Inputs = tuple[int, Nodes, int, Nodes]
"""The two signals of an AND, one after the other. The collector is slower with deeper tuples."""

FALSE: Signal = (0, ())
TRUE: Signal = (1, ())


def wire(number: int, value: int = 1) -> Signal:
    """Return the signal that a wire holds ``value``."""
    return 1 - value, (number,)


def negated(signal: Signal) -> Signal:
    """Return the NOT of a signal."""
    constant, nodes = signal
    return 1 - constant, nodes


def parity(signals: Iterable[Signal]) -> Signal:
    """Return the XOR of any number of signals."""
    odd = 0
    total: set[int] = set()
    for constant, nodes in signals:
        odd ^= constant
        total.symmetric_difference_update(nodes)
    return odd, tuple(sorted(total))


def xor(*signals: Signal) -> Signal:
    """Return the XOR of a few signals."""
    return parity(signals)


def bits_of_number(cases: Sequence[tuple[int, Signal]]) -> list[Signal]:
    """Return the bits, low bit first, of the XOR of the numbers whose signals hold."""
    width = max(number for number, _ in cases).bit_length()
    return [
        parity([signal for number, signal in cases if (number >> place) & 1])
        for place in range(width)
    ]


class Network:
    """The ANDs that have been asked for.

    They are numbered from -1 downward, each after its inputs.
    """

    def __init__(self) -> None:
        self.inputs: dict[int, Inputs] = {}
        self._known: dict[Inputs, int] = {}

    def both(self, a: Signal, b: Signal) -> Signal:
        """Return the AND of two signals."""
        constant_of_a, nodes_of_a = a
        constant_of_b, nodes_of_b = b
        if not nodes_of_a:
            return b if constant_of_a else FALSE
        if not nodes_of_b:
            return a if constant_of_b else FALSE
        if nodes_of_a == nodes_of_b:
            return a if constant_of_a == constant_of_b else FALSE
        inputs = a + b
        next_node = -1 - len(self.inputs)
        node = self._known.setdefault(inputs if a < b else b + a, next_node)
        if node == next_node:
            self.inputs[node] = inputs
        return 0, (node,)

    def all_but_last_and(self, signals: Iterable[Signal]) -> list[Signal]:
        """Return at most two signals whose AND is that of all.

        The tree is balanced, which keeps the T depth low.
        """
        distinct = dict.fromkeys(signals)
        if FALSE in distinct:
            return [FALSE]
        distinct.pop(TRUE, None)
        queue = deque(distinct)
        while len(queue) > 2:
            queue.append(self.both(queue.popleft(), queue.popleft()))
        if len(queue) == 2:
            a, b = queue
            equal_or_opposite = a in (b, negated(b))
            if equal_or_opposite or a in (FALSE, TRUE) or b in (FALSE, TRUE):
                return [self.both(a, b)]  # This takes no AND.
        return list(queue)

    def all_of(self, signals: Iterable[Signal]) -> Signal:
        """Return the AND of any number of signals."""
        last = self.all_but_last_and(signals)
        return reduce(self.both, last) if last else TRUE

    def any_of(self, signals: Iterable[Signal]) -> Signal:
        """Return the OR of any number of signals."""
        return negated(self.all_of([(1 - constant, nodes) for constant, nodes in signals]))

    def all_others(self, signals: Sequence[Signal], outside: Signal = TRUE) -> list[Signal]:
        """Return for each signal the AND of all the others, in about three ANDs a signal."""
        if len(signals) < 2:
            return [outside] * len(signals)
        first = signals[: len(signals) // 2]
        second = signals[len(signals) // 2 :]
        return [
            *self.all_others(first, self.both(outside, self._by_halves(second))),
            *self.all_others(second, self.both(outside, self._by_halves(first))),
        ]

    def _by_halves(self, signals: Sequence[Signal]) -> Signal:
        """Return the AND of all, split as :meth:`all_others` splits them, so that ANDs are
        shared.
        """
        if len(signals) == 1:
            return signals[0]
        half = len(signals) // 2
        return self.both(self._by_halves(signals[:half]), self._by_halves(signals[half:]))

    def total(self, numbers: Iterable[Sequence[Signal]]) -> list[Signal]:
        """Add binary numbers, low bit first.

        A full adder takes one AND, and turns three bits into two.
        """
        columns: list[deque[Signal]] = []
        for number in numbers:
            while len(columns) < len(number):
                columns.append(deque())
            for column, bit in zip(columns, number, strict=False):
                if bit != FALSE:
                    column.append(bit)
        for place, column in enumerate(columns):  # The list grows as carries reach new places.
            while len(column) > 1:
                a = column.popleft()
                b = column.popleft()
                c = column.popleft() if column else FALSE
                column.append(xor(a, b, c))
                if place + 1 == len(columns):
                    columns.append(deque())
                majority = xor(self.both(xor(a, c), xor(b, c)), c)
                columns[place + 1].append(majority)
        return [column[0] if column else FALSE for column in columns]

    def less(self, number: Sequence[Signal], limit: int) -> Signal:
        """Return the signal that a binary number, low bit first, is below a constant."""
        below = FALSE  # This says whether the bits so far are below those of the limit.
        for place, bit in enumerate(number):
            if (limit >> place) & 1:
                below = self.any_of([negated(bit), below])
            else:
                below = self.both(negated(bit), below)
        return TRUE if limit >= 2 ** len(number) else below

    def reach(self, signals: Iterable[Signal], seen: set[int]) -> list[int]:
        """Return the wires and ANDs that these signals depend on and ``seen`` lacks, and add them
        to it.

        Each AND comes after its inputs.
        """
        found = []
        waiting = [node for _, nodes in signals for node in nodes]
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen.add(node)
                found.append(node)
                if node < 0:
                    _, nodes_of_a, _, nodes_of_b = self.inputs[node]
                    waiting += nodes_of_a + nodes_of_b
        return sorted(found, reverse=True)
