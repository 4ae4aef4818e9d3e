"""What every hybrid loop needs around its circuits: devices for the parts, budgets, records and progress."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..devices.blueprint import Blueprint
from ..devices.choice import resolve
from ..errors import BudgetError
from ..problem import Problem
from ..templates.parameters import Weights
from ..text import magnitude
from .options import Options
from .result import Round
from .runner import Runner, Tally
from .schedule import Trial


class Stop(Exception):
    """The run ends early; the message says why."""


class Session:
    """One run. After :meth:`running`, ``stopped`` says why it ended early, if it did."""

    def __init__(self, options: Options) -> None:
        self.options, self.seed = options, options.seed
        self.target = resolve(options.device, options.options)
        self.rounds: list[Round] = []
        self.stopped: str | None = None
        self.queries = 0
        self._started = time.monotonic()
        self._progress = _Progress(options.progress)
        self._halt = False

    @contextmanager
    def running(self, problem: Problem) -> Iterator[None]:
        """Open the journal, if there is one, and turn Ctrl-C or a spent budget into ``stopped``."""
        try:
            with self.target.run(problem, self.seed) as self.seed:
                yield
        except KeyboardInterrupt:
            self.stopped = "interrupted"
        except (Stop, BudgetError) as reason:
            self.stopped = str(reason)
        finally:
            self._progress.close()
        if self.stopped and self.target.spending()[1]:
            self.stopped += "; repeat the call to resume from the journal"

    def runners(self, blueprints: Sequence[Blueprint]) -> list[Runner]:
        """Lay out every part, and refuse the run if one does not fit, before any of them is run."""
        seeds = np.random.default_rng(self.seed).integers(2**32, size=len(blueprints)).tolist()
        found = [
            Runner(self.target, blueprint, seed) for blueprint, seed in zip(blueprints, seeds, strict=True)
        ]
        for runner in found:
            runner.open()
        return found

    def attempt(self, runner: Runner, part: int, trial: Trial, weights: Weights | None = None) -> Tally:
        """Run one circuit within the budgets, and record it."""
        if self._halt:
            raise Stop("the callback asked to stop")
        if self.options.max_queries is not None and self.queries + trial.queries > self.options.max_queries:
            raise Stop(f"the next round would pass max_queries={magnitude(self.options.max_queries)}")
        if (
            self.options.max_seconds is not None
            and time.monotonic() - self._started >= self.options.max_seconds
        ):
            raise Stop(f"max_seconds={self.options.max_seconds:g} has passed")
        iterations = trial.amplification.iterations
        self._progress.show(
            f"round {len(self.rounds) + 1} on {runner.name}: {magnitude(iterations)} iterations, "
            f"{magnitude(self.queries)} queries so far"
        )
        tally = runner.tally(trial.amplification, trial.shots, weights if trial.weighted else None)
        outcome = "found" if tally.proper else "miss"
        record = Round(
            iterations,
            trial.shots,
            runner.name,
            outcome,
            runner.source,
            tally.proper,
            tally.outside,
            part,
            trial.weighted,
            runner.layout.start.guided,
        )
        self.rounds.append(record)
        self.queries += trial.queries
        self._halt = self.options.callback is not None and self.options.callback(record) is True
        return tally

    def record(self) -> dict[str, Any]:
        """The fields that every result takes from the run."""
        cost, journal = self.target.spending()
        return {"rounds": tuple(self.rounds), "seed": self.seed, "cost": cost, "journal": journal}


class _Progress:
    """One line that is rewritten and finally erased: on a terminal's standard error, or in a notebook."""

    def __init__(self, wanted: bool | None) -> None:
        shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
        self._notebook = hasattr(shell, "kernel")
        self._on = (
            wanted
            if wanted is not None
            else self._notebook or (sys.stderr is not None and sys.stderr.isatty())
        )
        self._display: Any = None
        self._width = 0

    def show(self, line: str) -> None:
        if not self._on:
            return
        if not self._notebook:
            print(f"\r{line:<{self._width}}", end="" if line else "\r", file=sys.stderr, flush=True)
        elif self._display is None:
            self._display = sys.modules["IPython.display"].display(
                {"text/plain": line}, raw=True, display_id=True
            )
        else:
            self._display.update({"text/plain": line}, raw=True)
        self._width = len(line)

    def close(self) -> None:
        if self._width:
            self.show("")
