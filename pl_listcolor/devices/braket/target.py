"""A Braket device as a back end: what fits, what it costs, and where its tasks go."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property
from typing import Any

import boto3
import numpy as np
from braket.aws import AwsSession
from braket.error_mitigation import Debias
from braket.pennylane_plugin import BraketAwsQubitDevice

from ...advice import on_the_command_line, spelled
from ...checks import amount, whole_number
from ...errors import BudgetError, InputError, LimitError, RemoteError
from ...problem import Problem
from ..blueprint import Blueprint
from ..target import Binding, Source, Spending, Target, require_width
from .capabilities import Capabilities
from .compiling import CompilingTarget
from .guard import GuardedDevice
from .job import Job
from .journal import Journal
from .local import LIGHTNING, LOCAL, LocalTarget
from .remote import Courier, patiently

_TASK_FEE = 0.30


def braket_target(device: Any, options: dict[str, Any]) -> Target:
    """The back end for ``braket.local.qubit``, an ARN, or a device of the Braket plugin."""
    name = device if isinstance(device, str) else getattr(device._device, "arn", LOCAL)
    local = name in (LOCAL, LIGHTNING)
    if not local and not (name.startswith("arn:") and name.count(":") >= 5):
        raise InputError(
            f"{device!r} does not say which machine: give an ARN, sv1, dm1, ionq-forte or {LOCAL}"
        )
    for key in ("max_cost", "timeout", "task_fee"):
        if key in options:
            options[key] = amount(key, options[key])
    if "max_tasks" in options:
        options["max_tasks"] = whole_number("max_tasks", options["max_tasks"])
    return LocalTarget(device, options) if local else AwsTarget(device, name, options)


class AwsTarget(CompilingTarget):
    """A device on AWS.

    The plugin checks neither shots, width nor cost, and hides a failed task behind an ``AttributeError``.
    So its device serves as the connection and the settings, and tasks go through the SDK directly.
    """

    remote = True

    def __init__(self, device: Any, name: str, options: dict[str, Any]) -> None:
        if misplaced := [key for key in ("noise", "trajectories") if key in options]:
            raise InputError(f"{spelled(misplaced[0])} applies to {LOCAL} and {LIGHTNING}, not to {name}")
        super().__init__(device, name, options)
        if not isinstance(device, str) and (device._noise_model or device._device._noise_model):
            raise InputError(f"a noise model is not sent to AWS devices; rehearse on {LOCAL}")
        self.qpu = "/qpu/" in name
        self.billed_by_time = not self.qpu
        self.source = Source.HARDWARE if self.qpu else Source.SIMULATOR
        self._journal: Journal | None = None
        self._running = False

    @cached_property
    def plugin(self) -> Any:
        """The plugin's device. For an ARN, this is the first contact with AWS."""
        if not isinstance(self.device, str):
            return self.device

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
    def capabilities(self) -> Capabilities:  # type: ignore[override]
        """The device's own description, checked against the options."""
        found = Capabilities.read(self.plugin._device.properties, self.name)
        found.require_gates(self.name, self.native, verbatim=True)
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
    def debias(self) -> bool:  # type: ignore[override]
        return "errorMitigation" in self._parameters

    def bind(self, blueprint: Blueprint, seed: int) -> Binding:
        layout = blueprint.fitted("gates", self.labels())

        def open_device() -> GuardedDevice:
            require_width(blueprint, layout, self.name, len(self.labels()))
            return self.guarded(self.name, blueprint, layout, seed, self.measure)

        return Binding(layout, open_device, self.name, self.source)

    def measure(self, job: Job, rng: np.random.Generator) -> dict[str, float]:
        assert self._journal is not None
        return Courier(self.plugin, self.options, self._parameters, self._price).outcome(self._journal, job)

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
            preview = "solve --dry-run" if on_the_command_line() else "lc.dry_run"
            raise BudgetError(
                f"{self.name} costs money: give {spelled('max_cost')}, in dollars. {preview} shows what to expect"
            )
        if self.billed_by_time and "max_tasks" not in self.options:
            raise BudgetError(
                f"{self.name} is billed by time, so its cost is not known: give {spelled('max_tasks')}"
            )

    @contextmanager
    def run(self, problem: Problem, seed: int) -> Iterator[int]:
        if self._running:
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

    def spending(self) -> Spending:
        if self._journal is None or not self._journal.tasks:
            return Spending(0.0, None)
        return Spending(float(self._journal.spent), str(self._journal.path))
