"""An estimate of p for one start state, which gets better the longer it is refined."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cached_property

import numpy as np
from scipy.special import logsumexp

from ...encoding.formula import Formula
from ...start.distribution import Start
from ...start.sampler import Sampler
from ...support.interrupts import in_background
from .completable import completable_drawing
from .interval import UNKNOWN, Chance, from_runs
from .particles import Particles, Sample

SAMPLING = "sampling colorings"
RUNS = 16
_FIRST_SIZE = 32
_GROWTH = 4
_MOST_BYTES = 2**25  # of the masks of one batch; its temporaries take some four times as much
_PARTICLES_WORTH_A_THREAD = 2**12  # with fewer, the threads would only wait for Python's lock
_THREADS = 4


class _Runs:
    """Independent running estimates. A new sample joins one of them, with a weight that is its size."""

    def __init__(self, method: str) -> None:
        self.method, self.log_sums, self.size = method, np.full(RUNS, -np.inf), 0
        self.rows: list[np.ndarray] = []
        self.row_logs: list[float] = []

    def add(self, samples: Sequence[Sample], size: int) -> None:
        logs = np.array([sample.log_p for sample in samples]) + math.log(size)
        self.log_sums, self.size = np.logaddexp(self.log_sums, logs), self.size + size
        self.rows += [sample.row for sample in samples if sample.row is not None]
        self.row_logs += logs[np.isfinite(logs)].tolist()

    @property
    def chance(self) -> Chance:
        return from_runs(self.log_sums - math.log(self.size), RUNS * self.size, self.method) if self.size else UNKNOWN

    @property
    def alive(self) -> int:
        return int(np.isfinite(self.log_sums).sum())


class Estimator:
    """Samples proper colorings by particles and, when asked to, by completable drawings.

    Attributes:
        work: a measure of what the particles have cost so far, the same on every machine; about 1 a second.
    """

    def __init__(
        self,
        start: Start,
        weights: Sequence[np.ndarray],
        order: Sequence[int],
        cliques: Sequence[Sequence[int]],
        rng: np.random.Generator,
    ) -> None:
        self.start, self.weights, self.cliques, self.rng = start, weights, cliques, rng
        self.order = start.order if start.guided else order
        self.work = 0.0
        self._particles = Particles(start, weights, self.order, cliques)
        self._by_particles, self._by_drawings = _Runs("particles"), _Runs("completable drawings")
        self._known: dict[bytes, np.ndarray] = {}

    @cached_property
    def chance(self) -> Chance:
        """The best that can be said now. The chances of the colorings seen add up to a true lower bound."""
        chance = self._best.chance
        if not self._known:
            return chance
        logs = Sampler(self.start, self.weights).log_chances(np.array(list(self._known.values())))
        return chance.at_least(min(float(logsumexp(logs)) / math.log(10), 0.0))

    @property
    def has_coloring(self) -> bool:
        """Whether any proper coloring is known."""
        return bool(self._known)

    @property
    def dying(self) -> bool:
        """Whether most runs have lost all their particles."""
        return self._by_particles.alive < RUNS / 2

    @property
    def next_work(self) -> float:
        """What :meth:`add_particles` would add to ``work``."""
        a_sweep = (len(self.start.edges) + 3 * sum(map(len, self.cliques))) * self._bytes
        nanoseconds = 40 * sum(map(len, self.start.lists)) + 0.6 * a_sweep * min(len(self.order), 100)
        return RUNS * self._next_size * nanoseconds * 1e-9

    def know(self, row: Sequence[int] | np.ndarray) -> None:
        """Take note of a proper row of codes."""
        codes = np.asarray(row, dtype=np.int16)
        self._known[codes.tobytes()] = codes
        vars(self).pop("chance", None)

    def add_particles(self) -> None:
        """Let every run draw more particles than it has so far, on all cores."""
        size, work = self._next_size, self.next_work
        many = RUNS * size >= _THREADS * _PARTICLES_WORTH_A_THREAD or RUNS * size * self._bytes_a_particle > _MOST_BYTES
        batches = _THREADS if many else 1

        def in_threads() -> list[Sample]:
            with ThreadPoolExecutor(min(batches, os.cpu_count() or 1)) as pool:
                jobs = [
                    pool.submit(copy_context().run, self._particles.samples, RUNS // batches, size, rng)
                    for rng in self.rng.spawn(batches)
                ]
                return [sample for job in jobs for sample in job.result()]

        self._add(self._by_particles, in_threads, size)
        self.work += work

    def add_drawings(self) -> None:
        """Give every run one more completable drawing. The problem must have a coloring."""

        def drawings() -> list[Sample]:
            with Formula(self.start.lists, self.start.edges, self.cliques) as formula:
                return [
                    completable_drawing(self.start, self.weights, self.order, formula, self.rng) for _ in range(RUNS)
                ]

        self._add(self._by_drawings, drawings, 1)

    def draw(self) -> np.ndarray:
        """A proper row, about as likely as the start makes it. One must be known."""
        rows, logs = self._best.rows, np.array(self._best.row_logs)
        if not rows:
            return next(iter(self._known.values()))
        return rows[self.rng.choice(len(rows), p=np.exp(logs - logsumexp(logs)))]

    def _add(self, runs: _Runs, work: Callable[[], list[Sample]], size: int) -> None:
        samples = in_background(SAMPLING, work)
        runs.add(samples, size)
        vars(self).pop("chance", None)
        for sample in samples:
            if sample.row is not None:
                self.know(sample.row)

    @property
    def _best(self) -> _Runs:
        return self._by_drawings if self.dying and self._by_drawings.size else self._by_particles

    @property
    def _bytes(self) -> int:
        """Of a mask. A Python integer is counted by its slowness as well."""
        return 200 if self._particles.mask_type.hasobject else self._particles.mask_type.itemsize

    @property
    def _bytes_a_particle(self) -> int:
        return len(self.order) * self._bytes + 8 * max(map(len, self.start.lists))

    @property
    def _next_size(self) -> int:
        wanted = max(_FIRST_SIZE, (_GROWTH - 1) * self._by_particles.size)
        return max(min(wanted, _MOST_BYTES * _THREADS // RUNS // self._bytes_a_particle), 2)
