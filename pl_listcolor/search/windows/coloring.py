"""Color a problem window by window, and repair the coloring where a vertex has no color left.

Each window grows from the uncolored vertex with the fewest free colors, as in DSATUR. If that has
none, the window takes in the neighbors that hold one of its colors. If it then has no coloring, the
vertex takes that color by force and they lose theirs, which they may not take back for a while, as
in tabu search.
"""

import heapq
import random
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import count, islice
from typing import NamedTuple

from ...devices.source import Source
from ...problem import Color, Coloring, Vertex
from ...support.interrupts import checkpoint
from .state import PartialColoring, Searcher

# Four colors fill two wires. More would take wires, and make the window no easier.
_LONGEST_LIST = 4
# A lost color is barred for a random number of windows in this range, as is usual in tabu search.
_TABU_WINDOWS = (10, 20)
# The loop gives up after so many windows with no gain. The values come from trial, and
# `benchmarks.windows` shows their effect.
_LEAST_PATIENCE = 60
_PATIENCE_PER_VERTEX = 20
_MOST_PATIENCE = 800
# A window takes in at most so many neighbors only to give a vertex a second color to choose from.
_MOST_FREED = 2


class _Urgency(NamedTuple):
    """The least of these belongs to the vertex that should be colored next."""

    free_colors: int
    minus_degree: int
    luck: float


class _Entry(NamedTuple):
    """A vertex in a heap. The ticket breaks ties, since vertices may not be comparable."""

    urgency: _Urgency
    ticket: int
    vertex: Vertex


