"""The exceptions of this library. Each message names the cause and, where there is one, a way out."""


class ListColorError(Exception):
    """Base of every error that the library raises on purpose."""


class InputError(ListColorError, ValueError):
    """A problem, file, weight or option is malformed, ambiguous or past a stated limit."""


class LimitError(ListColorError, ValueError):
    """A circuit does not fit the device, the memory or the emulator's bounds. Nothing was run."""


class UncountableError(LimitError):
    """The emulator cannot count within its bounds. It can still draw from the start state."""


class BudgetError(ListColorError, RuntimeError):
    """The next task would pass ``max_cost`` or ``max_tasks``, or neither was given. It was not sent."""


class RemoteError(ListColorError, RuntimeError):
    """Braket could not be reached, or a task gave no result. The journal keeps what was paid for."""
