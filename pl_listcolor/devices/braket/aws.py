"""A Braket device as a backend: what fits, what it costs, and where its tasks go."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import astuple, replace
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

import boto3
import numpy as np
from braket.aws import AwsSession

from ...errors import BudgetError, InputError, LimitError, PendingError, RemoteError
from ...problem import Problem
from ...support.advice import on_the_command_line, spelled
from ...support.checks import amount, whole_number
from ...support.interrupts import Stop, off_the_clock
from ..backend import Backend, Binding, Call, Spending, Training, require_width
from ..layout_request import LayoutRequest
from ..noise import ErrorRates
from ..source import Source
from .backend import CompilingBackend
from .budget import Budget
from .capabilities import Capabilities
from .folder import as_recorded
from .gate import MoneyGate
from .job import Job
from .journal import Journal
from .local import LIGHTNING, LOCAL, LocalBackend
from .remote import Courier
from .request import Settings, checked_folder
from .service import Service, patiently, region_of

if TYPE_CHECKING:
    from .guard import GuardedDevice

# AWS charges this many dollars for each task on a QPU. No device's description lists it.
_TASK_FEE = 0.30


def braket_backend(device: Any, options: dict[str, Any]) -> Backend:
    """Make the backend for ``braket.local.qubit``, an ARN, or a device of the Braket plugin."""
    name = device if isinstance(device, str) else getattr(device._device, "arn", LOCAL)
    local = name in (LOCAL, LIGHTNING)
    if not local and not (name.startswith("arn:") and name.count(":") >= 5):
        raise InputError(
            f"{device!r} does not say which machine: give an ARN, sv1, dm1, ionq-forte or {LOCAL}"
        )
    for key in ("max_cost", "timeout", "task_fee"):
        if key in options:
            options[key] = amount(spelled(key), options[key])
    for key in ("max_tasks", "gate_limit"):
        if key in options:
            options[key] = whole_number(spelled(key), options[key])
    return LocalBackend(device, options) if local else AwsBackend(device, name, options)


class AwsBackend(CompilingBackend):
    """A device on AWS.

    The plugin checks neither shots, width nor cost, and hides a failed task behind an
    ``AttributeError``. So its device serves as the connection and the settings, and tasks go
    through the SDK directly.
    """

    remote = True
    paid = True

    def __init__(self, device: Any, name: str, options: dict[str, Any]) -> None:
        if misplaced := [key for key in ("noise", "trajectories") if key in options]:
            raise InputError(
                f"{spelled(misplaced[0])} applies to {LOCAL} and {LIGHTNING}, not to {name}"
            )
        super().__init__(device, name, options)
        if not isinstance(device, str) and (device._noise_model or device._device._noise_model):
            raise InputError(f"a noise model is not sent to AWS devices; rehearse on {LOCAL}")
        self.qpu = "/qpu/" in name
        self.billed_by_time = not self.qpu
        self.source = Source.HARDWARE if self.qpu else Source.SIMULATOR
        if "s3_destination_folder" in options:
            checked_folder(options["s3_destination_folder"])
        self._courier: Courier | None = None
        self._running = False

    @cached_property
    def plugin(self) -> Any:
        """The plugin's device. For an ARN, this is the first contact with AWS."""
        if not isinstance(self.device, str):
            return self.device

        with off_the_clock():  # The plugin brings PennyLane and JAX with it.
            from braket.pennylane_plugin import BraketAwsQubitDevice

        def connect() -> Any:
            session = self.options.get("aws_session")
            if session is None:
                region = region_of(self.name) or os.environ.get("AWS_REGION")
                region = region or boto3.Session().region_name or "us-east-1"
                session = AwsSession(boto3.Session(region_name=region))
            return BraketAwsQubitDevice(
                1, self.name, self.options.get("s3_destination_folder"), aws_session=session
            )

        try:
            return patiently(f"look up the device {self.name}", connect)
        except (AttributeError, LookupError, TypeError):
            raise self._unreadable() from None
        except ValueError as error:
            raise RemoteError(
                f"the device {self.name} cannot be used; it may be retired or misspelled: {error}"
            ) from error

    def _unreadable(self) -> RemoteError:
        return RemoteError(
            f"the description of {self.name} cannot be read as that of a device for gate circuits; "
            "if it is one, a newer amazon-braket-schemas may read it"
        )

    @cached_property
    def capabilities(self) -> Capabilities:  # type: ignore[override]
        """The device's own description, checked against the options."""
        try:
            found = Capabilities.read(self.plugin._device.properties, self.name)
        except (AttributeError, LookupError, TypeError):
            raise self._unreadable() from None
        found.require_gates(self.name, self.native, verbatim=True)
        if self.debias and found.debias_shots is None:
            raise LimitError(f"{self.name} does not offer debiasing")
        if self.qpu and found.price_unit != "shot":
            raise BudgetError(
                f"{self.name} publishes no price per shot, so no limit on cost could be kept"
            )
        return replace(found, gate_limit=self.options.get("gate_limit", found.gate_limit))

    @cached_property
    def _settings(self) -> Settings:
        return Settings.of(self.plugin, bool(self.options.get("debias")))

    @property
    def debias(self) -> bool:  # type: ignore[override]
        return self._settings.debias

    @property
    def routed(self) -> bool:  # type: ignore[override]
        return not self.capabilities.fully_connected

    def _require_online(self) -> None:
        """Read the description anew, since status and price may have changed.

        A device that is paused, as it is outside its hours, may still queue a task. That is for
        AWS to say.
        """
        device = self.plugin._device
        patiently(f"look up the device {self.name}", device.refresh_metadata)
        vars(self).pop("capabilities", None)
        if device.status not in ("ONLINE", "PAUSED"):
            raise RemoteError(
                f"the device {self.name} is {str(device.status).lower()}{self._why()}; no task was "
                "sent"
            )

    def _why(self) -> str:
        """Ask for the reason of the device's status, which the SDK does not keep."""
        with suppress(RemoteError, KeyError, TypeError):
            session = self.plugin._device.aws_session
            description = patiently("look up the device", lambda: session.get_device(self.name))
            status = description["deviceStatusReason"]
            reason = status["reason"].lower().replace("_", " ")
            if status.get("estimatedEndAt"):
                reason += f", until about {status['estimatedEndAt']}"
            return f" ({reason})"
        return ""

    def bind(self, request: LayoutRequest) -> Binding:
        layout = request.fitted("gates", self.labels())

        def open_device(seed: int) -> GuardedDevice:
            require_width(request, layout, self.name, len(self.labels()))
            return self.guarded(self.name, request, layout, seed, self.measure)

        return Binding(layout, open_device, self.name, self.source)

    def measure(self, job: Job, rng: np.random.Generator) -> dict[str, float]:
        assert self._courier is not None
        return self._courier.outcome(job)

    @contextmanager
    def batch(
        self, call: Call, seed: int, jobs: Sequence[Job], send: bool = True
    ) -> Iterator[None]:
        first = self._courier is None
        courier = self._courier_for(call)
        with nullcontext() if self._running else courier.journal.opened(seed):
            if first:
                courier.greet()
            if send:
                self._fetch(courier, jobs)
            else:
                courier.admit(jobs)
            yield

    def _fetch(self, courier: Courier, jobs: Sequence[Job]) -> None:
        try:
            courier.fetch(jobs)
        except RemoteError as error:
            if isinstance(error, PendingError) or self.plugin._device.status != "PAUSED":
                raise
            raise RemoteError(f"{error}. The device is paused{self._why()}") from error.__cause__

    def _courier_for(self, call: Call) -> Courier:
        if self._courier is None:
            options = self.options
            gate = MoneyGate(
                journal=Journal(options.get("journal"), call, self.name),
                service=self._service(),
                settings=self._settings,
                budget=Budget(options.get("max_cost"), options.get("max_tasks")),
                price=self._price,
                refresh=self._require_online,
                tagged=options.get("tag_tasks", True),
            )
            self._courier = Courier(gate)
        return self._courier

    def _service(self) -> Service:
        plugin = self.plugin
        timeout = None
        if self.options.get("wait", True):
            timeout = self.options.get("timeout", plugin._poll_timeout_seconds)
        return Service(plugin._device.aws_session, timeout, plugin._poll_interval_seconds)

    @property
    def rates(self) -> ErrorRates | None:
        """The error rates that a run began with.

        They are published anew every day, and must not change the circuits of a run.
        """
        kept = self._courier.journal.record.rates if self._courier and self._running else None
        return ErrorRates(*kept) if kept else self.capabilities.rates

    def _price(self, shots: int) -> Decimal:
        if not self.qpu:
            return Decimal(0)
        task_fee = Decimal(str(self.options.get("task_fee", _TASK_FEE)))
        per_shot = Decimal(str(self.capabilities.price))
        return task_fee + shots * per_shot

    def price(self, shots: int) -> float:
        return float(self._price(shots))

    def require_budget(self) -> None:
        if self.qpu and "max_cost" not in self.options:
            preview = "solve --dry-run" if on_the_command_line() else "lc.dry_run"
            raise BudgetError(
                f"{self.name} costs money: give {spelled('max_cost')}, in dollars. {preview} shows "
                "what to expect"
            )
        if self.billed_by_time and "max_tasks" not in self.options:
            raise BudgetError(
                f"{self.name} is billed by time, so its cost is not known: give "
                f"{spelled('max_tasks')}"
            )

    @contextmanager
    def run(self, call: Call, seed: int) -> Iterator[int]:
        """Only a run that ends by itself closes its journal."""
        courier = self._courier_for(call)
        with courier.journal.opened(seed):
            record = courier.journal.record
            published = self.capabilities.rates
            if published and not record.rates:
                record.rates = list(astuple(published))
            if record.finished:
                courier.announce_replay()
            self._running = True
            try:
                yield record.seed
            except (Stop, BudgetError, LimitError):
                courier.collect_unused()
                raise
            finally:
                self._running = False
            courier.finish()

    def as_recorded(self, entry_point: str, problem: Problem) -> Problem:
        return as_recorded(problem, entry_point, self.name, self.options.get("journal"))

    def recorded_training(self, call: Call) -> Training | None:
        return Journal(self.options.get("journal"), call, self.name).peek().training

    def keep_training(self, call: Call) -> None:
        if self.options.get("wait", True) or call.training is None:
            return
        journal = Journal(self.options.get("journal"), call, self.name)
        with journal.opened(0):
            kept = journal.record.training
            if kept is not None and kept.seed != call.training.seed and journal.tasks:
                raise InputError(
                    f"the journal {journal.path} began with other weights, which were trained with "
                    f"no seed. To collect its tasks, give train_weights seed={kept.seed}. To pay "
                    f"for these weights, give it seed={call.training.seed}"
                )
            journal.record.training = call.training
            journal.save()

    @property
    def parts_are_independent(self) -> bool:
        return self._courier is not None and self._courier.journal.record.independent_parts

    @contextmanager
    def for_part(self, part: int) -> Iterator[None]:
        if self._courier is None:  # This is a dry run.
            yield
            return
        ledger = self._courier.ledger
        ledger.part = part
        try:
            yield
        finally:
            ledger.part = None

    def is_paid_for(self, job: Job) -> bool:
        return self._courier is not None and self._courier.holds(job)

    def left_pending(self, call: Call) -> bool:
        with suppress(InputError):  # The journal may belong to another run.
            return Journal(self.options.get("journal"), call, self.name).pending()
        return False

    def spending(self) -> Spending:
        if self._courier is None or not self._courier.journal.tasks:
            return Spending(0.0, None)
        journal = self._courier.journal
        return Spending(float(journal.spent), str(journal.path), tuple(self._courier.notes))
