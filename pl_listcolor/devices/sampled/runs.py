"""Independent runs of particles, which can be given more particles step by step."""

import math
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

import numpy as np

from ...support.interrupts import in_background
from .interval import UNKNOWN, LogProbability, from_runs
from .particles import Batch, Particles, Sample, Tactic

SAMPLING = "sampling colorings"
# The interval comes from the spread of so many independent runs, which is enough for Student's
# factor to be near 2.
RUNS = 16
# This bounds the masks of one batch. Its temporaries take some six times as much.
_MOST_BYTES = 2**25
# With fewer particles, the threads would only wait for Python's lock.
_PARTICLES_WORTH_A_THREAD = 2**12
# The number of batches is fixed, so that a seed gives the same estimate on any machine.
_THREADS = 4
# Rooms this far apart, in natural logarithms, belong to different branches.
_FAR_APART = 35


class Runs:
    """Sixteen runs with the same tactic.

    Attributes:
        size: the particles that each run has had so far.
        samples: one for each run and step. Its estimate counts once for each of its particles.
        influence: for each turn, how many vertices lose a color by it.
        spread: the greatest of the batches'.
    """

    def __init__(self, particles: Particles, tactic: Tactic) -> None:
        self.particles = particles
        self.tactic = tactic
        self.size = 0
        self.samples: list[Sample] = []
        self.influence = np.zeros(len(particles.order))
        self.spread = 0.0
        self._log_sums = np.full(RUNS, -np.inf)

    @property
    def log_p(self) -> LogProbability:
        """What these runs alone say."""
        if not self.size:
            return UNKNOWN
        return from_runs(self._log_sums - math.log(self.size), RUNS * self.size, "particles")

    @property
    def most_died(self) -> bool:
        """Whether most runs have lost all their particles."""
        return bool(np.isfinite(self._log_sums).sum() < RUNS / 2)

    @property
    def has_rival_branches(self) -> bool:
        """Whether very different branches were alive together, each in a few particles."""
        return self.spread > _FAR_APART

    @property
    def largest_step(self) -> int:
        """The most particles that each run can be given at once, for the sake of the memory."""
        return _MOST_BYTES * _THREADS // RUNS // self.particles.bytes_per_particle

    def add(self, size: int, rng: np.random.Generator) -> list[Sample]:
        """Let each run draw so many more particles, on all cores, and return what they found."""
        particles = RUNS * size
        worth_threads = particles >= _THREADS * _PARTICLES_WORTH_A_THREAD
        too_large_at_once = particles * self.particles.bytes_per_particle > _MOST_BYTES
        batches = _THREADS if worth_threads or too_large_at_once else 1
        tactics = [self.tactic] * (RUNS // batches)

        def in_threads() -> Sequence[Batch]:
            with ThreadPoolExecutor(min(batches, os.cpu_count() or 1)) as pool:
                jobs = [
                    pool.submit(copy_context().run, self.particles.batch, size, tactics, own_rng)
                    for own_rng in rng.spawn(batches)
                ]
                return [job.result() for job in jobs]

        found = in_background(SAMPLING, in_threads)
        samples = [
            sample._replace(log_p=sample.log_p + math.log(size))
            for batch in found
            for sample in batch.samples
        ]
        self.influence = np.mean([batch.influence for batch in found], axis=0)
        self._log_sums = np.logaddexp(self._log_sums, [sample.log_p for sample in samples])
        self.spread = max(self.spread, *(batch.spread for batch in found))
        self.size += size
        self.samples += samples
        return samples
