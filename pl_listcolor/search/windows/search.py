"""The windows of one part. Each is sized for the device, searched round by round, and recorded."""

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from ...devices.backend import EMULATOR, Backend
from ...devices.layout_request import LayoutRequest
from ...devices.source import Source
from ...encoding.costs import Costs
from ...errors import LimitError
from ...problem import Coloring, Problem, Vertex, obstruction
from ...support.advice import given, spelled, try_this
from ...synthesis.circuit import bit_width
from ..engine.reduced import ReducedProblem
from ..engine.rounds import Outcome, RoundSearch
from ..engine.route import NoAnswer
from ..engine.runner import Runner
from ..engine.session import Session
from ..results import Window
from . import sizing
from .coloring import WindowColoring
from .improving import WindowImproving
from .state import Answer, PartialColoring, WindowOf

PAID_TRIALS = 6
"""The most tasks of one window on a device that costs money."""

# A window that is given up too soon costs only another window, so a large risk will do.
_MISS_PROBABILITY = 0.05
# So many draws, each with a chance of a half, all miss once in a million times.
_ENOUGH_DRAWS = 20
# The cheapest of many samples lowers the total in one search as far as several searches would.
_SHOTS_WITH_COSTS = 32
# These tries come from trial, as `benchmarks.windows` shows. The dearer a window is, the fewer
# a vertex gets. A small problem on the emulator gets more, up to the last figure for all together.
_TRIES_WHEN_PAID = 1
_TRIES_ON_GATES = 2
_TRIES_WHEN_EMULATED = 4
_LEAST_EMULATED_TRIES = 240


def _is_mostly_proper(window: Problem) -> bool:
    """Say whether the edges' chances of a conflict add up to at most a half. Nothing is counted."""
    lists = window.lists
    conflicts = sum(
        Fraction(len(set(lists[u]) & set(lists[v])), len(lists[u]) * len(lists[v]))
        for u, v in window.graph.edges
    )
    return not window.rules and conflicts <= Fraction(1, 2)


