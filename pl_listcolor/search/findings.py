"""One coloring of each of presolve's parts, by ordinary searches or by windows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

from ..devices.source import Source
from ..errors import BudgetError, PendingError, QueuedTask
from ..problem import Coloring
from .engine.part_search import PartSearch
from .engine.reduced import ReducedProblem
from .engine.session import Session, load_pennylane
from .engine.verdicts import by_windows

if TYPE_CHECKING:
    from .windows.search import WindowSearch


_QUICK_SECONDS = 10  # as reckoned for a contraction, which mostly takes a third of that
_LISTING_SECONDS = 0.4


def searches_of(session: Session, reduced: ReducedProblem) -> list[PartSearch | WindowSearch]:
    """One search for each open part. All are laid out, or refused, before any is run."""
    load_pennylane()
    if session.options.windows:
        return [window_search(session, reduced, index) for index in range(len(reduced.open_parts))]
    requests = [*map(reduced.request, reduced.open_parts)]
    options = session.options
    # a hint is about the paper's start
    hinted = options.solutions is not None or options.min_fraction is not None
    # so sampling can take over
    if not hinted and all(request.costs is None for request in requests):
        session.count_quickly(_QUICK_SECONDS, _LISTING_SECONDS)
    runners = session.runners(requests)
    return [PartSearch(session, reduced, runner, index) for index, runner in enumerate(runners)]


def window_search(session: Session, reduced: ReducedProblem, index: int) -> WindowSearch:
    """The search of one part by windows."""
    from .windows.search import WindowSearch  # with it come PennyLane and JAX

    return WindowSearch(session, reduced, index, reduced.request(reduced.open_parts[index]).costs)


@contextmanager
def together() -> Iterator[Callable[[], AbstractContextManager[None]]]:
    """Let independent parts wait in the queue together: each step that is left pending is reported
    at the end.
    """
    waiting: list[QueuedTask] = []

    @contextmanager
    def later() -> Iterator[None]:
        try:
            yield
        except PendingError as pending:
            waiting.extend(pending.tasks)

    try:
        yield later
    except BudgetError:  # the tasks in the queue may yet make the next one needless
        if not waiting:
            raise
    if waiting:
        raise PendingError(tuple(waiting))


class Findings:
    """One coloring of each part in turn, for as long as one is found.

    Attributes:
        found: the colorings so far, by the part's number.
        sources: where each vertex's color came from.
        miss: once a part has come to nothing, a bound on the chance of that if the problem has a
            coloring.
    """

    def __init__(self, reduced: ReducedProblem) -> None:
        self.reduced = reduced
        self.found: dict[int, Coloring] = {}
        self.sources = dict.fromkeys(reduced.reduction.problem.lists, Source.PRESOLVE)
        self.miss = 1.0
        self._searches: Sequence[PartSearch | WindowSearch] = ()

    @property
    def complete(self) -> bool:
        """Whether every part has its coloring."""
        return len(self.found) == len(self.reduced.open_parts)

    def gather(self, searches: Sequence[PartSearch | WindowSearch]) -> None:
        """Run the searches."""
        self._searches = searches
        with together() as later:
            for search in searches:
                with later():
                    coloring, miss = search.find()
                    if coloring is None:
                        self.miss = min(1.0, miss * len(self.reduced.reduction.parts))
                        return
                    self.found[search.index] = coloring
                    self.sources.update(search.sources())
                if len(searches) > 1:
                    search.release()

    def coloring(self) -> Coloring:
        """Of the whole problem, once it is complete."""
        return self.reduced.restore(self.found.values())

    def so_far(self) -> dict[str, Any]:
        """If windows were used, a result's ``partial`` and ``sources``."""
        windowed = [search for search in self._searches if not isinstance(search, PartSearch)]
        partial = self.reduced.reduction.fixed | self.reduced.settled()
        sources = dict(self.sources)
        for colors, origins in (search.so_far() for search in windowed):
            partial |= colors
            sources |= origins
        for coloring in self.found.values():
            partial |= coloring
        return {"partial": partial, "sources": {v: sources[v] for v in partial}} if windowed else {}


def gave_up(session: Session, findings: Findings) -> str:
    """The message of windows that found no whole coloring."""
    colored = f"{len(findings.so_far()['partial']):,} of {len(findings.sources):,} vertices colored"
    return f"{colored} {by_windows(session)}; this proves nothing"
