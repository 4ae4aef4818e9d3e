"""What one part would cost from one start state: its p, counted or sampled, and its circuit."""

import math
import random
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...devices.capacity import free_memory
from ...devices.exact.device import ExactDevice
from ...devices.layout_request import LayoutRequest
from ...devices.sampled.estimator import Estimator
from ...devices.sampled.interval import LogProbability
from ...errors import LimitError
from ...export.resources import FaultTolerantCost, fault_tolerant_cost
from ...layout import Layout
from ...problem import Problem
from ...start.sampler import even_weights
from ...start.spec import StartSpec
from ...support.interrupts import Stop, within
from ...synthesis.amplification import arithmetic, first_peak
from .schedule import adaptive

MISS_PROBABILITY = 1e-3
_COUNTING_SECONDS = 1.5
_NARROW_ENOUGH = 0.15  # the interval's width in log10 p; the cost is then known to a tenth
# of each edge, for the gates of a circuit; dense graphs take about this, others more
_BYTES_PER_SHARED_COLOR = 1000
_MORE_WHEN_RUNS_DIE = 2
_MOST_DRAWINGS = 256
# among many small parts, one's share of the time would be too short to do anything
_LEAST_SECONDS = 1.0


class PartCost(NamedTuple):
    """The figures of one part."""

    iterations: int
    gates: FaultTolerantCost


class PartEstimator:
    """Prices one part under several starts, which share a count of its colorings.

    ``colorable`` and ``row`` are what the SAT solver found: its answer, if any, and a coloring as
    places in the lists.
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
        self._emulator = ExactDevice(max_seconds=_COUNTING_SECONDS, listing_work=_COUNTING_SECONDS)
        self._latest: tuple[StartSpec, Layout] | None = None

    def log_p(self, spec: StartSpec, work: float, seconds: float) -> LogProbability:
        """p. Sampling ends once it is precise, after ``work`` (see :class:`Estimator`), or in
        ``seconds``.
        """
        if self.colorable is False:
            return LogProbability.exactly(-math.inf)
        spec = spec.within(self.part.numbering)
        deadline = time.monotonic() + seconds
        with suppress(LimitError, Stop), within(max(seconds / 2, _LEAST_SECONDS)):
            if self._countable:
                p = self._emulator.start_success(
                    self._layout(spec) if spec.departures else self._plain
                )
                self.colorable = bool(p)
                return LogProbability.exactly(float(arithmetic().log10(p)))
        return self.sampled(spec, work, deadline - time.monotonic())

    def cost(self, spec: StartSpec, log_p: LogProbability) -> PartCost:
        """Of the circuit at the first peak, or with no coloring in sight, of all rounds of a search
        that finds none.
        """
        layout = self._layout(spec.within(self.part.numbering))
        self._latest = None  # a large circuit takes hundreds of megabytes
        if log_p.value > -math.inf:
            rounds = [first_peak(arithmetic().mpf(10) ** log_p.value)]
        else:
            trials = adaptive(layout.start.max_inverse_p, 1, MISS_PROBABILITY, random.Random(0))
            rounds = [trial.queries for trial in trials]
        return PartCost(sum(rounds), fault_tolerant_cost(layout, sum(rounds), len(rounds)))

    def _layout(self, spec: StartSpec) -> Layout:
        if self._latest is None or self._latest[0] != spec:
            lists = self.part.numbering.lists
            shared = sum(min(len(lists[u]), len(lists[v])) for u, v in self.part.numbering.edges)
            if (
                needed := shared * _BYTES_PER_SHARED_COLOR * (1 + bool(spec.lookahead))
            ) > free_memory():
                raise LimitError(f"its circuit would take some {needed >> 30:,} GiB to write down")
            self._latest = spec, LayoutRequest(self.part, start=spec).layout("clifford_t")
        return self._latest[1]

    @cached_property
    def _plain(self) -> Layout:
        return LayoutRequest(self.part).layout("qubits")

    @cached_property
    def _countable(self) -> bool:
        """Whether the paper's start can be counted. No other is easier."""
        try:
            self._emulator.count(self._plain)
        except (LimitError, Stop):
            return False
        return True

    @cached_property
    def _order(self) -> Sequence[int]:
        return StartSpec("all").chosen(self.part.numbering).order

    def sampled(self, spec: StartSpec, work: float, seconds: float) -> LogProbability:
        """p with no attempt to count."""
        start = spec.chosen(self.part.numbering)
        if not start.open_edges:
            return LogProbability.exactly(0.0)
        order = start.order if start.guided else self._order
        estimator = Estimator(start, even_weights(start), order, self.cliques, self.rng)
        if self.row is not None:
            estimator.add_coloring(self.row)
        with suppress(Stop), within(max(seconds, _LEAST_SECONDS)):
            estimator.add_particles()
            while not _precise(estimator.log_p):
                if estimator.work + estimator.next_work > work * (
                    _MORE_WHEN_RUNS_DIE if estimator.most_runs_died else 1
                ):
                    break
                estimator.add_particles()
            if estimator.most_runs_died and estimator.has_coloring:
                estimator.add_drawings(_MOST_DRAWINGS)
        return estimator.log_p


def _precise(log_p: LogProbability) -> bool:
    return log_p.reliable and log_p.width <= _NARROW_ENOUGH
