"""The cheapest coloring, by Dürr and Høyer's search with a falling threshold (quant-ph/9607014)."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Unpack

from ..devices.backend import Call
from ..devices.options import DeviceOptions
from ..devices.source import Source
from ..encoding.costs import CostTable
from ..problem import Problem
from ..start.spec import Lookahead, Parents
from ..support.advice import called_with
from ..support.text import rounded_up
from .engine.callbacks import Callback
from .engine.options import Options
from .engine.part_search import PartSearch
from .engine.reduced_with_costs import ReducedProblemWithCosts
from .engine.session import Session
from .engine.verdicts import (
    advise_parents,
    by_windows,
    how_to_see_the_circuit,
    none_exists,
    nothing_found,
)
from .findings import Findings, gave_up, searches_of, together, window_search
from .results import Best, Improvement, Status
from .results.run import EMPTY_BOUND

if TYPE_CHECKING:
    from .windows.search import WindowSearch


_COUNTING_SECONDS = 1.5  # a descent counts anew for each of its searches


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
        costs: ``{vertex: {color: cost}}``, or ``{color: cost}`` for every vertex, or a DataFrame or
            Series with the same; what is left out costs 0. Costs may be negative, and decimals are
            taken exactly as written.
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
    with called_with(arguments):
        session = Session(Options.among(arguments))
        session.backend.require_budget()
        if windows is None:
            session.count_quickly(_COUNTING_SECONDS)
        descent = _Descent(session, ReducedProblemWithCosts(problem, costs, session.options))
        call = Call("minimize", problem, descent.reduced.costs)
        session.run(call, descent.run if descent.reduced.open_parts else None)
        advise_parents(session)
        return descent.result()


class _Descent:
    """Every part is colored before any is improved, so that a run that is stopped has a whole
    coloring early.
    """

    def __init__(self, session: Session, reduced: ReducedProblemWithCosts) -> None:
        self.session = session
        self.reduced = reduced
        self.findings = Findings(reduced)
        self.total = Fraction(0)
        self.improvements: list[Improvement] = []
        self.risks: list[float | None] = []  # for each part that is done, of a cheaper coloring

    def run(self) -> None:
        session = self.session
        reduced = self.reduced
        searches = [*map(self.prepared, searches_of(session, reduced))]
        self.findings.gather(searches)
        if not self.findings.complete:
            return
        whole = reduced.costs
        steps = whole.steps_of(reduced.reduction.problem.numbering, self.findings.coloring())
        self.total = whole.least + whole.unit * steps
        self.note_improvement(searches[-1].source)
        with together() as later:
            for search in searches:
                with later():
                    self.risks.append(
                        self.lower(search)
                        if isinstance(search, PartSearch)
                        else self.improve(search)
                    )
                search.release()

    def prepared(self, search: PartSearch | WindowSearch) -> PartSearch | WindowSearch:
        """Set to find any coloring; by windows if the emulator is to run it and cannot count it."""
        if isinstance(search, PartSearch):
            # what has been paid for is replayed first, and the limit then stops the run
            if not self.session.has_paid:
                search.require_every_limit()
            search.tighten(search.costs.span + 1)
            if search.leaves_to_windows and not search.countable():
                return self.turned_to_windows(search)
        return search

    def turned_to_windows(self, search: PartSearch) -> WindowSearch:
        search.release()
        self.session.note("The emulator cannot count the whole")
        return window_search(self.session, self.reduced, search.index)

    def lower(self, search: PartSearch) -> float | None:
        """Improve one part until a search finds nothing, and return the risk that one should
        have.
        """
        costs = search.costs
        numbering = search.runner.layout.problem.numbering
        while steps := costs.steps_of(numbering, self.findings.found[search.index]):
            self.session.below = costs.total(steps)
            search.tighten(steps)
            if search.leaves_to_windows and not search.countable():
                return self.improve(self.turned_to_windows(search))
            cheaper, miss = search.find()
            if cheaper is None:
                return miss * self.reduced.searches(search.runner.layout)
            self.findings.found[search.index] = cheaper
            self.total -= costs.unit * (steps - costs.steps_of(numbering, cheaper))
            self.note_improvement(search.source)
        return 0.0

    def improve(self, search: WindowSearch) -> float | None:
        """The same by windows, which bound no risk unless they reach the lower bound."""
        costs = search.costs
        coloring = self.findings.found[search.index]
        assert costs is not None
        for saved in search.gains(coloring):
            self.findings.sources.update(search.sources(self.session.windows[-1].vertices))
            self.total -= costs.unit * saved
            self.note_improvement(search.source)
        return None if costs.steps_of(search.part.numbering, coloring) else 0.0

    def note_improvement(self, source: Source) -> None:
        session = self.session
        costs = self.reduced.costs
        numbering = self.reduced.reduction.problem.numbering
        session.total = (
            costs.total_of(numbering, self.findings.coloring())
            if costs.errors
            else costs.as_given(self.total)
        )
        self.improvements.append(Improvement(session.total, session.queries, source))
        if session.windows:  # the last one has brought this total
            session.windows[-1] = replace(session.windows[-1], total=session.total)

    def result(self) -> Best:
        session = self.session
        reduced = self.reduced
        findings = self.findings

        def ended(status: Status, message: str, **more: Any) -> Best:
            return session.result(Best, status, message, presolve=reduced.reduction, **more)

        if reduced.infeasible is not None:
            return ended(Status.INFEASIBLE, none_exists(reduced.infeasible))
        if not findings.complete and session.stopped:
            return ended(Status.STOPPED, session.stopped, **findings.so_far())
        if not findings.complete and (so_far := findings.so_far()):
            return ended(Status.NOT_FOUND, gave_up(session, findings), **so_far)
        if not findings.complete:
            return ended(
                Status.NOT_FOUND,
                nothing_found(findings.miss, session.rounds),
                miss_probability=findings.miss,
            )

        coloring = findings.coloring()
        total = reduced.costs.total_of(reduced.reduction.problem.numbering, coloring)
        if rounding := reduced.costs.rounding:
            most = rounded_up(float(rounding))
            session.note(
                f"The costs were rounded for the search, which can leave the total {most} above the"
                " optimum"
            )
        best = {
            "coloring": coloring,
            "sources": findings.sources,
            "total": total,
            "lower_bound": reduced.lower_bound(),
            "rounding": math.nextafter(float(rounding), math.inf) if rounding else 0.0,
            "improvements": tuple(self.improvements or [Improvement(total, 0, Source.PRESOLVE)]),
        }
        if len(self.risks) < len(reduced.open_parts):
            return ended(
                Status.STOPPED,
                f"not known to be the cheapest, only the cheapest so far: {session.stopped}",
                **best,
            )
        if None in self.risks:
            return ended(
                Status.FOUND, f"not known to be the cheapest; found {by_windows(session)}", **best
            )
        risk = min(1.0, sum(filter(None, self.risks)))
        return ended(Status.FOUND, self.verdict(risk), miss_probability=risk, **best)

    def verdict(self, risk: float) -> str:
        if not self.reduced.open_parts:
            return (
                "the cheapest coloring. Presolve found it: no circuit was"
                f" needed{how_to_see_the_circuit()}"
            )
        if risk == 0:
            return "the cheapest coloring: every vertex has the cheapest color that is open to it"
        if risk < EMPTY_BOUND:
            return (
                "the cheapest coloring, unless a cheaper one was missed with probability at most"
                f" {rounded_up(risk)}"
            )
        return (
            "not known to be the cheapest: no cheaper coloring came up, but this search gives no"
            " bound on missing one"
        )
