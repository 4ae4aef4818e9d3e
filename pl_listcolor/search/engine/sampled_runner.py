"""The automatic device's last engine: rounds whose outcome follows from a sampled estimate of p."""

import math
import time
from contextlib import suppress
from itertools import count

import networkx as nx
import numpy as np

from ...devices.capacity import free_memory
from ...devices.exact.contraction import Contraction
from ...devices.exact.engine import Bounds, TooHard
from ...devices.exact.factors import StartFactors
from ...devices.exact.plane import success
from ...devices.exact.program import Program
from ...devices.sampled.estimator import Estimator
from ...devices.sampled.interval import LogProbability
from ...devices.source import Source
from ...encoding.cliques import tight_cliques
from ...encoding.formula import Formula
from ...start.distribution import Weights
from ...start.sampler import even_weights, given_weights
from ...start.spec import StartSpec
from ...support.interrupts import in_background
from ...synthesis.amplification import Amplification, arithmetic
from ...templates.parameters import plain_weights
from .runner import CheckedSamples, Runner

NAME = "listcolor.sampled"
_WORK_ON_P = (0.6, 2.5)  # usually, and while most runs lose all their particles
_WORK_ON_A_FIRST_COLORING = 8
_SLICES_BEFORE_CONTRACTING = 8


class SampledRunner(Runner):
    """Takes over from a runner whose emulator cannot count. ``graph`` is the graph before presolve.

    If the problem turns out to have no coloring, p is 0 exactly. The source then stays the
    emulator.
    """

    def __init__(self, runner: Runner, graph: nx.Graph) -> None:
        runner.release()
        vars(self).update(vars(runner))
        numbering = self.layout.problem.numbering
        start = self.layout.start
        self._rng = np.random.default_rng(self.seed)
        self._cliques = tight_cliques(numbering, graph)
        self._order = start.order if start.guided else StartSpec("all").chosen(numbering).order
        self._even = Estimator(start, even_weights(start), self._order, self._cliques, self._rng)
        self._weighted: Estimator | None = None
        self._colorable: bool | None = None

    @property
    def emulator(self) -> None:
        return None

    @property
    def log_p(self) -> LogProbability:
        """What is known of p."""
        return self._even.log_p if self._colorable else LogProbability.exactly(-math.inf)

    def decide_and_estimate(self, bounds: Bounds) -> bool:
        """Find out whether there is a coloring, and if so estimate p. False if the time did not
        suffice.
        """
        self._even.add_particles()
        self._colorable = self._even.has_coloring or in_background(
            "a SAT solver", lambda: self._decided(bounds)
        )
        if self._colorable:
            self.name = NAME
            self.source = Source.SAMPLED
            while (
                not self.log_p.reliable
                and self._even.work + self._even.next_work < _WORK_ON_P[self._even.most_runs_died]
            ):
                self._even.add_particles()
        return self._colorable is not None

    def _decided(self, bounds: Bounds) -> bool | None:
        """The solver and the particles take turns, since either can be far the quicker."""
        start = self.layout.start
        estimator = self._even
        deadline = time.monotonic() + bounds.seconds
        with Formula(start.lists, start.edges, self._cliques) as formula:
            for slices in count(1):
                if (answer := formula.attempt()) is not None:
                    if answer:
                        estimator.add_coloring(formula.row())
                    return answer
                if slices == _SLICES_BEFORE_CONTRACTING:
                    with suppress(TooHard):
                        return self._by_contraction(bounds)
                if estimator.work + estimator.next_work < min(
                    slices / 8, _WORK_ON_A_FIRST_COLORING
                ):
                    estimator.add_particles()
                if estimator.has_coloring or time.monotonic() > deadline:
                    break
        return estimator.has_coloring or None

    def _by_contraction(self, bounds: Bounds) -> bool:
        """A narrow graph, such as a clique with too few colors, can be hard for the solver and easy
        to count.
        """
        plain = self.request._replace(strategy=None, max_wires=None, start=StartSpec()).layout(
            "qubits"
        )
        engine = Contraction(plain, bounds._replace(memory=min(bounds.memory, free_memory())))
        proper = engine.weigh(StartFactors(plain.start, even_weights(plain.start)), arithmetic())
        if proper.total:
            [row] = proper.draw(1, self._rng)
            ours = self.layout.start.lists
            theirs = plain.start.lists
            self._even.add_coloring([ours[v].index(theirs[v][code]) for v, code in enumerate(row)])
        return bool(proper.total)

    def checked_samples(
        self, amplification: Amplification, shots: int, weights: Weights | None = None
    ) -> CheckedSamples:
        if not self._colorable:
            return CheckedSamples(None, 0, 0, shots)
        estimator = self._under(weights) if weights else self._even
        mp = arithmetic(2 * amplification.iterations.bit_length())
        p = mp.mpf(10) ** estimator.log_p.value
        hits = int(
            self._rng.binomial(shots, success(Program(self.layout, *amplification, [{}]), p, mp))
        )
        return CheckedSamples(
            self.layout.coding.coloring(estimator.draw()) if hits else None, hits, 0, shots
        )

    def _under(self, weights: Weights) -> Estimator:
        if self._weighted is None:
            start = self.layout.start
            by_code = self.layout.weights_by_code(plain_weights(self.layout.problem, weights))
            self._weighted = Estimator(
                start, given_weights(start, by_code), self._order, self._cliques, self._rng
            )
            self._weighted.add_particles()
        return self._weighted
