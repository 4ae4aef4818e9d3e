"""The automatic device's last engine, whose rounds follow from a sampled estimate of p."""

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
from ...devices.layout_request import LayoutRequest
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
from .runner import CheckedSamples, RoundRunner, Runner

NAME = "listcolor.sampled"

# Work is in the estimator's units, of about a second. Within these bounds the problems
# of `benchmarks.estimates` are solved in a second or two.
_WORK_ON_P = 0.6
_WORK_ON_P_WHILE_RUNS_DIE = 2.5
_WORK_ON_A_FIRST_COLORING = 8
_SLICES_PER_WORK = 8
_SLICES_BEFORE_CONTRACTING = 8


class SampledRunner(RoundRunner):
    """This runs rounds in place of a runner whose emulator cannot count.

    ``graph`` is the graph before presolve. If the problem turns out to have no coloring, then p is
    exactly 0, and the source stays the emulator.
    """

    def __init__(self, runner: Runner, graph: nx.Graph) -> None:
        self.layout = runner.layout
        self.guided = runner.guided
        self.name = runner.name
        self.source = runner.source
        numbering = self.layout.problem.numbering
        start = self.layout.start
        self._rng = np.random.default_rng(runner.seed)
        self._cliques = tight_cliques(numbering, graph)
        self._order = start.order if start.guided else StartSpec("all").chosen(numbering).order
        self._even = Estimator(start, even_weights(start), self._order, self._cliques, self._rng)
        self._weighted: Estimator | None = None
        self._colorable: bool | None = None

    @property
    def log_p(self) -> LogProbability:
        """What is known of p."""
        return self._even.log_p if self._colorable else LogProbability.exactly(-math.inf)

    def decide_and_estimate(self, seconds: float, memory: float) -> bool:
        """Find out whether there is a coloring, and estimate p if there is.

        It returns False if the question is still open after ``seconds``.
        """
        estimator = self._even
        estimator.add_particles()
        if estimator.has_coloring:
            self._colorable = True
        else:
            bounds = Bounds(seconds, memory)
            self._colorable = in_background("a SAT solver", lambda: self._decided(bounds))
        if self._colorable:
            self.name = NAME
            self.source = Source.SAMPLED
            while not estimator.unchecked.reliable:
                most = _WORK_ON_P_WHILE_RUNS_DIE if estimator.most_runs_died else _WORK_ON_P
                if estimator.work + estimator.next_work >= most:
                    break
                estimator.add_particles()
            estimator.check()
        return self._colorable is not None

    def _decided(self, bounds: Bounds) -> bool | None:
        """Let the solver and the particles take turns, since either can be far the quicker."""
        start = self.layout.start
        estimator = self._even
        deadline = time.monotonic() + bounds.seconds
        with Formula(start.lists, start.edges, self._cliques, start.rules) as formula:
            for slices in count(1):
                colorable = formula.attempt()
                if colorable:
                    estimator.add_coloring(formula.row())
                if colorable is not None:
                    return colorable
                if slices == _SLICES_BEFORE_CONTRACTING:
                    with suppress(TooHard):
                        return self._by_contraction(bounds)
                most_work = min(slices / _SLICES_PER_WORK, _WORK_ON_A_FIRST_COLORING)
                if estimator.work + estimator.next_work < most_work:
                    estimator.add_particles()
                if estimator.has_coloring:
                    return True
                if time.monotonic() > deadline:
                    break
        return None

    def _by_contraction(self, bounds: Bounds) -> bool:
        """Decide by counting. A clique with too few colors is narrow, and hard for the solver."""
        plain = LayoutRequest(self.layout.problem).layout("qubits")
        engine = Contraction(plain, bounds._replace(memory=min(bounds.memory, free_memory())))
        proper = engine.weigh(StartFactors(plain.start, even_weights(plain.start)), arithmetic())
        if not proper.total:
            return False
        [row] = proper.draw(1, self._rng)
        colors = [plain.start.lists[v][code] for v, code in enumerate(row)]
        our_lists = self.layout.start.lists
        self._even.add_coloring([our_lists[v].index(color) for v, color in enumerate(colors)])
        return True

    def checked_samples(
        self, amplification: Amplification, shots: int, weights: Weights | None = None
    ) -> CheckedSamples:
        """Draw how many shots would be proper at the estimated p, and a coloring if any would."""
        if not self._colorable:
            return CheckedSamples(None, 0, 0, shots)
        estimator = self._under(weights) if weights else self._even
        mp = arithmetic(2 * amplification.iterations.bit_length())
        p = mp.mpf(10) ** estimator.log_p.value
        chance = success(Program(self.layout, *amplification, [{}]), p, mp)
        hits = int(self._rng.binomial(shots, chance))
        coloring = self.layout.coding.coloring(estimator.draw()) if hits else None
        return CheckedSamples(coloring, hits, 0, shots)

    def _under(self, weights: Weights) -> Estimator:
        if self._weighted is None:
            start = self.layout.start
            by_code = self.layout.weights_by_code(plain_weights(self.layout.problem, weights))
            self._weighted = Estimator(
                start, given_weights(start, by_code), self._order, self._cliques, self._rng
            )
            self._weighted.add_particles()
            self._weighted.check()
        return self._weighted
