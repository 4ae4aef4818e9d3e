"""The circuits of one vertex.

In each function, ``weighted`` applies a JAX function to the vertex's weights, or is None if they
are equal.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..circuit import Block
from ..precision import Array, in_float64
from .first_column import FirstColumn, first_column
from .gram_schmidt import plane_angles, plane_rotations


@cache
def uniform_block(build: Callable[..., Block], colors: int, *options: bool) -> Block:
    """Return the block for equal weights, which all lists of that length share."""
    return build(colors, None, *options)


def _angles(circuits: FirstColumn, weighted: Any) -> Sequence[Array]:
    return circuits.even_angles if weighted is None else weighted(circuits.angles)


def unitary_block(colors: int, weighted: Any) -> Block:
    """Build all of U_v."""
    if weighted is None:
        angles = in_float64(plane_angles, np.ones(colors)).tolist()
    else:
        angles = weighted(plane_angles)
    return Block(tuple(plane_rotations(colors, angles)))


def first_column_block(colors: int, weighted: Any) -> Block:
    """Build a leaner circuit that has the first column of U_v."""
    circuits = first_column(colors, weighted is None, True)
    return Block(tuple(circuits.prepare(_angles(circuits, weighted))))


def recognition_block(colors: int, weighted: Any, shortcut: bool) -> Block:
    """Build a circuit that clears the tested wires for the start state alone."""
    circuits = first_column(colors, weighted is None, shortcut)
    return Block(tuple(circuits.recognize(_angles(circuits, weighted))))
