"""Match the circuits of a run with the tasks in its journal, so that none is paid for twice."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from ...errors import BudgetError, InputError, PendingError, QueuedTask, RemoteError
from ...support.advice import spelled
from .folder import with_pending_tasks
from .gate import MoneyGate
from .job import Job
from .journal import Task
from .ledger import Ledger
from .results import outcome
from .service import ENDED, MissingResultError


class Courier:
    """Gets the outcomes of one run, or of one script, from one device.

    Attributes:
        notes: what the user should know about money and results; each was given as a warning too.
    """

    def __init__(self, gate: MoneyGate) -> None:
        self.gate = gate
        self.journal = gate.journal
        self.notes: list[str] = []
        self.ledger = Ledger(self.journal)

    def greet(self) -> None:
        """Begin a script.

        Which recorded tasks it will ask for is not known yet, so all are collected and named.
        """
        for task in list(self.journal.tasks):
            with suppress(RemoteError):  # A task that is asked for raises this again.
                if task.state == "sending":
                    self.gate.look_up(task)
                if task.state == "sent" and (report := self._report(task))["status"] == "COMPLETED":
                    self._collect(task, report)
        if arns := [task.arn for task in self.journal.tasks if task.arn]:
            self._note(
                f"The journal {self.journal.path} holds paid tasks, and equal calls are replayed "
                "from it at no cost. For fresh samples and a fresh budget, give another "
                f"{spelled('journal')}. Tasks: {', '.join(arns)}"
            )

    def announce_replay(self) -> None:
        """Say that a finished run is about to be replayed, and how to ask for a fresh one."""
        text = (
            "This call has finished before, and is replayed from its journal. For a fresh run with "
            f"a fresh budget, give {spelled('journal', str(self.journal.fresh_path()))}"
        )
        if self.journal.named:  # The user has asked for this very file, and needs no warning.
            self.notes.append(text)
        else:
            self._note(text)

    def admit(self, jobs: Sequence[Job]) -> None:
        """Refuse jobs that are of use only together, unless the budget covers all the unpaid
        ones.
        """
        if self.ledger.rewind_for(jobs):
            self._note(
                "An earlier call was repeated after a PendingError, so the calls so far are "
                "replayed with the samples that they had. For fresh samples from equal calls, ask "
                f"for all their shots at once, or give {spelled('wait', True)}"
            )
        unpaid = [job for job, task in zip(jobs, self._recorded(jobs), strict=True) if task is None]
        if len(unpaid) > 1:  # The gate checks a single one itself.
            with self._resumable():
                self.gate.refresh()
            self.gate.budget.require(self.journal, [self.gate.price(job.shots) for job in unpaid])

    def fetch(self, jobs: Sequence[Job]) -> None:
        """Put all the jobs into the queue, and then wait for each.

        :meth:`outcome` gives their results.
        """
        self.admit(jobs)
        waiting: list[QueuedTask] = []
        with self._resumable():
            tasks = list(map(self._sent, jobs, self._recorded(jobs)))
            for task in (task for task in tasks if task.state == "sent"):
                try:
                    self._await(task)
                except PendingError as pending:
                    waiting += pending.tasks
        if waiting:
            self.ledger.wait_for(tasks)
            raise PendingError(tuple(waiting))

    def holds(self, job: Job) -> bool:
        """Say whether the journal has a task for this job that has not been used."""
        return self._recorded([job]) != [None]

    def outcome(self, job: Job) -> dict[str, float]:
        """Return the counts of a job that was fetched, or its probabilities if it has no shots."""
        [task] = self._recorded([job])
        assert task is not None
        assert task.outcome is not None
        self.ledger.use(task)
        return task.outcome

    def collect_unused(self) -> bool:
        """Collect and name the tasks that this run has not asked for.

        Return whether none is left pending.
        """
        all_ended = True
        for task in self.ledger.unused():
            trouble = ""
            try:
                if task.state == "sending":
                    self.gate.recover(task, needed=False)
                if task.state == "sending":
                    continue  # No search shows it. It stays on record, and in the budget.
                if task.state == "sent" and (report := self._report(task))["status"] in ENDED:
                    self._collect(task, report)
            except (RemoteError, BudgetError) as error:
                trouble = f" ({error})"
            if task.state == "done":
                fate = "its counts are in"
            elif task.state == "failed":
                fate = "it gave no result; see"
            else:
                fate = f"it is still pending{trouble}; a later call will collect it into"
                all_ended = False
            name = task.arn or f"with the token {task.token}"
            self._note(
                f"The task {name} (${task.cost}) was sent for a circuit or shots that this run has "
                f"not asked for: {fate} the journal {self.journal.path}"
            )
        return all_ended

    def finish(self) -> None:
        """End a run that has its answer.

        A journal that cannot be written then costs the caller nothing.
        """
        try:
            if self.journal.tasks and self.collect_unused():
                self.journal.finish(all_used=not self.ledger.unused())
        except InputError as error:
            self._note(str(error))

    def _recorded(self, jobs: Sequence[Job]) -> list[Task | None]:
        return self.ledger.tasks_for(jobs, self.gate.settings.debias)

    def _sent(self, job: Job, task: Task | None) -> Task:
        if task is not None and task.state == "sent" and task.missing:
            task = self._unless_lost(task, job)
        if task is None:
            task = self.gate.new_task(job)
            task.part = self.ledger.part
            if not self.journal.tasks and not self.journal.named:
                self._warn_of_other_journals()
            self.gate.send(task)
        elif task.state == "sending":
            self.gate.recover(task, needed=True)
        return task

    def _warn_of_other_journals(self) -> None:
        """Say what else is on record, before a new default journal opens a new budget."""
        if self.journal.earlier is not None:
            self._note(
                "A finished run of this problem is on record, and this one pays anew. To replay "
                f"that one at no cost, give {spelled('journal', str(self.journal.earlier))} and "
                "its arguments"
            )
        if others := with_pending_tasks(self.journal.device):
            self._note(
                "This call begins a new journal with a new budget, while tasks on this device are "
                f"still pending in {', '.join(map(str, others))}. If it was meant to collect "
                "those, its problem, its costs or its entry point has changed"
            )

    def _unless_lost(self, task: Task, job: Job) -> Task | None:
        """Look once more for a result that was missing, and give the task up if it still is."""
        report = self._report(task)
        try:
            self._collect(task, report)
        except MissingResultError as error:
            same_bucket = self.gate.settings.folder()[0] == report["outputS3Bucket"]
            if error.of_the_bucket and same_bucket:  # A new task would be lost there too.
                raise
            self.gate.refresh()
            self.gate.budget.require(self.journal, [self.gate.price(job.shots)])
            task.state = "failed"
            self.journal.save()
            self._note(f"The result of the task {task.arn} is still missing, so it is sent anew")
            return None
        return task

    def _await(self, task: Task) -> None:
        try:
            self._collect(task, self.gate.service_of(task).wait(str(task.arn)))
        except MissingResultError:
            task.missing = True
            self.journal.save()
            raise

    def _report(self, task: Task) -> dict[str, Any]:
        return self.gate.service_of(task).report(str(task.arn))

    def _collect(self, task: Task, report: dict[str, Any]) -> None:
        if report["status"] == "COMPLETED":
            document = self.gate.service_of(task).download(report)
            task.outcome = outcome(document, report, task.qubits, task.shots) or None
        task.state = "done" if task.outcome else "failed"
        self.journal.save(f"The task {task.arn} has ended; repeat the call to collect it")
        if task.state == "failed":
            verdicts = {"FAILED": "failed", "CANCELLED": "was cancelled"}
            verdict = verdicts.get(report["status"], "returned no shot")
            reason = report.get("failureReason") or "no reason was given"
            raise RemoteError(f"the task {task.arn} {verdict}: {reason}")

    def _note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
            warnings.warn(text, stacklevel=2)

    @contextmanager
    def _resumable(self) -> Iterator[None]:
        try:
            yield
        except PendingError:
            raise
        except RemoteError as error:
            text = str(error)
            if self.journal.tasks:
                text += (
                    f". The journal {self.journal.path} keeps the run: repeat the call to resume"
                )
            raise RemoteError(text) from error.__cause__
