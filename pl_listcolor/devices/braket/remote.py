"""Tasks on AWS: within the budget, through the journal, and never paid for twice."""

import json
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal
from typing import Any

from ...errors import BudgetError, InputError, RemoteError
from ...support.advice import spelled
from .budget import Budget
from .job import Compiled, Job
from .journal import Journal, Task
from .request import TOKEN_TAG, Settings
from .results import outcome, program_of
from .service import ENDED, RefusedError, Service

TRUSTED_TOKEN_SECONDS = 3600
_CLOCK_SLACK = 86_400
_COMPARED_TASKS = 20


class Courier:
    """Sends the circuits of one run, or of one script, to one device.

    Attributes:
        notes: what the user should know about money and results; each was given as a warning too.
    """

    def __init__(
        self,
        journal: Journal,
        service: Service,
        settings: Settings,
        budget: Budget,
        price: Callable[[int], Decimal],
        require_online: Callable[[], None],
    ) -> None:
        self.journal, self.service, self.settings, self.budget = journal, service, settings, budget
        self.price, self.require_online = price, require_online
        self.notes: list[str] = []
        self._used: set[str] = set()  # so that a second equal circuit gets fresh shots
        self._never_created: set[str] = set()

    def greet(self) -> None:
        """Begin a script. Which recorded tasks it will ask for is not known yet, so all are collected and named."""
        for task in list(self.journal.tasks):
            with suppress(RemoteError, BudgetError):  # a task that is asked for raises this again
                if task.state == "sending":
                    self._look_up(task)
                if task.state == "sent" and (report := self.service.report(str(task.arn)))["status"] == "COMPLETED":
                    self._collect(task, report)
        if arns := [task.arn for task in self.journal.tasks if task.arn]:
            self._note(
                f"The journal {self.journal.path} holds paid tasks, and equal calls are replayed from it at no cost. "
                f"For fresh samples and a fresh budget, give another {spelled('journal')}. Tasks: {', '.join(arns)}"
            )

    def admit(self, jobs: Sequence[Job]) -> None:
        """Refuse jobs that are of use only together, unless the budget covers all that are not paid for yet."""
        spoken_for, costs = set(self._used), []
        for job in jobs:
            if task := self._recorded(job, spoken_for):
                spoken_for.add(task.token)
            else:
                costs.append(self.price(job.shots))
        if costs:
            with self._resumable():
                self.settle(spoken_for)
                self.budget.require(self.journal, costs)

    def outcome(self, job: Job) -> dict[str, float]:
        """Counts by bit string on the measured wires, or probabilities if the job has no shots."""
        with self._resumable():
            task = self._recorded(job, self._used)
            if task is None:
                task = self._send_new(job)
            elif task.state == "sending" and not self._look_up(task):
                self._resend(task)
            if task.state == "sent":
                self._collect(task, self.service.wait(str(task.arn)))
        assert task.outcome is not None
        self._used.add(task.token)
        return task.outcome

    def settle(self, wanted: set[str] | None = None) -> bool:
        """Collect and name the tasks that this run has not asked for. Returns whether none is left pending."""
        settled = True
        for task in list(self.journal.tasks):
            if task.state == "failed" or task.token in (self._used if wanted is None else wanted):
                continue
            trouble = ""
            try:
                self._catch_up(task)
            except (RemoteError, BudgetError) as error:
                trouble = f" ({error})"
            if task.token in self._never_created or task not in self.journal.tasks:
                continue
            settled &= task.state in ("done", "failed")
            fate = {"done": "its counts are in", "failed": "it gave no result; see"}.get(
                task.state, f"it is still pending{trouble}; a later call will collect it into"
            )
            self._note(
                f"The task {task.arn or 'with the token ' + task.token} (${task.cost}) was sent for a circuit or "
                f"shots that this run has not asked for: {fate} the journal {self.journal.path}"
            )
        return settled

    def finish(self) -> None:
        """End a run that has its answer. A journal that cannot be written then costs the caller nothing."""
        try:
            if self.journal.tasks and self.settle():
                self.journal.finish()
        except InputError as error:
            self._note(str(error))

    def _note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
            warnings.warn(text, stacklevel=2)

    @contextmanager
    def _resumable(self) -> Iterator[None]:
        try:
            yield
        except RemoteError as error:
            kept = f". The journal {self.journal.path} keeps the run: repeat the call to resume"
            raise RemoteError(f"{error}{kept if self.journal.tasks else ''}") from error.__cause__

    def _recorded(self, job: Job, spoken_for: set[str]) -> Task | None:
        wanted = job.key, job.shots, self.settings.debias
        for task in self.journal.tasks:
            usable = task.state != "failed" and task.token not in spoken_for
            if usable and (task.key, task.shots, task.debias) == wanted:
                return task
        return None

    def _send_new(self, job: Job) -> Task:
        journal, token = self.journal, str(uuid.uuid4())
        self.require_online()
        cost = self.price(job.shots)
        self.budget.require(journal, [cost])
        if journal.earlier is not None and not journal.tasks:
            self._note(
                f"A finished run of this problem is on record, and this one pays anew. To replay that one at no "
                f"cost, give {spelled('journal', str(journal.earlier))}"
            )
        request = self.settings.request(job.compiled, job.qubits, job.shots)
        request |= {"clientToken": token, "tags": {**request.get("tags", {}), TOKEN_TAG: token}}
        task = Task(
            token,
            job.key,
            job.qubits,
            job.shots,
            self.settings.debias,
            str(cost),
            request=request,
            recorded=time.time(),
        )
        journal.add(task)
        self._send(task, known_absent=True)
        return task

    def _request(self, task: Task) -> dict[str, Any]:
        if task.request is not None:
            return task.request
        assert task.circuit is not None
        compiled = Compiled(task.circuit["gates"], {}, task.circuit["native"])
        settings = Settings.of(self.settings.plugin, task.debias)
        return settings.request(compiled, task.qubits, task.shots) | {"clientToken": task.token}

    def _send(self, task: Task, known_absent: bool) -> None:
        try:
            arn = self.service.create(self._request(task))
        except RefusedError:
            if known_absent:
                self.journal.tasks.remove(task)
                self.journal.save()
            raise
        self._adopt(task, arn)

    def _adopt(self, task: Task, arn: str) -> None:
        task.arn, task.state, task.request, task.circuit = arn, "sent", None, None
        self._never_created.discard(task.token)
        self.journal.save(f"The task {arn} exists; repeat the call to collect it")

    def _look_up(self, task: Task) -> bool:
        """Search for a task whose request may or may not have arrived. Returns whether it was found."""
        since = None if task.recorded is None else task.recorded - _CLOCK_SLACK
        summaries = self.service.tasks_on(self.journal.device, since)
        if summaries is None:
            return False
        if task.request is None:
            arns = self._same_program(task, summaries)
        else:
            arns = (s["quantumTaskArn"] for s in summaries if (s.get("tags") or {}).get(TOKEN_TAG) == task.token)
        if arn := next(arns, None):
            self._adopt(task, arn)
        else:
            self._never_created.add(task.token)
        return arn is not None

    def _same_program(self, task: Task, summaries: list[dict[str, Any]]) -> Iterator[str]:
        """A task of a version 1 journal has no tag, so it is known by its shots and the program in its result."""
        program = json.loads(self._request(task)["action"])["source"]
        known = {recorded.arn for recorded in self.journal.tasks}
        alike = [
            summary["quantumTaskArn"]
            for summary in summaries
            if summary["shots"] == task.shots and TOKEN_TAG not in (summary.get("tags") or {})
        ]
        for arn in [arn for arn in alike if arn not in known][:_COMPARED_TASKS]:
            report = self.service.wait(arn)
            if report["status"] == "COMPLETED" and program_of(self.service.download(report)) == program:
                yield arn

    def _resend(self, task: Task) -> None:
        """Send the same request again. Unless a search has shown that it never arrived, this rests on the token."""
        absent = task.token in self._never_created
        self.budget.require(self.journal, [])
        if not absent and task.recorded is not None and time.time() - task.recorded > TRUSTED_TOKEN_SECONDS:
            raise RemoteError(
                f"a task tagged {TOKEN_TAG}={task.token} may exist, and its token is too old to trust. "
                "Allow braket:SearchQuantumTasks, so that it can be looked up"
            )
        self._never_created.discard(task.token)
        self._send(task, known_absent=absent)

    def _catch_up(self, task: Task) -> None:
        """Bring a task up to date without waiting for it, and without creating one that is known not to exist."""
        if task.state == "sending" and task.token not in self._never_created:
            self._look_up(task)
        if task.state == "sending" and task.token not in self._never_created:  # only its token can find it
            self._resend(task)
        if task.state == "sent" and (report := self.service.report(str(task.arn)))["status"] in ENDED:
            self._collect(task, report)

    def _collect(self, task: Task, report: dict[str, Any]) -> None:
        if report["status"] == "COMPLETED":
            task.outcome = outcome(self.service.download(report), report, task.qubits, task.shots) or None
        task.state = "done" if task.outcome else "failed"
        self.journal.save(f"The task {task.arn} has ended; repeat the call to collect it")
        if task.state == "failed":
            verdict = {"FAILED": "failed", "CANCELLED": "was cancelled"}.get(report["status"], "returned no shot")
            reason = report.get("failureReason") or "no reason was given"
            raise RemoteError(f"the task {task.arn} {verdict}: {reason}")
