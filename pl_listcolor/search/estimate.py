"""What a search would cost on an error-corrected quantum computer, for a problem of any size."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..devices.backend import Backend
from ..devices.choice import resolve
from ..devices.layout_request import LayoutRequest
from ..devices.sampled.interval import DISPUTE, METHODS, UNKNOWN, LogProbability
from ..encoding.cliques import tight_cliques
from ..encoding.formula import Formula
from ..errors import InputError, LimitError
from ..export.surface_code import REACTION_TIME, factory_rate
from ..problem import Problem
from ..start.spec import Lookahead, Parents, StartSpec
from ..support.advice import called_with, spelled
from ..support.checks import amount, chosen_seed
from ..support.interrupts import Deadline, Stop, in_background, ticking, within
from .engine.options import Options
from .engine.plan import Engine, Goal, Stage, plan
from .engine.reduced import ReducedProblem
from .engine.route import NoAnswer, Route
from .engine.session import load_pennylane
from .results.estimated import Estimate

if TYPE_CHECKING:
    from .engine.part_cost import PartCost, PartEstimator

# The likeliest winner comes first, in case the time runs out.
_COMPARED = (
    StartSpec("all", lookahead=True, coins=True),
    StartSpec("all", coins=True),
    StartSpec(0),
    StartSpec("all"),
    StartSpec("all", lookahead=True),
)
# The clock stops a step that has taken this share of the time left, so that the call still gets to
# count some gates. The shares are round numbers, and `benchmarks.estimates` shows their effect.
_SOLVER_SHARE = 1 / 3
_SAMPLING_SHARE = 1 / 4
_LONE_SAMPLING_SHARE = 1 / 2
_CHECKING_SHARE = 1 / 2
# The plan's work on sampling is for the first of several starts. A further start, which is unlikely
# to win, and a start that is the only one get these multiples of it.
_FURTHER_START = 1 / 5
_LONE_START = 3
# With no circuit to choose a distance for, `t_rate` is that of Gidney and Fowler's example.
_USUAL_DISTANCE = 31


def estimate(
    problem: Problem,
    seed: int | None = None,
    presolve: bool | str | Iterable[str] = True,
    parents: Parents | None = None,
    lookahead: Lookahead | None = None,
    coins: bool | None = None,
    max_seconds: float = 30,
    *,
    t_rate: float | None = None,
    reaction_time: float = REACTION_TIME,
    emulator_seconds: float | None = None,
    progress: bool | None = None,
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
            magic-state factory, at the code distance that the circuit needs.
        reaction_time: the seconds that one layer of T gates takes at least, whatever the rate.
        emulator_seconds: 30 by default. More than that buys longer counts and more samples, and
            may need a higher ``max_seconds`` too.
        progress: show a progress bar; by default on a terminal or in a notebook.

    >>> cost = estimate(lc.example("sudoku"))
    >>> cost.exact, cost.coins, cost.rotations
    (True, True, 0)
    """
    arguments = locals()
    compared = parents is None and lookahead is None and coins is None
    specs = _COMPARED if compared else (StartSpec(parents, lookahead, coins),)
    max_seconds = amount("max_seconds", max_seconds)
    t_rate = None if t_rate is None else amount("t_rate", t_rate)
    reaction_time = amount("reaction_time", reaction_time)
    seed = chosen_seed(seed)
    if t_rate == 0:
        raise InputError(f"{spelled('t_rate')} must be above 0")
    with called_with(arguments), ticking("estimating", progress) as show:
        backend = resolve("auto", {"emulator_seconds": emulator_seconds})
        reduced = ReducedProblem(problem, Options(presolve=presolve, start=specs[0]))
        if reduced.open_parts:
            load_pennylane()
            import_module(".engine.part_cost", __package__)
        estimation = _Estimation(
            reduced, backend, seed, t_rate, reaction_time, Deadline(max_seconds)
        )
        return estimation.result(specs, show)


class _Priced(NamedTuple):
    """What is known of one start, with an entry for each part in ``log_ps`` and ``costs``."""

    spec: StartSpec
    log_ps: Sequence[LogProbability]
    costs: Sequence[PartCost] | None
    route: Sequence[str]


