"""The whole search circuit."""

import math
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
import pennylane as qml
from pennylane.operation import Operator

from ..errors import LimitError
from ..layout import Layout
from ..support.checks import whole_number
from ..support.text import magnitude
from ..synthesis.amplification import MAX_PHASED_ITERATIONS, Amplification
from ..synthesis.precision import Array
from ..synthesis.primitives.relative_phase import is_half_turn
from .base import ProblemTemplate, angle_sources, operators, registered
from .diffusion import ColoringDiffusion
from .oracle import ColoringOracle
from .parameters import Weights, checked_phase, plain_weights
from .superposition import ColoringSuperposition


@registered
class ColoringGrover(ProblemTemplate):
    """A, then ``iterations`` pairs of oracle and diffusion.

    With phases of π a sample is proper with probability sin²((2r + 1)θ), where sin²θ is the weight of
    the proper colorings in the start state: M/N if it is uniform.

    Args:
        layout: the wires and codes.
        iterations: r, the number of pairs.
        weights: those of the start state, as in :class:`ColoringSuperposition`; differentiable.
        phi: one phase for every oracle and diffusion, or a row (oracle, diffusion) for each pair.

    Raises:
        InputError: ``iterations`` is negative or not whole, or the weights or phases do not fit.

    >>> layout = lc.Layout(lc.Problem([(0, 1), (1, 2), (0, 2)], 3))
    >>> @qml.qnode(qml.device("default.qubit"))
    ... def success():
    ...     ColoringGrover(layout, 1)
    ...     return qml.expval(lc.ProperProjector(layout))
    >>> round(float(success()), 6)
    0.990398
    """

    symbol = "Grover"

    def __init__(
        self, layout: Layout, iterations: int, weights: Weights | None = None, *, phi: Array = math.pi
    ) -> None:
        iterations = whole_number("iterations", iterations)
        phases = [] if is_half_turn(phi) else [checked_phase(phi, iterations)]
        self.set_up_on(layout, weights, phases, iterations=iterations)

    @property
    def phi(self) -> Array:
        """The phase, or the table of phases."""
        return self.data[-1] if len(self.data) > len(self.hyperparameters["weighted"]) else math.pi

    def label(self, decimals: int | None = None, base_label: str | None = None, cache: Any = None) -> str:
        return base_label or f"{self.symbol}({magnitude(self.hyperparameters['iterations'])})"

    @staticmethod
    def compute_decomposition(
        *data: Array, wires: Any, layout: Layout, weighted: tuple[Any, ...], iterations: int
    ) -> list[Operator]:
        _require_writable(iterations)
        weights = dict(zip(weighted, data, strict=False))
        phi: Array = data[-1] if len(data) > len(weighted) else math.pi
        layout = layout.map_wires(dict(zip(layout.wires, wires, strict=True)))
        pairs = [(phi[i, 0], phi[i, 1]) if qml.math.ndim(phi) else (phi, phi) for i in range(iterations)]
        made: list[Operator] = []
        if layout.circuits.prepares_last:
            angles = angle_sources(layout, weights)
            for pair in pairs:
                made += operators(chain(*layout.circuits.iteration(angles, *pair)), layout.wires)
            return [*made, ColoringSuperposition(layout, weights)]
        made.append(ColoringSuperposition(layout, weights))
        for mark, reflect in pairs:
            made += [ColoringOracle(layout, mark), ColoringDiffusion(layout, weights, reflect)]
        return made


def search_gates(layout: Layout, amplification: Amplification, weights: Weights | None) -> list[Operator]:
    """The gates of :class:`ColoringGrover` for plain numbers. Equal iterations share their operators."""
    iterations, phi = amplification
    _require_writable(iterations)
    circuits, angles = layout.circuits, angle_sources(layout, plain_weights(layout.problem, weights))

    @cache
    def iteration(mark: float, reflect: float) -> list[Operator]:
        return operators(chain(*circuits.iteration(angles, mark, reflect)), layout.wires)

    pairs = np.broadcast_to(np.asarray(phi, dtype=float), (iterations, 2)).tolist()
    with qml.QueuingManager.stop_recording():
        preparation = operators(circuits.preparation(angles), layout.wires)
        amplifying = [gate for pair in pairs for gate in iteration(*pair)]
    return amplifying + preparation if circuits.prepares_last else preparation + amplifying


def _require_writable(iterations: int) -> None:
    if iterations > MAX_PHASED_ITERATIONS:
        raise LimitError(
            f"{magnitude(iterations)} iterations are too many to write out as gates "
            f"(the limit is {MAX_PHASED_ITERATIONS:,}); the device listcolor.exact takes any number"
        )
