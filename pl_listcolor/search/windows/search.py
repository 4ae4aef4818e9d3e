"""The windows of one part: each is sized for the device, searched by the ordinary engine, and
recorded.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...devices.backend import EMULATOR
from ...devices.layout_request import LayoutRequest
from ...devices.source import Source
from ...encoding.costs import Costs
from ...errors import LimitError
from ...problem import Coloring, Problem, Vertex
from ...support.advice import given, spelled, try_this
from ...synthesis.circuit import bit_width
from ..engine.part_search import Outcome, PartSearch
from ..engine.reduced import ReducedProblem
from ..engine.runner import Runner
from ..engine.session import Session
from ..results import Window
from . import sizing
from .coloring import WindowColoring
from .improving import WindowImproving
from .state import Answer, PartialColoring, WindowOf

PAID_TRIALS = 6
"""The most tasks of one window on a device that costs money."""

_MISS_PROBABILITY = 0.05  # a window that is given up too soon costs only another window
# the cheapest of many samples lowers the total in one search as far as several would
_SHOTS_WITH_COSTS = 32
_LEAST_EMULATED_TRIES = 240  # of all vertices together
_TRIES_PER_VERTEX = {"emulated": 4, "simulated": 2, "paid": 1}


class WindowSearch:
    """Stands in for a :class:`PartSearch`. ``costs`` are those of the part, in a search for the
    cheapest coloring.
    """

    def __init__(
        self, session: Session, reduced: ReducedProblem, index: int, costs: Costs | None = None
    ) -> None:
        self.session = session
        self.reduced = reduced
        self.index = index
        self.costs = costs
        self.part = reduced.open_parts[index]
        self.backend = session.backend.for_windows(with_costs=costs is not None)
        self.source = self.backend.source
        self._widest = sizing.widest(self.backend, session.options.max_wires)
        self._last_sizes: dict[int, int] = {}
        self._loop: WindowColoring | None = None
        self._require_room()

    @property
    def most_windows(self) -> int:
        """The bound on coloring, and again on improving. On a paid device the dry run's price rests
        on it.
        """
        vertices = len(self.part.lists)
        return 3 * vertices + 20 if self.backend.paid else 100 * vertices + 1000

    @cached_property
    def state(self) -> PartialColoring:
        """With costs, each list has its cheapest colors first."""
        if self.costs is None:
            return PartialColoring(self.part)
        return PartialColoring(
            self.part, {v: sorted(row, key=row.__getitem__) for v, row in self._steps.items()}
        )

    def find(self) -> Outcome:
        """Color the part. If that fails, nothing follows about whether it has a coloring."""
        if self._fits(self.part):  # one window then settles it, as an ordinary search would
            answer = self._searched(self.part, None, self.session.options.miss_probability)
            if answer.coloring is not None:
                self.state.accept(answer)
            return Outcome(answer.coloring, 1.0)
        self._loop = WindowColoring(self.state, self, self._rng("coloring"))
        return Outcome(dict(self.state.colors) if self._loop.run(self.most_windows) else None, 1.0)

    def gains(self, coloring: Coloring) -> Iterator[int]:
        """Yield the steps that each better window saves. ``coloring`` is kept up to date."""
        if len(self.state.colors) < len(coloring):
            self.state.assign(coloring)
        kind = (
            "paid"
            if self.backend.paid
            else "emulated"
            if self.backend.name == EMULATOR
            else "simulated"
        )
        tries = max(
            _TRIES_PER_VERTEX[kind],
            _LEAST_EMULATED_TRIES // len(coloring) if kind == "emulated" else 0,
        )
        loop = WindowImproving(self.state, self._steps, self, self._rng("improving"), tries)
        for saved in loop.gains(self.most_windows):
            coloring.update((v, self.state.colors[v]) for v in self.session.windows[-1].vertices)
            yield saved

    def sources(self, among: Iterable[Vertex] | None = None) -> dict[Any, Source]:
        """Of the colors that windows have set."""
        known = self.state.sources
        return known if among is None else {v: known[v] for v in among if v in known}

    def so_far(self) -> tuple[Coloring, dict[Any, Source]]:
        """The largest proper partial coloring, and its sources."""
        return self._loop.best if self._loop else (self.state.colors, self.state.sources)

    def release(self) -> None:
        """Each window frees its own device."""

    def search(
        self,
        groups: Iterable[Sequence[Vertex]],
        window_of: WindowOf,
        longest: int,
        to_beat: Coloring | None = None,
    ) -> Answer | None:
        """See :class:`Searcher`."""
        last_size = self._last_sizes.get(longest, self._widest)
        vertices: list[Vertex] = []
        sizes: list[int] = []
        for group in groups:  # a window may be somewhat larger than the last one that fitted
            if sizes and len(vertices) + len(group) > min(
                last_size + 2 + last_size // 4, self._widest
            ):
                break
            vertices += group
            sizes.append(len(vertices))
        for colors in (longest, 2):
            for size in self._shrinking(sizes):
                window = window_of(vertices[:size], colors)
                if self._fits(window, to_beat):
                    self._last_sizes[longest] = size if size < sizes[-1] else max(size, last_size)
                    return self._searched(window, to_beat, _MISS_PROBABILITY)
        return None

    def find_in(self, reduced: ReducedProblem, runner: Runner) -> Coloring | None:
        """Run one window's trials."""
        search = PartSearch(
            self.session, reduced, runner, self.index, f"{self.index}/w{len(self.session.windows)}"
        )
        return search.find(PAID_TRIALS if self.backend.paid else None).coloring

    @staticmethod
    def _shrinking(sizes: list[int]) -> Iterator[int]:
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
        return window.size == 1 or sizing.fits(self.backend, self._request(window, to_beat))

    def _require_room(self) -> None:
        """With no room for one edge of two colors, every color would be forced classically."""
        edge = Problem([(0, 1)], 2)
        if not sizing.fits(
            self.backend,
            LayoutRequest(edge, self.session.options.strategy, self.session.options.max_wires),
        ):
            ways = try_this(
                given("max_wires") is not None and f"a higher {spelled('max_wires')}",
                "another device",
            )
            raise LimitError(
                f"not even a window of two vertices fits {self.backend.name} and survives its"
                f" noise{ways}"
            )

    def _searched(
        self, window: Problem, to_beat: Coloring | None, miss_probability: float
    ) -> Answer:
        session = self.session
        request = self._request(window, to_beat)
        if window.size == 1 or request.limit == 0:  # there is nothing to search for
            forced = {v: colors[0] for v, colors in window.lists.items()}
            return Answer(
                window,
                forced if to_beat is None and window.is_proper(forced) else None,
                self.source,
            )
        shots = session.options.shots or (
            None if to_beat is None else self.backend.shots(None, _SHOTS_WITH_COSTS)
        )
        weights = self.reduced.weights_for(window) or None
        start = request.start
        options = replace(
            session.options,
            presolve=False,
            start=start,
            shots=shots,
            weights=weights,
            miss_probability=miss_probability,
        )
        [runner] = session.runners([request], self.backend)
        before = session.queries
        coloring = None
        session.below = None if request.costs is None else request.costs.total(request.limit or 0)
        record = Window(tuple(window.lists), len(runner.layout.wires), 0, "stopped", self.index)
        session.windows.append(record)
        try:
            coloring = self.find_in(ReducedProblem(window, options), runner)
            drawn = tuple(runner.sources()) if coloring else ()
            record = replace(record, outcome="miss" if coloring is None else "found", drawn=drawn)
        finally:
            session.windows[-1] = replace(
                record, queries=session.queries - before, total=session.total
            )
        return Answer(window, coloring, runner.source)