class WindowSearch:
    """The stage that searches a part by windows.

    Attributes:
        costs: those of the part, in a search for the cheapest coloring.
        source: where the colors of the latest find came from.
    """

    def __init__(
        self,
        session: Session,
        reduced: ReducedProblem,
        index: int,
        backend: Backend,
        costs: Costs | None,
    ) -> None:
        self.session = session
        self.reduced = reduced
        self.index = index
        self.backend = backend
        self.costs = costs
        self.part = reduced.open_parts[index]
        self.source = backend.source
        self._widest = sizing.widest(backend, session.options.max_wires)
        self._last_sizes: dict[int, int] = {}
        self._loop: WindowColoring | None = None
        self._require_room()

    def most_trials(self, runner: Runner) -> int | None:
        """Return the bound on the circuits of one window, if there is one.

        Where half of the candidates are proper, an iteration cannot gain, and draws will do.
        """
        if not self.backend.like_a_qpu:
            return None
        many_draws = self.backend.shots(self.session.options.shots, 1) >= _ENOUGH_DRAWS
        if many_draws and runner.request.costs is None and _is_mostly_proper(runner.layout.problem):
            return 0
        return PAID_TRIALS

    @property
    def window_name(self) -> str:
        """The name from which the current window's schedule follows."""
        windows = self.session.windows
        if self.backend.parts_are_independent:
            windows = [window for window in windows if window.part == self.index]
        return f"{self.index}/w{len(windows)}"

    @property
    def most_windows(self) -> int:
        """The most windows for coloring, and again for improving.

        On a paid device the dry run's price rests on this bound, so it is tight there.
        """
        vertices = len(self.part.lists)
        return 3 * vertices + 20 if self.backend.like_a_qpu else 100 * vertices + 1000

    @cached_property
    def state(self) -> PartialColoring:
        """The colors so far. With costs, each list has its cheapest colors first."""
        if self.costs is None:
            return PartialColoring(self.part, rng=self._rng("blockers"))
        lists = {v: sorted(steps, key=steps.__getitem__) for v, steps in self._steps.items()}
        return PartialColoring(self.part, lists, self._rng("blockers"))

    def find(self) -> Outcome:
        """Color the part. If that fails, nothing follows about whether it has a coloring."""
        if self._fits(self.part):  # One window then decides it, as an ordinary search would.
            answer = self._searched(self.part, None, self.session.options.miss_probability)
            if answer.coloring is not None:
                self.state.accept(answer)
            return Outcome(answer.coloring, 1.0)
        self._loop = WindowColoring(self.state, self, self._rng("coloring"))
        complete = self._loop.run(self.most_windows)
        return Outcome(dict(self.state.colors) if complete else None, 1.0)

    def gains(self, coloring: Coloring) -> Iterator[int]:
        """Yield the steps that each better window saves. ``coloring`` is kept up to date."""
        if len(self.state.colors) < len(coloring):  # An earlier stage has found the coloring.
            self.state.assign(coloring)
        if self.backend.like_a_qpu:
            tries = _TRIES_WHEN_PAID
        elif self.backend.name == EMULATOR:
            tries = max(_TRIES_WHEN_EMULATED, _LEAST_EMULATED_TRIES // len(coloring))
        else:
            tries = _TRIES_ON_GATES
        loop = WindowImproving(self.state, self._steps, self, self._rng("improving"), tries)
        for saved in loop.gains(self.most_windows):
            for v in self.session.windows[-1].vertices:
                coloring[v] = self.state.colors[v]
            yield saved

    def sources(self, among: Iterable[Vertex] | None = None) -> dict[Any, Source]:
        """Return the sources of the colors that windows have set."""
        known = self.state.sources
        return known if among is None else {v: known[v] for v in among if v in known}

    def so_far(self) -> tuple[Coloring, dict[Any, Source]]:
        """Return the largest proper partial coloring, and its sources."""
        return self._loop.best if self._loop else (self.state.colors, self.state.sources)

    def search(
        self,
        groups: Iterable[Sequence[Vertex]],
        window_of: WindowOf,
        longest: int,
        to_beat: Coloring | None = None,
    ) -> Answer | None:
        """Search one window, as :class:`Searcher` describes."""
        last_size = self._last_sizes.get(longest, self._widest)
        # A window may be somewhat larger than the last one that fitted.
        most_vertices = min(last_size + 2 + last_size // 4, self._widest)
        vertices: list[Vertex] = []
        sizes: list[int] = []
        for group in groups:
            if sizes and len(vertices) + len(group) > most_vertices:
                break
            vertices += group
            sizes.append(len(vertices))
        for colors in (longest, 2):
            for size in self._shrinking(sizes):
                window = window_of(vertices[:size], colors)
                if self._fits(window, to_beat):
                    had_to_shrink = size < sizes[-1]
                    self._last_sizes[longest] = size if had_to_shrink else max(size, last_size)
                    return self._searched(window, to_beat, _MISS_PROBABILITY)
        return None

    def find_in(self, reduced: ReducedProblem, runner: Runner) -> Coloring | None:
        """Run one window's trials."""
        search = RoundSearch(self.session, reduced, runner, self.index, self.window_name)
        outcome = search.find(self.most_trials(runner))
        if isinstance(outcome, NoAnswer):
            raise outcome.refusal
        if outcome.coloring is not None:
            self.source = search.source
        return outcome.coloring

    @staticmethod
    def _shrinking(sizes: list[int]) -> Iterator[int]:
        """Yield the sizes from the largest down, skipping more of them the more are left."""
        place = len(sizes) - 1
        while place >= 0:
            yield sizes[place]
            place -= 1 + place // 8

    @cached_property
    def _steps(self) -> dict[Vertex, dict[Any, int]]:
        assert self.costs is not None
        rows = zip(self.part.lists.items(), self.costs.steps, strict=True)
        return {v: dict(zip(colors, steps, strict=True)) for (v, colors), steps in rows}

    def _rng(self, purpose: str) -> random.Random:
        return random.Random(f"{self.session.seed}/{self.index}/{purpose}")

    def _request(self, window: Problem, to_beat: Coloring | None) -> LayoutRequest:
        request = ReducedProblem.request(self.reduced, window)
        if to_beat is None or self.costs is None:
            return request
        costs = self.costs.within(self.part.numbering, window.numbering)
        return request._replace(costs=costs, limit=costs.steps_of(window.numbering, to_beat))

    def _fits(self, window: Problem, to_beat: Coloring | None = None) -> bool:
        if sum(bit_width(len(colors)) for colors in window.lists.values()) > self._widest:
            return False
        if obstruction(window):  # No circuit is needed to say that it has no coloring.
            return True
        return window.size == 1 or sizing.fits(self.backend, self._request(window, to_beat))

    def _require_room(self) -> None:
        """Refuse a device with no room for one edge, on which every color would be set
        classically.
        """
        options = self.session.options
        one_edge = LayoutRequest(Problem([(0, 1)], 2), options.strategy, options.max_wires)
        if sizing.fits(self.backend, one_edge):
            return
        wider = None if given("max_wires") is None else f"a higher {spelled('max_wires')}"
        raise LimitError(
            f"not even a window of two vertices fits {self.backend.name} and survives its noise"
            + try_this(wider, "another device")
        )

    def _searched(
        self, window: Problem, to_beat: Coloring | None, miss_probability: float
    ) -> Answer:
        session = self.session
        request = self._request(window, to_beat)
        if window.size == 1 or request.limit == 0 or obstruction(window):  # Nothing is to be found.
            forced = {v: colors[0] for v, colors in window.lists.items()}
            is_answer = to_beat is None and window.is_proper(forced)
            return Answer(window, forced if is_answer else None, self.source)

        shots = session.options.shots
        if shots is None and to_beat is not None:
            shots = self.backend.shots(None, _SHOTS_WITH_COSTS)
        options = replace(
            session.options,
            presolve=False,
            start=request.start,
            shots=shots,
            weights=self.reduced.weights_for(window) or None,
            miss_probability=miss_probability,
        )
        runner = session.runner(request, self.backend, self.index)
        queries_before = session.queries
        session.below = None if request.costs is None else request.costs.total(request.limit or 0)
        record = Window(tuple(window.lists), len(runner.layout.wires), 0, "stopped", self.index)
        session.window = len(session.windows)
        session.windows.append(record)
        try:
            coloring = self.find_in(ReducedProblem(window, options), runner)
            if coloring is None:
                record = replace(record, outcome="miss")
            else:
                record = replace(record, outcome="found", drawn=tuple(runner.drawn_vertices))
        finally:
            session.window = None
            queries = session.queries - queries_before
            session.windows[-1] = replace(record, queries=queries, total=session.total)
        return Answer(window, coloring, self.source)
