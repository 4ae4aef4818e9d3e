"""Boolean logic as an XOR-AND graph, and its gates.

In a fault-tolerant circuit an XOR is a CNOT and nearly free, and each AND costs four T gates. So
logic is written as ANDs of XORs. Each AND gets a clean wire, and is computed once, however often it
is asked for:

    a  --o-----o-----o--      The AND of a ⊕ b and c. A CNOT folds the parity onto one of its own
    b  --X-----o-----X--      wires, and another unfolds it, so that the inputs are left as they
    c  --------o--------      were. Later gates only read them, which is why the inverse circuit
    0  --------X--------      finds the AND still true, and can undo it by a measurement.

The gate ``And`` needs a target in |0>, and ``UnAnd`` a target that holds the AND (Gidney,
arXiv:1709.06648).
"""

from collections import deque
from collections.abc import Iterable, Sequence

from ..circuit import Gate, Item, Literal, cnot

Signal = frozenset[int]
"""The XOR of its members: wires, which are numbers from 0, the constant 1, and ANDs."""

_ONE = -1
FALSE: Signal = frozenset()
TRUE: Signal = frozenset({_ONE})


def wire(number: int, value: int = 1) -> Signal:
    """The signal that a wire holds ``value``."""
    return frozenset({number} if value else {number, _ONE})


def negated(signal: Signal) -> Signal:
    """NOT."""
    return signal ^ TRUE


def parity(signals: Iterable[Signal]) -> Signal:
    """XOR."""
    total: set[int] = set()
    for signal in signals:
        total ^= signal
    return frozenset(total)


class Network:
    """The ANDs that have been asked for. They are numbered from -2 downward, each after its
    inputs.
    """

    def __init__(self) -> None:
        self.inputs: dict[int, tuple[Signal, Signal]] = {}
        self._known: dict[frozenset[Signal], Signal] = {}

    def both(self, a: Signal, b: Signal) -> Signal:
        """AND."""
        if not a or b in (TRUE, a):
            return a
        if not b or a == TRUE:
            return b
        if a ^ b == TRUE:
            return FALSE
        pair = frozenset((a, b))
        if pair not in self._known:
            node = -2 - len(self.inputs)
            self.inputs[node] = (a, b)
            self._known[pair] = frozenset({node})
        return self._known[pair]

    def all_but_last_and(self, signals: Iterable[Signal]) -> list[Signal]:
        """At most two signals whose AND is that of all. The tree is balanced, which keeps the T
        depth low.
        """
        queue = deque(dict.fromkeys(signal for signal in signals if signal != TRUE))
        if FALSE in queue:
            return [FALSE]
        while len(queue) > 2:
            queue.append(self.both(queue.popleft(), queue.popleft()))
        if len(queue) == 2 and (
            queue[0] - TRUE == queue[1] - TRUE or any(signal <= TRUE for signal in queue)
        ):
            return [self.both(*queue)]  # which takes no AND
        return list(queue)

    def all_of(self, signals: Iterable[Signal]) -> Signal:
        """AND of any number."""
        first, second, *_ = *self.all_but_last_and(signals), TRUE, TRUE
        return self.both(first, second)

    def any_of(self, signals: Iterable[Signal]) -> Signal:
        """OR of any number."""
        return negated(self.all_of(map(negated, signals)))

    def all_others(self, signals: Sequence[Signal], outside: Signal = TRUE) -> list[Signal]:
        """For each signal, the AND of all the others, in about three ANDs a signal."""
        if len(signals) < 2:
            return [outside] * len(signals)
        first = signals[: len(signals) // 2]
        second = signals[len(signals) // 2 :]
        return [
            *self.all_others(first, self.both(outside, self._by_halves(second))),
            *self.all_others(second, self.both(outside, self._by_halves(first))),
        ]

    def _by_halves(self, signals: Sequence[Signal]) -> Signal:
        half = len(signals) // 2
        return (
            self.both(self._by_halves(signals[:half]), self._by_halves(signals[half:]))
            if half
            else signals[0]
        )

    def total(self, numbers: Iterable[Sequence[Signal]]) -> list[Signal]:
        """The sum of binary numbers, low bit first. A full adder takes one AND, and turns three
        bits into two.
        """
        columns: list[deque[Signal]] = []
        for number in numbers:
            columns += [deque() for _ in range(len(number) - len(columns))]
            for column, bit in zip(columns, number, strict=False):
                column.extend([bit] * bool(bit))
        for place, column in enumerate(columns):  # the list grows as carries reach new places
            while len(column) > 1:
                a = column.popleft()
                b = column.popleft()
                c = column.popleft() if column else FALSE
                column.append(a ^ b ^ c)
                columns += [deque()] * (place + 1 == len(columns))
                columns[place + 1].append(self.both(a ^ c, b ^ c) ^ c)
        return [column[0] if column else FALSE for column in columns]

    def less(self, number: Sequence[Signal], limit: int) -> Signal:
        """Whether a binary number, low bit first, is below a constant."""
        below = FALSE
        for place, bit in enumerate(number):
            below = (
                self.any_of([negated(bit), below])
                if limit >> place & 1
                else self.both(negated(bit), below)
            )
        return TRUE if limit >> len(number) else below

    def reach(self, signals: Iterable[Signal], seen: set[int]) -> list[int]:
        """The wires and ANDs that these signals depend on and ``seen`` lacks, each AND after its
        inputs; adds them.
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
    """Collects the gates of some signals. ANDs take wires from ``first_wire`` on, and keep them.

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
        return flips + [Gate("PauliX", (target,))] * (_ONE in signal)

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
        """A wire that shows the signal, which is a new one unless it stands on one already."""
        sources = self._sources(signal)
        return sources[0] if len(sources) == 1 else self._copy(sources, False), int(
            _ONE not in signal
        )

    def _sources(self, signal: Signal) -> list[int]:
        """The wires whose XOR is the signal, but for a constant."""
        if not signal <= self._seen:
            for node in self.network.reach([signal], self._seen):
                if node < _ONE:
                    self._compute(node)
        return sorted([self._wires.get(node, node) for node in signal if node != _ONE])

    def _compute(self, node: int) -> None:
        a, b = self.network.inputs[node]
        folds: list[Item] = []
        if self.spread:
            first, wanted_first = self._unread(a)
            second, wanted_second = self._unread(b)
        else:
            if a - TRUE <= b:
                a, b = b, a
            ours = self._sources(a)
            theirs = self._sources(b)
            # The first parity is folded onto a wire that the second lacks, which it therefore
            # leaves intact.
            first = max(set(ours).difference(theirs))
            second = theirs[-1]
            folds += [cnot(source, first) for source in ours if source != first]
            folds += [cnot(source, second) for source in theirs[:-1]]
            wanted_first = int(_ONE not in a)
            wanted_second = int(_ONE not in b)
        target = self._wires[node] = self.next_wire
        self.next_wire += 1
        self.gates += [
            *folds,
            Gate("And", (first, second, target), None, (wanted_first, wanted_second)),
            *folds[::-1],
        ]

    def _unread(self, signal: Signal) -> Literal:
        source, value = self.literal(signal)
        if source in self._read:
            return self._copy([source], False), value
        self._read.add(source)
        return source, value
