"""One layout on one device. The wrapper and the loops both run their circuits through it."""

import copy
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import pennylane as qml

from ...devices.backend import Backend, Forecast
from ...devices.exact.device import ExactDevice
from ...devices.gradient_price import admitted_as_a_whole, opened_as_journaled
from ...devices.layout_request import LayoutRequest
from ...devices.source import Source
from ...errors import LimitError
from ...problem import Coloring, Vertex
from ...start.distribution import Weights
from ...start.spec import StartSpec
from ...support.checks import whole_number
from ...support.text import magnitude
from ...synthesis.amplification import Amplification
from ...templates.grover import ColoringGrover, search_gates
from ...templates.parameters import checked_phase, checked_weights
from .baseline import Baseline, Baselines

# PennyLane gives each bit eight bytes, so this is 2 GiB of samples.
MAX_SAMPLED_BITS = 2**28


class CheckedSamples(NamedTuple):
    """The samples of one circuit, each checked classically.

    Attributes:
        coloring: the first that is proper, or with costs the cheapest.
        proper: how many are proper, and cheap enough if there are costs.
        outside: how many have a code outside the lists.
        shots: how many came back.
    """

    coloring: Coloring | None
    proper: int
    outside: int
    shots: int


class RoundRunner(Protocol):
    """What the loop needs in order to run a round and record it."""

    guided: bool
    name: str
    source: Source

    def checked_samples(
        self, amplification: Amplification, shots: int, weights: Weights | None = None
    ) -> CheckedSamples:
        """Run one circuit, and check its samples."""

    def baseline(self, weights: Weights | None) -> Baseline | None:
        """Return what to compare a round with, if it runs on gates and that can be counted."""
        return None


