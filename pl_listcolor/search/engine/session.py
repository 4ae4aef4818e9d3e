"""What every hybrid loop needs around its circuits: devices for the parts, budgets, records and progress."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...devices.choice import resolve
from ...devices.layout_request import LayoutRequest
from ...errors import BudgetError, InputError
from ...problem import Problem
from ...start.distribution import Weights
from ...support.advice import spelled
from ...support.checks import chosen_seed
from ...support.interrupts import Bar, Stop, Supervision, checkpoint, supervised
from ...support.text import magnitude
from ..results import Round
from .options import Options
from .schedule import Trial

if TYPE_CHECKING:
    from .runner import Runner, Tally


class Session:
    """One run.

    Attributes:
        stopped: after :meth:`run`, why it ended early, if it did.
        notes: what the result should say beside how the run ended.
        below: what the next rounds have to beat, for their records.
    """

    def __init__(self, options: Options) -> None:
        self.options, self.backend = options, resolve(options.device, options.device_options)
        if self.backend.distributed and options.max_seconds is not None:
            raise InputError(
                "under MPI each rank has its own clock, so one could stop while the others wait for it: "
                "give max_queries instead of max_seconds"
            )
        shared = options.seed is None and self.backend.distributed
        self.seed = self.backend.common_seed() if shared else chosen_seed(options.seed)
        self.rounds: list[Round] = []
        self.queries = 0
        self.stopped: str | None = None
        self.notes: list[str] = []
        self.below: Any = None
        self._seeds: np.random.Generator | None = None
        self._supervision = Supervision(time.monotonic(), options.max_seconds, options.progress)
        self._bar = Bar("searching", "rounds", wanted=options.progress)
        self._halt = self._ran = False

    def run(self, problem: Problem, work: Callable[[], None]) -> None:
        """Open the journal, if there is one, and turn Ctrl-C or a spent budget into ``stopped``."""
        self._ran = True
        try:
            with supervised(self._supervision), self._bar, self.backend.run(problem, self.seed) as self.seed:
                work()
        except KeyboardInterrupt:
            self.stopped = "interrupted"
        except (Stop, BudgetError) as reason:
            self.stopped = str(reason)
        if self.stopped and self.backend.spending().journal:
            self.stopped += "; repeat the call to resume from the journal"

    def collect(self, problem: Problem) -> None:
        """If no circuit was needed, still fetch what an earlier call paid for and left pending."""
        if not self._ran and self.backend.left_pending(problem):
            self.run(problem, lambda: None)

    def note(self, text: str) -> None:
        """Add a sentence to the result's message, once."""
        if text not in self.notes:
            self.notes.append(text)

    def runners(self, requests: Sequence[LayoutRequest]) -> list[Runner]:
        """Lay out every part, and refuse the run if one does not fit, before any of them is run."""
        if not requests:
            return []
        from .runner import Runner  # with it come PennyLane and JAX

        self._seeds = self._seeds or np.random.default_rng(self.seed)  # a journal may have changed the seed
        seeds = self._seeds.integers(2**32, size=len(requests)).tolist()
        found = []
        for request, seed in zip(requests, seeds, strict=True):
            checkpoint()
            found.append(Runner(self.backend, request, seed))
            found[-1].open(seed)
        return found

    def attempt(self, runner: Runner, part: int, trial: Trial, weights: Weights | None = None) -> Tally:
        """Run one circuit within the budgets, and record it."""
        most = self.options.max_queries
        if self._halt:
            raise Stop("the callback asked to stop")
        if most is not None and self.queries + trial.queries > most:
            raise Stop(f"the next round would pass {spelled('max_queries', magnitude(most), quoted=False)}")
        checkpoint()
        iterations = trial.amplification.iterations
        self._bar.update(
            description=f"round {len(self.rounds) + 1} on {runner.name}, {magnitude(self.queries)} queries so far"
        )
        tally = runner.tally(trial.amplification, trial.shots, weights if trial.weighted else None)
        record = Round(
            iterations=iterations,
            shots=tally.shots,
            device=runner.name,
            outcome="found" if tally.proper else "miss",
            source=runner.source,
            proper=tally.proper,
            outside=tally.outside,
            part=part,
            weighted=trial.weighted,
            guided=runner.layout.start.guided,
            below=self.below,
        )
        self.rounds.append(record)
        self.queries += iterations * tally.shots
        self._halt = self.options.callback is not None and self.options.callback(record) is True
        return tally

    def record(self, message: str) -> dict[str, Any]:
        """The fields that every result takes from the run."""
        cost, journal, notes = self.backend.spending()
        return {
            "message": ". ".join([message, *self.notes, *notes]),
            "rounds": tuple(self.rounds),
            "seed": self.seed,
            "cost": cost,
            "journal": journal,
        }
