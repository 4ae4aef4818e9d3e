"""The search for one marked coloring of one part, and what it turns to when the emulator cannot
count.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from ...devices.source import Source
from ...encoding.costs import Costs
from ...errors import LimitError, UncountableError
from ...problem import Coloring
from ...support.advice import spelled
from ...support.text import magnitude
from .reduced import ReducedProblem
from .schedule import Trial, bulk, mixed
from .session import Session

if TYPE_CHECKING:
    from .runner import Runner

MAX_DRAWS = 1_000_000
_DRAWS_BEFORE_SAMPLING = 1000
_DRAWING_WORK = 500_000_000  # draws times (list entries and edges)
_BATCH_WORK = 10_000_000


class Outcome(NamedTuple):
    """A coloring, or else a bound on the chance that there is one and the search missed it."""

    coloring: Coloring | None
    miss: float = 0.0


class PartSearch:
    """Follows the plan's trials on one part.

    Attributes:
        runner: the layout and device in use, which may come to have parents.
        in_bulk: whether the search has had to give up iterations.
    """

    def __init__(
        self,
        session: Session,
        reduced: ReducedProblem,
        runner: Runner,
        index: int,
        name: str | None = None,
    ) -> None:
        self.session = session
        self.reduced = reduced
        self.runner = runner
        self.index = index
        self.in_bulk = self._turned = False
        self._name = name or str(index)
        # a device may refuse now, before any task
        self._schedule = reduced.trials(runner, session.seed, self._name)

    @property
    def source(self) -> Source:
        """The device's kind."""
        return self.runner.source

    def sources(self) -> dict[Any, Source]:
        """Of the colors that it has found."""
        return self.runner.sources()

    def release(self) -> None:
        """Free the device's memory."""
        self.runner.release()

    def find(self, most_trials: int | None = None) -> Outcome:
        """Search until a coloring comes up or the schedule ends."""
        while True:
            try:
                outcome = self._follow(islice(self._schedule, most_trials))
                drew_in_vain = (
                    self.in_bulk and outcome.coloring is None and self.runner.request.costs is None
                )
                return self._by_sampling() if drew_in_vain else outcome
            except UncountableError:
                if not self._fall_back():
                    raise

    @property
    def leaves_to_windows(self) -> bool:
        """Whether the caller goes on by windows if the emulator cannot count."""
        with_costs = self.runner.request.costs is not None
        return with_costs and self.runner.backend.automatic and self.session.options.windows is None

    @property
    def costs(self) -> Costs:
        """Those of the part, in a search for the cheapest coloring."""
        assert self.runner.request.costs is not None
        return self.runner.request.costs

    def countable(self) -> bool:
        """Whether the emulator, if it is the device, can count what the next search needs."""
        try:
            if self.runner.emulator is not None:
                self.runner.emulator.count(self.runner.layout)
        except UncountableError:
            return False
        return True

    def require_every_limit(self) -> None:
        """Refuse now if the circuit is too long at a limit that the search may come to.

        The adder is short for a low limit, below which few steps have to be told apart, and longest
        further up.
        """
        for limit in {(self.costs.span * eighths + 7) // 8 for eighths in (2, 4, 6, 8)} - {0}:
            self.reduced.trials(self.runner.with_limit(limit), self.session.seed, self._name)

    def tighten(self, limit: int) -> None:
        """From now on, search for a coloring of fewer steps than ``limit``."""
        self.runner = self.runner.with_limit(limit)
        self._name = f"{self.index}/{limit}"
        self._schedule = (
            self._draws_with_costs()
            if self.in_bulk
            else self.reduced.trials(self.runner, self.session.seed, self._name)
        )

    def _follow(self, schedule: Iterable[Trial]) -> Outcome:
        runner = self.runner
        bound = 1.0
        sound = self.runner.source.ideal
        if runner.emulator is not None and not runner.layout.start.guided and not self.in_bulk:
            # no round is spent on a start that then has to be left
            runner.emulator.count(runner.layout)
        weights = self.reduced.weights_for(runner.layout.problem)
        for trial in schedule:
            try:
                tally = self.session.attempt(runner, self.index, trial, weights)
            except UncountableError:
                if not trial.hinted:
                    raise
                self.session.note(
                    "The hint was passed over: its circuit is too deep to emulate exactly"
                )
                continue
            if tally.coloring is not None:
                return Outcome(tally.coloring)
            sound &= tally.shots >= trial.shots
            bound = min(bound, trial.miss)
        return Outcome(None, bound if sound else 1.0)

    def _fall_back(self) -> bool:
        """On the automatic device: turn to the guided start, and from there to rounds that need no
        count.
        """
        if not self.runner.backend.automatic or self.in_bulk or self.leaves_to_windows:
            return False
        if self._turn_to_parents():
            return True
        with_costs = self.runner.request.costs is not None
        if with_costs and not (self.runner.layout.start.guided or self._turned):
            return False
        self.in_bulk = True
        if with_costs:
            self.session.note(
                "The emulator cannot count the guided start, so it drew from it with no iteration"
            )
        self._schedule = (
            self._draws_with_costs() if with_costs else self._draws(_DRAWS_BEFORE_SAMPLING)
        )
        return True

    def _turn_to_parents(self) -> bool:
        session = self.session
        runner = self.runner
        if (
            self._turned
            or session.options.start.parents is not None
            or session.options.strategy == "paper"
        ):
            return False
        request = runner.request._replace(
            start=replace(runner.request.start, parents="all"), limit=runner.layout.limit
        )
        try:
            layout = request.layout("qubits")
        except LimitError:  # max_wires leaves no room for parents
            return False
        self.runner = runner.with_layout(request, layout)
        self._schedule = self.reduced.trials(self.runner, session.seed, self._name)
        quickly = " quickly" * bool(runner.backend.quick_seconds)
        session.note(
            f"The emulator cannot count the paper's start{quickly}, so the search took"
            f" {spelled('parents', 'all')}"
        )
        self._turned = True
        return True

    def _draws(self, most: int) -> Iterator[Trial]:
        layout = self.runner.layout
        work_per_draw = sum(layout.coding.sizes) + len(layout.start.edges)
        draws = max(min(most, _DRAWING_WORK // work_per_draw), 1)
        trials = partial(
            bulk, layout.start.max_inverse_p, draws, max(_BATCH_WORK // work_per_draw, 1)
        )
        return mixed(trials(), trials()) if self.reduced.weights_for(layout.problem) else trials()

    def _draws_with_costs(self) -> Iterator[Trial]:
        """Sampling knows no costs, so with them the draws are the last resort."""
        draws = 0
        for trial in self._draws(MAX_DRAWS):
            draws += trial.shots * (not trial.weighted)
            yield trial
        self.session.note(
            f"It stopped at its bound of {magnitude(draws)} draws; a classical solver can go on"
        )

    def _by_sampling(self) -> Outcome:
        """The whole schedule, on an estimate of p. No bound on missing comes of that, unless p is 0
        exactly.
        """
        # with these come PennyLane and JAX
        from ...devices.exact.engine import USUAL_BOUNDS, Bounds
        from .sampled_runner import SampledRunner

        session = self.session
        given = self.runner.backend.bounds
        seconds = given.get("max_seconds") or session.options.max_seconds or USUAL_BOUNDS.seconds
        self.runner = runner = SampledRunner(self.runner, self.reduced.reduction.problem.graph)
        if not runner.decide_and_estimate(
            Bounds(seconds, given.get("max_memory", USUAL_BOUNDS.memory))
        ):
            longer = spelled("emulator_seconds" if "max_seconds" in given else "max_seconds")
            session.note(
                f"Neither sampling nor a SAT solver decided it in {seconds:g} s; {longer} gives"
                " them longer"
            )
            return Outcome(None, 1.0)
        if runner.source == Source.SAMPLED:
            session.note(f"The queries rest on an estimate of p by sampling, {runner.log_p}")
        return self._follow(self.reduced.trials(runner, session.seed, self._name))
