"""The emulator as a PennyLane device."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
import pennylane as qml
from pennylane.devices import Device, ExecutionConfig
from pennylane.devices.modifiers import simulator_tracking, single_tape_support
from pennylane.devices.preprocess import validate_device_wires
from pennylane.measurements import MeasurementProcess
from pennylane.tape import QuantumScript
from pennylane.wires import Wires

from ...layout import Layout
from ...start.distribution import Weights
from ...support.checks import amount
from ...synthesis.amplification import Amplification
from ...templates.parameters import plain_weights
from ..capacity import free_memory
from .engine import USUAL_BOUNDS, Bounds, TooHard
from .listing import Listing
from .measurements import check_measurement, exact_outcome, sampled_outcome
from .model import Model
from .program import Program, read_program
from .refusal import uncountable


@simulator_tracking
@single_tape_support
class ExactDevice(Device):
    """``qml.device("listcolor.exact")``: runs the whole-problem templates by counting classically.

    It gives samples, counts, probabilities of up to 22 wires, and expectations of
    :class:`ProperProjector` and of diagonal observables. It shows what a quantum computer would
    measure; it gains no speed-up. Anything else is refused with a ``DeviceError``.

    Args:
        wires: the labels; by default those of the circuit.
        seed: makes the samples repeat.
        max_seconds: the time that counting one problem may take; by default 30 s.
        max_memory: the bytes that it may take; by default 1.5 GiB.
        listing_work: seconds for listing the colorings that are reckoned from the work done and not
            read off a clock, so that the outcome is the same on a slow machine and a fast one.
    """

    def __init__(
        self,
        wires: Any = None,
        shots: Any = None,
        seed: Any = None,
        max_seconds: float = USUAL_BOUNDS.seconds,
        max_memory: float = USUAL_BOUNDS.memory,
        listing_work: float | None = None,
    ) -> None:
        super().__init__(wires=wires, shots=shots)
        self._rng = np.random.default_rng(seed)
        self._bounds = Bounds(
            amount("max_seconds", max_seconds), amount("max_memory", max_memory), listing_work
        )
        self._latest: Model | None = None

    @classmethod
    def bounded(cls, seed: int | None, plain_seconds: float | None = None, **bounds: Any) -> Self:
        """Make an emulator that may have a shorter time for a contraction with no costs.

        :meta private:
        """
        device = cls(seed=seed, **bounds)
        device._bounds = device._bounds._replace(plain_seconds=plain_seconds)
        return device

    def __getstate__(self) -> dict[str, Any]:
        """Leave the latest count out of a pickle, since it can be made again."""
        return vars(self) | {"_latest": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Drop the count that a pickle of an earlier release may hold."""
        self.__dict__.update(state, _latest=None)

    @property
    def name(self) -> str:
        return "listcolor.exact"

    def supports_derivatives(self, execution_config: Any = None, circuit: Any = None) -> bool:
        if execution_config is None:
            return True
        has_shots = bool(circuit and circuit.shots)
        return execution_config.gradient_method in ("backprop", "best") and not has_shots

    def setup_execution_config(self, config: Any = None, circuit: Any = None) -> ExecutionConfig:
        config = config or ExecutionConfig()
        if config.gradient_method == "best":
            config = replace(config, gradient_method="backprop")
        return replace(
            config,
            use_device_gradient=config.gradient_method == "backprop",
            grad_on_execution=False,
        )

    def preprocess_transforms(self, execution_config: Any = None) -> Any:
        pipeline = qml.CompilePipeline()
        pipeline.add_transform(validate_device_wires, self.wires, name=self.name)
        pipeline.add_transform(qml.transforms.broadcast_expand)
        return pipeline

    def execute(
        self, circuits: Sequence[QuantumScript], execution_config: Any = None
    ) -> tuple[Any, ...]:
        with self._refusing():
            return tuple(map(self._run, circuits))

    def count(self, layout: Layout) -> None:
        """Count now what the first iteration on this layout would need."""
        with self._refusing():
            self._model(layout).success(Program(layout, 0, math.pi, [{}]))

    def require_countable(self, layout: Layout) -> None:
        """Refuse a layout that :meth:`count` would refuse, without running any contraction.

        :meta private:
        """
        with self._refusing():
            self._model(layout).require_engine(Program(layout, 0, math.pi, [{}]))

    def start_success(self, layout: Layout, weights: Weights | None = None) -> Any:
        """Return p as an mpmath number, since it may be below the range of a float."""
        vectors = layout.weights_by_code(plain_weights(layout.problem, weights))
        with self._refusing():
            return self._model(layout).start_success(Program(layout, 0, math.pi, [vectors]))

    def rows(
        self, layout: Layout, amplification: Amplification, weights: Weights | None, shots: int
    ) -> np.ndarray:
        """Sample ``ColoringGrover``, and return a row of codes for each shot."""
        vectors = layout.weights_by_code(plain_weights(layout.problem, weights))
        with self._refusing():
            return self._model(layout).draw(
                Program(layout, *amplification, [vectors]), shots, self._rng
            )

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except TooHard as reason:
            raise uncountable(
                reason, self._latest.bounds if self._latest else self._bounds
            ) from None

    def _model(self, layout: Layout) -> Model:
        """Return the model of a layout. Only the latest is kept.

        Its list of colorings serves any start state, and its tables of costs any lower limit.
        """
        latest = self._latest
        if latest is not None and latest.layout == layout:
            return latest
        if latest is not None and _same_codes(latest.layout, layout):
            self._latest = Model(layout, latest.listing, previous=latest)
            return self._latest
        del latest
        self._latest = None  # Its memory is freed before the free memory is measured.
        bounds = self._bounds._replace(memory=min(self._bounds.memory, free_memory()))
        self._latest = Model(layout, Listing(layout.coding, bounds))
        return self._latest

    def _run(self, circuit: QuantumScript) -> Any:
        program = read_program(circuit.operations)
        for measurement in circuit.measurements:
            check_measurement(measurement, program.layout, bool(circuit.shots))
        model = self._model(program.layout)
        all_wires = self.wires or circuit.wires

        def measure_all(outcome: Callable[[MeasurementProcess, Wires], Any]) -> Any:
            results = [outcome(each, each.wires or all_wires) for each in circuit.measurements]
            return results[0] if len(results) == 1 else tuple(results)

        if not circuit.shots:
            return measure_all(partial(exact_outcome, program, model))
        results = []
        for shots in circuit.shots:
            rows = model.draw(program, shots, self._rng)
            results.append(measure_all(partial(sampled_outcome, program.layout, rows)))
        return tuple(results) if circuit.shots.has_partitioned_shots else results[0]


def _same_codes(first: Layout, second: Layout) -> bool:
    return first.problem == second.problem and first.coding.orders == second.coding.orders
