"""One coloring of each of presolve's parts, and where its colors came from."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from ..devices.source import Source
from ..errors import BudgetError, PendingError, QueuedTask
from ..problem import Coloring
from .engine.reduced import ReducedProblem
from .engine.rounds import RoundSearch
from .engine.session import Session
from .engine.verdicts import by_windows
from .part_search import PartSearch


@contextmanager
def together() -> Iterator[Callable[[], AbstractContextManager[None]]]:
    """Let independent parts wait in a device's queue together.

    This yields a context for each part's step. A step that is left pending does not hold up the
    next, and all of them are reported at the end.
    """
    waiting: list[QueuedTask] = []

    @contextmanager
    def may_wait() -> Iterator[None]:
        try:
            yield
        except PendingError as pending:
            waiting.extend(pending.tasks)

    try:
        yield may_wait
    except BudgetError:
        if not waiting:  # Otherwise the tasks in the queue may yet make the next one needless.
            raise
    if waiting:
        raise PendingError(tuple(waiting))


class Findings:
    """This gathers one coloring of each part in turn, for as long as one is found.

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
        self._parts: Sequence[PartSearch] = ()

    @property
    def complete(self) -> bool:
        """Whether every part has its coloring."""
        return len(self.found) == len(self.reduced.open_parts)

    def gather(self, parts: Sequence[PartSearch]) -> None:
        """Search the parts, and stop at the first that has no coloring to be found."""
        self._parts = parts
        with together() as may_wait:
            for part in parts:
                with may_wait():
                    coloring, miss = part.find()
                    if coloring is None:
                        self.miss = min(1.0, miss * len(self.reduced.reduction.parts))
                        return
                    self.found[part.index] = coloring
                    self.sources.update(part.current.sources())
                if len(parts) > 1:
                    part.release()

    def coloring(self) -> Coloring:
        """Return the coloring of the whole problem. Every part must have its own."""
        return self.reduced.restore(self.found.values())

    def so_far(self) -> dict[str, Any]:
        """Return a result's ``partial`` and ``sources`` if windows were used, and else nothing."""
        searches = [part.current for part in self._parts]
        windowed = [search for search in searches if not isinstance(search, RoundSearch)]
        if not windowed:
            return {}
        partial = self.reduced.reduction.fixed | self.reduced.forced_colors()
        sources = dict(self.sources)
        for search in windowed:
            colors, origins = search.so_far()
            partial |= colors
            sources |= origins
        for coloring in self.found.values():
            partial |= coloring
        return {"partial": partial, "sources": {v: sources[v] for v in partial}}


def gave_up(session: Session, findings: Findings) -> str:
    """Word the end of windows that found no whole coloring."""
    colored = len(findings.so_far()["partial"])
    return (
        f"{colored:,} of {len(findings.sources):,} vertices colored {by_windows(session)}; "
        "this proves nothing"
    )
