"""The reflection about the start state."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from pennylane.operation import Operator

from ..layout import Layout
from ..start.distribution import Weights
from ..synthesis.circuit import Item
from ..synthesis.precision import Array
from ..synthesis.preparation.turns import Angles
from .base import flag_numbers, registered
from .control import Flaggable, controlled_by_flags
from .nesting import weighted_decomposition
from .parameters import checked_phase, opposite_phase


@controlled_by_flags
@registered
class ColoringDiffusion(Flaggable):
    r"""Reflect about the start state.

    .. math:: (1 - e^{i\phi})\, A \lvert 0\rangle\langle 0\rvert A^\dagger - I

    Here :math:`A` is :class:`ColoringSuperposition`. The formula holds on list states, as
    :class:`ColoringOracle` defines them, and at the default phase of π it is the paper's diffusion.

    Args:
        layout: the wires and codes.
        weights: those of the start state, as in :class:`ColoringSuperposition`; differentiable.
        phi: the phase; differentiable.

    Raises:
        InputError: a vertex's weights are negative, not finite, all zero or too many or too few.

    >>> layout = lc.Layout(lc.Problem([("a", "b")], 2))
    >>> qml.matrix(ColoringDiffusion(layout))[0].real.round(2)
    array([-0.5,  0.5,  0.5,  0.5])
    """

    symbol = "Diffusion"

    def __init__(
        self, layout: Layout, weights: Weights | None = None, phi: Array = math.pi
    ) -> None:
        self.set_up_on(layout, weights, [checked_phase(phi, batch=True)])

    def adjoint(self) -> "ColoringDiffusion":
        *vectors, phi = self.data
        return self._unflatten([*vectors, opposite_phase(phi)], self._flatten()[1])

    def circuits(self, angles: Angles, phi: np.ndarray | None) -> Iterator[tuple[list[Item], int]]:
        phase = 1.0 if phi is None else float(phi)
        yield (
            self.layout.circuits.diffusion(angles, phase, flag_numbers(self.layout, self.wires)),
            1,
        )

    @staticmethod
    def compute_decomposition(
        *data: Array, wires: Any, layout: Layout, weighted: tuple[Any, ...], share: bool = True
    ) -> list[Operator]:
        weights = dict(zip(weighted, data[:-1], strict=True))
        build = partial(layout.circuits.diffusion, phi=data[-1], flags=flag_numbers(layout, wires))
        return weighted_decomposition(build, layout, wires, weights, share)
