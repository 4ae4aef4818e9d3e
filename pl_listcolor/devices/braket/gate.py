"""The one way by which a task reaches AWS, and the search for one that may be there already."""

import json
import re
import time
import uuid
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ...errors import RemoteError
from ...support.advice import spelled
from .budget import Budget
from .job import Compiled, Job
from .journal import Journal, Task
from .request import TOKEN_TAG, Settings
from .results import program_of
from .service import RefusedError, Service, region_of

# AWS does not say how long Braket remembers a token, so an hour is a cautious guess.
TRUSTED_TOKEN_SECONDS = 3600
# A search begins a day early, in case this machine's clock is wrong.
_CLOCK_SLACK = 86_400
# Each comparison downloads a result, so only the newest tasks are compared.
_COMPARED_TASKS = 20
# A new task may take a moment to show in a search. These are seconds.
_SEARCH_PAUSES = (0, 0.5, 1.5)
_DEFAULT_BUCKET = re.compile(r"amazon-braket-([a-z]{2}-[a-z]+-\d)-\d{12}")


@dataclass
class MoneyGate:
    """Sends tasks within a budget.

    Attributes:
        price: the dollars for a task of so many shots, by the device's description as it was last
            read.
        refresh: reads that description anew, and refuses a device that takes no tasks.
        tagged: whether new tasks carry their token as a tag.
    """

    journal: Journal
    service: Service
    settings: Settings
    budget: Budget
    price: Callable[[int], Decimal]
    refresh: Callable[[], None]
    tagged: bool

    def new_task(self, job: Job) -> Task:
        """Make a task that is neither written down nor sent yet."""
        token = str(uuid.uuid4())
        request = self.settings.request(job.compiled, job.qubits, job.shots)
        request["clientToken"] = token
        if self.tagged:
            request["tags"] = {**request.get("tags", {}), TOKEN_TAG: token}
        return Task(
            token=token,
            key=job.key,
            qubits=job.qubits,
            shots=job.shots,
            debias=self.settings.debias,
            cost="0",
            request=request,
            recorded=time.time(),
            region=self.service.region,
        )

    def send(self, task: Task) -> None:
        """Price the task afresh, check the budget, write it down, and only then send it.

        A task that is sent again passes here too.
        """
        first_try = task not in self.journal.tasks
        service = self.service_of(task)
        self.refresh()
        # An earlier try may have been billed at its own price.
        cost = max(self.price(task.shots), Decimal(task.cost))
        self.budget.require(self.journal, [cost], resent=task)
        self.journal.write_ahead(task, cost)
        try:
            arn = service.create(self._request(task))
        except RefusedError as refusal:
            # Nothing but a first refusal shows that a request never arrived. A search may lag.
            if first_try:
                self.journal.tasks.remove(task)
                self.journal.save()
            if first_try and self.tagged and refusal.denied:
                way = spelled("tag_tasks", False)
                raise RemoteError(
                    f"{refusal}. If it is braket:TagResource that is missing, give {way}"
                ) from refusal
            raise
        self._adopt(task, arn)

    def recover(self, task: Task, needed: bool) -> None:
        """Find a task whose request may or may not have arrived, or else send that request again.

        One that a search does not show is sent only if it is ``needed``. If no search is allowed,
        only its token can find it: Braket answers a token that it still knows with the task that it
        made for it.
        """
        found = self.look_up(task)
        is_old = task.recorded is not None and time.time() - task.recorded > TRUSTED_TOKEN_SECONDS
        if found is None and is_old:
            raise RemoteError(
                f"a task with the token {task.token} may exist, and that token is too old to "
                "trust. Allow braket:SearchQuantumTasks, so that it can be looked up"
            )
        if found is None or (needed and not found):
            self._send_again(task)

    def _send_again(self, task: Task) -> None:
        """Send the recorded request. If its bucket is refused, send it to the one given now."""
        try:
            self.send(task)
        except RefusedError as refusal:
            if task.request is None or not (refusal.invalid or refusal.denied):
                raise
            bucket, prefix = self.settings.folder()
            if bucket == task.request["outputS3Bucket"]:
                raise
            # AWS has no rule for a known token on a changed request, so this takes a new one.
            task.token = str(uuid.uuid4())
            task.recorded = time.time()
            task.request |= {
                "outputS3Bucket": bucket,
                "outputS3KeyPrefix": prefix,
                "clientToken": task.token,
            }
            if TOKEN_TAG in task.request.get("tags", {}):
                task.request["tags"] = task.request["tags"] | {TOKEN_TAG: task.token}
            self.send(task)

    def look_up(self, task: Task) -> bool | None:
        """Search for a task that has no ARN yet.

        Return whether it was found, or None if no search is allowed.
        """
        service = self.service_of(task)
        since = None if task.recorded is None else task.recorded - _CLOCK_SLACK
        for pause in _SEARCH_PAUSES:
            time.sleep(pause)
            summaries = service.tasks_on(self.journal.device, since)
            if summaries is None:
                return None
            if TOKEN_TAG in (task.request or {}).get("tags", {}):
                arns = _same_tag(task, summaries)
            else:
                arns = self._same_program(task, summaries, service)
            if arn := next(arns, None):
                self._adopt(task, arn)
                return True
        return False

    def service_of(self, task: Task) -> Service:
        """Return the service of the region in which a task was sent.

        A simulator's ARN names no region, so a run may be resumed from another than it began in.
        """
        if task.arn:
            return self.service.in_region(region_of(task.arn))
        return self.service.in_region(task.region or self._likely_region(task))

    def _likely_region(self, task: Task) -> str | None:
        """Infer the region of a task in a journal of version 1 or 2, which do not record it."""
        bucket = _DEFAULT_BUCKET.fullmatch((task.request or {}).get("outputS3Bucket", ""))
        if bucket:
            return bucket[1]
        return next((region_of(other.arn) for other in self.journal.tasks if other.arn), None)

    def _request(self, task: Task) -> dict[str, Any]:
        if task.request is not None:
            return task.request
        assert task.circuit is not None
        compiled = Compiled(task.circuit["gates"], {}, task.circuit["native"])
        settings = Settings.of(self.settings.plugin, task.debias)
        return settings.request(compiled, task.qubits, task.shots) | {"clientToken": task.token}

    def _adopt(self, task: Task, arn: str) -> None:
        task.arn = arn
        task.state = "sent"
        task.request = None
        task.circuit = None
        self.journal.save(f"The task {arn} exists; repeat the call to collect it")

    def _same_program(
        self, task: Task, summaries: list[dict[str, Any]], service: Service
    ) -> Iterator[str]:
        """Yield the tasks with no tag that have the shots and the program of ``task``."""
        program = json.loads(self._request(task)["action"])["source"]
        known = {recorded.arn for recorded in self.journal.tasks}
        alike = [
            summary["quantumTaskArn"]
            for summary in summaries
            if summary["shots"] == task.shots and TOKEN_TAG not in (summary.get("tags") or {})
        ]
        for arn in [arn for arn in alike if arn not in known][:_COMPARED_TASKS]:
            report = service.wait(arn)
            if report["status"] == "COMPLETED" and program_of(service.download(report)) == program:
                yield arn


def _same_tag(task: Task, summaries: list[dict[str, Any]]) -> Iterator[str]:
    for summary in summaries:
        tags = summary.get("tags") or {}
        if tags.get(TOKEN_TAG) == task.token:
            yield summary["quantumTaskArn"]
