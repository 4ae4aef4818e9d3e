"""The exceptions of this library. Each message names the cause, and a way out if there is one."""

from typing import Any, NamedTuple


class ListColorError(Exception):
    """This is the base of every error that the library raises on purpose.

    Attributes:
        result: if it ended a search that had begun, what that had found so far; else None.
    """

    result: Any = None


class InputError(ListColorError, ValueError):
    """A problem, file, weight or option is malformed, ambiguous or past a stated limit."""


class LimitError(ListColorError, ValueError):
    """A circuit does not fit the device, the memory or the emulator's bounds. It was not run."""


class UncountableError(LimitError):
    """The emulator cannot count within its bounds. It can still draw from the start state."""


class BudgetError(ListColorError, RuntimeError):
    """The next task would pass ``max_cost`` or ``max_tasks``, or neither was given.

    It was not sent.
    """


class RemoteError(ListColorError, RuntimeError):
    """Braket could not be reached, or a task gave no result.

    The journal keeps what was paid for.
    """


class QueuedTask(NamedTuple):
    """A task on AWS that has not ended.

    Attributes:
        arn: its name.
        state: as Braket reports it, such as ``"QUEUED"`` or ``"RUNNING"``.
        position: its place in the device's queue as Braket gives it, such as ``"7"`` or
            ``">2000"``; or None.
    """

    arn: str
    state: str
    position: str | None

    def __str__(self) -> str:
        return f"the task {self.arn} is {self.progress}"

    @property
    def progress(self) -> str:
        """The state and the place, in words."""
        if self.position:
            return f"{self.state}, at place {self.position} in the queue"
        return self.state


class PendingError(RemoteError):
    """With ``wait=False``, a :class:`GroverSearch` has sent its ``tasks``.

    Repeat the call to collect them.
    """

    def __init__(self, tasks: tuple[QueuedTask, ...]) -> None:
        super().__init__(tasks)
        self.tasks = tasks

    def __str__(self) -> str:
        first, *others = self.tasks
        more = f", and {len(others)} more have not ended" if others else ""
        return f"{first}{more}; repeat the call to collect and go on"
