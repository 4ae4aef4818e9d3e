"""The stages that search a whole part round by round: by circuits, by draws, or by sampling."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from ...devices.options import USUAL_EMULATOR_BYTES
from ...devices.sampled.interval import DISPUTE
from ...devices.source import Source
from ...errors import LimitError, UncountableError
from ...problem import Coloring
from ...start.distribution import Weights
from ...support.advice import spelled
from ...support.text import magnitude
from .reduced import ReducedProblem
from .route import NoAnswer
from .schedule import Trial, bulk, first_circuits, mixed
from .session import Session
from .trials import trials_for

if TYPE_CHECKING:
    from .runner import RoundRunner, Runner

# Work is draws times list entries and edges. These bounds keep all draws to some seconds, and one
# batch to a small part of a second, so that Ctrl-C is answered.
_DRAWING_WORK = 500_000_000
_BATCH_WORK = 10_000_000


class Outcome(NamedTuple):
    """A coloring, or else a bound on the chance that there is one and the search missed it."""

    coloring: Coloring | None
    miss: float = 0.0


def run_trials(
    session: Session,
    runner: RoundRunner,
    trials: Iterable[Trial],
    part: int = 0,
    weights: Weights | None = None,
    draws: RoundRunner | None = None,
) -> Outcome:
    """Run trials until one succeeds. The bound on missing holds only if the device is ideal.

    Classical trials go to ``draws``.
    """
    miss = 1.0
    had_all_shots = True
    for trial in trials:
        where = draws if trial.classical else runner
        assert where is not None
        try:
            samples = session.attempt(where, part, trial, weights)
        except UncountableError:
            if not trial.hinted:
                raise
            session.note("The hint was passed over: its circuit is too deep to emulate exactly")
            continue
        if samples.coloring is not None:
            return Outcome(samples.coloring)
        if samples.shots < trial.shots:
            had_all_shots = False
        miss = min(miss, trial.miss)
    return Outcome(None, miss if had_all_shots else 1.0)


class RoundSearch:
    """Grover search on one part, on a device or on the emulator.

    Attributes:
        runner: the layout and the device.
        index: the number of the part.
        name: tells this search's schedule from all others of the run.
        schedule: the trials that are still to come.
    """

    def __init__(
        self, session: Session, reduced: ReducedProblem, runner: Runner, index: int, name: str
    ) -> None:
        self.session = session
        self.reduced = reduced
        self.runner = runner
        self.index = index
        self.name = name
        self._drew_the_last_find = False
        self.schedule = self._trials()  # A device may refuse now, before any task is sent.

    @property
    def source(self) -> Source:
        """Where the colors of the latest find came from."""
        return Source.CLASSICAL if self._drew_the_last_find else self.runner.source

    def sources(self) -> dict[Any, Source]:
        """Return the source of each color that this search draws."""
        return dict.fromkeys(self.runner.drawn_vertices, self.source)

    def tighten(self, limit: int) -> None:
        """From now on, search for a coloring of fewer steps than ``limit``."""
        self.runner = self.runner.with_limit(limit)
        self.name = f"{self.index}/{limit}"
        self.schedule = self._trials()

    def find(self, most_trials: int | None = None) -> Outcome | NoAnswer:
        """Search until a coloring comes up or the schedule ends."""
        emulator = self.runner.emulator
        try:
            # The paper's start hardly ever succeeds by itself, so no round is spent on it before
            # the count is sure. A guided start often does, and is counted only when it must be.
            if emulator is not None and not self.runner.layout.start.guided:
                emulator.count(self.runner.layout)
            return self._run(self.runner, first_circuits(self.schedule, most_trials))
        except UncountableError as refusal:
            return self.cannot_count(refusal)

    def cannot_count(self, refusal: LimitError) -> NoAnswer:
        """Say that the emulator has reached its bound."""
        layout = self.runner.layout
        what = "the guided start" if layout.start.guided else "the paper's start"
        if layout.threshold is not None:
            what = f"the whole problem from {what}"
        return NoAnswer(f"The emulator cannot count {what} quickly", refusal)

    def _trials(self) -> Iterator[Trial]:
        return trials_for(self.reduced, self.runner, self.session.seed, self.name)

    def _run(self, runner: RoundRunner, trials: Iterable[Trial]) -> Outcome:
        from .start_draws import StartDraws  # This imports PennyLane and JAX.

        weights = self.reduced.weights_for(self.runner.layout.problem)
        draws = StartDraws(self.runner)
        outcome = run_trials(self.session, runner, trials, self.index, weights, draws)
        if outcome.coloring is not None:
            self._drew_the_last_find = self.session.rounds[-1].source == Source.CLASSICAL
            return outcome
        return outcome if runner.source.ideal else Outcome(None, 1.0)


class DrawSearch(RoundSearch):
    """Draws from the start state with no iteration, which need no count."""

    def __init__(
        self,
        session: Session,
        reduced: ReducedProblem,
        runner: Runner,
        index: int,
        name: str,
        most_draws: int,
    ) -> None:
        layout = runner.layout
        work_per_draw = sum(layout.coding.sizes) + len(layout.start.edges)
        self._draws = max(min(most_draws, _DRAWING_WORK // work_per_draw), 1)
        self._largest_batch = max(_BATCH_WORK // work_per_draw, 1)
        super().__init__(session, reduced, runner, index, name)

    def find(self, most_trials: int | None = None) -> Outcome | NoAnswer:
        outcome = self._run(self.runner, first_circuits(self.schedule, most_trials))
        if outcome.coloring is not None:
            return outcome
        draws = magnitude(self._draws)
        if self.runner.layout.threshold is None:
            reason = f"None of {draws} draws was proper"
            return NoAnswer(reason, LimitError(reason))
        self.session.note(f"It stopped at its bound of {draws} draws; a classical solver can go on")
        return outcome

    def _trials(self) -> Iterator[Trial]:
        layout = self.runner.layout
        batches = list(bulk(layout.start.max_inverse_p, self._draws, self._largest_batch))
        if self.reduced.weights_for(layout.problem):
            return mixed(batches, batches)
        return iter(batches)


class SamplingSearch(RoundSearch):
    """The whole schedule, run on an estimate of p.

    No bound on missing a coloring comes of that, unless p turns out to be exactly 0. A SAT solver
    has ``seconds`` to decide whether it is.
    """

    def __init__(
        self,
        session: Session,
        reduced: ReducedProblem,
        runner: Runner,
        index: int,
        name: str,
        seconds: float,
    ) -> None:
        from .sampled_runner import SampledRunner  # This imports PennyLane and JAX.

        super().__init__(session, reduced, runner, index, name)
        runner.release()
        self._seconds = seconds
        self._sampled = SampledRunner(runner, reduced.reduction.problem.graph)

    @property
    def source(self) -> Source:
        return self._sampled.source

    def find(self, most_trials: int | None = None) -> Outcome:
        memory = self.runner.backend.bounds.get("max_memory", USUAL_EMULATOR_BYTES)
        if not self._sampled.decide_and_estimate(self._seconds, memory):
            self.session.note(
                f"Neither sampling nor a SAT solver decided it in {self._seconds:g} s; "
                f"{spelled('emulator_seconds')} gives them longer"
            )
            return Outcome(None, 1.0)
        if self.source == Source.SAMPLED:
            self.session.note(
                f"The queries rest on an estimate of p by sampling, {self._sampled.log_p}"
            )
            if self._sampled.log_p.disputed:
                self.session.note(DISPUTE)
        return self._run(self._sampled, first_circuits(self.schedule, most_trials))
