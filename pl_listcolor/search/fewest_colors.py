"""The fewest colors: lower their number until the search finds no coloring."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

import networkx as nx

from ..devices.backend import Call
from ..devices.options import DeviceOptions
from ..devices.source import Source
from ..encoding.cliques import large_clique
from ..errors import InputError, LimitError
from ..presolve import chosen_rules
from ..presolve import presolve as reduce_problem
from ..problem import Coloring, Problem, obstruction
from ..start.spec import Lookahead, Parents
from ..support.advice import called_with
from ..support.interrupts import DeadEnd
from ..support.text import plural, rounded_up
from .engine.callbacks import Callback
from .engine.options import Options
from .engine.reduced import ReducedProblem
from .engine.session import Session
from .engine.verdicts import none_exists
from .findings import Findings, searches_of
from .results import Best, Improvement, Status
from .results.run import EMPTY_BOUND

_LARGEST_BY_SATURATION = 500  # NetworkX's DSATUR takes quadratic time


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
        return _Lowering(session, Problem(graph, 1)).result()


class _Lowering:
    """``bare`` is the graph with one color, under which a journal files the whole run."""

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
        return len(set(self.coloring.values()))

    def keep(self, coloring: Coloring, sources: dict[Any, Source]) -> None:
        numbers = {color: i for i, color in enumerate(sorted(set(coloring.values())))}
        self.coloring = {v: numbers[coloring[v]] for v in self.graph}
        self.sources = sources
        finder = max(
            sources.values(),
            key=lambda s: (s != Source.PRESOLVE, s != Source.CLASSICAL),
            default=Source.PRESOLVE,
        )
        self.improvements.append(Improvement(self.used, self.session.queries, finder))

    def bound_classically(self) -> None:
        strategy = (
            "saturation_largest_first"
            if len(self.graph) <= _LARGEST_BY_SATURATION
            else "largest_first"
        )
        self.keep(
            nx.greedy_color(self.graph, strategy), dict.fromkeys(self.graph, Source.CLASSICAL)
        )
        self.least = len(large_clique(self.graph.adj, self.graph))
        self.proof = f"a clique of {self.least}"
        if self.least == 2 and not nx.is_bipartite(self.graph):
            self.least = 3
            self.proof = "an odd cycle"

    def lower(self) -> None:
        session = self.session
        searches = self.used - self.least  # any one of them could be the one that misses
        options = replace(
            session.options, miss_probability=session.options.miss_probability / searches
        )
        while self.used > self.least:
            session.below = self.used
            reduced = ReducedProblem(Problem(self.graph, self.used - 1), options)
            if reduced.infeasible is not None:
                self.least = self.used
                self.proof = f"presolve, since with one fewer {reduced.infeasible}"
                return
            findings = Findings(reduced)
            try:
                findings.gather(searches_of(session, reduced))
            except LimitError as error:
                raise DeadEnd(
                    f"the search for {plural(self.used - 1, 'color')} was refused: {error}"
                ) from None
            if not findings.complete and options.windows:
                raise DeadEnd(
                    f"windows, a heuristic, found no coloring with {self.used - 1}, which proves"
                    " nothing"
                )
            if not findings.complete:
                self.risk = min(1.0, findings.miss * searches)
                if self.risk >= EMPTY_BOUND:
                    raise DeadEnd(f"no coloring with {self.used - 1} came up, which proves nothing")
                return
            self.keep(findings.coloring(), findings.sources)

    def result(self) -> Best:
        session = self.session

        def ended(status: Status, message: str, **more: Any) -> Best:
            reduction = reduce_problem(
                Problem(self.graph, self.used or 1), chosen_rules(session.options.presolve)
            )
            return session.result(Best, status, message, presolve=reduction, goal="colors", **more)

        if reason := obstruction(self.bare):
            return ended(Status.INFEASIBLE, none_exists(reason))
        self.bound_classically()
        session.run(
            Call("fewest_colors", self.bare), self.lower if self.used > self.least else None
        )
        best = {
            "coloring": self.coloring,
            "sources": self.sources,
            "total": self.used,
            "lower_bound": self.least,
            "improvements": tuple(self.improvements),
        }
        if len(self.improvements) == 1 and self.coloring:
            session.note("The coloring is a classical greedy one")
        if self.used == self.least:
            return ended(
                Status.FOUND,
                f"the fewest colors, proved by {self.proof}",
                miss_probability=0.0,
                **best,
            )
        bounds = f"the fewest colors are between {self.least}, by {self.proof}, and {self.used}"
        if self.risk is None or self.risk >= EMPTY_BOUND:
            return ended(
                Status.STOPPED, f"{bounds}; {session.stopped}", miss_probability=self.risk, **best
            )
        fewer = f"no coloring with {self.used - 1} came up"
        missed = (
            f"{fewer}; one would have been missed with probability at most {rounded_up(self.risk)}"
        )
        return ended(Status.FOUND, missed, miss_probability=self.risk, **best)
