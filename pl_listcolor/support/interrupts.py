"""Time limits, Ctrl-C and progress bars for long work, wherever in the library it happens."""

import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache
from importlib.util import find_spec
from typing import Any, NamedTuple, TypeVar

from .advice import spelled

_T = TypeVar("_T")
_QUIET_SECONDS = 1.0
_HEARTBEAT = 0.05
_REFRESH = 0.1


class Stop(Exception):
    """The run ends early; the message says why."""


class DeadEnd(Stop):
    """The run ends early, and repeating it would end at the same place."""


class Supervision(NamedTuple):
    """What governs the work in hand.

    Attributes:
        began: when the run began, on the monotonic clock.
        max_seconds: how long it may take.
        progress: whether to show bars; None leaves it to where the output goes.
        abandoned: set once nobody waits for this background work any more.
    """

    began: float = 0.0
    max_seconds: float | None = None
    progress: bool | None = None
    abandoned: threading.Event | None = None


_UNSUPERVISED = Supervision()
_supervision: ContextVar[Supervision] = ContextVar("supervision", default=_UNSUPERVISED)


@contextmanager
def supervised(supervision: Supervision) -> Iterator[None]:
    """Put the work inside under ``supervision``."""
    token = _supervision.set(supervision)
    try:
        yield
    finally:
        _supervision.reset(token)


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """Let :func:`checkpoint` stop the work inside after this time, unless a limit from outside
    comes first.
    """
    outer = _supervision.get()
    now = time.monotonic()
    sooner = outer.max_seconds is None or now + seconds < outer.began + outer.max_seconds
    with supervised(outer._replace(began=now, max_seconds=seconds) if sooner else outer):
        yield


def checkpoint() -> None:
    """Raise :class:`Stop` if the time is up, or if this work has been abandoned."""
    supervision = _supervision.get()
    if supervision.abandoned is not None and supervision.abandoned.is_set():
        raise Stop("abandoned")
    if (
        supervision.max_seconds is not None
        and time.monotonic() - supervision.began >= supervision.max_seconds
    ):
        raise Stop(
            f"{spelled('max_seconds', f'{supervision.max_seconds:g}', quoted=False)} has passed"
        )


def in_background(description: str, work: Callable[[], _T]) -> _T:
    """Do ``work`` on another thread, so that this one can answer Ctrl-C and the clock during a long
    native call.

    Abandoned work ends at its next :func:`checkpoint`. Off the main thread python-sat also leaves
    SIGINT alone, which it would otherwise take over and leave blocked.
    """
    abandoned = threading.Event()
    done = threading.Event()
    results: list[_T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            with supervised(_supervision.get()._replace(abandoned=abandoned)):
                results.append(work())
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    try:
        threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
        with Bar(description) as bar:
            while not done.wait(_HEARTBEAT):
                checkpoint()
                bar.update(0)
    finally:
        abandoned.set()
    if errors:
        raise errors.pop()
    return results[0]


class Bar:
    """A tqdm bar that erases itself. Unless it was asked for, it waits a second, so quick work
    shows nothing.

    With no ``unit`` it shows only the time that has passed.
    """

    def __init__(
        self,
        description: str,
        unit: str | None = None,
        total: int | None = None,
        wanted: bool | None = None,
    ) -> None:
        wanted = _supervision.get().progress if wanted is None else wanted
        self._shown = wanted if wanted is not None else _in_notebook() or _on_terminal()
        self._due = time.monotonic() + (0 if wanted else _QUIET_SECONDS)
        self._description = description
        self._unit = unit
        self._total = total
        self._count = 0
        self._tqdm: Any = None

    def update(self, steps: int = 1, description: str | None = None) -> None:
        """Count steps, and change the text."""
        self._count += steps
        self._description = description or self._description
        if not self._shown or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REFRESH
        if self._tqdm is None:
            form = (
                {"unit": f" {self._unit}"} if self._unit else {"bar_format": "{desc} [{elapsed}]"}
            )
            kind = _tqdm_class(widgets=_in_notebook() and find_spec("ipywidgets") is not None)
            self._tqdm = kind(
                desc=self._description, total=self._total, initial=self._count, leave=False, **form
            )
        self._tqdm.n = self._count
        self._tqdm.set_description_str(self._description)

    def __enter__(self) -> "Bar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._tqdm is not None:
            self._tqdm.close()


def counted(
    steps: Collection[_T], description: str, unit: str, wanted: bool | None = None
) -> Iterator[_T]:
    """Go through the steps with a bar, and a :func:`checkpoint` before each."""
    with Bar(description, unit, len(steps), wanted) as bar:
        for step in steps:
            checkpoint()
            yield step
            bar.update()


def _in_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@cache
def _tqdm_class(widgets: bool) -> Any:
    """tqdm without its monitor thread, and without its process lock, which fixes multiprocessing's
    start method.
    """
    import tqdm
    import tqdm.notebook

    kind: Any = type(
        "Progress", (tqdm.notebook.tqdm if widgets else tqdm.tqdm,), {"monitor_interval": 0}
    )
    kind.set_lock(threading.RLock())
    return kind
