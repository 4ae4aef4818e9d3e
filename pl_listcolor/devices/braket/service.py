"""The calls to AWS, with their faults put into words."""

import json
import time
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple, TypeVar

from botocore.exceptions import (
    BotoCoreError,
    ClientError,
    NoCredentialsError,
    ParamValidationError,
    PartialCredentialsError,
)

from ...errors import PendingError, QueuedTask, RemoteError
from ...support.interrupts import Bar, checkpoint

ENDED = ("COMPLETED", "FAILED", "CANCELLED")

_T = TypeVar("_T")
# A wait wakes up this often, in seconds, to redraw its bar and to see whether it must stop.
_LONGEST_NAP = 1.0
# These are the seconds between tries of a throttled request. Each is about three times the last.
_PAUSES = (0.2, 0.5, 1.5, 4.0)
_THROTTLED = ("ThrottlingException", "TooManyRequestsException", "SlowDown")
_UNAUTHORIZED = (
    "AccessDeniedException",
    "UnrecognizedClientException",
    "ExpiredTokenException",
    "InvalidClientTokenId",
)
_REJECTED = (
    *_THROTTLED,
    *_UNAUTHORIZED,
    "ValidationException",
    "DeviceOfflineException",
    "DeviceRetiredException",
    "ServiceQuotaExceededException",
)
# S3 also denies access to a bucket of a mistyped name, if that is somebody else's.
_FAULTS_OF_A_BUCKET = ("NoSuchBucket", "AccessDenied")
_ADVICE = {
    "DeviceOfflineException": "the device is offline; try again later",
    "DeviceRetiredException": "the device is retired; choose another",
    **dict.fromkeys(_THROTTLED, "AWS keeps throttling the requests; wait a while"),
    **dict.fromkeys(
        _UNAUTHORIZED,
        "AWS does not accept the credentials for this; check them and their permissions",
    ),
}


def region_of(arn: str) -> str:
    """Return the region in an ARN. That of a simulator has none."""
    return arn.split(":")[3]


def patiently(action: str, call: Callable[[], _T]) -> _T:
    """Call AWS, waiting out throttling. Any other fault becomes a :class:`RemoteError`."""
    pauses = iter(_PAUSES)
    while True:
        try:
            return call()
        except (NoCredentialsError, PartialCredentialsError) as error:
            raise RemoteError(
                f"could not {action}: no AWS credentials were found. Run `aws configure` or set "
                "AWS_PROFILE; braket.local.qubit needs none"
            ) from error
        except (ClientError, BotoCoreError, ConnectionError, TimeoutError) as error:
            code = _code(error)
            pause = next(pauses, None)
            if code not in _THROTTLED or pause is None:
                advice = _ADVICE.get(code, "the request failed")
                raise RemoteError(f"could not {action}: {advice} ({error})") from error
            time.sleep(pause)


class RefusedError(RemoteError):
    """A request for a task was turned away in a way that shows that this call created none."""

    @property
    def denied(self) -> bool:
        """Whether a permission is missing."""
        return _code(self.__cause__) == "AccessDeniedException"

    @property
    def invalid(self) -> bool:
        """Whether the request itself is at fault, so that no try of it can have made a task."""
        return _code(self.__cause__) == "ValidationException"


class MissingResultError(RemoteError):
    """A task has completed, but its result is not to be had from S3.

    ``of_the_bucket`` says that the whole bucket is missing or closed to us.
    """

    def __init__(self, fault: str, of_the_bucket: bool = False) -> None:
        way_out = "If it is still missing at the next try, the task is sent anew within the budget"
        if of_the_bucket:
            way_out = (
                "Restore access to that bucket; or give an s3_destination_folder in another, and "
                "the task is sent anew within the budget"
            )
        super().__init__(f"{fault}. {way_out}")
        self.of_the_bucket = of_the_bucket