class Runner(RoundRunner):
    """A request laid out for a backend. The device is opened on first use."""

    def __init__(self, backend: Backend, request: LayoutRequest, seed: int) -> None:
        self.backend = backend
        self.request = request
        self.seed = seed
        binding = backend.bind(request)
        self.layout = binding.layout
        self.guided = self.layout.start.guided
        self.open = binding.open
        self.name = binding.name
        self.source = binding.source
        self._shuffling = np.random.default_rng(seed)
        self.classical_rng = np.random.default_rng([seed, 1])  # It is independent of the device.
        self._baselines = Baselines()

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
        """The device, if it is the emulator and no transform has changed it."""
        if self.source == Source.EMULATOR and type(self.device) is ExactDevice:
            return self.device
        return None

    def with_start(self, start: StartSpec) -> "Runner":
        """Return the same search from another start. The device must take any number of wires."""
        if start == self.request.start:
            return self
        twin = copy.copy(self)
        twin.request = self.request._replace(start=start, limit=self.layout.limit)
        twin.layout = twin.request.layout("qubits")
        twin.guided = twin.layout.start.guided
        return twin

    def with_limit(self, limit: int) -> "Runner":
        """Return the same search on the same device, marking the totals below ``limit`` steps."""
        twin = copy.copy(self)
        twin.layout = self.layout.with_limit(limit)
        return twin

    @property
    def drawn_vertices(self) -> list[Vertex]:
        """The vertices that have a choice, so that their colors come from the device."""
        return [v for v, colors in self.layout.problem.lists.items() if len(colors) > 1]

    def node(self, measure: Callable[[], Any], diff_method: Any) -> Any:
        """Make the QNode ``(iterations, weights=None)`` that ends in ``measure``."""

        def circuit(iterations: int | Amplification, weights: Weights | None = None) -> Any:
            count, phi = as_amplification(iterations, batch=True)
            ColoringGrover(self.layout, count, weights, phi=phi)
            return measure()

        node = qml.set_shots(qml.QNode(circuit, self.device, diff_method=diff_method), None)
        if self.backend.paid and diff_method is not None:
            node = opened_as_journaled(node)
        if self.backend.paid and diff_method in ("best", "parameter-shift"):
            return admitted_as_a_whole(node, self.device.admit)
        return node

    def forecast(
        self, amplification: Amplification, weights: Weights | None = None
    ) -> Forecast | None:
        """Say what a task would send, on devices where depth has a limit or a price."""
        return self.backend.forecast(self.layout, amplification, weights)

    def rows(
        self, iterations: int | Amplification, shots: int, weights: Weights | None
    ) -> np.ndarray:
        """Run one circuit, and return a row of codes for each shot."""
        shots = whole_number("shots", shots, 1)
        wires = self.layout.vertex_wires
        checked_weights(self.layout.problem, weights)
        if shots * max(len(wires), 1) > MAX_SAMPLED_BITS:
            raise LimitError(
                f"{magnitude(shots)} shots of {len(wires)} wires pass the limit of "
                f"{MAX_SAMPLED_BITS:,} bits"
            )
        amplification = as_amplification(iterations)
        if not wires:  # There is nothing to run, but the arguments are still checked.
            with qml.QueuingManager.stop_recording():
                ColoringGrover(self.layout, amplification.iterations, weights)
            return self.layout.coding.rows(np.zeros((shots, 0), dtype=int))
        if self.emulator is not None and not self.emulator.tracker.active:
            # A QNode would take time for every wire.
            return self.emulator.rows(self.layout, amplification, weights, shots)
        bits = np.asarray(self._bits(amplification, shots, weights)).reshape(-1, len(wires))
        if self.backend.distributed:
            # Under MPI Lightning sorts the shots by the leading wire, which would bias any slice of
            # them. All ranks have the same seed, and so shuffle alike.
            bits = self._shuffling.permutation(bits)
        return self.layout.coding.rows(bits)

    def _bits(self, amplification: Amplification, shots: int, weights: Weights | None) -> Any:
        wires = self.layout.vertex_wires
        if self.backend.device == "lightning.qubit" and self.source.ideal:
            # Lightning takes our gates as they are. A QNode would decompose every iteration anew,
            # and its preprocessing leaks a logging handler each time, which makes each run slower
            # than the last.
            with qml.QueuingManager.stop_recording():
                gates = search_gates(self.layout, amplification, weights)
                tape = qml.tape.QuantumScript(gates, [qml.sample(wires=wires)], shots=shots)
                return self.device.execute(tape)
        return self._sampling_node(shots)(amplification, weights)

    def _sampling_node(self, shots: int) -> Any:
        node = self.node(lambda: qml.sample(wires=self.layout.vertex_wires), None)
        return qml.set_shots(node, shots)

    def is_paid_for(
        self, amplification: Amplification, shots: int, weights: Weights | None
    ) -> bool:
        """Say whether the run's journal holds a task for this circuit that is not used yet."""
        if not self.backend.spending().journal:
            return False
        tape_of = qml.workflow.construct_tape(self._sampling_node(shots), level="top")
        return self.backend.is_paid_for(self.device.job(tape_of(amplification, weights)))

    def checked_samples(
        self, amplification: Amplification, shots: int, weights: Weights | None = None
    ) -> CheckedSamples:
        """Run one circuit, and check its samples."""
        return self.checked(self.rows(amplification, shots, weights))

    def baseline(self, weights: Weights | None) -> Baseline | None:
        if self.source.emulated:
            return None
        return self._baselines.of(self.request, self.layout, weights)

    def checked(self, rows: np.ndarray) -> CheckedSamples:
        """Check samples, each given as a row of codes."""
        coding = self.layout.coding
        inside = rows[coding.inside(rows)]
        proper = inside[self.layout.marked(inside)]
        coloring = None
        if len(proper):
            threshold = self.layout.threshold
            best = 0 if threshold is None else threshold.totals(proper).argmin()
            coloring = coding.coloring(proper[best])
        return CheckedSamples(coloring, len(proper), len(rows) - len(inside), len(rows))


def as_amplification(iterations: int | Amplification, batch: bool = False) -> Amplification:
    """Check an ``iterations`` argument."""
    if not isinstance(iterations, Amplification):
        iterations = Amplification(iterations)
    count = whole_number("iterations", iterations.iterations)
    return Amplification(count, checked_phase(iterations.phi, count, batch))
