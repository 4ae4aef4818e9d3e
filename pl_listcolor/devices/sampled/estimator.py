"""An estimate of p for one start state, which gets better the longer it is refined."""

import math
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cached_property, partial

import numpy as np
from scipy.special import logsumexp

from ...encoding.formula import Formula
from ...start.distribution import Start
from ...start.sampler import Sampler
from ...support.interrupts import in_background
from .completable import completable_drawing
from .interval import UNKNOWN, LogProbability, from_runs
from .particles import Particles, Sample

SAMPLING = "sampling colorings"
# The interval comes from the spread of so many independent runs, which is enough for Student's
# factor to be near 2.
RUNS = 16
# A run begins with so many particles, or fewer if they would take more than this work.
_FIRST_SIZE = 32
_FIRST_WORK = 0.5
# With fewer completable drawings there is no spread to speak of.
_FEWEST_DRAWINGS = 3
# Each step gives the runs this many times their particles, which halves the interval.
_GROWTH = 4
# This bounds the masks of one batch. Its temporaries take some four times as much.
_MOST_BYTES = 2**25
# With fewer particles, the threads would only wait for Python's lock.
_PARTICLES_WORTH_A_THREAD = 2**12
# The number of batches is fixed, so that a seed gives the same estimate on any machine.
_THREADS = 4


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
        self._particles = Particles(start, weights, self.order, cliques)
        self._size = 0  # Each run so far has had this many particles.
        # In these two, each estimate counts once for each of its particles.
        self._log_sums = np.full(RUNS, -np.inf)
        self._by_particles: list[Sample] = []
        self._drawings: list[Sample] = []
        self._known: dict[bytes, np.ndarray] = {}

    @cached_property
    def log_p(self) -> LogProbability:
        """The best that can be said now.

        The chances of the colorings seen add up to a true lower bound.
        """
        if self._goes_by_drawings:
            runs = min(RUNS, len(self._drawings))
            per_run = len(self._drawings) // runs
            used = self._drawings[: runs * per_run]
            logs = np.array([sample.log_p for sample in used]).reshape(runs, per_run)
            means = logsumexp(logs, axis=1) - math.log(per_run)
            estimate = from_runs(means, len(used), "completable drawings")
        elif self._size:
            means = self._log_sums - math.log(self._size)
            estimate = from_runs(means, RUNS * self._size, "particles")
        else:
            estimate = UNKNOWN
        if not self._known:
            return estimate
        rows = np.array(list(self._known.values()))
        log_known = float(logsumexp(Sampler(self.start, self.weights).log_chances(rows)))
        return estimate.at_least(min(log_known / math.log(10), 0.0))

    @property
    def has_coloring(self) -> bool:
        """Whether any proper coloring is known."""
        return bool(self._known)

    @property
    def most_runs_died(self) -> bool:
        """Whether most runs have lost all their particles."""
        return bool(np.isfinite(self._log_sums).sum() < RUNS / 2)

    @property
    def next_work(self) -> float:
        """What :meth:`add_particles` would add to ``work``."""
        return self._next_size * self._work_per_particle

    def add_coloring(self, row: Sequence[int] | np.ndarray) -> None:
        """Take note of a proper row of codes."""
        codes = np.asarray(row, dtype=np.int16)
        self._known[codes.tobytes()] = codes
        vars(self).pop("log_p", None)

    def add_particles(self) -> None:
        """Let every run draw more particles than it has so far, on all cores."""
        size = self._next_size
        work = self.next_work
        particles = RUNS * size
        worth_threads = particles >= _THREADS * _PARTICLES_WORTH_A_THREAD
        too_large_at_once = particles * self._bytes_per_particle > _MOST_BYTES
        batches = _THREADS if worth_threads or too_large_at_once else 1

        def in_threads() -> list[Sample]:
            draw = partial(self._particles.samples, RUNS // batches, size)
            with ThreadPoolExecutor(min(batches, os.cpu_count() or 1)) as pool:
                jobs = [
                    pool.submit(copy_context().run, draw, rng) for rng in self.rng.spawn(batches)
                ]
                return [sample for job in jobs for sample in job.result()]

        # A run's estimate counts once for each of its particles.
        samples = [
            sample._replace(log_p=sample.log_p + math.log(size))
            for sample in in_background(SAMPLING, in_threads)
        ]
        self._log_sums = np.logaddexp(self._log_sums, [sample.log_p for sample in samples])
        self._size += size
        self.work += work
        self._keep(self._by_particles, samples)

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
            if runs_are_equal and self.log_p.reliable:
                break
            self._keep(self._drawings, [in_background(SAMPLING, drawing)])

    def draw(self) -> np.ndarray:
        """Draw a proper row, about as often as the start does. One must be known."""
        samples = self._drawings if self._goes_by_drawings else self._by_particles
        logs = np.array([sample.log_p for sample in samples])
        if not np.isfinite(logs).any():
            return next(iter(self._known.values()))
        chosen = samples[self.rng.choice(len(samples), p=np.exp(logs - logsumexp(logs)))]
        assert chosen.row is not None
        return chosen.row

    def _keep(self, kept: list[Sample], samples: Sequence[Sample]) -> None:
        kept += samples
        vars(self).pop("log_p", None)
        for sample in samples:
            if sample.row is not None:
                self.add_coloring(sample.row)

    @property
    def _goes_by_drawings(self) -> bool:
        return self.most_runs_died and len(self._drawings) >= _FEWEST_DRAWINGS

    @property
    def _work_per_particle(self) -> float:
        """The work of one more particle in every run.

        It has a share for each list entry and one for the sweeps over the edges. Their factors are
        rough measurements, in nanoseconds.
        """
        bytes_per_sweep = (len(self.start.edges) + 3 * sum(map(len, self.cliques))) * self._bytes
        sweeps = min(len(self.order), 100)
        entries = sum(map(len, self.start.lists))
        entries_of_rules = sum(len(colors) for rule in self.start.rules for colors in rule.colors)
        nanoseconds = 40 * entries + 0.6 * bytes_per_sweep * sweeps + 5 * entries_of_rules
        return RUNS * nanoseconds * 1e-9

    @property
    def _bytes(self) -> int:
        """The size of one mask. A Python integer counts for more, since it is slow as well."""
        return 200 if self._particles.mask_type.hasobject else self._particles.mask_type.itemsize

    @property
    def _bytes_per_particle(self) -> int:
        return len(self.order) * self._bytes + 8 * max(map(len, self.start.lists))

    @property
    def _next_size(self) -> int:
        if self._size:
            wanted = (_GROWTH - 1) * self._size
        else:
            wanted = min(_FIRST_SIZE, int(_FIRST_WORK / self._work_per_particle))
        fitting = _MOST_BYTES * _THREADS // RUNS // self._bytes_per_particle
        return max(min(wanted, fitting), 2)