class WindowColoring:
    """This loop runs until all is colored, or until it has long made no progress."""

    def __init__(self, state: PartialColoring, searcher: Searcher, rng: random.Random) -> None:
        self.state = state
        self.searcher = searcher
        self.rng = rng
        self._step = 0
        self._tabu_until: dict[tuple[Vertex, Color], int] = {}
        self._uncolored: dict[Vertex, _Urgency] = {}
        self._queue: list[_Entry] = []
        self._tickets = count()
        self._most_colored = len(state.colors)
        # The best coloring is copied only once the state falls behind it.
        self._best: tuple[Coloring, dict[Vertex, Source]] | None = None
        self._requeue(state.lists)

    @property
    def best(self) -> tuple[Coloring, dict[Vertex, Source]]:
        """The largest partial coloring so far, and its sources."""
        return self._best or (self.state.colors, self.state.sources)

    def run(self, most_windows: int) -> bool:
        """Run the loop, and return whether every vertex has a color."""
        state = self.state
        patience = min(_LEAST_PATIENCE + _PATIENCE_PER_VERTEX * len(state.lists), _MOST_PATIENCE)
        last_gain = 0
        most_groups = None
        for step in range(most_windows):
            self._step = step
            checkpoint()
            seed = self._most_constrained()
            if seed is None or step - last_gain > patience:
                break
            if state.free(seed):
                most_groups = self._extend(seed, most_groups)
            elif not self._repair(seed):
                break
            if len(state.colors) > self._most_colored:
                self._most_colored = len(state.colors)
                self._best = None
                last_gain = step
        return len(state.colors) == len(state.lists)

    def _extend(self, seed: Vertex, most_groups: int | None) -> int | None:
        """Color a window of uncolored vertices.

        If that fails, return a smaller size for the next.
        """
        groups = islice(self._uncolored_groups(seed), most_groups)
        answer = self.searcher.search(groups, self.state.window, _LONGEST_LIST)
        if answer is not None and answer.coloring is not None:
            self.state.accept(answer)
            self._requeue_around(answer.coloring)
            return None
        if answer is None or len(answer.window.lists) == 1:
            self._force(seed, self.state.free(seed)[0])
            return None
        size = len(answer.window.lists)
        if most_groups is not None:
            size = min(size, most_groups)
        return max(size // 2, 1)

    def _uncolored_groups(self, seed: Vertex) -> Iterator[list[Vertex]]:
        """Yield the seed, and then the most constrained vertices beside the window.

        Once there are none beside it, vertices from elsewhere follow.
        """
        state = self.state
        inside = {seed}
        seen = {seed}
        yield [seed]
        frontier: list[_Entry] = []
        # A heap's first entries are among its least.
        elsewhere = (
            entry
            for entry in self._queue
            if entry.vertex in self._uncolored and entry.vertex not in seen
        )
        newest = seed
        group = self._to_free_a_second_color(seed, inside)
        while True:
            if group:
                inside.update(group)
                yield group
            for u in state.graph[newest]:
                if u in self._uncolored and u not in seen:
                    seen.add(u)
                    heapq.heappush(frontier, _Entry(self._uncolored[u], next(self._tickets), u))
            entry = heapq.heappop(frontier) if frontier else next(elsewhere, None)
            if entry is None:
                return
            newest = entry.vertex
            seen.add(newest)
            group = []
            if state.free(newest, inside):
                group = [newest, *self._to_free_a_second_color(newest, inside)]

    def _to_free_a_second_color(self, v: Vertex, inside: set[Vertex]) -> list[Vertex]:
        """Return the neighbors to take in, so that the circuit and not this loop colors v."""
        if len(self.state.free(v, inside)) != 1:
            return []
        fewest = min(self._groups_holding_colors(v, inside), key=len, default=[])
        return fewest if len(fewest) <= _MOST_FREED else []

    def _groups_holding_colors(self, v: Vertex, inside: set[Vertex]) -> list[list[Vertex]]:
        """Return, for each color of v that could be freed, its holders outside the window."""
        groups = (self.state.blockers(v, color, inside) for color in self.state.lists[v])
        return [group for group in groups if group and self.state.movable(group)]

    def _repair(self, seed: Vertex) -> bool:
        """Find a color for a vertex that has none free.

        It returns False if all its colors are held by vertices that have no other.
        """
        state = self.state
        colors = [
            color for color in state.lists[seed] if state.movable(state.blockers(seed, color))
        ]
        if not colors:
            return False

        def trouble(color: Color) -> tuple[bool, int, float]:
            is_tabu = self._tabu_until.get((seed, color), -1) > self._step
            return is_tabu, len(state.blockers(seed, color)), self.rng.random()

        color = min(colors, key=trouble)
        groups = self._making_room(seed, state.blockers(seed, color))
        answer = self.searcher.search(groups, state.window, _LONGEST_LIST)
        if answer is not None and answer.coloring is not None:
            state.accept(answer)
            self._requeue_around(answer.coloring)
        else:
            self._force(seed, color)
        return True

    def _making_room(self, seed: Vertex, blockers: list[Vertex]) -> Iterator[list[Vertex]]:
        """Yield groups breadth first, each the fewest neighbors that free a member one more
        color.
        """
        inside = {seed, *blockers}
        waiting = deque([*blockers, seed])
        yield [seed, *blockers]
        while waiting:
            v = waiting.popleft()
            groups = self._groups_holding_colors(v, inside)
            if groups:
                group = min(groups, key=lambda group: (len(group), self.rng.random()))
                inside.update(group)
                waiting.extend([*group, v])
                yield group

    def _force(self, v: Vertex, color: Color) -> None:
        state = self.state
        losers = state.blockers(v, color)
        if losers and self._best is None:
            self._best = dict(state.colors), dict(state.sources)
        for u in losers:
            state.uncolor(u)
            self._tabu_until[u, color] = self._step + self.rng.randint(*_TABU_WINDOWS)
        state.assign({v: color}, Source.CLASSICAL)
        self._requeue_around([v, *losers])

    def _requeue_around(self, changed: Iterable[Vertex]) -> None:
        self._requeue(dict.fromkeys(u for v in changed for u in (v, *self.state.near(v))))

    def _requeue(self, vertices: Iterable[Vertex]) -> None:
        state = self.state
        for v in vertices:
            self._uncolored.pop(v, None)
            if v not in state.colors:
                urgency = _Urgency(len(state.free(v)), -len(state.graph[v]), self.rng.random())
                self._uncolored[v] = urgency
                heapq.heappush(self._queue, _Entry(urgency, next(self._tickets), v))

    def _most_constrained(self) -> Vertex | None:
        """Return the uncolored vertex with the fewest free colors, or None if all are colored."""
        while self._queue:
            first = self._queue[0]
            if self._uncolored.get(first.vertex) is first.urgency:
                return first.vertex
            heapq.heappop(self._queue)  # This entry is out of date.
        return None
