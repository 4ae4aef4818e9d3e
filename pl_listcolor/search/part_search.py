"""The search of one of presolve's parts, through the stages of its plan."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from ..support.advice import spelled
from .engine.plan import Engine, Goal, Stage, backend_of, plan
from .engine.reduced import ReducedProblem
from .engine.rounds import DrawSearch, Outcome, RoundSearch, SamplingSearch
from .engine.route import NoAnswer, Route
from .engine.session import Session, load_pennylane

if TYPE_CHECKING:
    from .windows.search import WindowSearch

_Answer = TypeVar("_Answer")


def part_searches(session: Session, reduced: ReducedProblem) -> list[PartSearch]:
    """Prepare a search for each open part. All are laid out, or refused, before any is run."""
    if reduced.open_parts:
        load_pennylane()
    return [PartSearch(session, reduced, index) for index in range(len(reduced.open_parts))]


class PartSearch:
    """This holds a part's route, and the search of the stage that the route has reached.

    Attributes:
        index: the number of the part.
        request: its circuit as the user asked for it, with its costs if there are any.
        current: the search of the current stage.
    """

    def __init__(self, session: Session, reduced: ReducedProblem, index: int) -> None:
        self.session = session
        self.reduced = reduced
        self.index = index
        self.request = reduced.request(reduced.open_parts[index])
        goal = Goal.COLORING if self.request.costs is None else Goal.CHEAPEST
        stages = plan(goal, self.request, session.options, session.backend)
        self.route = Route(stages, session.route, self._turn)
        self.current: RoundSearch | WindowSearch
        if stages[0].engine is Engine.WINDOWS:
            self.current = self._window_search(stages[0])
        else:
            runner = session.runner(self.request, backend_of(stages[0], session.backend), index)
            self.current = RoundSearch(session, reduced, runner, index, str(index))

    def follow(self, ask: Callable[[RoundSearch | WindowSearch], _Answer | NoAnswer]) -> _Answer:
        """Put a question to the search of each stage in turn, until one answers."""
        with self.session.backend.for_part(self.index):
            return self.route.follow(lambda _: ask(self.current))

    def find(self) -> Outcome:
        """Look for one coloring that the oracle marks."""
        return self.follow(lambda search: search.find())

    def release(self) -> None:
        """Free the device's memory. A window frees its own."""
        if isinstance(self.current, RoundSearch):
            self.current.runner.release()

    def _turn(self, declined: NoAnswer, stage: Stage) -> None:
        """Hand over to the next stage, and say so in the result.

        The stages that run rounds share one emulator, which remembers what it could not list.
        """
        previous = self.current
        assert isinstance(previous, RoundSearch)
        if stage.engine is Engine.WINDOWS:
            self.release()
            self.current = self._window_search(stage)
            self.session.note(f"{declined.reason}, so the search went on by windows")
            return

        runner = previous.runner.with_start(stage.start)
        shared = (self.session, self.reduced, runner, self.index, previous.name)
        if stage.engine is Engine.DRAWS:
            self.current = DrawSearch(*shared, stage.work.draws)
            action = "drew from it with no iteration"
        elif stage.engine is Engine.SAMPLING:
            self.current = SamplingSearch(*shared, stage.work.seconds)
            action = "turned to sampling"
        else:
            self.current = RoundSearch(*shared)
            action = f"took {spelled('parents', stage.start.parents)}"
        self.session.note(f"{declined.reason}, so the search {action}")

    def _window_search(self, stage: Stage) -> WindowSearch:
        from .windows.search import WindowSearch  # This imports PennyLane and JAX.

        costs = self.request.costs
        backend = backend_of(stage, self.session.backend, with_costs=costs is not None)
        return WindowSearch(self.session, self.reduced, self.index, backend, costs)
