"""A small circuit form on numbered wires, shared by the templates, resource counts and export.

A :class:`Block` is a reusable piece on wires 0, 1, 2, ...; a :class:`Step` places it. Equal edges
share one block, so a circuit costs one step an edge to build and to count.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

Literal = tuple[int, int]
"""A wire and the bit that it must hold."""

_SELF_INVERSE = frozenset({"Hadamard", "PauliX", "PauliZ", "CNOT", "MultiControlledX"})
_INVERSES = {"S": "Sdg", "Sdg": "S", "T": "Tdg", "Tdg": "T", "And": "UnAnd", "UnAnd": "And"}


class Gate(NamedTuple):
    """One gate, named as in PennyLane. A controlled gate lists its target last.

    ``values`` and ``borrowed`` belong to ``MultiControlledX``: the control bits, and wires in any
    state that its decomposition may use. ``And`` and ``UnAnd`` are ``TemporaryAND`` and its
    adjoint, and have ``values`` too.
    """

    name: str
    wires: tuple[int, ...]
    angle: Any = None
    values: tuple[int, ...] = ()
    borrowed: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Block:
    """A sequence of gates and steps.

    ``ands`` counts the two-input ANDs that its own one-qubit gates and CNOTs spell out.
    """

    items: tuple["Gate | Step", ...]
    ands: int = 0

    @cached_property
    def cnots(self) -> int:
        """The number of plain CNOTs."""
        return count_cnots(self.items)


class Step(NamedTuple):
    """A block, or its inverse, with its wire i placed on ``wires[i]``.

    ``vertices`` holds one vertex if the block is its U_v, or two if the block is their O_uv.
    ``prepares`` is the vertex whose color the block draws, however it is built.
    """

    block: Block
    wires: tuple[int, ...]
    inverse: bool = False
    vertices: tuple[int, ...] = ()
    prepares: int | None = None


Item = Gate | Step


def count_cnots(items: Iterable[Item]) -> int:
    """Count the plain CNOTs."""
    return sum(
        item.block.cnots if isinstance(item, Step) else item.name == "CNOT" for item in items
    )


def next_free_wire(items: Iterable[Item], least: int) -> int:
    """Return the first wire from ``least`` that lies past all those in use."""
    return max([least, *(max(item.wires) + 1 for item in items if item.wires)])


def inverse(items: Sequence[Item]) -> list[Item]:
    """Invert a circuit."""
    return [*map(_inverted, reversed(items))]


def _inverted(item: Item) -> Item:
    if isinstance(item, Step):
        return item._replace(inverse=not item.inverse)
    if item.angle is not None:
        return item._replace(angle=-item.angle)
    if item.name in _SELF_INVERSE:
        return item
    return Gate(_INVERSES[item.name], item.wires, None, item.values)


def around(outer: Sequence[Item], inner: Sequence[Item]) -> list[Item]:
    """Return ``outer``, then ``inner``, and then ``outer`` undone."""
    return [*outer, *inner, *inverse(outer)]


def expand(step: Step) -> Iterator[Item]:
    """Yield the items of a step on the outer wires."""
    place = step.wires.__getitem__
    for item in inverse(step.block.items) if step.inverse else step.block.items:
        wires = tuple(map(place, item.wires))
        if isinstance(item, Step):
            yield Step(item.block, wires, item.inverse)
        else:
            yield Gate(item.name, wires, item.angle, item.values, tuple(map(place, item.borrowed)))


def flatten(items: Iterable[Item]) -> Iterator[Gate]:
    """Yield every gate."""
    for item in items:
        if isinstance(item, Step):
            yield from flatten(expand(item))
        else:
            yield item


def cnot(control: int, target: int) -> Gate:
    """Make a CNOT."""
    # This is twice as fast as Gate(...).
    return tuple.__new__(Gate, ("CNOT", (control, target), None, (), ()))


def ones(wires: Iterable[int]) -> list[Literal]:
    """Return the literals that say that these wires are all 1."""
    return [(wire, 1) for wire in wires]


def x_if(condition: object, wire: int) -> list[Item]:
    """Return a circuit that flips the wire if the condition holds, and is empty if not."""
    return [Gate("PauliX", (wire,))] if condition else []


def controlled_x(controls: Sequence[Literal], target: int, spare: Iterable[int] = ()) -> Gate:
    """Flip ``target`` where all ``controls`` hold, borrowing what is useful among ``spare``."""
    if not controls:
        return Gate("PauliX", (target,))
    wires = (*(wire for wire, _ in controls), target)
    values = tuple(value for _, value in controls)
    if values == (1,):
        return cnot(*wires)
    busy = set(wires)
    idle = (wire for wire in spare if wire not in busy)
    borrowed = tuple(islice(idle, max(len(controls) - 2, 0)))
    return Gate("MultiControlledX", wires, None, values, borrowed)


def bit_width(colors: int) -> int:
    """Return the wires that a list of this length takes."""
    return (colors - 1).bit_length()


def code_literals(code: int, colors: int, wires: Sequence[int]) -> list[Literal]:
    """Return the bits that tell ``code`` from the other codes below ``colors``, high bit first.

    A bit of 0 is left out if setting it would give a code outside the list.
    """
    literals = []
    for place, wire in enumerate(wires):
        bit = 1 << (len(wires) - 1 - place)
        if (code | bit) < colors:
            literals.append((wire, 1 if code & bit else 0))
    return literals