class _Estimation:
    """The state of one call of :func:`estimate`.

    Attributes:
        estimators: one for each part that has to be searched.
        refusals: a sentence for each start whose circuit is past a limit.
    """

    def __init__(
        self,
        reduced: ReducedProblem,
        backend: Backend,
        seed: int,
        t_rate: float | None,
        reaction_time: float,
        deadline: Deadline,
    ) -> None:
        self.reduced = reduced
        self.backend = backend
        self.seed = seed
        self.t_rate = t_rate
        self.reaction_time = reaction_time
        self.deadline = deadline
        self.classical_seconds = 0.0
        self.classical_finished = True
        self.estimators: list[PartEstimator] = []
        self.refusals: list[str] = []

    def result(self, specs: Sequence[StartSpec], show: Callable[[str], None]) -> Estimate:
        if not self.reduced.open_parts:
            return self._by_presolve()
        priced: list[_Priced] = []
        fallback = _Priced(specs[0], [UNKNOWN], None, [])
        with suppress(Stop, KeyboardInterrupt), within(self.deadline.seconds_left):
            self._solve_classically()
            for number, spec in enumerate(specs, 1):
                show(f"estimating start {number} of {len(specs)}, {spec.name}")
                route: list[str] = []
                log_ps = self._log_ps(spec, route, len(specs) == 1, not priced)
                start = _Priced(spec, log_ps, None, route)
                if not priced:
                    start = self._checked(start)
                if number == 1:
                    fallback = start
                try:
                    priced.append(self._with_costs(start))
                except LimitError as error:
                    self.refusals.append(f"The start '{spec.name}' was not priced: {error}")
            # The further starts are checked last, so that the checks keep none from being priced.
            for place, start in enumerate(priced[1:], 1):
                show(f"checking start {place + 1} of {len(priced)}, {start.spec.name}")
                priced[place] = self._checked(start)
        finished = [self._estimate(*start) for start in priced]
        ranked = sorted(finished, key=lambda cost: (cost.total_t_gates, cost.two_qubit_gates))
        best = ranked[0] if ranked else self._estimate(*fallback)
        not_reached = specs[len(finished) + len(self.refusals) :]
        return replace(
            best,
            classical_seconds=self.classical_seconds,
            classical_finished=self.classical_finished,
            message=self._notes(best, not_reached),
            alternatives=tuple(ranked),
        )

    def _by_presolve(self) -> Estimate:
        infeasible = self.reduced.infeasible
        log_p = LogProbability.exactly(-math.inf if infeasible else 0.0)
        cost = self._estimate(StartSpec(0), [log_p], [], [])
        message = f"no coloring exists: {infeasible}" if infeasible else ""
        return replace(cost, message=message, alternatives=(cost,))

    def _solve_classically(self) -> None:
        """Time CaDiCaL on each part. A part with no coloring is all that has to be searched."""
        from .engine.part_cost import PartEstimator

        rng = np.random.default_rng(self.seed)
        graph = self.reduced.reduction.problem.graph
        allowed = self.deadline.seconds_left * _SOLVER_SHARE
        self.classical_finished = False
        for part in self.reduced.open_parts:
            began = time.monotonic()
            cliques = tight_cliques(part.numbering, graph)
            try:
                with within(allowed - self.classical_seconds):
                    colorable, row, seconds = in_background(
                        "CaDiCaL", partial(_solved, part, cliques)
                    )
            except Stop:
                self.classical_seconds += time.monotonic() - began
                self.estimators.append(PartEstimator(part, cliques, None, None, rng))
                continue
            self.classical_seconds += seconds
            estimator = PartEstimator(part, cliques, colorable, row, rng)
            if not colorable:
                self.estimators = [estimator]
                break
            self.estimators.append(estimator)
        self.classical_finished = all(each.colorable is not None for each in self.estimators)

    def _log_ps(
        self, spec: StartSpec, route: list[str], is_only: bool, is_first: bool
    ) -> list[LogProbability]:
        """Find each part's p from one start, by the stages of the plan."""
        parts = len(self.estimators)
        time_share = _LONE_SAMPLING_SHARE if is_only else _SAMPLING_SHARE
        seconds = self.deadline.seconds_left * time_share / parts
        work_share: float = _FURTHER_START
        if is_first:
            work_share = _LONE_START if is_only else 1

        def ask(estimator: PartEstimator, stage: Stage) -> LogProbability | NoAnswer:
            if stage.engine is Engine.EMULATOR:
                return estimator.counted(stage, self.backend)
            return estimator.sampled(stage.start, stage.work.seconds * work_share / parts, seconds)

        log_ps = []
        for estimator in self.estimators:
            if estimator.colorable is False:
                log_ps.append(LogProbability.exactly(-math.inf))
                continue
            request = LayoutRequest(estimator.part, start=spec.within(estimator.part.numbering))
            stages = plan(Goal.ESTIMATE, request, self.reduced.options, self.backend)
            log_ps.append(Route(stages, route).follow(partial(ask, estimator)))
        return log_ps

    def _checked(self, start: _Priced) -> _Priced:
        """Check each sampled p, and count the gates again if that changes one."""
        seconds = self.deadline.seconds_left * _CHECKING_SHARE / len(self.estimators)
        log_ps = [
            estimator.checked(start.spec.within(estimator.part.numbering), log_p, seconds)
            for estimator, log_p in zip(self.estimators, start.log_ps, strict=True)
        ]
        is_changed = [each.value for each in log_ps] != [each.value for each in start.log_ps]
        checked = start._replace(log_ps=log_ps)
        return self._with_costs(checked) if is_changed and start.costs else checked

    def _with_costs(self, start: _Priced) -> _Priced:
        costs = [
            estimator.cost(start.spec, log_p)
            for estimator, log_p in zip(self.estimators, start.log_ps, strict=True)
        ]
        return start._replace(costs=costs)

    def _estimate(
        self,
        spec: StartSpec,
        log_ps: Sequence[LogProbability],
        costs: Sequence[PartCost] | None,
        route: Sequence[str],
    ) -> Estimate:
        """Add the parts up. They are searched one after another, on the same wires."""
        value = math.fsum(log_p.value for log_p in log_ps)
        low = math.fsum(log_p.low for log_p in log_ps)
        high = math.fsum(log_p.high for log_p in log_ps)
        if high == -math.inf:
            method = "exact"
        else:
            method = max((log_p.method for log_p in log_ps), key=METHODS.index)
        figures: dict[str, Any] = {}
        if costs is not None:
            for name in ("t_gates", "rotations", "t_depth", "two_qubit_gates"):
                figures[name] = sum(getattr(cost.gates, name) for cost in costs)
            figures["iterations"] = sum(cost.iterations for cost in costs)
            figures["wires"] = max((cost.gates.wires for cost in costs), default=0)
        cost = Estimate(
            start=spec.name,
            parents="given" if isinstance(spec.parents, Mapping) else spec.parents or 0,
            lookahead=bool(spec.lookahead),
            coins=bool(spec.coins),
            colorable=None if method == "unknown" else value > -math.inf,
            log10_p=None if method == "unknown" else value,
            interval=(low, high),
            reliable=all(log_p.reliable for log_p in log_ps),
            method=method,
            disputed=any(log_p.disputed for log_p in log_ps),
            t_rate=self.t_rate or factory_rate(_USUAL_DISTANCE),
            reaction_time=self.reaction_time,
            classical_seconds=self.classical_seconds,
            classical_finished=self.classical_finished,
            presolve=str(self.reduced.reduction),
            seed=self.seed,
            route=tuple(route),
            **figures,
        )
        return cost if self.t_rate else cost.with_one_factory()

    def _notes(self, best: Estimate, not_reached: Sequence[StartSpec]) -> str:
        notes = []
        if best.colorable is False:
            notes.append(
                "There is no coloring; this is the cost of finding that out, with a miss "
                "probability of 0.001"
            )
        elif best.colorable is None and best.t_gates is not None:
            notes.append(
                "No coloring is known; this is the most that a search costs, whether there is one "
                "or not"
            )
        elif best.method == "lower bound":
            notes.append("With a lower bound on p, the costs are upper bounds")
        if best.colorable is False:
            notes.append(
                "Quantum backtracking, which this library does not build, would show it far more "
                "cheaply"
            )
        if best.disputed:
            notes.append(DISPUTE)
        if len(self.estimators) > 1:
            notes.append(
                f"The costs are summed over {len(self.estimators):,} parts, each searched by itself"
            )
        if any(estimator.cut_short for estimator in self.estimators):
            notes.append(f"Some sampling was stopped early to keep within {spelled('max_seconds')}")
        if not_reached:
            names = "; ".join(spec.name for spec in not_reached)
            notes.append(
                f"The time ran out before these were priced: {names}. "
                f"Raise {spelled('max_seconds')} for them"
            )
        return ". ".join(notes + self.refusals)


def _solved(
    part: Problem, cliques: Sequence[Sequence[int]]
) -> tuple[bool, list[int] | None, float]:
    """Return whether there is a coloring, one if so, and the seconds to write and solve the
    formula.
    """
    began = time.perf_counter()
    numbering = part.numbering
    with Formula(numbering.lists, numbering.edges, cliques, numbering.rules) as formula:
        colorable = formula.decide()
        row = formula.row() if colorable else None
        return colorable, row, time.perf_counter() - began
