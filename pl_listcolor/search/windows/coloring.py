"""Color a problem window by window: extend a partial coloring, and repair it where a vertex has no
color left.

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

from ...devices.source import Source
from ...problem import Color, Coloring, Vertex
from ...support.interrupts import checkpoint
from .state import PartialColoring, Searcher

_LONGEST_LIST = 4  # more free colors would take wires, and make the window no easier
_TABU_WINDOWS = (10, 20)
_PATIENCE_PER_VERTEX = 20
_LEAST_PATIENCE = 60
_MOST_PATIENCE = 800
# neighbors that a window takes in only to give a vertex a second color to choose from
_MOST_FREED = 2

_Key = tuple[int, int, float]


class WindowColoring:
    """Runs until all is colored, or until no window has colored more vertices than ever for a long
    time.
    """

    def __init__(self, state: PartialColoring, searcher: Searcher, rng: random.Random) -> None:
        self.state = state
        self.searcher = searcher
        self.rng = rng
        self._step = 0
        self._tabu: dict[tuple[Vertex, Color], int] = {}
        self._keys: dict[Vertex, _Key] = {}
        self._queue: list[tuple[_Key, int, Vertex]] = []
        self._tickets = count()
        self._most_colored = len(state.colors)
        # kept only once the state falls behind it
        self._best: tuple[Coloring, dict[Vertex, Source]] | None = None
        self._requeue(state.lists)

    @property
    def best(self) -> tuple[Coloring, dict[Vertex, Source]]:
        """The largest partial coloring so far, and its sources."""
        return self._best or (self.state.colors, self.state.sources)

    def run(self, most_windows: int) -> bool:
        """Returns whether every vertex has a color."""
        state = self.state
        patience = min(_LEAST_PATIENCE + _PATIENCE_PER_VERTEX * len(state.lists), _MOST_PATIENCE)
        last_gain = 0
        most_groups = None
        for self._step in range(most_windows):
            checkpoint()
            seed = self._most_constrained()
            if not seed or self._step - last_gain > patience:
                break
            if state.free(seed[0]):
                most_groups = self._extend(seed[0], most_groups)
            elif not self._repair(seed[0]):
                break
            if len(state.colors) > self._most_colored:
                self._most_colored, self._best, last_gain = len(state.colors), None, self._step
        return len(state.colors) == len(state.lists)

    def _extend(self, seed: Vertex, most_groups: int | None) -> int | None:
        """Color a window of uncolored vertices. If it has no coloring, return a smaller size for
        the next.
        """
        answer = self.searcher.search(
            islice(self._uncolored_groups(seed), most_groups), self.state.window, _LONGEST_LIST
        )
        if answer is not None and answer.coloring is not None:
            self.state.accept(answer)
            self._requeue_around(answer.coloring)
            return None
        if answer is None or len(answer.window.lists) == 1:
            self._force(seed, self.state.free(seed)[0])
            return None
        return max(min(len(answer.window.lists), most_groups or len(answer.window.lists)) // 2, 1)

    def _uncolored_groups(self, seed: Vertex) -> Iterator[list[Vertex]]:
        """The seed, then the most constrained vertices beside the window, or elsewhere once there
        are none.
        """
        state = self.state
        inside = {seed}
        seen = {seed}
        yield [seed]
        frontier: list[tuple[_Key, int, Vertex]] = []
        elsewhere = iter(self._queue)  # a heap's first entries are among its least
        newest = seed
        group = self._to_free_a_second_color(seed, inside)
        while True:
            if group:
                inside.update(group)
                yield group
            for u in state.graph[newest]:
                if u in self._keys and u not in seen:
                    seen.add(u)
                    heapq.heappush(frontier, (self._keys[u], next(self._tickets), u))
            others = (
                entry for entry in elsewhere if entry[2] in self._keys and entry[2] not in seen
            )
            entry = heapq.heappop(frontier) if frontier else next(others, None)
            if entry is None:
                return
            newest = entry[2]
            seen.add(newest)
            group = (
                [newest, *self._to_free_a_second_color(newest, inside)]
                if state.free(newest, inside)
                else []
            )

    def _to_free_a_second_color(self, v: Vertex, inside: set[Vertex]) -> list[Vertex]:
        """With one free color a vertex would be colored by this loop, and not by the circuit."""
        if len(self.state.free(v, inside)) != 1:
            return []
        options = (self.state.blockers(v, color, inside) for color in self.state.lists[v])
        fewest = min(
            (group for group in options if group and self.state.movable(group)), key=len, default=[]
        )
        return fewest if len(fewest) <= _MOST_FREED else []

    def _repair(self, seed: Vertex) -> bool:
        """Find a color for a vertex that has none free. Returns False if all are held by vertices
        with no other.
        """
        state = self.state
        colors = [
            color for color in state.lists[seed] if state.movable(state.blockers(seed, color))
        ]
        if not colors:
            return False

        def price(color: Color) -> tuple[bool, int, float]:
            return (
                self._tabu.get((seed, color), -1) > self._step,
                len(state.blockers(seed, color)),
                self.rng.random(),
            )

        color = min(colors, key=price)
        answer = self.searcher.search(
            self._making_room([seed, *state.blockers(seed, color)]), state.window, _LONGEST_LIST
        )
        if answer is not None and answer.coloring is not None:
            state.accept(answer)
            self._requeue_around(answer.coloring)
        else:
            self._force(seed, color)
        return True

    def _making_room(self, first: list[Vertex]) -> Iterator[list[Vertex]]:
        """Breadth first, let each member have one more color, by taking in the fewest neighbors
        that hold one.
        """
        state = self.state
        inside = set(first)
        waiting = deque([*first[1:], first[0]])
        yield first
        while waiting:
            v = waiting.popleft()
            options = (state.blockers(v, color, inside) for color in state.lists[v])
            groups = [group for group in options if group and state.movable(group)]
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
            self._tabu[u, color] = self._step + self.rng.randint(*_TABU_WINDOWS)
        state.assign({v: color}, Source.CLASSICAL)
        self._requeue_around([v, *losers])

    def _requeue_around(self, changed: Iterable[Vertex]) -> None:
        self._requeue(dict.fromkeys(u for v in changed for u in (v, *self.state.graph[v])))

    def _requeue(self, vertices: Iterable[Vertex]) -> None:
        for v in vertices:
            self._keys.pop(v, None)
            if v not in self.state.colors:
                self._keys[v] = key = (
                    len(self.state.free(v)),
                    -len(self.state.graph[v]),
                    self.rng.random(),
                )
                heapq.heappush(self._queue, (key, next(self._tickets), v))

    def _most_constrained(self) -> list[Vertex]:
        """One vertex, or none if all are colored. Entries of the queue that are out of date are
        dropped.
        """
        while self._queue and self._keys.get(self._queue[0][2]) is not self._queue[0][0]:
            heapq.heappop(self._queue)
        return [v for _, _, v in self._queue[:1]]
