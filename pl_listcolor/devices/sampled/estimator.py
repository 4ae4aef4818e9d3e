"""An estimate of p for one start state, which gets better the longer it is refined."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property, partial

import numpy as np
from scipy.special import logsumexp

from ...encoding.formula import Formula
from ...start.distribution import Start
from ...start.sampler import Sampler
from ...support.interrupts import in_background
from .completable import completable_drawing
from .cross_check import SCOUTS, Opinion, second_opinions
from .interval import LogProbability, from_runs
from .particles import Particles, Sample, Tactic
from .runs import RUNS, SAMPLING, Runs

# A run begins with so many particles, or fewer if they would take more than this work.
_FIRST_SIZE = 32
_FIRST_WORK = 0.5
# With fewer completable drawings there is no spread to speak of.
_FEWEST_DRAWINGS = 3
# Each step gives the runs this many times their particles, which halves the interval.
_GROWTH = 4
# All scouts together get about half as many particles as the runs that they check, and one scout
# stays within these bounds.
_SMALLEST_SCOUT = 8
_LARGEST_SCOUT = 128
# Above this log10 p, resampling has too little to choose from to lose a branch that matters.
_NEEDS_NO_CHECK = -1.0
# On multipartite graphs, rival branches that died unnoticed held up to four fifths of p. So where
# there are any, the interval reaches at least this far up in log10 p.
_ALLOWANCE_FOR_LOST_BRANCHES = 0.7


class Estimator:
    """This samples proper colorings by particles, and by completable drawings when asked to.

    Attributes:
        work: a measure of what the particles have cost so far, the same on every machine; about 1 a
            second.
    """

    def __init__(
        self,
        start: Start,
        weights: Sequence[np.ndarray],
        order: Sequence[int],
        cliques: Sequence[Sequence[int]],
        rng: np.random.Generator,
    ) -> None:
        self.start = start
        self.weights = weights
        self.cliques = cliques
        self.rng = rng
        self.order = start.order if start.guided else order
        self.work = 0.0
        self._runs = Runs(Particles(start, weights, self.order, cliques), Tactic())
        self._drawings: list[Sample] = []
        self._second_opinions: list[Opinion] = []
        self._is_checked = False
        self._given: np.ndarray | None = None
        self._log_chances: dict[bytes, float] = {}  # One for each distinct row that was sampled.

    @property
    def unchecked(self) -> LogProbability:
        """What the main method says by itself, which tells whether more samples are needed."""
        return self._first_opinion.log_p

    @cached_property
    def log_p(self) -> LogProbability:
        """The best that can be said now. That of the particles is reliable only once it is checked.

        The chances of the colorings seen add up to a true lower bound.
        """
        estimate = self.unchecked
        if not self._is_checked and not self._goes_by_drawings:
            estimate = estimate._replace(reliable=False)
        if rival := self._highest_rival:
            estimate = estimate.checked_against(rival.log_p)
        if self._runs.has_rival_branches and estimate.value > -math.inf:
            high = max(estimate.high, estimate.value + _ALLOWANCE_FOR_LOST_BRANCHES)
            estimate = estimate._replace(high=min(high, 0.0))
        log_chances = list(self._log_chances.values())
        if not log_chances and self._given is not None:
            log_chances = [*Sampler(self.start, self.weights).log_chances(self._given[None, :])]
        if not log_chances:
            return estimate
        return estimate.at_least(min(float(logsumexp(log_chances)) / math.log(10), 0.0))

    @property
    def has_coloring(self) -> bool:
        """Whether any proper coloring is known."""
        return self._given is not None or bool(self._log_chances)

    @property
    def most_runs_died(self) -> bool:
        """Whether most runs have lost all their particles."""
        return self._runs.most_died

    @property
    def next_work(self) -> float:
        """What :meth:`add_particles` would add to ``work``."""
        return self._next_size * self._work_per_particle

    def add_coloring(self, row: Sequence[int] | np.ndarray) -> None:
        """Take note of a proper row of codes that was found in another way."""
        self._given = np.asarray(row, dtype=np.int16)
        vars(self).pop("log_p", None)

    def add_particles(self) -> None:
        """Let every run draw more particles than it has so far."""
        work = self.next_work
        self._note(self._runs.add(self._next_size, self.rng))
        self.work += work

    def check(self) -> None:
        """Hold the particles against other methods, if they have found anything."""
        estimate = self._runs.log_p
        if estimate.value == -math.inf:
            return
        if estimate.low < _NEEDS_NO_CHECK:
            wanted = max(self._runs.size * RUNS // 2 // SCOUTS, _SMALLEST_SCOUT)
            size = min(wanted, _LARGEST_SCOUT, self._runs.size)
            for opinion in second_opinions(self._runs, size, self.cliques, self.rng):
                self._second_opinions.append(opinion)
                self._note(opinion.samples)
        self._is_checked = True
        vars(self).pop("log_p", None)

    def add_drawings(self, most: int) -> None:
        """Make completable drawings until the estimate is reliable.

        The problem must have a coloring.

        Each can take seconds, so each is kept at once, in case the time runs out.
        """
        # The formula is freed with its last user, which may be an abandoned thread.
        formula = Formula(self.start.lists, self.start.edges, self.cliques, self.start.rules)
        drawing = partial(
            completable_drawing, self.start, self.weights, self.order, formula, self.rng
        )
        while len(self._drawings) < most:
            runs_are_equal = len(self._drawings) % RUNS == 0
            if runs_are_equal and self.unchecked.reliable:
                break
            self._drawings.append(in_background(SAMPLING, drawing))
            self._note(self._drawings[-1:])

    def draw(self) -> np.ndarray:
        """Draw a proper row, about as often as the start does. One must be known."""
        samples = self._first_opinion.samples
        if self.log_p.disputed and (rival := self._highest_rival):
            samples = rival.samples
        logs = np.array([sample.log_p for sample in samples])
        if not np.isfinite(logs).any():
            assert self._given is not None
            return self._given
        chosen = samples[self.rng.choice(len(samples), p=np.exp(logs - logsumexp(logs)))]
        assert chosen.row is not None
        return chosen.row

    def _note(self, samples: Iterable[Sample]) -> None:
        vars(self).pop("log_p", None)
        for sample in samples:
            if sample.row is not None:
                self._log_chances[sample.row.tobytes()] = sample.log_chance

    @property
    def _by_particles(self) -> Opinion:
        return Opinion(self._runs.log_p, self._runs.samples)

    @property
    def _first_opinion(self) -> Opinion:
        if not self._goes_by_drawings:
            return self._by_particles
        runs = min(RUNS, len(self._drawings))
        per_run = len(self._drawings) // runs
        used = self._drawings[: runs * per_run]
        logs = np.array([sample.log_p for sample in used]).reshape(runs, per_run)
        means = logsumexp(logs, axis=1) - math.log(per_run)
        return Opinion(from_runs(means, len(used), "completable drawings"), self._drawings)

    @property
    def _highest_rival(self) -> Opinion | None:
        rivals = list(self._second_opinions)
        if self._goes_by_drawings:
            rivals.append(self._by_particles)
        return max(rivals, key=lambda opinion: opinion.log_p.value, default=None)

    @property
    def _goes_by_drawings(self) -> bool:
        return self.most_runs_died and len(self._drawings) >= _FEWEST_DRAWINGS

    @property
    def _work_per_particle(self) -> float:
        """The work of one more particle in every run.

        It has a share for each list entry and one for the sweeps over the edges. Their factors are
        rough measurements, in nanoseconds.
        """
        masks_per_sweep = len(self.start.edges) + 3 * sum(map(len, self.cliques))
        bytes_per_sweep = masks_per_sweep * self._runs.particles.bytes_per_mask
        sweeps = min(len(self.order), 100)
        entries = sum(map(len, self.start.lists))
        entries_of_rules = sum(len(colors) for rule in self.start.rules for colors in rule.colors)
        nanoseconds = 40 * entries + 0.6 * bytes_per_sweep * sweeps + 5 * entries_of_rules
        return RUNS * nanoseconds * 1e-9

    @property
    def _next_size(self) -> int:
        if self._runs.size:
            wanted = (_GROWTH - 1) * self._runs.size
        else:
            wanted = min(_FIRST_SIZE, int(_FIRST_WORK / self._work_per_particle))
        return max(min(wanted, self._runs.largest_step), 2)
