"""A Braket device as a back end: what fits, what it costs, and where its tasks go."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

import boto3
import numpy as np
import pennylane as qml
from braket.aws import AwsSession
from braket.error_mitigation import Debias
from braket.pennylane_plugin import BraketAwsQubitDevice, BraketLocalQubitDevice
from pennylane.tape import QuantumScript

from ...checks import amount, whole_number
from ...errors import BudgetError, InputError, LimitError, RemoteError
from ...layout import Layout
from ...problem import Problem
from ...synthesis.phases import Amplification
from ...templates.grover import ColoringGrover
from ...templates.parameters import Weights
from ...templates.resources import search_resources
from ..blueprint import Blueprint
from ..noise import ErrorRates
from ..target import Binding, BraketOptions, Forecast, Source, Target, require_memory, require_width
from .capabilities import NATIVE_GATES, PLAIN_GATES, Capabilities, error_rates
from .compiler import Compiled, compile_circuit
from .guard import GuardedDevice
from .job import Job, busy, by_wire
from .journal import Journal
from .local import local_probabilities, noise_model
from .remote import Courier, patiently

LOCAL = "braket.local.qubit"
_TASK_FEE = 0.30
_REMOTE_SHOTS = 100
_REMOTE_ONLY = ("journal", "debias", "timeout", "task_fee", "aws_session", "s3_destination_folder")


class BraketTarget(Target):
    """``braket.local.qubit``, an ARN, or a device of the Braket plugin.

    The plugin checks neither shots, width nor cost, and hides a failed task behind an ``AttributeError``.
    So its device serves as the connection and the settings, and tasks go through the SDK directly.
    """

    def __init__(self, device: Any, options: BraketOptions) -> None:
        self.device = device
        self.options: dict[str, Any] = dict(options)
        if (
            isinstance(device, str)
            and device != LOCAL
            and not (device.startswith("arn:") and device.count(":") >= 5)
        ):
            raise InputError(
                f"{device!r} does not say which machine: give an ARN, sv1, dm1, ionq-forte or {LOCAL}"
            )
        self.name = device if isinstance(device, str) else getattr(device._device, "arn", LOCAL)
        self.remote = self.name != LOCAL
        self.qpu = "/qpu/" in self.name
        self.billed_by_time = self.remote and not self.qpu
        for key in ("max_cost", "timeout", "task_fee"):
            if key in options:
                self.options[key] = amount(key, self.options[key])
        if "max_tasks" in options:
            self.options["max_tasks"] = whole_number("max_tasks", options["max_tasks"])
        if misplaced := [key for key in (("noise",) if self.remote else _REMOTE_ONLY) if key in options]:
            raise InputError(
                f"{misplaced[0]} applies to {LOCAL if self.remote else 'AWS devices'}, not to {self.name}"
            )
        if not isinstance(device, str):
            if fixed := [key for key in ("noise", "aws_session", "s3_destination_folder") if key in options]:
                raise InputError(
                    f"{fixed[0]} cannot change a device that is already made; give the device by name"
                )
            if self.remote and (device._noise_model or device._device._noise_model):
                raise InputError(f"a noise model is not sent to AWS devices; rehearse on {LOCAL}")
        self.noise = error_rates(self.options["noise"]) if "noise" in options else None
        self.native = bool(options.get("native") or getattr(device, "_verbatim", False))
        self._journal: Journal | None = None
        self._running = False

    @cached_property
    def plugin(self) -> Any:
        """The plugin's device. For an ARN, this is the first contact with AWS."""
        if not isinstance(self.device, str):
            return self.device
        if not self.remote:
            return BraketLocalQubitDevice(1, backend="braket_dm" if self.noise else "braket_sv")

        def connect() -> Any:
            region = self.name.split(":")[3] or os.environ.get("AWS_REGION") or boto3.Session().region_name
            session = self.options.get("aws_session") or AwsSession(
                boto3.Session(region_name=region or "us-east-1")
            )
            return BraketAwsQubitDevice(
                1, self.name, self.options.get("s3_destination_folder"), aws_session=session
            )

        try:
            return patiently(f"look up the device {self.name}", connect)
        except ValueError as error:
            raise RemoteError(
                f"the device {self.name} cannot be used; it may be retired or misspelled: {error}"
            ) from error

    @cached_property
    def capabilities(self) -> Capabilities:
        """The device's own description, checked against the options."""
        found = Capabilities.read(self.plugin._device.properties, self.name)
        needed = NATIVE_GATES if self.native else PLAIN_GATES
        offered = found.native_gates if self.native and self.remote else found.gates
        if not needed <= offered:
            kind = "native gates" if self.native else "gates"
            raise LimitError(
                f"{self.name} lacks the {kind} {sorted(needed - offered)}; it takes {sorted(offered)}"
            )
        if "errorMitigation" in self._parameters and found.debias_shots is None:
            raise LimitError(f"{self.name} does not offer debiasing")
        if self.qpu and found.price_unit != "shot":
            raise BudgetError(f"{self.name} publishes no price per shot, so max_cost could not be kept")
        return found

    @cached_property
    def _parameters(self) -> dict[str, Any]:
        parameters = dict(self.plugin._run_kwargs.get("device_parameters") or {})
        return parameters | {"errorMitigation": Debias()} if self.options.get("debias") else parameters

    @property
    def _rates(self) -> ErrorRates | None:
        return self.capabilities.rates if self.qpu else self.noise

    @cached_property
    def _noise_model(self) -> Any:
        return noise_model(self.noise) if self.noise else self.plugin._noise_model

    def bind(self, blueprint: Blueprint, seed: int) -> Binding:
        width = self.capabilities.qubits
        labels = range(width) if isinstance(self.device, str) else self.device.wires.labels[:width]
        layout = blueprint.fitted("gates", labels)

        def open_device() -> GuardedDevice:
            require_width(blueprint, layout, self.name, len(labels))
            if not self.remote:
                require_memory(self.name, len(layout.wires), "DensityMatrix" in self.plugin._device.name)
            rng, batch = np.random.default_rng(seed), partial(self.run, blueprint.problem, seed)
            return GuardedDevice(self.name, layout.wires, rng, self._prepare, self._measure, batch)

        source = (
            Source.HARDWARE if self.qpu else Source.NOISY_SIMULATOR if self._noise_model else Source.SIMULATOR
        )
        return Binding(layout, open_device, self.name, source)

    def _shot_range(self) -> tuple[int, int]:
        least, most = self.capabilities.shots
        if "errorMitigation" in self._parameters:
            least = max(least, self.capabilities.debias_shots or 0)
        return least, most

    def shots(self, wanted: int | None, usual: int) -> int:
        least, most = self._shot_range()
        if wanted is None:
            return min(max(usual, least, _REMOTE_SHOTS if self.remote or self._noise_model else 1), most)
        if not least <= wanted <= most:
            debiased = " with debiasing" if "errorMitigation" in self._parameters else ""
            asked = f"{wanted:,}" if wanted else "exact probabilities; pass shots"
            raise LimitError(f"{self.name} takes {least:,} to {most:,} shots a task{debiased}, not {asked}")
        return wanted

    def _too_long(self, gates: int, at_least: bool = False) -> str | None:
        limit = self.capabilities.gate_limit
        if limit is None or gates <= limit:
            return None
        return (
            f"the circuit has {'over ' * at_least}{gates:,} gates, but {self.name} takes at most {limit:,}. "
            "Try fewer iterations, presolve, or native gates"
        )

    def forecast(
        self, layout: Layout, amplification: Amplification, weights: Weights | None
    ) -> Forecast | None:
        if not self.remote and self._rates is None:
            return None
        cnots = search_resources(layout, amplification, weights).two_qubit_gates
        if refusal := self._too_long(cnots, at_least=True):
            return Forecast(cnots, cnots, 0.0, refusal)
        with qml.QueuingManager.stop_recording():
            search = ColoringGrover(layout, amplification.iterations, weights, phi=amplification.phi)
        gates, measured = len(compile_circuit([search], self.native).gates), len(layout.vertex_wires)
        survival = self._rates.survival(gates - cnots, cnots, measured) if self._rates else 1.0
        return Forecast(gates, cnots, survival, self._too_long(gates))

    def _prepare(self, circuit: QuantumScript) -> Compiled:
        self.require_budget()
        self.shots(circuit.shots.total_shots or 0, 0)
        for op in circuit.operations:  # refuse a long search before writing it out
            if isinstance(op, ColoringGrover):
                cost = search_resources(op.layout, Amplification(op.hyperparameters["iterations"]))
                if refusal := self._too_long(cost.two_qubit_gates, at_least=True):
                    raise LimitError(refusal)
        compiled = compile_circuit(circuit.operations, self.native)
        if refusal := self._too_long(len(compiled.gates)):
            raise LimitError(refusal)
        if len(compiled.qubits) > self.capabilities.qubits:
            raise LimitError(
                f"the circuit has {len(compiled.qubits)} wires, but {self.name} has {self.capabilities.qubits}"
            )
        return compiled

    def _measure(self, job: Job, rng: np.random.Generator) -> dict[str, float]:
        if self.remote:
            assert self._journal is not None
            return Courier(self.plugin, self.options, self._parameters, self._price).outcome(
                self._journal, job
            )
        amounts = local_probabilities(self.plugin._device, job.compiled, busy(job.qubits), self._noise_model)
        amounts = rng.multinomial(job.shots, amounts) if job.shots else amounts
        return by_wire({int(state): amounts[state] for state in np.flatnonzero(amounts)}, job.qubits)

    def _price(self, shots: int) -> Decimal:
        if not self.qpu:
            return Decimal(0)
        return Decimal(str(self.options.get("task_fee", _TASK_FEE))) + shots * Decimal(
            str(self.capabilities.price)
        )

    def price(self, shots: int) -> float:
        return float(self._price(shots))

    def require_budget(self) -> None:
        if self.qpu and "max_cost" not in self.options:
            raise BudgetError(
                f"{self.name} costs money: give max_cost, in dollars. A dry run shows what to expect"
            )
        if self.billed_by_time and "max_tasks" not in self.options:
            raise BudgetError(f"{self.name} is billed by time, which max_cost cannot bound: give max_tasks")

    @contextmanager
    def run(self, problem: Problem, seed: int) -> Iterator[int]:
        if not self.remote or self._running:
            yield seed
            return
        self._journal = self._journal or Journal(
            self.options.get("journal"), problem.numbering.fingerprint, self.name
        )
        with self._journal.opened(seed):
            self._running = True
            try:
                yield self._journal.seed
            finally:
                self._running = False

    def spending(self) -> tuple[float, str | None]:
        if self._journal is None or not self._journal.tasks:
            return 0.0, None
        return float(self._journal.spent), str(self._journal.path)
