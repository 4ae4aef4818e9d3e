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

from ..circuit import Gate, Item, Literal, cnot, x_if
from .logic import ONE, TRUE, Network, Signal


def temporary_and(first: Literal, second: Literal, target: int) -> Gate:
    """Make the gate that writes the AND of two literals to a clean wire."""
    return Gate("And", (first[0], second[0], target), None, (first[1], second[1]))


def _value_when_true(signal: Signal) -> int:
    """Return the parity that a signal's wires have where it is true."""
    return 0 if ONE in signal else 1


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
        return flips + x_if(ONE in signal, target)

    def copy(self, signal: Signal) -> int:
        """Put a signal on a new wire."""
        return self._copy(self._sources(signal), ONE in signal)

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
                if node < ONE:
                    self._compute(node)
        return sorted([self._wires.get(node, node) for node in signal if node != ONE])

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
