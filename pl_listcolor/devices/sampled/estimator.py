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
RUNS = 16
_FIRST_SIZE = 32
_FIRST_WORK = 0.5
_FEWEST_DRAWINGS = 3
_GROWTH = 4
_MOST_BYTES = 2**25  # of the masks of one batch; its temporaries take some four times as much
_PARTICLES_WORTH_A_THREAD = 2**12  # with fewer, the threads would only wait for Python's lock
_THREADS = 4


class Estimator:
    """Samples proper colorings by particles and, when asked to, by completable drawings.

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
        self._size = 0  # the particles of each run so far
        self._log_sums = np.full(RUNS, -np.inf)  # of each run's estimates, each times its particles
        self._by_particles: list[Sample] = []  # likewise weighted
        self._drawings: list[Sample] = []
        self._known: dict[bytes, np.ndarray] = {}

    @cached_property
    def log_p(self) -> LogProbability:
        """The best that can be said now. The chances of the colorings seen add up to a true lower
        bound.
        """
        log_p = UNKNOWN
        if self._goes_by_drawings:
            runs = min(RUNS, len(self._drawings))
            logs = np.array(
                [sample.log_p for sample in self._drawings[: len(self._drawings) // runs * runs]]
            ).reshape(runs, -1)
            log_p = from_runs(
                logsumexp(logs, axis=1) - math.log(logs.shape[1]), logs.size, "completable drawings"
            )
        elif self._size:
            log_p = from_runs(self._log_sums - math.log(self._size), RUNS * self._size, "particles")
        if not self._known:
            return log_p
        logs = Sampler(self.start, self.weights).log_chances(np.array(list(self._known.values())))
        return log_p.at_least(min(float(logsumexp(logs)) / math.log(10), 0.0))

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
        many = (
            RUNS * size >= _THREADS * _PARTICLES_WORTH_A_THREAD
            or RUNS * size * self._bytes_per_particle > _MOST_BYTES
        )
        batches = _THREADS if many else 1

        def in_threads() -> list[Sample]:
            with ThreadPoolExecutor(min(batches, os.cpu_count() or 1)) as pool:
                jobs = [
                    pool.submit(
                        copy_context().run, self._particles.samples, RUNS // batches, size, rng
                    )
                    for rng in self.rng.spawn(batches)
                ]
                return [sample for job in jobs for sample in job.result()]

        samples = [
            each._replace(log_p=each.log_p + math.log(size))
            for each in in_background(SAMPLING, in_threads)
        ]
        self._log_sums = np.logaddexp(self._log_sums, [sample.log_p for sample in samples])
        self._size, self.work = self._size + size, self.work + work
        self._keep(self._by_particles, samples)

    def add_drawings(self, most: int) -> None:
        """Make completable drawings until the estimate is reliable. The problem must have a
        coloring.

        Each can take seconds, so each is kept at once, in case the time runs out.
        """
        # freed with its last user, the thread
        formula = Formula(self.start.lists, self.start.edges, self.cliques)
        drawing = partial(
            completable_drawing, self.start, self.weights, self.order, formula, self.rng
        )
        while len(self._drawings) < most and (
            len(self._drawings) % RUNS or not self.log_p.reliable
        ):
            self._keep(self._drawings, [in_background(SAMPLING, drawing)])

    def draw(self) -> np.ndarray:
        """A proper row, about as likely as the start makes it. One must be known."""
        samples = self._drawings if self._goes_by_drawings else self._by_particles
        logs = np.array([-np.inf, *(sample.log_p for sample in samples)])
        if not np.isfinite(logs).any():
            return next(iter(self._known.values()))
        row = samples[self.rng.choice(len(samples), p=np.exp(logs[1:] - logsumexp(logs)))].row
        assert row is not None
        return row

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
        """Of one more particle in every run: a share for each list entry, and one for the sweeps
        over the edges.
        """
        bytes_per_sweep = (len(self.start.edges) + 3 * sum(map(len, self.cliques))) * self._bytes
        nanoseconds = 40 * sum(map(len, self.start.lists)) + 0.6 * bytes_per_sweep * min(
            len(self.order), 100
        )
        return RUNS * nanoseconds * 1e-9

    @property
    def _bytes(self) -> int:
        """Of a mask. A Python integer is counted by its slowness as well."""
        return 200 if self._particles.mask_type.hasobject else self._particles.mask_type.itemsize

    @property
    def _bytes_per_particle(self) -> int:
        return len(self.order) * self._bytes + 8 * max(map(len, self.start.lists))

    @property
    def _next_size(self) -> int:
        wanted = (_GROWTH - 1) * self._size or min(
            _FIRST_SIZE, int(_FIRST_WORK / self._work_per_particle)
        )
        return max(min(wanted, _MOST_BYTES * _THREADS // RUNS // self._bytes_per_particle), 2)
