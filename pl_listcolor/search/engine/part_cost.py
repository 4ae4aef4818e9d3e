"""What one part would cost from one start state, which follows from its p and its circuit."""

import math
import random
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...devices.backend import Backend
from ...devices.capacity import free_memory
from ...devices.exact.device import ExactDevice
from ...devices.layout_request import LayoutRequest
from ...devices.sampled.estimator import Estimator
from ...devices.sampled.interval import LogProbability
from ...errors import LimitError, UncountableError
from ...export.resources import FaultTolerantCost, fault_tolerant_cost
from ...layout import Layout
from ...problem import Problem
from ...start.sampler import even_weights
from ...start.spec import StartSpec
from ...support.interrupts import Stop, within
from ...synthesis.amplification import arithmetic, first_peak
from .plan import Stage, backend_of
from .route import NoAnswer
from .schedule import adaptive

MISS_PROBABILITY = 1e-3
# At this width of the interval in log10 p, the cost is known to a tenth.
_NARROW_ENOUGH = 0.15
# A circuit's gates take about this for each color of each edge of a dense graph, and more on
# others.
_BYTES_PER_SHARED_COLOR = 1000
# Runs that die need more particles, so they get this many times the work.
_MORE_WHEN_RUNS_DIE = 2
# This gives each of the sixteen runs sixteen completable drawings.
_MOST_DRAWINGS = 256
# Among many small parts, one's share of the time would be too short to do anything.
_LEAST_SECONDS = 1.0


class PartCost(NamedTuple):
    """The iterations and the gates of one part."""

    iterations: int
    gates: FaultTolerantCost


class PartEstimator:
    """This works out one part's cost under several starts, which share a count of its colorings.

    Attributes:
        colorable: the SAT solver's answer, if it gave one.
        row: the coloring that it found, as places in the lists.
        cut_short: whether the clock has stopped any sampling before its work was done.
    """

    def __init__(
        self,
        part: Problem,
        cliques: Sequence[Sequence[int]],
        colorable: bool | None,
        row: Sequence[int] | None,
        rng: np.random.Generator,
    ) -> None:
        self.part = part
        self.cliques = cliques
        self.colorable = colorable
        self.row = row
        self.rng = rng
        self.cut_short = False
        self._emulator: ExactDevice | None = None
        self._refusal: UncountableError | None = None
        self._sampled: list[tuple[StartSpec, Estimator]] = []
        self._latest: tuple[StartSpec, Layout] | None = None

    def counted(self, stage: Stage, automatic: Backend) -> LogProbability | NoAnswer:
        """Count p on the emulator."""
        if self._emulator is None:
            self._emulator = ExactDevice.bounded(None, **backend_of(stage, automatic).bounds)
            try:
                self._emulator.count(self._plain)
            except UncountableError as refusal:  # No other start is easier than the paper's.
                self._refusal = refusal.with_traceback(None)
        if self._refusal is not None:
            return NoAnswer(str(self._refusal), self._refusal)
        try:
            layout = self._layout(stage.start) if stage.start.departures else self._plain
            p = self._emulator.start_success(layout)
        except LimitError as refusal:
            return NoAnswer(str(refusal), refusal)
        self.colorable = bool(p)
        return LogProbability.exactly(float(arithmetic().log10(p)))

    def sampled(self, spec: StartSpec, work: float, seconds: float) -> LogProbability:
        """Estimate p by sampling, until the estimate is precise or ``work`` has been done.

        :class:`Estimator` has the unit of work. The clock stops the sampling after ``seconds``.
        What particles say is not reliable until it is :meth:`checked`.
        """
        start = spec.chosen(self.part.numbering)
        if start.always_proper:
            return LogProbability.exactly(0.0)
        order = start.order if start.guided else self._order
        estimator = Estimator(start, even_weights(start), order, self.cliques, self.rng)
        if self.row is not None:
            estimator.add_coloring(self.row)
        try:
            with within(max(seconds, _LEAST_SECONDS)):
                _refine(estimator, work)
        except Stop:
            self.cut_short = True
        self._sampled.append((spec, estimator))
        return estimator.log_p

    def checked(self, spec: StartSpec, log_p: LogProbability, seconds: float) -> LogProbability:
        """Hold what the particles said of a start against other methods, for ``seconds`` at
        most.
        """
        if log_p.method != "particles":
            return log_p
        estimator = next(each for sampled, each in self._sampled if sampled == spec)
        try:
            with within(max(seconds, _LEAST_SECONDS)):
                estimator.check()
        except Stop:
            self.cut_short = True
        return estimator.log_p

    def cost(self, spec: StartSpec, log_p: LogProbability) -> PartCost:
        """Count the gates of the circuit at the first peak.

        With no coloring in sight, count those of all rounds of a search that finds none.
        """
        layout = self._layout(spec.within(self.part.numbering))
        self._latest = None  # A large circuit takes hundreds of megabytes.
        if log_p.value > -math.inf:
            rounds = [first_peak(arithmetic().mpf(10) ** log_p.value)]
        else:
            trials = adaptive(layout.start.max_inverse_p, 1, MISS_PROBABILITY, random.Random(0))
            rounds = [trial.queries for trial in trials]
        return PartCost(sum(rounds), fault_tolerant_cost(layout, sum(rounds), len(rounds)))

    def _layout(self, spec: StartSpec) -> Layout:
        if self._latest is not None:
            latest_spec, layout = self._latest
            if latest_spec == spec:
                return layout
        numbering = self.part.numbering
        lengths = [len(colors) for colors in numbering.lists]
        shared_colors = sum(min(lengths[u], lengths[v]) for u, v in numbering.edges)
        needed = shared_colors * _BYTES_PER_SHARED_COLOR
        if spec.lookahead:
            needed *= 2
        if needed > free_memory():
            raise LimitError(f"its circuit would take some {needed >> 30:,} GiB to write down")
        layout = LayoutRequest(self.part, start=spec).layout("clifford_t")
        self._latest = spec, layout
        return layout

    @cached_property
    def _plain(self) -> Layout:
        return LayoutRequest(self.part).layout("qubits")

    @cached_property
    def _order(self) -> Sequence[int]:
        return StartSpec("all").chosen(self.part.numbering).order


def _refine(estimator: Estimator, work: float) -> None:
    estimator.add_particles()
    while not (estimator.unchecked.reliable and estimator.unchecked.width <= _NARROW_ENOUGH):
        most_work = work * _MORE_WHEN_RUNS_DIE if estimator.most_runs_died else work
        if estimator.work + estimator.next_work > most_work:
            break
        estimator.add_particles()
    if estimator.most_runs_died and estimator.has_coloring:
        estimator.add_drawings(_MOST_DRAWINGS)
