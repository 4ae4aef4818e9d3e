"""Which tasks of a journal this process has used, and which of the others fits a circuit."""

from collections.abc import Iterable, Sequence

from .job import Job
from .journal import Journal, Task


class Ledger:
    """A task is used once, so that a second equal circuit gets fresh shots.

    A script is the exception. After a :class:`PendingError` it may begin again at an earlier call,
    and must then be given the tasks that it had, or it would buy them anew at every try.

    Attributes:
        part: the part of the problem that is being searched. Parts may have equal circuits, and
            each keeps to its own tasks, so that none depends on how far another has come.
    """

    def __init__(self, journal: Journal) -> None:
        self.journal = journal
        self.part: int | None = None
        self._used: set[str] = set()
        self._awaited: set[str] = set()
        self._may_rewind = False

    def unused(self) -> list[Task]:
        """Return the tasks that may still give a result."""
        return [
            task
            for task in self.journal.tasks
            if task.state != "failed" and task.token not in self._used
        ]

    def tasks_for(self, jobs: Sequence[Job], debias: bool) -> list[Task | None]:
        """Find for each job a task of its own that means the same, if there is one."""
        by_meaning: dict[tuple[str, int, bool], list[Task]] = {}
        for task in reversed(self.unused()):
            if task.part in (None, self.part):
                by_meaning.setdefault((task.key, task.shots, task.debias), []).append(task)
        alike = (by_meaning.get((job.key, job.shots, debias)) for job in jobs)
        return [tasks.pop() if tasks else None for tasks in alike]

    def use(self, task: Task) -> None:
        """Note that a task's result has been handed out."""
        self._awaited.discard(task.token)
        tasks = self.journal.tasks
        earlier = tasks[: tasks.index(task)] if self._awaited else []
        # A script that has gone past a pending call will come by here again.
        if not any(other.token in self._awaited and other.state != "failed" for other in earlier):
            self._used.add(task.token)
        if not self._awaited:
            self._may_rewind = False

    def wait_for(self, tasks: Iterable[Task]) -> None:
        """Note that a call has ended as pending on these tasks."""
        tokens = {task.token for task in tasks}
        if self.journal.script:
            self._awaited |= tokens
            self._may_rewind = True
        else:  # A run goes on with its other parts, and never comes back to these circuits.
            self._used |= tokens

    def rewind_for(self, jobs: Sequence[Job]) -> bool:
        """Begin the script again if it repeats an earlier call while it waits. Say if it does."""
        if not self._may_rewind:
            return False
        had = {(task.key, task.shots) for task in self.journal.tasks if task.token in self._used}
        if not any((job.key, job.shots) in had for job in jobs):
            return False
        self._used.clear()
        self._may_rewind = False
        return True
