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

# These three are in seconds, and follow what a person notices: a wait of a second deserves a bar,
# and Ctrl-C and a bar feel prompt within a tenth.
_QUIET_SECONDS = 1.0
_HEARTBEAT = 0.05
_REFRESH = 0.1


class Stop(Exception):
    """The run ends early, and the message says why."""


class DeadEnd(Stop):
    """The run ends early, and repeating it would end at the same place."""


class Deadline:
    """A time limit of so many ``seconds``, which runs from the moment that it is made."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.end = time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        """The time until the deadline, which is negative once it has passed."""
        return self.end - time.monotonic()


class Supervision(NamedTuple):
    """What governs the work in hand.

    Attributes:
        deadline: when the work has to stop, if ever.
        progress: whether to show bars; None leaves it to where the output goes.
        abandoned: set once nobody waits for this background work any more.
    """

    deadline: Deadline | None = None
    progress: bool | None = None
    abandoned: threading.Event | None = None


UNSUPERVISED = Supervision()
_supervision: ContextVar[Supervision] = ContextVar("supervision", default=UNSUPERVISED)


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
    """Let :func:`checkpoint` stop the work inside after this time, or at an earlier outer limit."""
    supervision = _supervision.get()
    if supervision.deadline is None or seconds < supervision.deadline.seconds_left:
        supervision = supervision._replace(deadline=Deadline(seconds))
    with supervised(supervision):
        yield


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Put the deadline back by the time spent inside.

    This is for loading libraries, which takes seconds in a new process and says nothing about the
    user's problem, and for work that serves only the report.
    """
    deadline = _supervision.get().deadline
    began = time.monotonic()
    try:
        yield
    finally:
        if deadline is not None:
            deadline.end += time.monotonic() - began


def checkpoint() -> None:
    """Raise :class:`Stop` if the time is up, or if this work has been abandoned."""
    deadline, _, abandoned = _supervision.get()
    if abandoned is not None and abandoned.is_set():
        raise Stop("abandoned")
    if deadline is not None and deadline.seconds_left <= 0:
        limit = spelled("max_seconds", f"{deadline.seconds:g}", quoted=False)
        raise Stop(f"{limit} has passed")


def in_background(description: str, work: Callable[[], _T]) -> _T:
    """Do ``work`` on another thread, so that this one can answer Ctrl-C and the clock meanwhile.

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
    """A tqdm bar that erases itself.

    Unless it was asked for, it waits a second, so that quick work shows nothing. With no ``unit``
    it shows only the time that has passed.
    """

    def __init__(
        self,
        description: str,
        unit: str | None = None,
        total: int | None = None,
        wanted: bool | None = None,
    ) -> None:
        if wanted is None:
            wanted = _supervision.get().progress
        self.shown = (_in_notebook() or _on_terminal()) if wanted is None else wanted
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
        if not self.shown or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REFRESH
        if self._tqdm is None:
            self._tqdm = self._opened()
        self._tqdm.n = self._count
        self._tqdm.set_description_str(self._description)

    def load(self) -> Any:
        """Import tqdm and return its class. Two threads should not import side by side."""
        return _tqdm_class(widgets=_in_notebook() and find_spec("ipywidgets") is not None)

    def _opened(self) -> Any:
        form = {"bar_format": "{desc} [{elapsed}]"}
        if self._total is not None:
            form = {"unit": f" {self._unit}"}
        elif self._unit:
            form = {"bar_format": f"{{desc}} [{self._unit}: {{n}}, {{elapsed}}]"}
        return self.load()(
            desc=self._description, total=self._total, initial=self._count, leave=False, **form
        )

    def __enter__(self) -> "Bar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._tqdm is not None:
            self._tqdm.close()


@contextmanager
def ticking(description: str, wanted: bool | None = None) -> Iterator[Callable[[str], None]]:
    """Show one bar for the work inside, even while that calls no :func:`checkpoint`.

    It yields a function that changes the bar's text. The work shows no bars of its own.
    """
    done = threading.Event()
    texts = [description]

    def tick(bar: Bar) -> None:
        while not done.wait(_HEARTBEAT):
            bar.update(0, texts[-1])

    with Bar(description, wanted=wanted) as bar:
        ticker = threading.Thread(target=tick, args=(bar,), daemon=True)
        if bar.shown:
            bar.load()
            ticker.start()
        try:
            with supervised(_supervision.get()._replace(progress=False)):
                yield texts.append
        finally:
            done.set()
            if ticker.is_alive():
                ticker.join()


def counted(
    steps: Collection[_T], description: str, unit: str, wanted: bool | None = None
) -> Iterator[_T]:
    """Go through the steps with a bar, and with a :func:`checkpoint` before each."""
    with Bar(description, unit, len(steps), wanted) as bar:
        for step in steps:
            checkpoint()
            yield step
            bar.update()


def _in_notebook() -> bool:
    get_shell = getattr(sys.modules.get("IPython"), "get_ipython", None)
    return get_shell is not None and hasattr(get_shell(), "kernel")


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@cache
def _tqdm_class(widgets: bool) -> Any:
    """Make a tqdm class that changes no global state.

    The usual one starts a monitor thread, and its process lock fixes multiprocessing's start
    method.
    """
    import tqdm
    import tqdm.notebook

    base = tqdm.notebook.tqdm if widgets else tqdm.tqdm
    kind: Any = type("Progress", (base,), {"monitor_interval": 0})
    kind.set_lock(threading.RLock())
    return kind
