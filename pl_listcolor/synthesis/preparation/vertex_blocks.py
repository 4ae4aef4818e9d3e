"""The circuits of one vertex.

In each function, ``weighted`` applies a JAX function to the vertex's weights, or is None if they
are equal.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from ..circuit import Block
from ..precision import Array
from .first_column import first_column, uniform_angles
from .gram_schmidt import plane_angles, plane_rotations


@cache
def uniform_block(build: Callable[..., Block], colors: int, *options: bool) -> Block:
    """Return the block for equal weights, which all lists of that length share."""
    return build(colors, None, *options)


def _angles(function: Callable[[Array], Array], colors: int, weighted: Any) -> Sequence[Array]:
    return uniform_angles(function, colors) if weighted is None else weighted(function)


def unitary_block(colors: int, weighted: Any) -> Block:
    """Build all of U_v."""
    gates = plane_rotations(colors, _angles(plane_angles, colors, weighted))
    return Block(tuple(gates))


def first_column_block(colors: int, weighted: Any) -> Block:
    """Build a leaner circuit that has the first column of U_v."""
    circuits = first_column(colors, weighted is None, True)
    return Block(tuple(circuits.prepare(_angles(circuits.angles, colors, weighted))))


def recognition_block(colors: int, weighted: Any, shortcut: bool) -> Block:
    """Build a circuit that clears the tested wires for the start state alone."""
    circuits = first_column(colors, weighted is None, shortcut)
    return Block(tuple(circuits.recognize(_angles(circuits.angles, colors, weighted))))
