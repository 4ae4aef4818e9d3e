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
from ...start.spec import StartSpec
from ...synthesis.primitives.relative_phase import is_half_turn
from ...templates.projector import ProperProjector
from ..results import PlannedTask
from .runner import Runner
from .schedule import Trial

_PREDICTION_SECONDS = 5


class Prediction:
    """The figures of one part's tasks."""

    def __init__(self, runner: Runner, weights: Weights) -> None:
        self.runner = runner
        self.weights = weights
        self.emulator = Backend(ExactDevice(seed=runner.seed, max_seconds=_PREDICTION_SECONDS))
        self.ideal = self.emulated(runner.request)
        self.resources: dict[tuple[bool, bool], Resources] = {}

    def twin(self, request: LayoutRequest) -> Runner:
        """The same search on the emulator."""
        return Runner(
            self.emulator,
            request._replace(strategy=None, max_wires=None, limit=self.runner.layout.limit),
            0,
        )

    def emulated(self, request: LayoutRequest) -> Any:
        """The QNode of the success probability, or None if the emulator cannot count."""
        twin = self.twin(request)
        node = twin.node(lambda: qml.expval(ProperProjector(twin.layout)), None)
        try:
            node(0)
        except LimitError:
            return None
        return node

    @cached_property
    def by_accident(self) -> float:
        """The chance that random bits are a proper coloring; 0 if that is not known."""
        layout = self.runner.layout
        uniform = self.emulated(self.runner.request._replace(start=StartSpec()))
        return (
            float(uniform(0)) * (layout.problem.size / 2 ** len(layout.vertex_wires))
            if uniform
            else 0.0
        )

    def two_qubit_gates(self, trial: Trial, weights: Weights | None) -> int:
        iterations, phi = trial.amplification
        if np.ndim(phi):
            return search_resources(
                self.runner.layout, trial.amplification, weights
            ).two_qubit_gates
        kind = is_half_turn(phi), trial.weighted
        if kind not in self.resources:
            self.resources[kind] = search_resources(
                self.runner.layout, trial.amplification, weights
            )
        parts = self.resources[kind]
        each = parts.oracle.two_qubit_gates + parts.diffusion.two_qubit_gates
        return parts.preparation.two_qubit_gates + iterations * each

    def task(self, part: int, trial: Trial) -> PlannedTask:
        weights = self.weights if trial.weighted else None
        sent = self.runner.forecast(trial.amplification, weights)
        survival = 1.0 if sent is None else sent.survival
        success = None
        if self.ideal is not None and survival is not None:
            harmed = (1 - survival) * self.by_accident if survival < 1 else 0
            success = survival * float(self.ideal(trial.amplification, weights)) + harmed
        return PlannedTask(
            part=part,
            iterations=trial.amplification.iterations,
            shots=trial.shots,
            wires=len(self.runner.layout.wires),
            gates=None if sent is None else sent.gates,
            two_qubit_gates=self.two_qubit_gates(trial, weights),
            success=success,
            cost=self.runner.backend.price(trial.shots),
            start_success=None if self.ideal is None else float(self.ideal(0, weights)),
        )
