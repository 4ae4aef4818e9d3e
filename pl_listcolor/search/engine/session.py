"""What every hybrid loop needs around its circuits: devices, budgets, records and progress."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ...devices.backend import Backend, Call
from ...devices.choice import resolve
from ...devices.layout_request import LayoutRequest
from ...encoding.costs import Costs
from ...errors import BudgetError, InputError, LimitError, PendingError, QueuedTask
from ...problem import Problem, require_problem
from ...start.distribution import Weights
from ...support.advice import spelled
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
from ...support.text import magnitude, plural
from ..results import Result, Round, Run, Status, Window
from .callbacks import CallbackFailed, asks_to_stop
from .options import Options
from .resuming import arguments_digest, in_the_order_of, training_of, with_vectors
from .schedule import Trial

if TYPE_CHECKING:
    from .runner import CheckedSamples, RoundRunner, Runner

_Result = TypeVar("_Result", bound=Run)
_Answer = TypeVar("_Answer")

_TO_RESUME = "repeat the call to resume from the journal"


def load_pennylane() -> None:
    """Import PennyLane, JAX and the code that runs circuits, while ``max_seconds`` stands still."""
    with off_the_clock():
        import_module(".runner", __package__)
        import_module("pennylane_lightning.lightning_qubit")


class Session:
    """The state of one run.

    Attributes:
        route: the names of the stages that have run.
        stopped: after :meth:`run`, why it ended early, if it did.
        notes: what the result should say beside how the run ended.
        below: what the next rounds have to beat, for their records.
        window: the place in ``windows`` of the one that is being searched, likewise.
        total: that of the best whole coloring so far, for the records of windows.
    """

    def __init__(self, options: Options) -> None:
        self.options = options
        self.backend = resolve(options.device, options.device_options)
        if self.backend.distributed and options.max_seconds is not None:
            raise InputError(
                "under MPI each rank has its own clock, so one could stop while the others wait "
                "for it: give max_queries instead of max_seconds"
            )
        self.seed = self.backend.seed_for(options.seed)
        self.route: list[str] = []
        self.rounds: list[Round] = []
        self.windows: list[Window] = []
        self.total: Any = None
        self.queries = 0
        self.stopped: str | None = None
        self.notes: list[str] = []
        self.below: Any = None
        self.window: int | None = None
        if isinstance(options.weights, Mapping):  # Checking them takes PennyLane before any stage.
            load_pennylane()
        deadline = None if options.max_seconds is None else Deadline(options.max_seconds)
        self._supervision = Supervision(deadline, options.progress)
        self._bar = Bar("searching", "rounds", wanted=options.progress)
        self._device_seeds: dict[int, np.random.Generator] = {}
        self._asked_to_stop = False
        self._pending: tuple[QueuedTask, ...] = ()
        self._error: Exception | None = None

    def as_recorded(self, entry_point: str, given: Problem) -> Problem:
        """Return the problem as an earlier try of this call had it, and take that try's weights."""
        problem = self.backend.as_recorded(entry_point, require_problem(given))
        weights = in_the_order_of(problem, given, self.options.weights)
        own = training_of(problem, weights)
        kept = own and self.backend.recorded_training(self.call(entry_point, problem))
        if kept and kept != own:
            weights = with_vectors(weights, dict(zip(problem.lists, kept.weights, strict=True)))
            self.note("The run keeps the trained weights that it began with")
        self.options.weights = weights
        return problem

    def call(
        self, entry_point: str, problem: Problem, *own: Any, costs: Costs | None = None
    ) -> Call:
        """Describe the call for a journal. ``own`` are the arguments that only this one takes."""
        if not self.backend.paid:
            return Call(entry_point, problem, costs)
        arguments = arguments_digest(self.options, *own)
        training = training_of(problem, self.options.weights)
        return Call(entry_point, problem, costs, arguments, training)

    def run(self, call: Call, work: Callable[[], None] | None) -> None:
        """Do the work, inside the call's journal if there is one.

        Whatever ends it early is kept for :meth:`result`. With no work, what an earlier try paid
        for and left pending is still fetched.
        """
        if work is None and not self.backend.left_pending(call):
            return
        try:
            with (
                supervised(self._supervision),
                self._bar,
                self.backend.run(call, self.seed) as seed,
            ):
                self.seed = seed  # A resumed run keeps the seed that it began with.
                if work is not None:
                    work()
        except PendingError as pending:
            self.stopped = str(pending)
            self._pending = pending.tasks
        except KeyboardInterrupt:
            self._stop("interrupted", _TO_RESUME)
        except BudgetError as reason:
            self._stop(str(reason), f"raise that limit and {_TO_RESUME}")
        except DeadEnd as reason:
            self.stopped = str(reason)
        except Stop as reason:
            self._stop(str(reason), _TO_RESUME)
        except CallbackFailed as failure:
            self._fail(failure.error)
        except Exception as error:
            if isinstance(error, LimitError) and self.has_paid:
                self.stopped = str(error)  # What has been paid for comes back as a result.
            else:
                self._fail(error)

    def _stop(self, reason: str, way_on: str) -> None:
        self.stopped = f"{reason}; {way_on}" if self.has_paid else reason

    def _fail(self, error: Exception) -> None:
        self.stopped = str(error) or repr(error)
        self._error = error

    @property
    def has_paid(self) -> bool:
        """Whether the journal holds a task, of this try or of an earlier one."""
        return self.backend.spending().journal is not None

    def note(self, text: str) -> None:
        """Add a sentence to the result's message, unless it is there already."""
        if text not in self.notes:
            self.notes.append(text)

    def runner(self, request: LayoutRequest, backend: Backend, part: int) -> Runner:
        """Lay out a circuit with a seed of its own, and refuse it now if it does not fit."""
        from .runner import Runner  # This imports PennyLane and JAX.

        checkpoint()
        stream = part if self.backend.parts_are_independent else 0
        if stream not in self._device_seeds:  # It is made late, as a journal may change the seed.
            entropy = [self.seed, stream] if stream else self.seed
            self._device_seeds[stream] = np.random.default_rng(entropy)
        seed = int(self._device_seeds[stream].integers(2**32))
        runner = Runner(backend, request, seed)
        runner.open(seed)
        return runner

    def attempt(
        self, runner: RoundRunner, part: int, trial: Trial, weights: Weights | None = None
    ) -> CheckedSamples:
        """Run one circuit within the budgets, and record it."""
        self._require_budget_for(trial)
        self._show_progress(runner)
        own_weights = weights if trial.weighted else None
        baseline = None
        if trial.amplification.iterations:
            with off_the_clock():  # This count is for the report, and must not end the search.
                baseline = runner.baseline(own_weights)
        samples = runner.checked_samples(trial.amplification, trial.shots, own_weights)
        record = Round(
            iterations=trial.amplification.iterations,
            shots=samples.shots,
            device=runner.name,
            outcome="found" if samples.proper else "miss",
            source=runner.source,
            proper=samples.proper,
            outside=samples.outside,
            part=part,
            weighted=trial.weighted,
            guided=runner.guided,
            below=self.below,
            window=self.window,
            start_success=None if baseline is None else baseline.start,
            random_success=None if baseline is None else baseline.random_bits,
        )
        self.rounds.append(record)
        self.queries += record.iterations * record.shots
        if self.options.callback is not None:
            self._asked_to_stop = asks_to_stop(self.options.callback, record)
        return samples

    def _require_budget_for(self, trial: Trial) -> None:
        if self._asked_to_stop:
            raise Stop("the callback asked to stop")
        most = self.options.max_queries
        if most is not None and self.queries + trial.queries > most:
            limit = spelled("max_queries", magnitude(most), quoted=False)
            raise Stop(f"the next round would pass {limit}")
        checkpoint()

    def _show_progress(self, runner: RoundRunner) -> None:
        where = f"round {len(self.rounds) + 1} on {runner.name}"
        if self.windows:
            where = f"window {len(self.windows)}, {where}"
        self._bar.update(description=f"{where}, {plural(self.queries, 'query', 'queries')} so far")

    def result(self, kind: type[_Result], status: Status, message: str, **own: Any) -> _Result:
        """Make the answer of the call.

        If an error ended the run, that is raised instead, and carries the answer as ``result``.
        """
        spending = self.backend.spending()
        if issubclass(kind, Result):
            own["windows"] = tuple(self.windows)
        if self._pending and status == Status.STOPPED:
            status = Status.PENDING
        result = kind(
            status=status,
            message=". ".join([message, *self.notes, *spending.notes]),
            rounds=tuple(self.rounds),
            route=tuple(self.route),
            seed=self.seed,
            cost=spending.cost,
            journal=spending.journal,
            pending=self._pending,
            **own,
        )
        return self.delivered(result)

    def delivered(self, answer: _Answer) -> _Answer:
        """Return the answer, or raise the error that ended the run with the answer attached."""
        if self._error is not None:
            self._error.result = answer  # type: ignore[attr-defined]
            raise self._error
        return answer
