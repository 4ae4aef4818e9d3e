"""Tasks on AWS: within the budget, through the journal, and with faults put into words."""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from botocore.exceptions import BotoCoreError, ClientError, NoCredentialsError, PartialCredentialsError
from braket.aws import AwsQuantumTask

from ...errors import BudgetError, RemoteError
from .compiler import Compiled
from .job import Job, busy, by_wire
from .journal import Journal, Task

_T = TypeVar("_T")
_PAUSES = (0.2, 0.5, 1.5, 4.0)
_THROTTLED = ("ThrottlingException", "TooManyRequestsException", "SlowDown")
_UNAUTHORIZED = (
    "AccessDeniedException",
    "UnrecognizedClientException",
    "ExpiredTokenException",
    "InvalidClientTokenId",
)
_REJECTED = (
    *_THROTTLED, *_UNAUTHORIZED,
    "ValidationException", "DeviceOfflineException", "DeviceRetiredException", "ServiceQuotaExceededException",
)  # fmt: skip
_ADVICE = {
    "DeviceOfflineException": "the device is offline; try again later",
    "DeviceRetiredException": "the device is retired; choose another",
    **dict.fromkeys(_THROTTLED, "AWS keeps throttling the requests; wait a while"),
    **dict.fromkeys(
        _UNAUTHORIZED, "AWS does not accept the credentials for this; check them and their permissions"
    ),
}


def patiently(action: str, call: Callable[[], _T]) -> _T:
    """Call AWS, waiting out throttling. Any other fault becomes a :class:`RemoteError`."""
    pauses = iter(_PAUSES)
    while True:
        try:
            return call()
        except (NoCredentialsError, PartialCredentialsError) as error:
            raise RemoteError(
                f"could not {action}: no AWS credentials were found. Run `aws configure` or set AWS_PROFILE; "
                "braket.local.qubit needs none"
            ) from error
        except (ClientError, BotoCoreError, ConnectionError, TimeoutError) as error:
            code = _code(error)
            if code not in _THROTTLED or (pause := next(pauses, None)) is None:
                raise RemoteError(
                    f"could not {action}: {_ADVICE.get(code, 'the request failed')} ({error})"
                ) from error
            time.sleep(pause)


class Courier:
    """Sends the circuits of one run to one ``braket.aws.qubit`` device."""

    def __init__(
        self, plugin: Any, options: Any, parameters: dict[str, Any], price: Callable[[int], Decimal]
    ) -> None:
        self.plugin, self.options, self.parameters, self.price = plugin, options, parameters, price
        self.debias = "errorMitigation" in parameters
        self.device = plugin._device
        self.session = self.device.aws_session

    def outcome(self, journal: Journal, job: Job) -> dict[str, float]:
        """Counts by bit string on the measured wires, or probabilities if the job has no shots."""
        try:
            task = journal.recorded(job, self.debias)
            if task is None:
                task = self._send_new(journal, job)
            elif task.state == "sending":  # Braket may or may not have it; the token makes asking again safe
                self._send(journal, task, self._folder())
            if task.state == "sent":
                self._collect(journal, task)
        except RemoteError as error:
            kept = (
                f". The journal {journal.path} keeps the run: repeat the call to resume"
                if journal.tasks
                else ""
            )
            raise RemoteError(f"{error}{kept}") from error.__cause__
        assert task.outcome is not None
        journal.claim(task)
        return task.outcome

    def _folder(self) -> Any:
        return self.plugin._s3_folder or (
            patiently("find the default S3 bucket", self.session.default_bucket),
            "tasks",
        )

    def _send_new(self, journal: Journal, job: Job) -> Task:
        cost, max_cost, max_tasks = (
            self.price(job.shots),
            self.options.get("max_cost"),
            self.options.get("max_tasks"),
        )
        if max_cost is not None and journal.spent + cost > Decimal(str(max_cost)):
            raise BudgetError(
                f"the next task costs ${cost:.2f} and ${journal.spent:.2f} is spent, "
                f"which would pass max_cost=${max_cost:.2f}"
            )
        if max_tasks is not None and len(journal.tasks) >= max_tasks:
            raise BudgetError(f"the next task would pass max_tasks={max_tasks}")
        if self.device.status != "ONLINE":
            raise RemoteError(
                f"the device {self.device.arn} is {str(self.device.status).lower()}; no task was sent"
            )
        folder = self._folder()
        task = journal.add(job, self.debias, cost)
        try:
            self._send(journal, task, folder)
        except RemoteError as error:
            cause = error.__cause__
            if isinstance(cause, NoCredentialsError | PartialCredentialsError) or _code(cause) in _REJECTED:
                # Turned away, so never created; after any other fault it may exist.
                journal.tasks.remove(task)
                journal.save()
            raise
        return task

    def _send(self, journal: Journal, task: Task, folder: Any) -> None:
        assert task.circuit is not None
        circuit = Compiled(task.circuit["gates"], {}, task.circuit["native"]).circuit()
        if not task.shots:
            circuit.probability(busy(task.qubits))
        session: Any = _WithToken(self.session, task.token)
        extra = {
            key: self.plugin._run_kwargs[key]
            for key in ("tags", "reservation_arn")
            if key in self.plugin._run_kwargs
        }
        created = patiently(
            "create a task",
            lambda: AwsQuantumTask.create(
                session, self.device.arn, circuit, folder, task.shots, dict(self.parameters), **extra
            ),
        )
        task.arn, task.state, task.circuit = created.id, "sent", None
        journal.save()

    def _collect(self, journal: Journal, task: Task) -> None:
        timeout = self.options.get("timeout", self.plugin._poll_timeout_seconds)
        deadline = time.monotonic() + timeout
        while True:
            report = patiently(
                f"ask about the task {task.arn}", lambda: self.session.get_quantum_task(task.arn)
            )
            if report["status"] == "COMPLETED":
                break
            if report["status"] in ("FAILED", "CANCELLED"):
                task.state = "failed"
                journal.save()
                verdict = "failed" if report["status"] == "FAILED" else "was cancelled"
                raise RemoteError(
                    f"the task {task.arn} {verdict}: {report.get('failureReason') or 'no reason was given'}"
                )
            if (left := deadline - time.monotonic()) <= 0:
                raise RemoteError(
                    f"timed out after {timeout:g} s: the task {task.arn} is still {report['status']}, "
                    "and was not cancelled"
                )
            time.sleep(min(left, self.plugin._poll_interval_seconds))
        result = patiently(
            f"download the task {task.arn}", lambda: AwsQuantumTask(task.arn, self.session).result()
        )
        amounts: Mapping[int, float]
        if task.shots:
            columns = [list(result.measured_qubits).index(qubit) for qubit in busy(task.qubits)]
            amounts = Counter(
                int("".join(map(str, row)), 2) for row in result.measurements[:, columns].tolist()
            )
        else:
            amounts = dict(enumerate(map(float, result.values[0])))
        task.outcome, task.state = by_wire(amounts, task.qubits), "done"
        journal.save()


class _WithToken:
    """A session whose task carries our client token; the SDK has no argument for one."""

    def __init__(self, session: Any, token: str) -> None:
        self._session, self._token = session, token

    def create_quantum_task(self, **request: Any) -> Any:
        return self._session.create_quantum_task(**request, clientToken=self._token)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._session, name)


def _code(error: object) -> str:
    return str(error.response.get("Error", {}).get("Code")) if isinstance(error, ClientError) else ""