class Service(NamedTuple):
    """Braket and S3, through the SDK's session.

    Attributes:
        session: the session.
        timeout: the seconds to wait for one task; with None, one that has not ended is reported as
            pending.
        interval: the seconds between two questions about it.
    """

    session: Any
    timeout: float | None
    interval: float

    @property
    def region(self) -> str:
        """The session's region."""
        return str(self.session.region)

    def in_region(self, region: str | None) -> "Service":
        """Return the same account's service in another region."""
        if not region or region == self.region:
            return self
        if not hasattr(self.session, "copy_session"):
            raise RemoteError(
                f"this run has a task in {region}; give an aws_session of that region, not "
                f"{self.region}"
            )
        session = patiently(f"connect to {region}", lambda: self.session.copy_session(region))
        return self._replace(session=session)

    def create(self, request: Mapping[str, Any]) -> str:
        """Send a request, and return the task's ARN."""
        may_exist = False

        def attempt() -> str:
            nonlocal may_exist
            try:
                return str(self.session.create_quantum_task(**request))
            except Exception as error:
                may_exist |= not _turned_away(error)
                raise

        try:
            return patiently("create a task", attempt)
        except RemoteError as error:
            if may_exist:
                raise
            raise RefusedError(str(error)) from error.__cause__

    def tasks_on(self, device: str, since: float | None) -> list[dict[str, Any]] | None:
        """List the account's tasks on a device, newest first, or None if no search is allowed."""
        client = getattr(self.session, "braket_client", None)
        if not hasattr(client, "search_quantum_tasks"):
            return None
        filters = [{"name": "deviceArn", "operator": "EQUAL", "values": [device]}]
        if since is not None:
            moment = datetime.fromtimestamp(since, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
            filters.append({"name": "createdAt", "operator": "GT", "values": [moment]})
        try:
            found = [task for page in _pages(client, filters) for task in page["quantumTasks"]]
        except RemoteError as error:
            if _code(error.__cause__) == "AccessDeniedException":
                return None
            raise
        return sorted(found, key=lambda task: task["createdAt"], reverse=True)

    def report(self, arn: str) -> dict[str, Any]:
        """Ask what Braket says of a task now."""
        return patiently(f"ask about the task {arn}", lambda: self.session.get_quantum_task(arn))

    def wait(self, arn: str) -> dict[str, Any]:
        """Return the report of a task once it has ended."""
        began = time.monotonic()
        with Bar("waiting for a task") as bar:
            while (report := self.report(arn))["status"] not in ENDED:
                place = (report.get("queueInfo") or {}).get("position")
                task = QueuedTask(arn, report["status"], None if place == "None" else place)
                if self.timeout is None:
                    raise PendingError((task,))
                left = began + self.timeout - time.monotonic()
                if left <= 0:
                    raise RemoteError(
                        f"timed out after {self.timeout:g} s: {task}, and was not cancelled"
                    )
                pause = min(left, self.interval)
                while pause > 0:
                    bar.update(0, f"task {arn.rsplit('/', 1)[-1][:8]} is {task.progress}")
                    checkpoint()
                    time.sleep(min(pause, _LONGEST_NAP))
                    pause -= _LONGEST_NAP
        return report

    def download(self, report: Mapping[str, Any]) -> dict[str, Any]:
        """Fetch the result document of a completed task."""
        arn = report["quantumTaskArn"]
        key = f"{report['outputS3Directory']}/results.json"
        bucket = report["outputS3Bucket"]
        result = f"the result of the task {arn}, s3://{bucket}/{key},"
        try:
            text = patiently(
                f"download the task {arn}",
                lambda: self.session.retrieve_s3_object_body(bucket, key),
            )
        except RemoteError as error:
            code = _code(error.__cause__)
            if code not in ("NoSuchKey", *_FAULTS_OF_A_BUCKET):
                raise
            of_the_bucket = code in _FAULTS_OF_A_BUCKET
            raise MissingResultError(f"{result} cannot be read ({code})", of_the_bucket) from error
        try:
            return dict(json.loads(text))
        except (ValueError, TypeError) as error:
            raise MissingResultError(f"{result} is not JSON, or is cut short ({error})") from None


def _pages(client: Any, filters: list[Any]) -> Iterator[dict[str, Any]]:
    request: dict[str, Any] = {"filters": filters, "maxResults": 100}
    while True:
        page = patiently("search for a task", lambda: client.search_quantum_tasks(**request))
        yield page
        if not page.get("nextToken"):
            return
        request["nextToken"] = page["nextToken"]


def _turned_away(error: Exception) -> bool:
    """Tell whether an error shows that the request created no task.

    botocore tries again by itself, and an earlier try may have got through. So only a first try
    counts.
    """
    if isinstance(error, ClientError):
        retries = error.response.get("ResponseMetadata", {}).get("RetryAttempts")
        return _code(error) in _REJECTED and not retries
    return isinstance(error, NoCredentialsError | PartialCredentialsError | ParamValidationError)


def _code(error: object) -> str:
    if not isinstance(error, ClientError):
        return ""
    return str(error.response.get("Error", {}).get("Code"))
