"""Compiled circuits on this machine: Braket's embedded simulators, and noise on lightning.qubit."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from braket.circuits import Circuit, Gate, Instruction, Observable, ResultType
from braket.circuits.measure import Measure
from braket.circuits.noise_model import GateCriteria, MeasureCriteria, NoiseModel
from braket.circuits.noises import BitFlip, Depolarizing, TwoQubitDepolarizing
from braket.devices import LocalSimulator

from ...errors import InputError
from ...support.advice import spelled
from ...support.checks import whole_number
from ..backend import Backend, Binding, require_memory, require_width
from ..layout_request import LayoutRequest
from ..noise import ErrorRates
from ..source import Source
from .backend import CompilingBackend
from .capabilities import Capabilities, error_rates
from .job import Compiled, Job, busy, by_wire

if TYPE_CHECKING:
    from ...layout import Layout
    from .guard import GuardedDevice

LOCAL = "braket.local.qubit"
LIGHTNING = "lightning.qubit"
# With 400 trajectories, the standard error of a probability is at most 0.025.
USUAL_TRAJECTORIES = 400
# Every trajectory is a run of its own, and at 22 wires each holds 64 MB.
WIDEST_BY_TRAJECTORIES = 22
# Braket's embedded simulators are slow, so their windows are narrower than Lightning's.
_WIDEST_STATE_VECTOR_WINDOW = 14
_WIDEST_DENSITY_MATRIX_WINDOW = 8
_REMOTE_ONLY = (
    "journal",
    "tag_tasks",
    "debias",
    "timeout",
    "task_fee",
    "gate_limit",
    "aws_session",
    "s3_destination_folder",
)


class LocalBackend(CompilingBackend):
    """``braket.local.qubit``, or lightning.qubit with ``noise``.

    Noise is simulated exactly where a density matrix fits, and else by trajectories on
    lightning.qubit.
    """

    # Past this width the errors are sampled. With None, the layout is narrowed to fit if it can be.
    _widest_exact: int | None = None

    def __init__(self, device: Any, options: dict[str, Any]) -> None:
        super().__init__(device, device if isinstance(device, str) else LOCAL, options)
        if misplaced := [key for key in _REMOTE_ONLY if key in options]:
            raise InputError(f"{spelled(misplaced[0])} applies to AWS devices, not to {self.name}")
        rates = error_rates(options["noise"]) if "noise" in options else None
        if rates is None and "trajectories" in options:
            raise InputError(f"{spelled('trajectories')} goes with {spelled('noise')}")
        trajectories = options.get("trajectories", USUAL_TRAJECTORIES)
        self.trajectories = whole_number("trajectories", trajectories, 1)
        if isinstance(device, str):
            self.simulator = LocalSimulator("braket_dm" if rates else "braket_sv")
            self.noise_model = noise_model(rates) if rates else None
        else:
            self.simulator = device._device
            self.noise_model = device._noise_model
        self.mixed = "DensityMatrix" in self.simulator.name
        if self.name == LOCAL and self.mixed:
            self.widest_window = _WIDEST_DENSITY_MATRIX_WINDOW
        elif self.name == LOCAL:
            self.widest_window = _WIDEST_STATE_VECTOR_WINDOW
        self.source = Source.NOISY_SIMULATOR if self.noise_model else Source.SIMULATOR
        self.capabilities = replace(Capabilities.read(self.simulator.properties), rates=rates)
        self.capabilities.require_gates(self.name, self.native, verbatim=False)

    def for_windows(self) -> Backend:
        """Under error rates, take the windows that a QPU with those rates would."""
        if self.capabilities.rates is None:
            return self
        twin = copy.copy(self)
        twin.widest_window = Backend.widest_window
        twin._widest_exact = _WIDEST_DENSITY_MATRIX_WINDOW
        return twin

    def bind(self, request: LayoutRequest) -> Binding:
        if self.name == LIGHTNING:
            return self._by_trajectories(request, request.layout("gates"))
        if self._widest_exact is not None:
            as_on_a_qpu = request.layout("gates")
            if len(as_on_a_qpu.wires) > self._widest_exact:
                return self._by_trajectories(request, as_on_a_qpu)
        layout = request.fitted("gates", self.labels())
        if self.capabilities.rates and len(layout.wires) > len(self.labels()):
            wider = request.fitted("gates", range(WIDEST_BY_TRAJECTORIES))
            return self._by_trajectories(request, wider)

        def open_device(seed: int) -> GuardedDevice:
            require_width(request, layout, self.name, len(self.labels()))
            require_memory(request, self.name, len(layout.wires), self.mixed)
            return self.guarded(self.name, request, layout, seed, self.measure)

        return Binding(layout, open_device, self.name, self.source)

    def _by_trajectories(self, request: LayoutRequest, layout: Layout) -> Binding:
        def open_device(seed: int) -> GuardedDevice:
            if self.name == LOCAL:
                ways = (
                    f"a density matrix has {len(self.labels())} at most, and a rehearsal by "
                    "trajectories"
                )
                require_width(request, layout, ways, WIDEST_BY_TRAJECTORIES)
            require_memory(request, LIGHTNING, len(layout.wires))
            return self.guarded(LIGHTNING, request, layout, seed, self._sample_errors)

        return Binding(layout, open_device, LIGHTNING, self.source)

    def _sample_errors(self, job: Job, rng: np.random.Generator) -> dict[str, float]:
        from .trajectories import Trajectories  # It brings PennyLane and JAX with it.

        assert self.capabilities.rates is not None
        runs = Trajectories(job.compiled, busy(job.qubits), self.capabilities.rates)
        if job.shots:
            return _by_wire(runs.counts(job.shots, self.trajectories, rng), job)
        return _by_wire(runs.probabilities(self.trajectories, rng), job)

    def measure(self, job: Job, rng: np.random.Generator) -> dict[str, float]:
        amounts = local_probabilities(
            self.simulator, job.compiled, busy(job.qubits), self.noise_model
        )
        return _by_wire(rng.multinomial(job.shots, amounts) if job.shots else amounts, job)


def _by_wire(amounts: np.ndarray, job: Job) -> dict[str, float]:
    return by_wire({int(state): amounts[state] for state in np.flatnonzero(amounts)}, job.qubits)


def noise_model(rates: ErrorRates) -> NoiseModel:
    """Put depolarizing noise after each gate that the compiler emits, and a bit flip at readout."""
    one, two = rates.depolarizing
    model = NoiseModel()
    model.add_noise(Depolarizing(one), GateCriteria([Gate.Ry, Gate.Rz, Gate.GPi, Gate.GPi2]))
    model.add_noise(TwoQubitDepolarizing(two), GateCriteria([Gate.CNot, Gate.ZZ]))
    model.add_noise(BitFlip(rates.readout), MeasureCriteria())
    return model


def local_probabilities(
    simulator: Any, compiled: Compiled, measured: list[int], model: NoiseModel | None
) -> np.ndarray:
    """Return the exact distribution on ``measured``.

    Sampling from it ourselves lets a seed repeat a run.
    """
    circuit = compiled.circuit(verbatim=False)
    if model is not None:
        circuit = _with_noise(circuit, measured, model)
    result = simulator.run(circuit.probability(measured), shots=0).result()
    probabilities = np.maximum(np.asarray(result.values[0], dtype=float), 0)
    return probabilities / probabilities.sum()


def _with_noise(circuit: Circuit, measured: list[int], model: NoiseModel) -> Circuit:
    """Apply a noise model to a circuit.

    Braket adds readout noise only for some result types, so it is added here, once for each qubit.
    """
    rules = model.get_instructions_by_type()
    noisy = NoiseModel([*rules.initialization_noise, *rules.gate_noise]).apply(circuit)
    for qubit in measured:
        for rule in _readout_rules(rules.readout_noise, qubit):
            noisy.add_instruction(Instruction(rule.noise, qubit))
    return noisy


def _readout_rules(rules: list[Any], qubit: int) -> list[Any]:
    """Return the rules for measuring a qubit, or if there are none, those for sampling it."""
    measurement = Instruction(Measure(), qubit)
    sample = ResultType.Sample(Observable.Z(), qubit)
    for_measuring = []
    for_sampling = []
    for rule in rules:
        if isinstance(rule.criteria, MeasureCriteria):
            if rule.criteria.instruction_matches(measurement):
                for_measuring.append(rule)
        elif rule.criteria.result_type_matches(sample):
            for_sampling.append(rule)
    return for_measuring or for_sampling
