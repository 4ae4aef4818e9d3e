"""The cheapest coloring, by Dürr and Høyer's search with a falling threshold (quant-ph/9607014)."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Unpack

from ..devices.backend import Call
from ..devices.options import DeviceOptions
from ..devices.source import Source
from ..encoding.costs import CostTable
from ..problem import Problem
from ..start.spec import Parents
from ..support.advice import called_with
from ..support.text import rounded_up
from .engine.options import Callback, Options
from .engine.part_search import Findings, PartSearch, part_searches, together
from .engine.presolved_costs import PresolvedCosts
from .engine.session import Session
from .results import Best, Improvement, Status
from .solve import EMPTY_BOUND, advise_parents, how_to_see_the_circuit, none_exists, nothing_found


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
    shots: int | None = None,
    miss_probability: float = 1e-3,
    max_queries: int | None = None,
    max_seconds: float | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
    **options: Unpack[DeviceOptions],
) -> Best:
    """Find the proper coloring of least total cost.

    It finds any coloring as :func:`solve` does, then one that is cheaper, and so on until a search finds none.
    The arguments not listed are as in :func:`solve`.

    Args:
        problem: the problem.
        costs: ``{vertex: {color: cost}}``, or ``{color: cost}`` for every vertex; what is left out costs 0. Costs
            may be negative, and decimals are taken exactly as written.
        presolve: only ``singletons``, ``disjoint`` and ``components`` keep the optimum, so only they apply.
        miss_probability: stop once a cheaper coloring would have been missed with at most this probability.

    Raises:
        InputError: an argument is malformed, or the totals span 2²⁸ or more of the smallest step between costs.

    >>> best = minimize(lc.Problem(["ab", "bc"], 3), {0: 1.5, 1: 2.25, 2: 4}, seed=1)
    >>> best.total, best.coloring
    (5.25, {'a': 0, 'b': 1, 'c': 0})
    """
    arguments = locals()
    with called_with(arguments):
        session = Session(Options.among(arguments))
        session.backend.require_budget()
        descent = _Descent(session, PresolvedCosts(problem, costs, session.options))
        call = Call("minimize", problem, descent.presolved.costs)
        session.run(call, descent.run if descent.presolved.open_parts else None)
        advise_parents(session)
        return descent.result()


class _Descent:
    """Every part is colored before any is improved, so that a run that is stopped has a whole coloring early."""

    def __init__(self, session: Session, presolved: PresolvedCosts) -> None:
        self.session, self.presolved, self.findings = session, presolved, Findings(presolved)
        self.total = Fraction(0)
        self.improvements: list[Improvement] = []
        self.risks: list[float] = []  # for each part that is done, of a cheaper coloring

    def run(self) -> None:
        searches = part_searches(self.session, self.presolved)
        for search in searches:
            if not self.session.has_paid:  # what has been paid for is replayed first, and the limit then stops the run
                search.require_every_limit()
            search.tighten(search.costs.span + 1)
        self.findings.gather(searches)
        if self.findings.complete:
            whole = self.presolved.costs
            coloring = self.presolved.restore(self.findings.found)
            self.total = whole.least + whole.unit * whole.steps_of(self.presolved.reduction.problem.numbering, coloring)
            self.note_improvement(searches[-1].runner.source)
            with together() as later:
                for search in searches:
                    with later():
                        self.risks.append(self.lower(search))
                    search.runner.release()

    def lower(self, search: PartSearch) -> float:
        """Improve one part until a search finds nothing, and return the risk that one should have."""
        costs, numbering = search.costs, search.runner.layout.problem.numbering
        while steps := costs.steps_of(numbering, self.findings.found[search.index]):
            self.session.below = costs.total(steps)
            search.tighten(steps)
            cheaper, miss = search.find()
            if cheaper is None:
                return miss * self.presolved.searches(search.runner.layout)
            self.findings.found[search.index] = cheaper
            self.total -= costs.unit * (steps - costs.steps_of(numbering, cheaper))
            self.note_improvement(search.runner.source)
        return 0.0

    def note_improvement(self, source: Source) -> None:
        self.improvements.append(Improvement(self.presolved.costs.as_given(self.total), self.session.queries, source))

    def result(self) -> Best:
        session, presolved, findings = self.session, self.presolved, self.findings

        def ended(status: Status, message: str, **more: Any) -> Best:
            return session.result(Best, status, message, presolve=presolved.reduction, **more)

        if presolved.infeasible is not None:
            return ended(Status.INFEASIBLE, none_exists(presolved.infeasible))
        if not findings.complete and session.stopped:
            return ended(Status.STOPPED, session.stopped)
        if not findings.complete:
            return ended(Status.NOT_FOUND, nothing_found(findings.miss, session.rounds), miss_probability=findings.miss)

        coloring = presolved.restore(findings.found)
        total = presolved.costs.total(presolved.costs.steps_of(presolved.reduction.problem.numbering, coloring))
        best = {
            "coloring": coloring,
            "sources": findings.sources,
            "total": total,
            "lower_bound": presolved.lower_bound(),
            "improvements": tuple(self.improvements or [Improvement(total, 0, Source.PRESOLVE)]),
        }
        if len(self.risks) < len(presolved.open_parts):
            return ended(Status.STOPPED, f"{session.stopped}. This is the cheapest coloring so far", **best)
        risk = min(1.0, sum(self.risks))
        return ended(Status.FOUND, self.verdict(risk), miss_probability=risk, **best)

    def verdict(self, risk: float) -> str:
        if not self.presolved.open_parts:
            return f"the cheapest coloring. Presolve found it: no circuit was needed{how_to_see_the_circuit()}"
        if risk == 0:
            return "the cheapest coloring: every vertex has the cheapest color that is open to it"
        if risk < EMPTY_BOUND:
            return f"a proper coloring; a cheaper one was missed with probability at most {rounded_up(risk)}"
        return "a proper coloring; no cheaper one came up, but this search gives no bound on missing one"
