"""The whole search circuit."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import chain, starmap
from typing import Any, TypeVar

import numpy as np
import pennylane as qml
from pennylane.operation import Operator
from pennylane.wires import Wires

from ..errors import LimitError
from ..layout import Layout
from ..start.distribution import Weights
from ..support.checks import whole_number
from ..support.text import magnitude
from ..synthesis.amplification import MAX_PHASED_ITERATIONS, Amplification
from ..synthesis.circuit import Item
from ..synthesis.precision import Array
from ..synthesis.preparation.turns import Angles
from ..synthesis.primitives.relative_phase import is_half_turn
from .base import angle_sources, flag_numbers, operators, registered, unqueued_operators
from .control import Flaggable, controlled_by_flags
from .diffusion import ColoringDiffusion
from .gate_counter import repetitions
from .oracle import ColoringOracle
from .parameters import checked_phase, is_traced, plain_weights
from .shared_angles import with_shared_angles
from .superposition import ColoringSuperposition

_T = TypeVar("_T")


@controlled_by_flags
@registered
class ColoringGrover(Flaggable):
    r"""Prepare the start state, and then apply ``iterations`` pairs of oracle and diffusion.

    After :math:`r` iterations with phases of π, a sample is proper with the probability

    .. math:: \sin^2\big((2r + 1)\,\theta\big)

    where :math:`\sin^2\theta` is the chance of that in the start state.

    Args:
        layout: the wires and codes.
        iterations: r, the number of pairs.
        weights: those of the start state, as in :class:`ColoringSuperposition`; differentiable.
        phi: one phase for every oracle and diffusion, or a row (oracle, diffusion) for each pair.
            Weights and phases may have a batch dimension in front.

    Raises:
        InputError: ``iterations`` is negative or not whole, or the weights or phases do not fit.

    >>> layout = lc.Layout(lc.Problem([(0, 1), (1, 2), (0, 2)], 3))
    >>> @qml.qnode(qml.device("default.qubit"))
    ... def success():
    ...     ColoringGrover(layout, 1)
    ...     return lc.success(layout)
    >>> round(float(success()), 6)
    0.990398
    """

    symbol = "Grover"

    def __init__(
        self,
        layout: Layout,
        iterations: int,
        weights: Weights | None = None,
        *,
        phi: Array = math.pi,
    ) -> None:
        iterations = whole_number("iterations", iterations)
        phases = [] if is_half_turn(phi) else [checked_phase(phi, iterations, batch=True)]
        self.set_up_on(layout, weights, phases, iterations=iterations)

    @property
    def phi(self) -> Array:
        """The phase, or the table of phases."""
        return self.data[-1] if len(self.data) > len(self.hyperparameters["weighted"]) else math.pi

    def label(
        self, decimals: int | None = None, base_label: str | None = None, cache: Any = None
    ) -> str:
        return base_label or f"{self.symbol}({magnitude(self.hyperparameters['iterations'])})"

    def circuits(self, angles: Angles, phi: np.ndarray | None) -> Iterator[tuple[list[Item], int]]:
        strategy = self.layout.circuits
        flags = flag_numbers(self.layout, self.wires)
        if not flags:
            yield strategy.preparation(angles), 1
        for phases, times in repetitions(self.hyperparameters["iterations"], phi):
            if times:
                mark, reflect = phases
                for part in strategy.iteration(angles, self.layout.limit, mark, reflect, flags):
                    yield part, times

    def fully_controlled_part(self) -> Operator:
        return ColoringSuperposition(self.layout, self.weights)

    @staticmethod
    def compute_decomposition(
        *data: Array,
        wires: Any,
        layout: Layout,
        weighted: tuple[Any, ...],
        iterations: int,
        share: bool = True,
    ) -> list[Operator]:
        require_writable(iterations)
        weights = dict(zip(weighted, data, strict=False))
        phi: Array = data[-1] if len(data) > len(weighted) else math.pi
        wires = Wires(wires)
        layout = layout.map_wires(dict(zip(layout.wires, wires, strict=False)))
        if flag_numbers(layout, wires) or (share and any(map(is_traced, data))):
            return _as_gates(layout, iterations, weights, phi, wires)
        return _as_templates(layout, iterations, weights, phi)


def _phase_pairs(phi: Array, iterations: int) -> list[tuple[Array, Array]]:
    """Return the phases of each iteration's oracle and diffusion."""
    if qml.math.ndim(phi) > 1:
        return [(phi[..., i, 0], phi[..., i, 1]) for i in range(iterations)]
    return [(phi, phi)] * iterations


