"""The PennyLane device."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
import pennylane as qml
from pennylane.devices import Device, ExecutionConfig
from pennylane.devices.modifiers import simulator_tracking, single_tape_support
from pennylane.devices.preprocess import validate_device_wires
from pennylane.measurements import (
    CountsMP,
    ExpectationMP,
    MeasurementProcess,
    ProbabilityMP,
    SampleMP,
)
from pennylane.tape import QuantumScript
from pennylane.wires import Wires

from ...layout import Layout
from ...start.distribution import Weights
from ...support.checks import amount
from ...synthesis.amplification import Amplification
from ...synthesis.precision import Array
from ...templates.parameters import is_traced, plain_weights, through_jax
from ...templates.projector import ProperProjector
from ..capacity import free_memory
from .engine import USUAL_BOUNDS, Bounds, TooHard
from .listing import Listing
from .model import Model
from .program import Program, read_program, refuse
from .refusal import uncountable
from .traced import traced_outcome

MAX_PROBABILITY_WIRES = 22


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
        return execution_config is None or (
            execution_config.gradient_method in ("backprop", "best")
            and not (circuit and circuit.shots)
        )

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
        """p, as an mpmath number, since it may be below the range of a float."""
        vectors = layout.weights_by_code(plain_weights(layout.problem, weights))
        with self._refusing():
            return self._model(layout).start_success(Program(layout, 0, math.pi, [vectors]))

    def rows(
        self, layout: Layout, amplification: Amplification, weights: Weights | None, shots: int
    ) -> np.ndarray:
        """Samples of ``ColoringGrover`` as rows of codes."""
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
            _check(measurement, program.layout, bool(circuit.shots))
        model = self._model(program.layout)
        everything = self.wires or circuit.wires

        def packed(results: list[Any]) -> Any:
            return results[0] if len(results) == 1 else tuple(results)

        if not circuit.shots:
            return packed(
                [_exact(m, m.wires or everything, program, model) for m in circuit.measurements]
            )
        draws = (model.draw(program, shots, self._rng) for shots in circuit.shots)
        results = [
            packed(
                [
                    _sampled(m, m.wires or everything, program.layout, draw)
                    for m in circuit.measurements
                ]
            )
            for draw in draws
        ]
        return tuple(results) if circuit.shots.has_partitioned_shots else results[0]


def _same_codes(first: Layout, second: Layout) -> bool:
    return first.problem == second.problem and first.coding.orders == second.coding.orders


def _check(measurement: MeasurementProcess, layout: Layout, sampled: bool) -> None:
    kinds = (ProbabilityMP, ExpectationMP, *((SampleMP, CountsMP) if sampled else ()))
    if not isinstance(measurement, kinds):
        refuse(
            type(measurement).__name__,
            "it measures probs and expval and, with shots, sample and counts",
        )
    observable = measurement.obs
    if isinstance(observable, ProperProjector):
        if observable.hyperparameters["layout"] != layout or not isinstance(
            measurement, ExpectationMP
        ):
            refuse(observable, "only its expectation is given, on the layout of the circuit")
    elif observable is not None and (
        not observable.has_diagonalizing_gates or observable.diagonalizing_gates()
    ):
        refuse(observable, "it measures in the computational basis only")


def _exact(measurement: MeasurementProcess, wires: Wires, program: Program, model: Model) -> Array:
    layout = program.layout
    keep = None
    if not isinstance(measurement.obs, ProperProjector):
        if len(wires) > MAX_PROBABILITY_WIRES:
            refuse(
                f"probs on {len(wires)} wires",
                f"the limit is {MAX_PROBABILITY_WIRES}; take samples instead",
            )
        keep = sorted({source.vertex for source in _sources(layout, wires) if source})
        if (cells := math.prod(model.sizes[v] for v in keep)) > 2**MAX_PROBABILITY_WIRES:
            refuse(
                "probs",
                f"its wires belong to vertices with {cells:,} joint codes; take samples instead",
            )

    parameters = program.parameters()
    constants = [None if is_traced(value) else _constant(value) for value in parameters]
    traced = [
        value for value, constant in zip(parameters, constants, strict=True) if constant is None
    ]
    if traced:

        def function(vector: Array) -> Array:
            pieces = iter(
                jnp.split(vector, list(accumulate(qml.math.size(value) for value in traced)))
            )
            values = (
                next(pieces).reshape(qml.math.shape(value)) if constant is None else constant
                for value, constant in zip(parameters, constants, strict=True)
            )
            return traced_outcome(program.with_parameters(values), model, keep)

        outcome = through_jax(
            function, qml.math.concatenate([qml.math.reshape(value, (-1,)) for value in traced])
        )
    else:
        outcome = (
            np.float64(model.success(program))
            if keep is None
            else model.probabilities(program, keep)
        )
    if keep is None:
        return outcome

    codes = dict(zip(keep, np.indices([model.sizes[v] for v in keep], dtype=np.int16), strict=True))
    states = np.zeros(math.prod(model.sizes[v] for v in keep), dtype=int)
    for source in _sources(layout, wires):
        states = 2 * states + (codes[source.vertex].ravel() >> source.shift & 1 if source else 0)
    if traced:
        probabilities = through_jax(lambda x: jnp.zeros(2 ** len(wires)).at[states].add(x), outcome)
    else:
        probabilities = np.bincount(states, outcome, 2 ** len(wires))
    return (
        probabilities
        if isinstance(measurement, ProbabilityMP)
        else qml.math.dot(probabilities, measurement.eigvals())
    )


def _constant(value: Array) -> Array:
    return value if isinstance(value, float) else np.asarray(value, dtype=float)


def _sampled(
    measurement: MeasurementProcess, wires: Wires, layout: Layout, codes: np.ndarray
) -> Any:
    if isinstance(measurement.obs, ProperProjector):
        return layout.marked(codes).mean()
    bits = np.zeros((len(codes), len(wires)), dtype=np.int64)
    for column, source in enumerate(_sources(layout, wires)):
        if source:
            bits[:, column] = codes[:, source.vertex] >> source.shift & 1
    if (
        isinstance(measurement, CountsMP)
        and measurement.obs is None
        and not measurement.all_outcomes
    ):
        # PennyLane's own counting stops at 64 wires.
        return dict(Counter("".join(map(str, row)) for row in bits.tolist()))
    return measurement.process_samples(bits, wires)


class _Bit(NamedTuple):
    vertex: int
    shift: int


def _sources(layout: Layout, wires: Wires) -> list[_Bit | None]:
    """For each wire its vertex and the bit of that vertex's code, or None if it stays at 0."""
    bits = map(_Bit, layout.coding.owners.tolist(), layout.coding.shifts.tolist())
    known = dict(zip(layout.vertex_wires.labels, bits, strict=True))
    return [known.get(wire) for wire in wires]
