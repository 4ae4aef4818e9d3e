"""What a search would cost on an error-corrected quantum computer, for a problem of any size."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from ..devices.sampled.interval import METHODS, UNKNOWN, LogProbability
from ..encoding.cliques import tight_cliques
from ..encoding.formula import Formula
from ..errors import InputError, LimitError
from ..problem import Problem
from ..start.spec import Lookahead, Parents, StartSpec
from ..support.advice import called_with, spelled
from ..support.checks import amount, chosen_seed
from ..support.interrupts import Stop, in_background, within
from .engine.options import Options
from .engine.reduced import ReducedProblem
from .results.estimated import Estimate

if TYPE_CHECKING:
    from .engine.part_cost import PartCost, PartEstimator

T_RATE = 23_500
"""T gates a second. Gidney and Fowler's factory (arXiv:1812.01238) makes one CCZ state, which does
an AND's four T gates, in 5.5 d code cycles. With a code distance d of 31 and a cycle of 1 µs that
is 170 µs."""

_COMPARED = (  # the likeliest winner first, in case the time runs out
    StartSpec("all", lookahead=True, coins=True),
    StartSpec("all", coins=True),
    StartSpec(0),
    StartSpec("all"),
    StartSpec("all", lookahead=True),
)
_SOLVER_SHARE = 1 / 3
_SAMPLING_SHARE = 1 / 4  # of the time left, for each start that is compared
_WORK_SHARE = 1 / 8  # of max_seconds, for sampling the first of several starts
# times that
_FURTHER_START = 1 / 5
_LONE_START = 3


def estimate(
    problem: Problem,
    seed: int | None = None,
    presolve: bool | str | Iterable[str] = True,
    parents: Parents | None = None,
    lookahead: Lookahead | None = None,
    coins: bool | None = None,
    max_seconds: float = 30,
    *,
    t_rate: float = T_RATE,
) -> Estimate:
    """Work out what a Grover search for a coloring would cost, and time a classical solver on the
    same problem.

    No circuit is run. The chance p that the start state gives a proper coloring is counted if that
    is quick, and else estimated by sampling. The gates are read off the circuit of the strategy
    ``clifford_t``.

    Args:
        problem: the problem.
        seed: repeats the sampling, unless the time runs out.
        presolve: as in :func:`solve`.
        parents: as in :class:`Layout`. If this and the next two are all None, five starts are
            compared and the cheapest is returned.
        lookahead: as in :class:`Layout`.
        coins: as in :class:`Layout`.
        max_seconds: after this time, or on Ctrl-C, it returns what it knows.
        t_rate: the T gates that the quantum computer does in a second. The default is that of one
            magic-state factory on a surface code.

    >>> cost = estimate(lc.example("sudoku"))
    >>> cost.exact, cost.coins, cost.rotations
    (True, True, 0)
    """
    arguments = locals()
    compared = parents is None and lookahead is None and coins is None
    specs = _COMPARED if compared else (StartSpec(parents, lookahead, coins),)
    max_seconds = amount("max_seconds", max_seconds)
    t_rate = amount("t_rate", t_rate)
    seed = chosen_seed(seed)
    if not t_rate:
        raise InputError(f"{spelled('t_rate')} must be above 0")
    with called_with(arguments):
        reduced = ReducedProblem(problem, Options(presolve=presolve, start=specs[0]))
        return _Estimation(reduced, seed, t_rate, max_seconds).result(
            specs, _WORK_SHARE * max_seconds
        )


class _Estimation:
    def __init__(
        self, reduced: ReducedProblem, seed: int, t_rate: float, max_seconds: float
    ) -> None:
        self.reduced = reduced
        self.seed = seed
        self.t_rate = t_rate
        if reduced.open_parts:
            # with it come PennyLane and JAX, which is not on the clock
            import_module(".engine.part_cost", __package__)
        self.deadline = time.monotonic() + max_seconds
        self.classical_seconds = 0.0
        self.classical_finished = True
        self.estimators: list[PartEstimator] = []
        self.refusals: list[str] = []

    @property
    def time_left(self) -> float:
        return self.deadline - time.monotonic()

    def result(self, specs: Sequence[StartSpec], work: float) -> Estimate:
        if not self.reduced.open_parts:
            infeasible = self.reduced.infeasible
            cost = self._estimate(
                StartSpec(0), [LogProbability.exactly(-math.inf if infeasible else 0.0)], []
            )
            return replace(
                cost,
                message=f"no coloring exists: {infeasible}" if infeasible else "",
                alternatives=(cost,),
            )
        finished: list[Estimate] = []
        known = None
        first_share = 1 if len(specs) > 1 else _LONE_START
        with suppress(Stop, KeyboardInterrupt), within(self.time_left):
            self._solve_classically()
            for spec in specs:
                seconds = (
                    self.time_left
                    * (_SAMPLING_SHARE if len(specs) > 1 else 2 / 3)
                    / len(self.estimators)
                )
                share = (_FURTHER_START if finished else first_share) / len(self.estimators)
                log_ps = [
                    estimator.log_p(spec, share * work, seconds) for estimator in self.estimators
                ]
                known = known or self._estimate(spec, log_ps, None)
                try:
                    costs = [
                        estimator.cost(spec, log_p)
                        for estimator, log_p in zip(self.estimators, log_ps, strict=True)
                    ]
                except LimitError as error:
                    self.refusals.append(f"The start '{spec.name}' was not priced: {error}")
                else:
                    finished.append(self._estimate(spec, log_ps, costs))
        ranked = sorted(finished, key=lambda cost: (cost.total_t_gates, cost.two_qubit_gates))
        best = ranked[0] if ranked else known or self._estimate(specs[0], [UNKNOWN], None)
        return replace(
            best,
            message=self._notes(best, specs[len(finished) + len(self.refusals) :]),
            alternatives=tuple(ranked),
        )

    def _solve_classically(self) -> None:
        """Time CaDiCaL on each part. A part with no coloring is all that has to be searched."""
        from .engine.part_cost import PartEstimator

        rng = np.random.default_rng(self.seed)
        graph = self.reduced.reduction.problem.graph
        allowed = self.time_left * _SOLVER_SHARE
        self.classical_finished = False
        answers = []
        for part in self.reduced.open_parts:
            began = time.monotonic()
            cliques = tight_cliques(part.numbering, graph)
            colorable = None
            row = None
            seconds = None
            with suppress(Stop), within(allowed - self.classical_seconds):
                colorable, row, seconds = in_background("CaDiCaL", partial(_solved, part, cliques))
            self.classical_seconds += time.monotonic() - began if seconds is None else seconds
            answers.append(colorable)
            self.estimators.append(PartEstimator(part, cliques, colorable, row, rng))
            if colorable is False:
                del self.estimators[:-1]
                break
        self.classical_finished = False in answers or None not in answers

    def _estimate(
        self, spec: StartSpec, log_ps: Sequence[LogProbability], costs: Sequence[PartCost] | None
    ) -> Estimate:
        """The parts are searched one after another, on the same wires."""
        value, low, high = map(
            math.fsum, zip(*((c.value, c.low, c.high) for c in log_ps), strict=True)
        )
        method = (
            "exact"
            if high == -math.inf
            else max((log_p.method for log_p in log_ps), key=METHODS.index)
        )
        figures: dict[str, Any] = {}
        if costs is not None:
            summed = ("t_gates", "rotations", "t_depth", "two_qubit_gates")
            figures = {name: sum(getattr(cost.gates, name) for cost in costs) for name in summed}
            figures["iterations"] = sum(cost.iterations for cost in costs)
            figures["wires"] = max((cost.gates.wires for cost in costs), default=0)
        return Estimate(
            start=spec.name,
            parents="given" if isinstance(spec.parents, Mapping) else spec.parents or 0,
            lookahead=bool(spec.lookahead),
            coins=bool(spec.coins),
            colorable=None if method == "unknown" else value > -math.inf,
            log10_p=None if method == "unknown" else value,
            interval=(low, high),
            reliable=all(log_p.reliable for log_p in log_ps),
            method=method,
            t_rate=self.t_rate,
            classical_seconds=self.classical_seconds,
            classical_finished=self.classical_finished,
            presolve=str(self.reduced.reduction),
            seed=self.seed,
            **figures,
        )

    def _notes(self, best: Estimate, unfinished: Sequence[StartSpec]) -> str:
        notes = []
        if best.colorable is False:
            notes.append(
                "There is no coloring; this is the cost of finding that out, with a miss"
                " probability of 0.001"
            )
        elif best.colorable is None and best.t_gates is not None:
            notes.append(
                "No coloring is known; this is the most that a search costs, whether there is one"
                " or not"
            )
        elif best.method == "lower bound":
            notes.append("With a lower bound on p, the costs are upper bounds")
        if len(self.estimators) > 1:
            notes.append(
                f"The costs are summed over {len(self.estimators):,} parts, each searched by itself"
            )
        if unfinished:
            names = "; ".join(spec.name for spec in unfinished)
            notes.append(
                f"The time ran out before these were priced: {names}. Raise"
                f" {spelled('max_seconds')} for them"
            )
        return ". ".join(notes + self.refusals)


def _solved(
    part: Problem, cliques: Sequence[Sequence[int]]
) -> tuple[bool, list[int] | None, float]:
    """Whether there is a coloring, one if so, and the seconds that it took to write the formula and
    solve it.
    """
    began = time.perf_counter()
    with Formula(part.numbering.lists, part.numbering.edges, cliques) as formula:
        colorable = formula.decide()
        return colorable, formula.row() if colorable else None, time.perf_counter() - began
