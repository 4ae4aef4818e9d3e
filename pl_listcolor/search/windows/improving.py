"""Make a coloring cheaper window by window: a large-neighborhood search whose neighborhoods Grover
searches.

A window begins at a vertex that is above its cheapest color, and takes in whoever holds a color
that its vertices would like. Each such vertex gets a few tries, and gets them anew when a color
changes near it. So the loop ends by itself once no window gains.
"""

import heapq
import random
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, partial
from itertools import count

from ...problem import Color, Vertex
from ...support.interrupts import checkpoint
from .state import PartialColoring, Searcher

# All these values come from trial, and `benchmarks.windows` shows their effect.
# A vertex wishes only for so many of its cheapest colors.
_CHEAPEST_COLORS = 5
# The noise in a vertex's liking of its colors, as a share of the dearest.
_NOISE = 0.3
# A vertex's tries take these list lengths by turns. Shorter lists let a window hold more vertices.
_LIST_LENGTHS = (3, 4, 2, 3, 5, 2)
# What counts against a wish, as shares of the seed's dearest color.
_PENALTY_PER_BLOCKER = 0.15
_PENALTY_PER_DEPTH = 0.1
_WISH_NOISE = 0.4


class WindowImproving:
    """This loop runs until no window gains.

    ``steps`` gives each vertex's cost of each color, with 0 for its cheapest.
    """

    def __init__(
        self,
        state: PartialColoring,
        steps: Mapping[Vertex, Mapping[Color, int]],
        searcher: Searcher,
        rng: random.Random,
        tries: int,
    ) -> None:
        self.state = state
        self.steps = steps
        self.searcher = searcher
        self.rng = rng
        self.tries = tries
        # These count the failures of the vertices in the queue.
        self._failures: dict[Vertex, int] = {}
        self._queue: list[tuple[float, int, Vertex]] = []
        self._tickets = count()
        self._wake(state.lists)

    def excess(self, v: Vertex) -> int:
        """Return how far a vertex is above its cheapest color."""
        return self.steps[v][self.state.colors[v]]

    def gains(self, most_windows: int) -> Iterator[int]:
        """Yield the steps that each better window saves, once the state has taken it."""
        state = self.state
        for _ in range(most_windows):
            checkpoint()
            seed = self._next_seed()
            if seed is None:
                return
            longest = _LIST_LENGTHS[self._failures[seed] % len(_LIST_LENGTHS)]
            window_of = partial(state.window, order=cache(self._liking))
            answer = self.searcher.search(self._groups(seed), window_of, longest, state.colors)
            self._failures[seed] += 1
            self._enqueue(seed)
            if answer is None or answer.coloring is None:
                continue
            changed = {v: color for v, color in answer.coloring.items() if color != state.colors[v]}
            saved = sum(self.excess(v) - self.steps[v][color] for v, color in changed.items())
            state.accept(answer)
            self._wake(dict.fromkeys(u for v in changed for u in (v, *state.near(v))))
            yield saved

    def _liking(self, v: Vertex) -> list[Color]:
        """Sort a vertex's colors by cost with some noise, so that tries differ in what they cut
        off.
        """
        steps = self.steps[v]
        noise = _NOISE * max(steps.values())
        return sorted(
            self.state.lists[v], key=lambda color: steps[color] + noise * self.rng.random()
        )

    def _wake(self, vertices: Iterable[Vertex]) -> None:
        for v in vertices:
            queued = v in self._failures
            self._failures[v] = 0
            if not queued:
                self._enqueue(v)

    def _enqueue(self, v: Vertex) -> None:
        """Vertices come up in passes, and within a pass with a chance in proportion to their
        excess.
        """
        if self.excess(v) and self._failures[v] < self.tries:
            turn = self._failures[v] + 1 - self.rng.random() ** (1 / self.excess(v))
            heapq.heappush(self._queue, (turn, next(self._tickets), v))
        else:
            del self._failures[v]

    def _next_seed(self) -> Vertex | None:
        """Return the next vertex that is above its cheapest color, or None if none has a try
        left.
        """
        while self._queue:
            _, _, v = heapq.heappop(self._queue)
            if self.excess(v):
                return v
            del self._failures[v]
        return None

    def _groups(self, seed: Vertex) -> Iterator[list[Vertex]]:
        """Yield the seed, and then the holders of the best wishes.

        A *wish* is a member's color that is held outside, and is the better the more it would save.

        A wish counts against it the neighbors that have to move for it, and how far it is from the
        seed.
        """
        state = self.state
        inside = {seed}
        wishes: list[tuple[float, int, int, Vertex, Color]] = []
        scale = max(self.steps[seed].values())

        def add_wishes(v: Vertex, depth: int) -> None:
            for color in state.lists[v][:_CHEAPEST_COLORS]:
                blockers = state.blockers(v, color, inside)
                if not blockers or not state.movable(blockers):
                    continue
                rank = (self.steps[v][color] - self.excess(v)) / scale
                rank += _PENALTY_PER_BLOCKER * len(blockers)
                rank += _PENALTY_PER_DEPTH * depth
                rank += _WISH_NOISE * self.rng.random()
                heapq.heappush(wishes, (rank, next(self._tickets), depth, v, color))

        yield [seed]
        add_wishes(seed, 0)
        while wishes:
            _, _, depth, v, color = heapq.heappop(wishes)
            if group := state.blockers(v, color, inside):
                inside.update(group)
                yield group
                for u in group:
                    add_wishes(u, depth + 1)
