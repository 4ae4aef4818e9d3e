"""What every hybrid loop needs around its circuits: devices for the parts, budgets, records and
progress.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ...devices.backend import Backend, Call
from ...devices.choice import resolve
from ...devices.layout_request import LayoutRequest
from ...errors import BudgetError, InputError, LimitError, PendingError, QueuedTask
from ...start.distribution import Weights
from ...support.advice import spelled
from ...support.checks import chosen_seed
from ...support.interrupts import (
    Bar,
    DeadEnd,
    Deadline,
    Stop,
    Supervision,
    checkpoint,
    off_the_clock,
    supervised,
)
from ...support.text import magnitude
from ..results import Result, Round, Run, Status, Window
from .callbacks import CallbackFailed, asks_to_stop
from .options import Options
from .schedule import Trial

if TYPE_CHECKING:
    from .runner import CheckedSamples, Runner


_Result = TypeVar("_Result", bound=Run)


def load_pennylane() -> None:
    """Import PennyLane, JAX and the code that runs circuits, while ``max_seconds`` stands still."""
    with off_the_clock():
        import_module(".runner", __package__)


class Session:
    """One run.

    Attributes:
        stopped: after :meth:`run`, why it ended early, if it did.
        notes: what the result should say beside how the run ended.
        below: what the next rounds have to beat, for their records.
        total: that of the best whole coloring so far, for the records of windows.
    """

    def __init__(self, options: Options) -> None:
        self.options = options
        self.backend = resolve(options.device, options.device_options)
        if self.backend.distributed and options.max_seconds is not None:
            raise InputError(
                "under MPI each rank has its own clock, so one could stop while the others wait for"
                " it: give max_queries instead of max_seconds"
            )
        shared = options.seed is None and self.backend.distributed
        self.seed = self.backend.common_seed() if shared else chosen_seed(options.seed)
        self.rounds: list[Round] = []
        self.windows: list[Window] = []
        self.total: Any = None
        self.queries = 0
        self.stopped: str | None = None
        self.notes: list[str] = []
        self.below: Any = None
        self._seeds: np.random.Generator | None = None
        if options.weights is not None:  # Checking them takes PennyLane, which is not on the clock.
            load_pennylane()
        deadline = None if options.max_seconds is None else Deadline(options.max_seconds)
        self._supervision = Supervision(deadline, options.progress)
        self._bar = Bar("searching", "rounds", wanted=options.progress)
        self._halt = False
        self._pending: tuple[QueuedTask, ...] = ()
        self._error: Exception | None = None

    def run(self, call: Call, work: Callable[[], None] | None) -> None:
        """Do the work inside the call's journal, if there is one. Whatever ends it early is kept
        for :meth:`result`.

        With no work, what an earlier try paid for and left pending is still fetched.
        """
        if work is None and not self.backend.left_pending(call):
            return
        resume = "; repeat the call to resume from the journal"
        try:
            with (
                supervised(self._supervision),
                self._bar,
                self.backend.run(call, self.seed) as self.seed,
            ):
                if work is not None:
                    work()
        except PendingError as pending:
            self.stopped = str(pending)
            self._pending = pending.tasks
            resume = ""
        except KeyboardInterrupt:
            self.stopped = "interrupted"
        except BudgetError as reason:
            self.stopped = str(reason)
            resume = "; raise that limit and repeat the call to resume from the journal"
        except Stop as reason:
            self.stopped = str(reason)
            resume = "" if isinstance(reason, DeadEnd) else resume
        except CallbackFailed as failure:
            self.stopped = str(failure.error) or repr(failure.error)
            resume = ""
            self._error = failure.error
        except Exception as error:
            self.stopped = str(error) or repr(error)
            resume = ""
            self._error = None if isinstance(error, LimitError) and self.has_paid else error
        if self.stopped and self.has_paid:
            self.stopped += resume

    @property
    def has_paid(self) -> bool:
        """Whether the journal holds a task, of this try or an earlier one."""
        return self.backend.spending().journal is not None

    def count_quickly(self, seconds: float, listing_seconds: float = math.inf) -> None:
        """Bound the automatic device's counts, and leave most of the caller's time to what follows
        if they fail.
        """
        self.backend.quick_seconds = max(
            min(seconds, (self.options.max_seconds or math.inf) / 8), 0.05
        )
        self.backend.listing_seconds = listing_seconds

    def note(self, text: str) -> None:
        """Add a sentence to the result's message, once."""
        if text not in self.notes:
            self.notes.append(text)

    def runners(
        self, requests: Sequence[LayoutRequest], backend: Backend | None = None
    ) -> list[Runner]:
        """Lay out every part, and refuse the run if one does not fit, before any of them is run."""
        if not requests:
            return []
        load_pennylane()
        from .runner import Runner

        # a journal may have changed the seed
        self._seeds = self._seeds or np.random.default_rng(self.seed)
        seeds = self._seeds.integers(2**32, size=len(requests)).tolist()
        found = []
        for request, seed in zip(requests, seeds, strict=True):
            checkpoint()
            found.append(Runner(backend or self.backend, request, seed))
            found[-1].open(seed)
        return found

    def attempt(
        self, runner: Runner, part: int, trial: Trial, weights: Weights | None = None
    ) -> CheckedSamples:
        """Run one circuit within the budgets, and record it."""
        most = self.options.max_queries
        if self._halt:
            raise Stop("the callback asked to stop")
        if most is not None and self.queries + trial.queries > most:
            raise Stop(
                f"the next round would pass {spelled('max_queries', magnitude(most), quoted=False)}"
            )
        checkpoint()
        iterations = trial.amplification.iterations
        where = (
            f"window {len(self.windows)}, " * bool(self.windows)
            + f"round {len(self.rounds) + 1} on {runner.name}"
        )
        self._bar.update(description=f"{where}, {magnitude(self.queries)} queries so far")
        checked_samples = runner.checked_samples(
            trial.amplification, trial.shots, weights if trial.weighted else None
        )
        record = Round(
            iterations=iterations,
            shots=checked_samples.shots,
            device=runner.name,
            outcome="found" if checked_samples.proper else "miss",
            source=runner.source,
            proper=checked_samples.proper,
            outside=checked_samples.outside,
            part=part,
            weighted=trial.weighted,
            guided=runner.layout.start.guided,
            below=self.below,
        )
        self.rounds.append(record)
        self.queries += iterations * checked_samples.shots
        self._halt = self.options.callback is not None and asks_to_stop(
            self.options.callback, record
        )
        return checked_samples

    def result(self, kind: type[_Result], status: Status, message: str, **own: Any) -> _Result:
        """The answer of the call. If an error ended the run, that is raised instead, and carries it
        as ``result``.
        """
        cost, journal, notes = self.backend.spending()
        if issubclass(kind, Result):
            own["windows"] = tuple(self.windows)
        result = kind(
            status=Status.PENDING if self._pending and status == Status.STOPPED else status,
            message=". ".join([message, *self.notes, *notes]),
            rounds=tuple(self.rounds),
            seed=self.seed,
            cost=cost,
            journal=journal,
            pending=self._pending,
            **own,
        )
        if self._error is not None:
            self._error.result = result  # type: ignore[attr-defined]
            raise self._error
        return result
