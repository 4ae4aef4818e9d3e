"""Logic in a compact form, which can be counted without a gate being made.

The logic of a large problem has millions of CNOTs, nearly all of which gather a parity on one wire.
A tape holds one plain tuple for each such parity and for each AND, and is inverted by a flag.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .circuit import Gate, Item, cnot, inverse

Entry = tuple[tuple[int, ...], int, tuple[int, int] | None]
"""Source wires, a target wire, and for an AND the bits that its two sources must hold.

With None in their place, there is a CNOT from each source in turn, or an X if there is no source.
"""


class Tape(NamedTuple):
    """Some entries in a row, or their inverse."""

    entries: Sequence[Entry]
    inverse: bool = False

    def gates(self) -> list[Item]:
        """Make the gates that the tape stands for."""
        gates: list[Item] = []
        for sources, target, values in self.entries:
            if values is not None:
                gates.append(Gate("And", (*sources, target), None, values))
            elif sources:
                gates += [cnot(source, target) for source in sources]
            else:
                gates.append(Gate("PauliX", (target,)))
        return inverse(gates) if self.inverse else gates

    def kinds(self) -> Counter[str]:
        """Count the gates by name."""
        lengths = [len(sources) for sources, _, values in self.entries if values is None]
        ands = len(self.entries) - len(lengths)
        and_name = "UnAnd" if self.inverse else "And"
        return Counter({"CNOT": sum(lengths), "PauliX": lengths.count(0), and_name: ands})


Taped = Item | Tape
"""An item of a circuit whose logic is still on tapes."""


def undone(items: Sequence[Taped]) -> list[Taped]:
    """Invert a circuit that holds tapes."""
    return [
        Tape(item.entries, not item.inverse) if isinstance(item, Tape) else inverse([item])[0]
        for item in reversed(items)
    ]


def unrolled(items: Iterable[Taped]) -> list[Item]:
    """Put each tape's gates in its place."""

    def gates_of(item: Taped) -> Iterable[Item]:
        return item.gates() if isinstance(item, Tape) else [item]

    return [gate for item in items for gate in gates_of(item)]
