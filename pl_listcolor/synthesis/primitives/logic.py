"""Boolean logic as an XOR-AND graph, and its gates.

In a fault-tolerant circuit an XOR is a CNOT and nearly free, and each AND costs four T gates. So
logic is written as ANDs of XORs. Each AND gets a clean wire, and is computed once, however often it
is asked for. This is the AND of a ⊕ b and c:

    a  --o-----o-----o--
    b  --X-----o-----X--
    c  --------o--------
    0  --------X--------

A CNOT folds the parity onto one of its own wires, and another unfolds it, so that the inputs are
left as they were. Later gates only read them, which is why the inverse circuit finds the AND still
true, and can undo it by a measurement.

The gate ``And`` needs a target in |0>, and ``UnAnd`` a target that holds the AND (Gidney,
arXiv:1709.06648).
"""

from collections import deque
from collections.abc import Iterable, Sequence

from ..circuit import Gate, Item, Literal, cnot, x_if

Signal = frozenset[int]
"""The XOR of its members: wires, which are numbers from 0, the constant 1, and ANDs."""

_ONE = -1
FALSE: Signal = frozenset()
TRUE: Signal = frozenset({_ONE})


def wire(number: int, value: int = 1) -> Signal:
    """Return the signal that a wire holds ``value``."""
    return frozenset({number} if value else {number, _ONE})


def negated(signal: Signal) -> Signal:
    """Return the NOT of a signal."""
    return signal ^ TRUE


def parity(signals: Iterable[Signal]) -> Signal:
    """Return the XOR of any number of signals."""
    total: set[int] = set()
    for signal in signals:
        total ^= signal
    return frozenset(total)


def temporary_and(first: Literal, second: Literal, target: int) -> Gate:
    """Make the gate that writes the AND of two literals to a clean wire."""
    return Gate("And", (first[0], second[0], target), None, (first[1], second[1]))


def _value_when_true(signal: Signal) -> int:
    """Return the parity that a signal's wires have where it is true."""
    return 0 if _ONE in signal else 1


class Network:
    """The ANDs that have been asked for.

    They are numbered from -2 downward, each after its inputs.
    """

    def __init__(self) -> None:
        self.inputs: dict[int, tuple[Signal, Signal]] = {}
        self._known: dict[frozenset[Signal], Signal] = {}

    def both(self, a: Signal, b: Signal) -> Signal:
        """Return the AND of two signals."""
        if a == FALSE or b in (TRUE, a):
            return a
        if b == FALSE or a == TRUE:
            return b
        if a == negated(b):
            return FALSE
        pair = frozenset((a, b))
        if pair not in self._known:
            node = -2 - len(self.inputs)
            self.inputs[node] = a, b
            self._known[pair] = frozenset({node})
        return self._known[pair]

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


class Compiler:
    """A compiler collects the gates of some signals.

    ANDs take wires from ``first_wire`` on, for good.

    With ``spread``, an AND's inputs are copied to wires of their own instead of being folded in
    place. That takes more wires and no T gate, and lets ANDs with a common input run side by side.
    """

    def __init__(self, network: Network, first_wire: int, spread: bool = False) -> None:
        self.network = network
        self.next_wire = first_wire
        self.spread = spread
        self.gates: list[Item] = []
        self._seen: set[int] = set()
        self._wires: dict[int, int] = {}
        self._read: set[int] = set()

    def flip(self, signal: Signal, target: int) -> list[Item]:
        """Compute what the signal needs, and return the gates that XOR it onto ``target``."""
        flips: list[Item] = [cnot(source, target) for source in self._sources(signal)]
        return flips + x_if(_ONE in signal, target)

    def copy(self, signal: Signal) -> int:
        """Put a signal on a new wire."""
        return self._copy(self._sources(signal), _ONE in signal)

    def _copy(self, sources: list[int], negate: bool) -> int:
        target = self.next_wire
        self.next_wire += 1
        self.gates += [cnot(source, target) for source in sources]
        if negate:
            self.gates.append(Gate("PauliX", (target,)))
        return target

    def literal(self, signal: Signal) -> Literal:
        """Return a wire that shows the signal.

        It is a new one, unless the signal stands on one already.
        """
        sources = self._sources(signal)
        shown_on = sources[0] if len(sources) == 1 else self._copy(sources, False)
        return shown_on, _value_when_true(signal)

    def _sources(self, signal: Signal) -> list[int]:
        """Return the wires whose XOR is the signal, apart from a constant."""
        if not signal <= self._seen:
            for node in self.network.reach([signal], self._seen):
                if node < _ONE:
                    self._compute(node)
        return sorted([self._wires.get(node, node) for node in signal if node != _ONE])

    def _compute(self, node: int) -> None:
        a, b = self.network.inputs[node]
        folds: list[Item] = []
        if self.spread:
            first = self._unread(a)
            second = self._unread(b)
        else:
            first, second, folds = self._folded(a, b)
        target = self.next_wire
        self.next_wire += 1
        self._wires[node] = target
        self.gates += [*folds, temporary_and(first, second, target), *folds[::-1]]

    def _folded(self, a: Signal, b: Signal) -> tuple[Literal, Literal, list[Item]]:
        """Return two wires that show the signals after some CNOTs, and those CNOTs.

        The first parity is folded onto a wire that the second lacks, which it thus leaves intact.
        """
        if a - TRUE <= b:
            a, b = b, a
        ours = self._sources(a)
        theirs = self._sources(b)
        first = max(set(ours).difference(theirs))
        second = theirs[-1]
        folds: list[Item] = [cnot(source, first) for source in ours if source != first]
        folds += [cnot(source, second) for source in theirs[:-1]]
        return (first, _value_when_true(a)), (second, _value_when_true(b)), folds

    def _unread(self, signal: Signal) -> Literal:
        """Return a wire that shows the signal and that no other AND has read."""
        source, value = self.literal(signal)
        if source in self._read:
            return self._copy([source], False), value
        self._read.add(source)
        return source, value
