"""The whole request for a task, made by the SDK before anything is recorded or sent."""

import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from braket.aws import AwsQuantumTask, AwsSession
from braket.error_mitigation import Debias

from ...errors import InputError
from .job import Compiled, busy
from .service import patiently

TOKEN_TAG = "pl-listcolor-token"
"""A search does not return client tokens, but it returns tags."""

_BUCKET = re.compile(r"[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]")
_JOB_RESULTS = "AMZN_BRAKET_TASK_RESULTS_S3_URI"
_SET_BY_THE_SDK = ("braketSchemaHeader", "paradigmParameters")


class Settings(NamedTuple):
    """What all requests to one device of the plugin have in common."""

    plugin: Any
    parameters: Mapping[str, Any]

    @classmethod
    def of(cls, plugin: Any, debias: bool) -> "Settings":
        """Take the device parameters, as a dictionary or as one of the SDK's objects.

        A parameter of None is not set.
        """
        given = dict(plugin._run_kwargs.get("device_parameters") or {})
        parameters = {
            key: value for key, value in given.items() if value and key not in _SET_BY_THE_SDK
        }
        if plugin._s3_folder is not None:
            checked_folder(plugin._s3_folder)
        if debias:
            parameters["errorMitigation"] = Debias()
        return cls(plugin, parameters)

    @property
    def debias(self) -> bool:
        """Whether tasks are debiased."""
        return "errorMitigation" in self.parameters

    def request(self, compiled: Compiled, qubits: list[int | None], shots: int) -> dict[str, Any]:
        """Return the arguments of ``CreateQuantumTask``, but for the token."""
        circuit = compiled.circuit()
        if not shots:
            circuit.probability(busy(qubits))
        given = self.plugin._run_kwargs
        recorder = _Recorder()
        extra = {key: given[key] for key in ("tags", "reservation_arn") if key in given}
        device = self.plugin._device.arn
        folder = self.folder()
        try:
            AwsQuantumTask.create(
                recorder, device, circuit, folder, shots, dict(self.parameters), **extra
            )
        except (ValueError, TypeError) as error:
            raise InputError(
                f"the SDK cannot make a task with this device's settings: {error}"
            ) from None
        return recorder.request

    def folder(self) -> Any:
        """Choose the S3 folder as the SDK does: the user's, a Hybrid Job's, or the default."""
        if self.plugin._s3_folder is not None:
            return self.plugin._s3_folder
        if _JOB_RESULTS in os.environ:
            return checked_folder(AwsSession.parse_s3_uri(os.environ[_JOB_RESULTS]))
        session = self.plugin._device.aws_session
        bucket = patiently("find the default S3 bucket", session.default_bucket)
        return bucket, "tasks"


def checked_folder(folder: Any) -> tuple[str, str]:
    """Refuse an S3 folder that AWS would."""
    is_pair = isinstance(folder, tuple | list) and len(folder) == 2
    if is_pair and all(isinstance(part, str) for part in folder):
        bucket, prefix = folder
        if _BUCKET.fullmatch(bucket) and 0 < len(prefix) <= 1024:
            return bucket, prefix
    raise InputError(
        "s3_destination_folder must be (bucket, prefix), such as ('amazon-braket-mine', 'runs'), "
        f"not {folder!r}"
    )


class _Recorder:
    """Stands in for the session, and keeps the request that the SDK would have sent."""

    def __init__(self) -> None:
        self.request: dict[str, Any] = {}

    def create_quantum_task(self, **request: Any) -> str:
        self.request = request
        return "arn:aws:braket:::quantum-task/unsent"
