"""One layout on one device: what the wrapper and the loops both run their circuits through."""

import copy
import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pennylane as qml

from ...devices.backend import Backend, Forecast
from ...devices.exact.device import ExactDevice
from ...devices.gradient_price import admitted_as_a_whole
from ...devices.layout_request import LayoutRequest
from ...devices.source import Source
from ...errors import LimitError
from ...layout import Layout
from ...problem import Coloring
from ...start.distribution import Weights
from ...support.checks import whole_number
from ...support.text import magnitude
from ...synthesis.amplification import Amplification
from ...templates.grover import ColoringGrover, search_gates
from ...templates.parameters import checked_phase, checked_weights

MAX_SAMPLED_BITS = 2**28


class CheckedSamples(NamedTuple):
    """The samples of one circuit, each checked classically."""

    coloring: Coloring | None  # the first marked one, or with costs the cheapest
    proper: int  # and cheap enough, if there are costs
    outside: int
    shots: int  # that came back


class Runner:
    """Lays a request out for a backend. The device is opened on first use."""

    def __init__(self, backend: Backend, request: LayoutRequest, seed: int) -> None:
        self.backend = backend
        self.request = request
        self.seed = seed
        self.layout, self.open, self.name, self.source = backend.bind(request)

    @cached_property
    def device(self) -> Any:
        """The PennyLane device."""
        return self.open(self.seed)

    def release(self) -> None:
        """Free the device's memory. If it is opened again, it does not repeat its samples."""
        if vars(self).pop("device", None) is not None:
            self.seed = (self.seed + 1) % 2**32

    @property
    def emulator(self) -> ExactDevice | None:
        """The device, if it is the emulator as it comes."""
        return (
            self.device
            if self.source == Source.EMULATOR and type(self.device) is ExactDevice
            else None
        )

    def with_layout(self, request: LayoutRequest, layout: Layout) -> "Runner":
        """Another layout on the same device, which must have the wires for it."""
        twin = copy.copy(self)
        twin.request = request
        twin.layout = layout
        return twin

    def with_limit(self, limit: int) -> "Runner":
        """The same on the same device, marking the colorings of fewer steps than ``limit``."""
        return self.with_layout(self.request, self.layout.with_limit(limit))

    def sources(self) -> dict[Any, Source]:
        """This device, for each vertex whose color it draws."""
        return {
            v: self.source for v, colors in self.layout.problem.lists.items() if len(colors) > 1
        }

    def node(self, measure: Callable[[], Any], diff_method: Any) -> Any:
        """The QNode ``(iterations, weights=None)`` that ends in ``measure``."""

        def circuit(iterations: int | Amplification, weights: Weights | None = None) -> Any:
            count, phi = as_amplification(iterations, batch=True)
            ColoringGrover(self.layout, count, weights, phi=phi)
            return measure()

        node = qml.set_shots(qml.QNode(circuit, self.device, diff_method=diff_method), None)
        if self.backend.paid and diff_method in ("best", "parameter-shift"):
            return admitted_as_a_whole(node, self.device.admit)
        return node

    def forecast(
        self, amplification: Amplification, weights: Weights | None = None
    ) -> Forecast | None:
        """What a task would send, on devices where depth has a limit or a price."""
        return self.backend.forecast(self.layout, amplification, weights)

    def rows(
        self, iterations: int | Amplification, shots: int, weights: Weights | None
    ) -> np.ndarray:
        """One row of codes a shot."""
        shots = whole_number("shots", shots, 1)
        wires = self.layout.vertex_wires
        checked_weights(self.layout.problem, weights)
        if shots * max(len(wires), 1) > MAX_SAMPLED_BITS:
            raise LimitError(
                f"{magnitude(shots)} shots of {len(wires)} wires pass the limit of"
                f" {MAX_SAMPLED_BITS:,} bits"
            )
        if not wires:  # nothing to run, but the arguments are still checked
            with qml.QueuingManager.stop_recording():
                ColoringGrover(self.layout, as_amplification(iterations).iterations, weights)
            return self.layout.coding.rows(np.zeros((shots, 0), dtype=int))
        # A QNode would cost time for every wire.
        if self.emulator is not None and not self.emulator.tracker.active:
            return self.emulator.rows(self.layout, as_amplification(iterations), weights, shots)
        bits = self._bits(as_amplification(iterations), shots, weights)
        return self.layout.coding.rows(np.asarray(bits).reshape(-1, len(wires)))

    def _bits(self, amplification: Amplification, shots: int, weights: Weights | None) -> Any:
        wires = self.layout.vertex_wires
        if (
            self.name == "lightning.qubit"
            and self.source.ideal
            and isinstance(self.backend.device, str)
        ):
            # Lightning takes our gates as they are. A QNode would decompose every iteration anew,
            # and its preprocessing leaks a logging handler each time, which makes each run slower
            # than the last.
            with qml.QueuingManager.stop_recording():
                gates = search_gates(self.layout, amplification, weights)
                return self.device.execute(
                    qml.tape.QuantumScript(gates, [qml.sample(wires=wires)], shots=shots)
                )
        return qml.set_shots(self.node(lambda: qml.sample(wires=wires), None), shots)(
            amplification, weights
        )

    def checked_samples(
        self, amplification: Amplification, shots: int, weights: Weights | None = None
    ) -> CheckedSamples:
        """Run one circuit, and check its samples."""
        coding = self.layout.coding
        rows = self.rows(amplification, shots, weights)
        inside = rows[coding.inside(rows)]
        proper = inside[self.layout.marked(inside)]
        threshold = self.layout.threshold
        if threshold is not None:
            proper = proper[np.argsort(threshold.totals(proper), kind="stable")]
        first = coding.coloring(proper[0]) if len(proper) else None
        return CheckedSamples(first, len(proper), len(rows) - len(inside), len(rows))


def as_amplification(iterations: int | Amplification, batch: bool = False) -> Amplification:
    """Check an ``iterations`` argument."""
    count, phi = iterations if isinstance(iterations, Amplification) else (iterations, math.pi)
    count = whole_number("iterations", count)
    return Amplification(count, checked_phase(phi, count, batch))
