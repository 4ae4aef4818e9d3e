"""U_v, the start state of one vertex."""

from typing import Any

import pennylane as qml
from pennylane.operation import Operator
from pennylane.wires import Wires

from ..errors import InputError
from ..synthesis.circuit import bit_width
from ..synthesis.precision import Array
from ..synthesis.preparation.gram_schmidt import (
    MAX_CIRCUIT_COLORS,
    plane_angles,
    plane_rotations,
    unitary,
)
from .base import Template, operators, registered
from .parameters import checked_vector, over_a_batch


@registered
class ListSuperposition(Template):
    r"""Prepare the start state of one vertex.

    .. math:: U_v \lvert 0\rangle = \sum_i \sqrt{\frac{w_i}{\sum_j w_j}}\, \lvert i\rangle

    Gram-Schmidt completes that first column to a matrix, in JAX and in float64. The gates equal it,
    and both are differentiable.

    Args:
        weights: the relative probability of each color; zeros are allowed. It may be a batch of
            such vectors.
        wires: ceil(log2(len(weights))) wires, high bit first.

    Raises:
        InputError: the weights are negative, not finite or all zero, or the wires do not match.

    >>> qml.matrix(ListSuperposition([1, 1, 1], wires=[0, 1]))[:, 0].round(3)
    array([0.577, 0.577, 0.577, 0.   ])
    """

    symbol = "U_v"
    ndim_params = (1,)

    def __init__(self, weights: Array, wires: Any) -> None:
        vector = checked_vector("ListSuperposition", weights, batch=True)
        wires = Wires(wires)
        colors = qml.math.shape(vector)[-1]
        if colors > MAX_CIRCUIT_COLORS:
            raise InputError(f"{colors:,} weights is past the limit of {MAX_CIRCUIT_COLORS:,}")
        if len(wires) != bit_width(colors):
            raise InputError(f"{colors} weights need {bit_width(colors)} wires, not {len(wires)}")
        self.set_up([vector], wires)

    @staticmethod
    def compute_matrix(weights: Array) -> Array:
        return over_a_batch(unitary, weights, axis=0)

    @staticmethod
    def compute_decomposition(weights: Array, wires: Any) -> list[Operator]:
        colors = qml.math.shape(weights)[-1]
        angles = over_a_batch(plane_angles, weights, axis=-1) if colors > 1 else ()
        return operators(plane_rotations(colors, angles), Wires(wires))
