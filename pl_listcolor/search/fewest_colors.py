"""The fewest colors: lower their number until the search finds no coloring."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

import networkx as nx

from ..devices.options import DeviceOptions
from ..devices.source import Source
from ..errors import InputError, LimitError
from ..presolve import chosen_rules
from ..presolve import presolve as reduce_problem
from ..problem import Coloring, Problem, obstruction
from ..start.spec import Lookahead, Parents
from ..support.advice import called_with
from ..support.interrupts import DeadEnd
from ..support.text import plural, rounded_up
from .color_bounds import greedy_coloring, largest_clique
from .engine.callbacks import Callback
from .engine.options import Options
from .engine.reduced import ReducedProblem
from .engine.session import Session
from .engine.verdicts import none_exists
from .findings import Findings
from .part_search import part_searches
from .results import Best, Improvement, Status
from .results.run import EMPTY_BOUND


def fewest_colors(
    graph: nx.Graph | Iterable[Any],
    device: Any = "auto",
    seed: int | None = None,
    presolve: bool | str | Iterable[str] = True,
    *,
    strategy: str | None = None,
    max_wires: int | None = None,
    parents: Parents | None = None,
    lookahead: Lookahead = False,
    coins: bool = False,
    windows: bool | None = None,
    shots: int | None = None,
    miss_probability: float = 1e-3,
    max_queries: int | None = None,
    max_seconds: float | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
    **options: Unpack[DeviceOptions],
) -> Best:
    """Color a graph with 0, 1, 2, ..., using as few colors as it can.

    A greedy coloring gives the first bound from above, and a clique or an odd cycle one from below.
    Between them it searches as :func:`solve` does, with one color fewer each time. If a search is
    too large for the device, it ends as ``"stopped"``, with its best coloring and both bounds.

    Args:
        graph: a NetworkX graph or a list of edges. The other arguments are as in :func:`solve`, and
            the budgets cover all searches together.

    >>> best = fewest_colors([(0, 1), (1, 2), (2, 0), (2, 3)])
    >>> best.total, best.proved
    (3, True)
    """
    arguments = locals()
    if isinstance(graph, Problem):
        raise InputError("fewest_colors takes a graph with no lists, such as problem.graph")
    with called_with(arguments):
        session = Session(Options.among(arguments))
        session.backend.require_budget()
        chosen_rules(presolve)
        return _Lowering(session, session.as_recorded("fewest_colors", Problem(graph, 1))).result()


class _Lowering:
    """The searches with ever fewer colors.

    Attributes:
        bare: the graph with one color, under which a journal files the whole run.
        least: a number of colors that is proved to be needed.
        proof: what proves that, in words.
        risk: if the last search found nothing, the chance that it missed a coloring.
    """

    def __init__(self, session: Session, bare: Problem) -> None:
        self.session = session
        self.bare = bare
        self.graph = bare.graph
        self.coloring: Coloring = {}
        self.sources: dict[Any, Source] = {}
        self.improvements: list[Improvement] = []
        self.least = 0
        self.proof = ""
        self.risk: float | None = None

    @property
    def used(self) -> int:
        """The number of colors in the best coloring so far."""
        return len(set(self.coloring.values()))

    def result(self) -> Best:
        session = self.session
        if reason := obstruction(self.bare):
            return self._ended(Status.INFEASIBLE, none_exists(reason))
        self._bound_classically()
        bounds_differ = self.used > self.least
        call = session.call("fewest_colors", self.bare)
        session.run(call, self._lower if bounds_differ else None)
        if len(self.improvements) == 1 and self.coloring:
            session.note("The coloring is a classical greedy one")
        status, message, risk = self._verdict()
        return self._ended(
            status,
            message,
            miss_probability=risk,
            coloring=self.coloring,
            sources=self.sources,
            total=self.used,
            lower_bound=self.least,
            improvements=tuple(self.improvements),
        )

    def _verdict(self) -> tuple[Status, str, float | None]:
        if self.used == self.least:
            return Status.FOUND, f"the fewest colors, proved by {self.proof}", 0.0
        if self.risk is None or self.risk >= EMPTY_BOUND:
            bounds = f"the fewest colors are between {self.least}, by {self.proof}, and {self.used}"
            return Status.STOPPED, f"{bounds}; {self.session.stopped}", self.risk
        message = (
            f"no coloring with {self.used - 1} came up; one would have been missed with "
            f"probability at most {rounded_up(self.risk)}"
        )
        return Status.FOUND, message, self.risk

    def _ended(self, status: Status, message: str, **more: Any) -> Best:
        rules = chosen_rules(self.session.options.presolve)
        reduction = reduce_problem(Problem(self.graph, self.used or 1), rules)
        return self.session.result(Best, status, message, presolve=reduction, goal="colors", **more)

    def _keep(self, coloring: Coloring, sources: dict[Any, Source]) -> None:
        numbers = {color: i for i, color in enumerate(sorted(set(coloring.values())))}
        self.coloring = {v: numbers[coloring[v]] for v in self.graph}
        self.sources = sources
        self.improvements.append(Improvement(self.used, self.session.queries, _finder(sources)))

    def _bound_classically(self) -> None:
        self._keep(greedy_coloring(self.graph), dict.fromkeys(self.graph, Source.CLASSICAL))
        self.least = len(largest_clique(self.graph, self.used))
        self.proof = f"a clique of {self.least}"
        if self.least == 2 and not nx.is_bipartite(self.graph):
            self.least = 3
            self.proof = "an odd cycle"

    def _lower(self) -> None:
        session = self.session
        searches = self.used - self.least  # Any one of them could be the one that misses.
        risk_of_a_search = session.options.miss_probability / searches
        options = replace(session.options, miss_probability=risk_of_a_search)
        while self.used > self.least:
            session.below = self.used
            fewer = self.used - 1
            reduced = ReducedProblem(Problem(self.graph, fewer), options)
            if reduced.infeasible is not None:
                self.least = self.used
                self.proof = f"presolve, since with one fewer {reduced.infeasible}"
                return
            findings = Findings(reduced)
            try:
                findings.gather(part_searches(session, reduced))
            except LimitError as error:
                raise DeadEnd(
                    f"the search for {plural(fewer, 'color')} was refused: {error}"
                ) from None
            if findings.complete:
                self._keep(findings.coloring(), findings.sources)
                continue
            if options.windows:
                raise DeadEnd(
                    f"windows, a heuristic, found no coloring with {fewer}, which proves nothing"
                )
            self.risk = min(1.0, findings.miss * searches)
            if self.risk >= EMPTY_BOUND:
                raise DeadEnd(f"no coloring with {fewer} came up, which proves nothing")
            return


def _finder(sources: dict[Any, Source]) -> Source:
    """Credit a coloring to a device if one drew any of its colors, and else to a classical step."""
    for source in sources.values():
        if source not in (Source.PRESOLVE, Source.CLASSICAL):
            return source
    return Source.CLASSICAL if Source.CLASSICAL in sources.values() else Source.PRESOLVE
