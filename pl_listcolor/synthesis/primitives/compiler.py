"""The gates of an XOR-AND graph.

Each AND gets a clean wire. This is the AND of a ⊕ b and c:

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

from ...support.interrupts import checkpoint
from ..circuit import Gate, Item, Literal, cnot, x_if
from ..tape import Entry, Tape
from .logic import ONE, TRUE, Network, Signal

# So many take about a hundredth of a second.
_ANDS_PER_CHECKPOINT = 1000


def temporary_and(first: Literal, second: Literal, target: int) -> Gate:
    """Make the gate that writes the AND of two literals to a clean wire."""
    return Gate("And", (first[0], second[0], target), None, (first[1], second[1]))


def _value_when_true(signal: Signal) -> int:
    """Return the parity that a signal's wires have where it is true."""
    return 0 if ONE in signal else 1


class Compiler:
    """A compiler writes the logic of some signals on a tape.

    ANDs take wires from ``first_wire`` on, for good.

    With ``spread``, an AND's inputs are copied to wires of their own instead of being folded in
    place. That takes more wires and no T gate, and lets ANDs with a common input run side by side.
    """

    def __init__(self, network: Network, first_wire: int, spread: bool = False) -> None:
        self.network = network
        self.next_wire = first_wire
        self.spread = spread
        self._entries: list[Entry] = []
        self._taken = 0
        self._seen: set[int] = set()
        self._wires: dict[int, int] = {}
        self._known_sources: dict[Signal, tuple[int, ...]] = {}
        self._read: set[int] = set()

    def take(self) -> Tape:
        """Return the logic that has been written since the last call."""
        new = self._entries[self._taken :]
        self._taken = len(self._entries)
        return Tape(new)

    def undoing(self) -> Tape:
        """Return the inverse of all logic so far."""
        return Tape(self._entries[:], inverse=True)

    def flip(self, signal: Signal, target: int) -> list[Item]:
        """Compute what the signal needs, and return the gates that XOR it onto ``target``."""
        flips: list[Item] = [cnot(source, target) for source in self._sources(signal)]
        return flips + x_if(ONE in signal, target)

    def copy(self, signal: Signal) -> int:
        """Put a signal on a new wire."""
        target = self._copy(self._sources(signal))
        if ONE in signal:
            self._entries.append(((), target, None))
        return target

    def _copy(self, sources: tuple[int, ...]) -> int:
        target = self.next_wire
        self.next_wire += 1
        if sources:
            self._entries.append((sources, target, None))
        return target

    def literal(self, signal: Signal) -> Literal:
        """Return a wire that shows the signal.

        It is a new one, unless the signal stands on one already.
        """
        sources = self._sources(signal)
        shown_on = sources[0] if len(sources) == 1 else self._copy(sources)
        return shown_on, _value_when_true(signal)

    def _sources(self, signal: Signal) -> tuple[int, ...]:
        """Return the wires whose XOR is the signal, apart from a constant."""
        sources = self._known_sources.get(signal)
        if sources is None:
            if not signal <= self._seen:
                for node in self.network.reach([signal], self._seen):
                    if node < ONE:
                        self._compute(node)
            wire_of = self._wires.get
            sources = tuple(sorted([wire_of(node, node) for node in signal if node != ONE]))
            self._known_sources[signal] = sources
        return sources

    def _compute(self, node: int) -> None:
        a, b = self.network.inputs[node]
        if node % _ANDS_PER_CHECKPOINT == 0:
            checkpoint()
        folds: list[Entry] = []
        if self.spread:
            inputs = self._unread(a), self._unread(b)
        else:
            if a - TRUE <= b:  # The first signal needs a wire that the second lacks.
                a, b = b, a
            inputs, folds = self._folded(a, b)
        target = self.next_wire
        self.next_wire += 1
        self._wires[node] = target
        self._entries += folds
        self._entries.append((inputs, target, (_value_when_true(a), _value_when_true(b))))
        for sources, folded_onto, _ in reversed(folds):
            self._entries.append((sources[::-1], folded_onto, None))

    def _folded(self, a: Signal, b: Signal) -> tuple[tuple[int, int], list[Entry]]:
        """Return two wires that hold the signals' parities after some CNOTs, and those CNOTs.

        The first parity is folded onto a wire that the second lacks, which it thus leaves intact.
        """
        ours = self._sources(a)
        theirs = self._sources(b)
        first = max(set(ours).difference(theirs))
        second = theirs[-1]
        folds: list[Entry] = []
        if len(ours) > 1:
            folds.append((tuple(source for source in ours if source != first), first, None))
        if len(theirs) > 1:
            folds.append((theirs[:-1], second, None))
        return (first, second), folds

    def _unread(self, signal: Signal) -> int:
        """Return a wire that holds the signal's parity and that no other AND has read."""
        sources = self._sources(signal)
        if len(sources) != 1 or sources[0] in self._read:
            return self._copy(sources)
        self._read.add(sources[0])
        return sources[0]
