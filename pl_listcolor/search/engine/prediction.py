"""What a dry run says of each task, from the emulator and the device's error rates."""

from functools import cached_property
from typing import Any

import numpy as np
import pennylane as qml

from ...devices.backend import Backend
from ...devices.exact.device import ExactDevice
from ...devices.layout_request import LayoutRequest
from ...errors import LimitError
from ...export.resources import Resources, search_resources
from ...start.distribution import Weights
from ...synthesis.primitives.relative_phase import is_half_turn
from ...templates.projector import ProperProjector
from ..results import PlannedTask
from .baseline import Baselines
from .runner import Runner
from .schedule import Trial

# A prediction is only a courtesy, so it gets a sixth of the emulator's usual time.
_PREDICTION_SECONDS = 5


class Prediction:
    """The figures of one part's tasks.

    If the part is known not to be ``countable``, no count is tried.
    """

    def __init__(self, runner: Runner, weights: Weights, countable: bool = True) -> None:
        self.runner = runner
        self.weights = weights
        self._emulator = Backend(ExactDevice(seed=runner.seed, max_seconds=_PREDICTION_SECONDS))
        self._ideal_success = self._success_node(runner.request) if countable else None
        self._resources: dict[tuple[bool, bool], Resources] = {}

    def on_the_emulator(self, request: LayoutRequest) -> Runner:
        """Return the same search on the emulator."""
        plain = request._replace(strategy=None, max_wires=None, limit=self.runner.layout.limit)
        return Runner(self._emulator, plain, 0)

    def task(self, part: int, stage: str, trial: Trial) -> PlannedTask:
        """Predict one task."""
        weights = self.weights if trial.weighted else None
        forecast = self.runner.forecast(trial.amplification, weights)
        survival = 1.0 if forecast is None else forecast.survival
        success = None
        start_success = None
        if self._ideal_success is not None:
            start_success = float(self._ideal_success(0, weights))
            if survival is not None:
                success = survival * float(self._ideal_success(trial.amplification, weights))
                if survival < 1:
                    success += (1 - survival) * self._success_of_random_bits
        return PlannedTask(
            part=part,
            iterations=trial.amplification.iterations,
            shots=trial.shots,
            wires=len(self.runner.layout.wires),
            gates=None if forecast is None else forecast.gates,
            two_qubit_gates=self._two_qubit_gates(trial, weights),
            success=success,
            cost=self.runner.backend.price(trial.shots),
            start_success=start_success,
            stage=stage,
        )

    def _success_node(self, request: LayoutRequest) -> Any:
        """Return the QNode of the success probability, or None if the emulator cannot count."""
        twin = self.on_the_emulator(request)
        node = twin.node(lambda: qml.expval(ProperProjector(twin.layout)), None)
        try:
            node(0)
        except LimitError:
            return None
        return node

    @cached_property
    def _success_of_random_bits(self) -> float:
        """The chance that random bits are a proper coloring, or 0 if that is not known."""
        baseline = Baselines().of(self.runner.request, self.runner.layout, None)
        return 0.0 if baseline is None else baseline.random_bits

    def _two_qubit_gates(self, trial: Trial, weights: Weights | None) -> int:
        layout = self.runner.layout
        iterations, phi = trial.amplification
        if np.ndim(phi):
            return search_resources(layout, trial.amplification, weights).two_qubit_gates
        # Trials with one phase differ only in how often they repeat the same iteration.
        kind = is_half_turn(phi), trial.weighted
        if kind not in self._resources:
            self._resources[kind] = search_resources(layout, trial.amplification, weights)
        parts = self._resources[kind]
        per_iteration = parts.oracle.two_qubit_gates + parts.diffusion.two_qubit_gates
        return parts.preparation.two_qubit_gates + iterations * per_iteration
