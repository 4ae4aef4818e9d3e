"""The keyword arguments that entry points pass on to a device."""

import os
from typing import Any, TypedDict

from .noise import ErrorRates

# One count may take half a minute, and memory that a small laptop can spare.
USUAL_EMULATOR_SECONDS = 30
USUAL_EMULATOR_BYTES = 1.5 * 2**30


class BraketOptions(TypedDict, total=False):
    """Keyword arguments for Braket devices.

    Attributes:
        max_cost: the most dollars that a QPU run may cost, over its whole journal. Required there.
        max_tasks: the most tasks. Required on a simulator that is billed by time.
        journal: the file that records a remote run; by default one under ``listcolor-runs/``.
        native: send IonQ's GPi, GPi2 and ZZ in a verbatim box.
        debias: ask IonQ for debiasing, which raises the fewest shots a task.
        noise: on braket.local.qubit or lightning.qubit, :class:`ErrorRates`, ``"ionq-forte"`` or a
            capabilities file.
        trajectories: the most runs with errors that are sampled for one circuit, where noise is
            simulated on a state vector; 400 by default.
        timeout: seconds to wait for one task.
        wait: with False, a search sends what it can, and returns as ``"pending"`` while a task has
            not ended. Repeat the call to collect and go on. :class:`GroverSearch` raises
            :class:`PendingError` instead.
        tag_tasks: with False, tasks carry no tag, for accounts that may not set one. A task that
            was in flight at a kill is then harder to find again.
        task_fee: dollars a QPU task, which Braket's capabilities do not list; 0.30 by default.
        gate_limit: the most gates a task, which they do not list either; by default 2,000 on IonQ.
        aws_session: the Braket SDK's session.
        s3_destination_folder: the bucket and prefix for results.
    """

    max_cost: float | None
    max_tasks: int | None
    journal: str | os.PathLike[str] | None
    native: bool | None
    debias: bool | None
    noise: ErrorRates | str | os.PathLike[str] | None
    trajectories: int | None
    timeout: float | None
    wait: bool | None
    tag_tasks: bool | None
    task_fee: float | None
    gate_limit: int | None
    aws_session: Any
    s3_destination_folder: tuple[str, str] | None


class DeviceOptions(BraketOptions, total=False):
    """Keyword arguments for a device: those of :class:`BraketOptions`, and the bounds of an
    emulator given by name.

    Attributes:
        emulator_seconds: the time that each engine may take to count one part; 30 by default. On
            the automatic device it caps the work of every stage, and any excess over 30 is added to
            each.
        emulator_gib: the memory that it may take, in GiB; 1.5 by default.
    """

    emulator_seconds: float | None
    emulator_gib: float | None
