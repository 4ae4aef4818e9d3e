"""A, the start state of the whole problem."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pennylane.operation import Operator

from ..layout import Layout
from ..start.distribution import Weights
from ..synthesis.circuit import Item
from ..synthesis.precision import Array
from ..synthesis.preparation.turns import Angles
from .base import ProblemTemplate, registered
from .nesting import weighted_decomposition


@registered
class ColoringSuperposition(ProblemTemplate):
    r"""Prepare the start state, which is a superposition of all choices from the lists.

    .. math:: A = \prod_v U_v

    Each :math:`U_v` is the :class:`ListSuperposition` of one vertex. Under the strategy ``gates``
    only its first column is kept, which takes fewer CNOTs. If the layout has parents, each
    :math:`U_v` leaves out the colors that its vertex's parents hold.

    Args:
        layout: the wires and codes.
        weights: the relative probabilities of the colors, which are differentiable. Give
            ``{vertex: one number for each color of its list}``, ``{vertex: {color: weight}}``, or
            ``{color: weight}`` for every vertex. What is left out weighs 1.

    Raises:
        InputError: a vertex's weights are negative, not finite, all zero or too many or too few.

    >>> layout = lc.Layout(lc.Problem([("a", "b")], 2))
    >>> @qml.qnode(qml.device("default.qubit"))
    ... def circuit():
    ...     ColoringSuperposition(layout, weights={"a": [3, 1]})
    ...     return qml.probs(wires=layout.wires_of("a"))
    >>> circuit().round(2)
    array([0.75, 0.25])
    """

    symbol = "A"

    def __init__(self, layout: Layout, weights: Weights | None = None) -> None:
        self.set_up_on(layout, weights, ())

    def circuits(self, angles: Angles, phi: np.ndarray | None) -> Iterator[tuple[list[Item], int]]:
        yield self.layout.circuits.preparation(angles), 1

    @staticmethod
    def compute_decomposition(
        *data: Array, wires: Any, layout: Layout, weighted: tuple[Any, ...], share: bool = True
    ) -> list[Operator]:
        weights = dict(zip(weighted, data, strict=True))
        return weighted_decomposition(layout.circuits.preparation, layout, wires, weights, share)
