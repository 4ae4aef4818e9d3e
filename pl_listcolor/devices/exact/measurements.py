"""PennyLane's measurements on the emulator, worked out from codes or from their probabilities."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import pennylane as qml
from pennylane.measurements import (
    CountsMP,
    ExpectationMP,
    MeasurementProcess,
    ProbabilityMP,
    SampleMP,
)
from pennylane.wires import Wires

from ...layout import Layout
from ...synthesis.precision import Array
from ...templates.parameters import is_traced, through_jax, through_jax_together
from ...templates.projector import ProperProjector
from .model import Model
from .program import Program, refuse
from .traced import traced_outcome

MAX_PROBABILITY_WIRES = 22  # The probabilities of so many wires take 32 MiB.


class _Bit(NamedTuple):
    """The bit of a vertex's code that one wire holds."""

    vertex: int
    shift: int


def check_measurement(measurement: MeasurementProcess, layout: Layout, has_shots: bool) -> None:
    """Refuse a measurement that is not one in the computational basis."""
    kinds: Any = (ProbabilityMP, ExpectationMP)
    if has_shots:
        kinds += (SampleMP, CountsMP)
    if not isinstance(measurement, kinds):
        refuse(
            type(measurement).__name__,
            "it measures probs and expval and, with shots, sample and counts",
        )
    observable = measurement.obs
    if isinstance(observable, ProperProjector):
        same_layout = observable.hyperparameters["layout"] == layout
        if not same_layout or not isinstance(measurement, ExpectationMP):
            refuse(observable, "only its expectation is given, on the layout of the circuit")
    elif observable is not None:
        is_diagonal = observable.has_diagonalizing_gates and not observable.diagonalizing_gates()
        if not is_diagonal:
            refuse(observable, "it measures in the computational basis only")


def exact_outcome(
    program: Program, model: Model, measurement: MeasurementProcess, wires: Wires
) -> Array:
    """Return probabilities or an expectation, with no shots."""
    if isinstance(measurement.obs, ProperProjector):
        return _outcome(program, model, None)
    if len(wires) > MAX_PROBABILITY_WIRES:
        refuse(
            f"probs on {len(wires)} wires",
            f"the limit is {MAX_PROBABILITY_WIRES}; take samples instead",
        )
    bits = _bits_on(program.layout, wires)
    vertices = sorted({bit.vertex for bit in bits if bit is not None})
    sizes = [model.sizes[v] for v in vertices]
    if math.prod(sizes) > 2**MAX_PROBABILITY_WIRES:
        refuse(
            "probs",
            f"its wires belong to vertices with {math.prod(sizes):,} joint codes; "
            "take samples instead",
        )
    by_codes = _outcome(program, model, vertices)

    # For each choice of the vertices' codes, find the basis state of the measured wires.
    codes = dict(zip(vertices, np.indices(sizes, dtype=np.int16), strict=True))
    states = np.zeros(math.prod(sizes), dtype=int)
    for bit in bits:
        states *= 2
        if bit is not None:
            states += (codes[bit.vertex].ravel() >> bit.shift) & 1
    if any(map(is_traced, program.parameters())):
        probabilities = through_jax(
            lambda chances: jnp.zeros(2 ** len(wires)).at[states].add(chances), by_codes
        )
    else:
        probabilities = np.bincount(states, by_codes, 2 ** len(wires))
    if isinstance(measurement, ProbabilityMP):
        return probabilities
    return qml.math.dot(probabilities, measurement.eigvals())


def _outcome(program: Program, model: Model, keep: Sequence[int] | None) -> Array:
    """Return the success probability, or the joint probabilities of the vertices ``keep``."""
    parameters = program.parameters()
    if any(map(is_traced, parameters)):
        return through_jax_together(
            lambda values: traced_outcome(program.with_parameters(values), model, keep), parameters
        )
    if keep is None:
        return np.float64(model.success(program))
    return model.probabilities(program, keep)


def sampled_outcome(
    layout: Layout, rows: np.ndarray, measurement: MeasurementProcess, wires: Wires
) -> Any:
    """Work a measurement out from one row of codes for each shot."""
    if isinstance(measurement.obs, ProperProjector):
        return layout.marked(rows).mean()
    samples = np.zeros((len(rows), len(wires)), dtype=np.int64)
    for column, bit in enumerate(_bits_on(layout, wires)):
        if bit is not None:
            samples[:, column] = (rows[:, bit.vertex] >> bit.shift) & 1
    is_plain_counts = isinstance(measurement, CountsMP) and measurement.obs is None
    if is_plain_counts and not measurement.all_outcomes:
        # PennyLane's own counting stops at 64 wires.
        return dict(Counter("".join(map(str, row)) for row in samples.tolist()))
    return measurement.process_samples(samples, wires)


def _bits_on(layout: Layout, wires: Wires) -> list[_Bit | None]:
    """Return the bit that each wire holds, or None for a wire that stays at 0."""
    bits = map(_Bit, layout.coding.owners.tolist(), layout.coding.shifts.tolist())
    by_wire = dict(zip(layout.vertex_wires.labels, bits, strict=True))
    return [by_wire.get(wire) for wire in wires]