def _as_templates(layout: Layout, iterations: int, weights: Weights, phi: Array) -> list[Operator]:
    circuits = layout.circuits

    def iteration(mark: Array, reflect: Array) -> list[Operator]:
        # With A last, A† O A and the reflection about |0> have no templates of their own.
        if circuits.prepares_last:
            gates = circuits.iteration(angle_sources(layout, weights), layout.limit, mark, reflect)
            return operators(chain(*gates), layout.wires)
        return [ColoringOracle(layout, mark), ColoringDiffusion(layout, weights, reflect)]

    # Both parts are lazy, since an operator is queued when it is made.
    preparation = map(ColoringSuperposition, [layout], [weights])
    return circuits.in_order(preparation, starmap(iteration, _phase_pairs(phi, iterations)))


def _as_gates(
    layout: Layout, iterations: int, weights: Weights, phi: Array, wires: Wires
) -> list[Operator]:
    """Decompose the search into gates, so that equal iterations share all their angles."""
    circuits = layout.circuits
    flags = flag_numbers(layout, wires)
    all_equal = qml.math.ndim(phi) <= 1
    distinct = _phase_pairs(phi, min(iterations, 1) if all_equal else iterations)

    def parts(angles: Angles) -> Iterator[Iterable[Item]]:
        yield circuits.preparation(angles)
        for mark, reflect in distinct:
            yield chain(*circuits.iteration(angles, layout.limit, mark, reflect, flags))

    gates = with_shared_angles(parts, layout, weights)
    preparation, *amplifying = (unqueued_operators(part, wires) for part in gates)
    if flags:  # A is not undone, so all its gates need the control.
        with qml.QueuingManager.stop_recording():
            preparation = [qml.ctrl(gate, wires[flags.start :]) for gate in preparation]
    if all_equal:
        amplifying *= iterations
    whole = circuits.in_order(preparation, amplifying)
    if qml.QueuingManager.recording():  # A queue holds an operator once, so each gets a copy.
        return [qml.apply(copy.copy(gate)) for gate in whole]
    return whole


def written_out(
    layout: Layout,
    amplification: Amplification,
    weights: Weights | None,
    write: Callable[[Iterable[Item]], list[_T]],
) -> list[_T]:
    """Return the gates of :class:`ColoringGrover` for plain numbers, as ``write`` gives them.

    Equal iterations are written once and shared.
    """
    iterations, phi = amplification
    circuits = layout.circuits
    angles = angle_sources(layout, plain_weights(layout.problem, weights))

    @cache
    def iteration(mark: float, reflect: float) -> list[_T]:
        return write(chain(*circuits.iteration(angles, layout.limit, mark, reflect)))

    pairs = np.broadcast_to(np.asarray(phi, dtype=float), (iterations, 2)).tolist()
    return circuits.in_order(write(circuits.preparation(angles)), starmap(iteration, pairs))


def search_gates(
    layout: Layout, amplification: Amplification, weights: Weights | None
) -> list[Operator]:
    """Return the gates of :class:`ColoringGrover` for plain numbers, as operators."""
    require_writable(amplification.iterations)
    write = partial(unqueued_operators, wires=layout.wires)
    return written_out(layout, amplification, weights, write)


def require_writable(iterations: int) -> None:
    """Refuse more iterations than can be written out as gates."""
    if iterations > MAX_PHASED_ITERATIONS:
        raise LimitError(
            f"{magnitude(iterations)} iterations are too many to write out as gates "
            f"(the limit is {MAX_PHASED_ITERATIONS:,}); the device listcolor.exact takes any number"
        )
