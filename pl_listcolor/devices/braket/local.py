"""Braket's embedded simulators, with or without noise."""

from typing import Any

import numpy as np
from braket.circuits import Circuit, Gate, Instruction, Observable, ResultType
from braket.circuits.measure import Measure
from braket.circuits.noise_model import GateCriteria, MeasureCriteria, NoiseModel
from braket.circuits.noises import BitFlip, Depolarizing, TwoQubitDepolarizing

from ..noise import ErrorRates
from .compiler import Compiled


def noise_model(rates: ErrorRates) -> NoiseModel:
    """Depolarizing noise after each gate that the compiler emits, and a bit flip at readout."""
    one, two = rates.depolarizing
    model = NoiseModel()
    model.add_noise(Depolarizing(one), GateCriteria([Gate.Ry, Gate.Rz, Gate.GPi, Gate.GPi2]))
    model.add_noise(TwoQubitDepolarizing(two), GateCriteria([Gate.CNot, Gate.ZZ]))
    model.add_noise(BitFlip(rates.readout), MeasureCriteria())
    return model


def local_probabilities(
    simulator: Any, compiled: Compiled, measured: list[int], model: NoiseModel | None
) -> np.ndarray:
    """The exact distribution on ``measured``. Sampling from it ourselves lets a seed repeat a run."""
    circuit = compiled.circuit(verbatim=False)
    if model is not None:
        circuit = _with_noise(circuit, measured, model)
    result = simulator.run(circuit.probability(measured), shots=0).result()
    probabilities = np.maximum(np.asarray(result.values[0], dtype=float), 0)
    return probabilities / probabilities.sum()


def _with_noise(circuit: Circuit, measured: list[int], model: NoiseModel) -> Circuit:
    """Braket adds readout noise only for some result types, so it is added here, once a qubit."""
    rules = model.get_instructions_by_type()
    noisy = NoiseModel([*rules.initialization_noise, *rules.gate_noise]).apply(circuit)
    for qubit in measured:
        measurement, sample = Instruction(Measure(), qubit), ResultType.Sample(Observable.Z(), qubit)
        matching = [
            rule
            for rule in rules.readout_noise
            if isinstance(rule.criteria, MeasureCriteria) and rule.criteria.instruction_matches(measurement)
        ] or [
            rule
            for rule in rules.readout_noise
            if not isinstance(rule.criteria, MeasureCriteria) and rule.criteria.result_type_matches(sample)
        ]
        for rule in matching:
            noisy.add_instruction(Instruction(rule.noise, qubit))
    return noisy
