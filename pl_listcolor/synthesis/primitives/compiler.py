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
from .logic import Network, Nodes, Signal

# These are the parities at which two signals are true, by their constants. All ANDs share the
# pairs.
_VALUES = (((1, 1), (1, 0)), ((0, 1), (0, 0)))


def temporary_and(first: Literal, second: Literal, target: int) -> Gate:
    """Make the gate that writes the AND of two literals to a clean wire."""
    return Gate("And", (first[0], second[0], target), None, (first[1], second[1]))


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
        self._known_sources: dict[Nodes, tuple[int, ...]] = {}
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
        constant, _ = signal
        flips: list[Item] = [cnot(source, target) for source in self._computed(signal)]
        return flips + x_if(constant, target)

    def copy(self, signal: Signal) -> int:
        """Put a signal on a new wire."""
        constant, _ = signal
        target = self._copy(self._computed(signal))
        if constant:
            self._entries.append(((), target, None))
        return target

    def literal(self, signal: Signal) -> Literal:
        """Return a wire that shows the signal.

        It is a new one, unless the signal stands on one already.
        """
        constant, _ = signal
        sources = self._computed(signal)
        shown_on = sources[0] if len(sources) == 1 else self._copy(sources)
        return shown_on, 1 - constant

    def _copy(self, sources: tuple[int, ...]) -> int:
        target = self.next_wire
        self.next_wire += 1
        if sources:
            self._entries.append((sources, target, None))
        return target

    def _computed(self, signal: Signal) -> tuple[int, ...]:
        """Compute the ANDs that a signal needs, and return the wires of its nodes."""
        checkpoint()
        missing = [node for node in self.network.reach([signal], self._seen) if node < 0]
        if self.spread:
            self._compute_on_copies(missing)
        else:
            for node in missing:
                self._compute_in_place(node)
        _, nodes = signal
        return self._sources(nodes)

    def _sources(self, nodes: Nodes) -> tuple[int, ...]:
        """Return the wires of nodes that are computed, in rising order."""
        wire_of = self._wires.get
        if len(nodes) == 1:
            return (wire_of(nodes[0], nodes[0]),)
        sources = self._known_sources.get(nodes)
        if sources is None:
            sources = self._known_sources[nodes] = tuple(sorted(map(wire_of, nodes, nodes)))
        return sources

    def _compute_on_copies(self, ands: list[int]) -> None:
        """Give each AND inputs that no other has read, by copying a parity to a new wire if need
        be.

        A large circuit spends much of its time in this loop, which therefore calls little.
        """
        wire_of = self._wires
        read = self._read
        write = self._entries.append
        next_wire = self.next_wire
        for node in ands:
            constant_of_a, a, constant_of_b, b = self.network.inputs[node]
            inputs = []
            for nodes in (a, b):
                source = wire_of.get(nodes[0], nodes[0])
                if len(nodes) == 1 and source not in read:
                    read.add(source)
                    inputs.append(source)
                else:
                    write((self._sources(nodes), next_wire, None))
                    inputs.append(next_wire)
                    next_wire += 1
            write((tuple(inputs), next_wire, _VALUES[constant_of_a][constant_of_b]))
            wire_of[node] = next_wire
            next_wire += 1
        self.next_wire = next_wire

    def _compute_in_place(self, node: int) -> None:
        """Fold each input's parity onto one of its own wires, take the AND, and unfold them.

        The first parity is folded onto a wire that the second lacks, which it thus leaves intact.
        """
        constant_of_a, a, constant_of_b, b = self.network.inputs[node]
        if set(a) <= set(b):
            a, b = b, a
            constant_of_a, constant_of_b = constant_of_b, constant_of_a
        ours = self._sources(a)
        theirs = self._sources(b)
        first = max(set(ours).difference(theirs))
        second = theirs[-1]
        folds = [
            (tuple(source for source in ours if source != first), first),
            (theirs[:-1], second),
        ]
        self._entries += [(sources, onto, None) for sources, onto in folds if sources]
        self._entries.append(
            ((first, second), self.next_wire, _VALUES[constant_of_a][constant_of_b])
        )
        self._wires[node] = self.next_wire
        self.next_wire += 1
        self._entries += [(sources[::-1], onto, None) for sources, onto in folds[::-1] if sources]
