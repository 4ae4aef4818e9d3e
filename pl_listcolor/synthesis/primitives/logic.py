"""Boolean logic as an XOR-AND graph.

In a fault-tolerant circuit an XOR is a CNOT and nearly free, and each AND costs four T gates. So
logic is written as ANDs of XORs, and each AND is made once, however often it is asked for.
:mod:`.compiler` turns it into gates.
"""

from collections import deque
from collections.abc import Iterable, Sequence

Signal = frozenset[int]
"""The XOR of its members: wires, which are numbers from 0, the constant 1, and ANDs."""

ONE = -1
FALSE: Signal = frozenset()
TRUE: Signal = frozenset({ONE})


def wire(number: int, value: int = 1) -> Signal:
    """Return the signal that a wire holds ``value``."""
    return frozenset({number} if value else {number, ONE})


def negated(signal: Signal) -> Signal:
    """Return the NOT of a signal."""
    return signal ^ TRUE


def parity(signals: Iterable[Signal]) -> Signal:
    """Return the XOR of any number of signals."""
    total: set[int] = set()
    for signal in signals:
        total ^= signal
    return frozenset(total)


class Network:
    """The ANDs that have been asked for.

    They are numbered from -2 downward, each after its inputs.
    """

    def __init__(self) -> None:
        self.inputs: dict[int, tuple[Signal, Signal]] = {}
        self._known: dict[tuple[Signal, Signal], Signal] = {}

    def both(self, a: Signal, b: Signal) -> Signal:
        """Return the AND of two signals."""
        if not a or b in (TRUE, a):
            return a
        if not b or a == TRUE:
            return b
        if abs(len(a) - len(b)) == 1 and a ^ b == TRUE:  # The lengths are quicker to compare.
            return FALSE
        pair = a, b
        conjunction = self._known.get(pair) or self._known.get((b, a))
        if conjunction is None:
            node = -2 - len(self.inputs)
            self.inputs[node] = pair
            conjunction = self._known[pair] = frozenset((node,))
        return conjunction

    def all_but_last_and(self, signals: Iterable[Signal]) -> list[Signal]:
        """Return at most two signals whose AND is that of all.

        The tree is balanced, which keeps the T depth low.
        """
        queue = deque(dict.fromkeys(signal for signal in signals if signal != TRUE))
        if FALSE in queue:
            return [FALSE]
        while len(queue) > 2:
            queue.append(self.both(queue.popleft(), queue.popleft()))
        if len(queue) == 2:
            a, b = queue
            equal_or_opposite = a - TRUE == b - TRUE
            if equal_or_opposite or a in (FALSE, TRUE) or b in (FALSE, TRUE):
                return [self.both(a, b)]  # This takes no AND.
        return list(queue)

    def all_of(self, signals: Iterable[Signal]) -> Signal:
        """Return the AND of any number of signals."""
        conjunction = TRUE
        for signal in self.all_but_last_and(signals):
            conjunction = self.both(conjunction, signal)
        return conjunction

    def any_of(self, signals: Iterable[Signal]) -> Signal:
        """Return the OR of any number of signals."""
        return negated(self.all_of(map(negated, signals)))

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
                column.append(a ^ b ^ c)
                if place + 1 == len(columns):
                    columns.append(deque())
                majority = self.both(a ^ c, b ^ c) ^ c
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
        waiting = [node for signal in signals for node in signal]
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen.add(node)
                found.append(node)
                for signal in self.inputs.get(node, ()):
                    waiting += signal
        return sorted(found, reverse=True)
