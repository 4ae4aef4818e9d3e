"""The cheapest coloring, by Dürr and Høyer's search with a falling threshold (quant-ph/9607014)."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Unpack

from ..devices.options import DeviceOptions
from ..devices.source import Source
from ..encoding.costs import Costs, CostTable
from ..problem import Problem, require_problem
from ..start.spec import Lookahead, Parents
from ..support.advice import called_with
from ..support.text import rounded_up
from .engine.callbacks import Callback
from .engine.options import Options
from .engine.reduced import ReducedProblemWithCosts
from .engine.rounds import RoundSearch
from .engine.route import NoAnswer
from .engine.session import Session
from .engine.trials import trials_for
from .engine.verdicts import (
    advise_parents,
    by_windows,
    how_to_see_the_circuit,
    none_exists,
    nothing_found,
)
from .findings import Findings, gave_up, together
from .part_search import part_searches
from .results import Best, Improvement, Status
from .results.run import EMPTY_BOUND

if TYPE_CHECKING:
    from .windows.search import WindowSearch


def minimize(
    problem: Problem,
    costs: CostTable,
    device: Any = "auto",
    seed: int | None = None,
    presolve: bool | str | Iterable[str] = True,
    parents: Parents | None = None,
    *,
    strategy: str | None = None,
    max_wires: int | None = None,
    lookahead: Lookahead = False,
    coins: bool = False,
    windows: bool | None = None,
    cost_grid: float | None = None,
    shots: int | None = None,
    miss_probability: float = 1e-3,
    max_queries: int | None = None,
    max_seconds: float | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
    **options: Unpack[DeviceOptions],
) -> Best:
    """Find the proper coloring of least total cost.

    It finds any coloring as :func:`solve` does, then one that is cheaper, and so on until a search
    finds none. The arguments not listed are as in :func:`solve`.

    Args:
        problem: the problem.
        costs: ``{vertex: {color: cost}}``, or ``{color: cost}`` for every vertex, or a DataFrame, a
            Series or a file's path with the same; what is left out costs 0. Costs may be negative,
            and decimals are taken exactly as written.
        cost_grid: search on the costs rounded to multiples of this. By default they are rounded
            only if they have too many digits for the circuit's adder. The total is that of your own
            costs either way, and ``result.rounding`` bounds how far above the optimum the rounding
            can leave it.
        presolve: only ``singletons``, ``disjoint`` and ``components`` keep the optimum, so only
            they apply.
        windows: as in :func:`solve`. With None the automatic device turns to them where it cannot
            count the whole.
        miss_probability: stop once a cheaper coloring would have been missed with at most this
            probability.

    Raises:
        InputError: an argument is malformed, or the totals span 2²⁸ or more steps.

    >>> best = minimize(lc.Problem(["ab", "bc"], 3), {0: 1.5, 1: 2.25, 2: 4}, seed=1)
    >>> best.total, best.coloring
    (5.25, {'a': 0, 'b': 1, 'c': 0})
    """
    arguments = locals()
    require_problem(problem)
    with called_with(arguments):
        session = Session(Options.among(arguments))
        session.backend.require_budget()
        problem = session.as_recorded("minimize", problem)
        descent = _Descent(session, ReducedProblemWithCosts(problem, costs, session.options))
        call = session.call("minimize", problem, costs=descent.reduced.costs)
        session.run(call, descent.run if descent.reduced.open_parts else None)
        advise_parents(session)
        return descent.result()


class _Descent:
    """The falling threshold.

    Every part is colored before any is improved, so that a run that is stopped has a whole coloring
    early.

    Attributes:
        total: that of the best whole coloring so far, on the rounded costs.
        risks: for each part that is done, the chance that a cheaper coloring was missed. It is None
            if windows, which bound nothing, ended above the lower bound.
    """

    def __init__(self, session: Session, reduced: ReducedProblemWithCosts) -> None:
        self.session = session
        self.reduced = reduced
        self.findings = Findings(reduced)
        self.total = Fraction(0)
        self.improvements: list[Improvement] = []
        self.risks: list[float | None] = []

    def run(self) -> None:
        parts = part_searches(self.session, self.reduced)
        for part in parts:
            if isinstance(part.current, RoundSearch):
                self._open_to_any_total(part.current)
        self.findings.gather(parts)
        if not self.findings.complete:
            return
        costs = self.reduced.costs
        steps = costs.steps_of(self.reduced.reduction.problem.numbering, self.findings.coloring())
        self.total = costs.least + costs.unit * steps
        self._note_improvement(parts[-1].current.source)
        with together() as may_wait:
            for part in parts:
                with may_wait():
                    self.risks.append(part.follow(self._improve))
                part.release()

    def _open_to_any_total(self, search: RoundSearch) -> None:
        """Set the first search of a part, and refuse now if a later one would be too long.

        The adder is short for a low limit, below which few steps have to be told apart, and longest
        further up. What has been paid for is replayed first, and the refusal then stops the run.
        """
        span = _costs_of(search).span
        if not self.session.has_paid:
            limits = {(span * quarters + 3) // 4 for quarters in (1, 2, 3, 4)}
            for limit in limits - {0}:
                runner = search.runner.with_limit(limit)
                trials_for(self.reduced, runner, self.session.seed, search.name)
        search.tighten(span + 1)

    def _improve(self, search: RoundSearch | WindowSearch) -> float | NoAnswer | None:
        if isinstance(search, RoundSearch):
            return self._lower_the_threshold(search)
        return self._improve_by_windows(search)

    def _lower_the_threshold(self, search: RoundSearch) -> float | NoAnswer:
        """Improve one part until a search finds nothing, and return the risk that it should
        have.
        """
        costs = _costs_of(search)
        numbering = search.runner.layout.problem.numbering
        steps = costs.steps_of(numbering, self.findings.found[search.index])
        while steps > 0:
            self.session.below = costs.total(steps)
            search.tighten(steps)
            outcome = search.find()
            if isinstance(outcome, NoAnswer):
                return outcome
            if outcome.coloring is None:
                return outcome.miss * self.reduced.searches(search.runner.layout)
            self.findings.found[search.index] = outcome.coloring
            self.findings.sources.update(search.sources())
            saved = steps - costs.steps_of(numbering, outcome.coloring)
            steps -= saved
            self.total -= costs.unit * saved
            self._note_improvement(search.source)
        return 0.0

    def _improve_by_windows(self, search: WindowSearch) -> float | None:
        costs = search.costs
        assert costs is not None
        coloring = self.findings.found[search.index]
        for saved in search.gains(coloring):
            self.findings.sources.update(search.sources(self.session.windows[-1].vertices))
            self.total -= costs.unit * saved
            self._note_improvement(search.source)
        at_lower_bound = costs.steps_of(search.part.numbering, coloring) == 0
        return 0.0 if at_lower_bound else None

    def _note_improvement(self, source: Source) -> None:
        session = self.session
        costs = self.reduced.costs
        if costs.errors:  # The costs were rounded, and a total is always that of the user's own.
            numbering = self.reduced.reduction.problem.numbering
            session.total = costs.total_of(numbering, self.findings.coloring())
        else:
            session.total = costs.as_given(self.total)
        self.improvements.append(Improvement(session.total, session.queries, source))
        if session.windows:  # The last window has brought this total.
            session.windows[-1] = replace(session.windows[-1], total=session.total)

    def result(self) -> Best:
        if self.reduced.infeasible is not None:
            return self._ended(Status.INFEASIBLE, none_exists(self.reduced.infeasible))
        if not self.findings.complete:
            return self._result_without_coloring()
        best = self._best_coloring()
        if len(self.risks) < len(self.reduced.open_parts):
            message = (
                f"not known to be the cheapest, only the cheapest so far: {self.session.stopped}"
            )
            return self._ended(Status.STOPPED, message, **best)
        if None in self.risks:
            message = f"not known to be the cheapest; found {by_windows(self.session)}"
            return self._ended(Status.FOUND, message, **best)
        risk = min(1.0, sum(risk for risk in self.risks if risk))
        return self._ended(Status.FOUND, self._verdict(risk, best), miss_probability=risk, **best)

    def _ended(self, status: Status, message: str, **more: Any) -> Best:
        return self.session.result(Best, status, message, presolve=self.reduced.reduction, **more)

    def _result_without_coloring(self) -> Best:
        session = self.session
        so_far = self.findings.so_far()
        if session.stopped:
            return self._ended(Status.STOPPED, session.stopped, **so_far)
        if so_far:
            return self._ended(Status.NOT_FOUND, gave_up(session, self.findings), **so_far)
        miss = self.findings.miss
        message = nothing_found(miss, session.rounds)
        return self._ended(Status.NOT_FOUND, message, miss_probability=miss)

    def _best_coloring(self) -> dict[str, Any]:
        """Return the fields of the result that describe the coloring."""
        costs = self.reduced.costs
        coloring = self.findings.coloring()
        total = costs.total_of(self.reduced.reduction.problem.numbering, coloring)
        rounding = 0.0
        if costs.rounding:
            rounding = math.nextafter(float(costs.rounding), math.inf)
            self.session.note(
                "The costs were rounded for the search, which can leave the total "
                f"{rounded_up(float(costs.rounding))} above the optimum"
            )
        return {
            "coloring": coloring,
            "sources": self.findings.sources,
            "total": total,
            "lower_bound": self.reduced.lower_bound(),
            "rounding": rounding,
            "improvements": tuple(self.improvements or [Improvement(total, 0, Source.PRESOLVE)]),
        }

    def _verdict(self, risk: float, best: dict[str, Any]) -> str:
        claim = "the cheapest coloring"
        by_what = ""
        if best["rounding"] and best["total"] != best["lower_bound"]:
            claim = f"the cheapest to within the rounding of {rounded_up(best['rounding'])}"
            by_what = " after rounding"
        if not self.reduced.open_parts:
            return f"{claim}. Presolve found it: no circuit was needed{how_to_see_the_circuit()}"
        if risk == 0:
            return f"{claim}: every vertex has the color that is cheapest for it{by_what}"
        if risk < EMPTY_BOUND:
            return (
                f"{claim}, unless a cheaper one was missed with probability at most "
                f"{rounded_up(risk)}"
            )
        return (
            "not known to be the cheapest: no cheaper coloring came up, but this search gives no "
            "bound on missing one"
        )


def _costs_of(search: RoundSearch) -> Costs:
    costs = search.runner.request.costs
    assert costs is not None
    return costs
