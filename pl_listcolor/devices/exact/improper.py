"""Draws from the part of the start state that the oracle does not mark."""

from functools import cached_property

import numpy as np

from ...layout import Layout
from ...start.sampler import Sampler
from .engine import Engine
from .factors import StartFactors

# A batch of draws has at most so many codes, which keeps it to some tens of MiB.
_BATCH = 1 << 22
# Below this share, a contraction for each vertex is quicker than rejecting the proper draws.
_TOO_RARE_TO_WAIT_FOR = 1e-4


class Improper:
    """This draws from the start state and keeps the improper rows, unless they are too rare for
    that.
    """

    def __init__(self, layout: Layout, sampler: Sampler) -> None:
        self.layout = layout
        self.coding = layout.coding
        self.start = layout.start
        self.sampler = sampler

    @cached_property
    def _rare_conflicts(self) -> np.ndarray | None:
        """Each open edge's chance of a conflict, if these add up to less than 1.

        It is None too if there are parents, constraints or costs.
        """
        if not self.start.uniform or self.start.rules or self.layout.costs_bind:
            return None
        weights = self.sampler.weights
        chances = []
        total = 0.0
        for u, v in self.start.open_edges:
            same_color_at_v = np.append(weights[v], 0)[self.start.translation(u, v)]
            chance = weights[u] @ same_color_at_v
            chances.append(chance)
            total += chance
            if total >= 1:
                return None
        return np.array(chances)

    @property
    def impossible(self) -> bool:
        """Whether it is plain that every drawing is proper."""
        return self.layout.marks_everything or (
            self._rare_conflicts is not None and not self._rare_conflicts.any()
        )

    def draw(
        self, shots: int, share: float, engine: Engine, rng: np.random.Generator
    ) -> np.ndarray:
        """Draw one improper row for each shot. ``share`` is the weight of all improper rows."""
        by_rejection = self._rare_conflicts is None
        if by_rejection and share < _TOO_RARE_TO_WAIT_FOR:
            return self._vertex_by_vertex(shots, engine, rng)
        most_tries = _BATCH // len(self.coding.sizes) + 1
        found = []
        missing = shots
        expected_tries = 0
        while missing:
            tries = min(max(2 * missing + 4, expected_tries), most_tries)
            rows = self._attempt(tries, rng)[:missing]
            found.append(rows)
            missing -= len(rows)
            if by_rejection and share < 0.1:
                expected_tries = int(missing / share)
        return np.concatenate(found)

    def _attempt(self, tries: int, rng: np.random.Generator) -> np.ndarray:
        """Where conflicts are rare, each row is given one and kept with probability 1 / (its
        conflicts).

        That is Karp and Luby's sampler for a union of sets.
        """
        rows = self.sampler.draw(tries, rng)
        chances = self._rare_conflicts
        weights = self.sampler.weights
        if chances is None:
            return rows[~self.layout.marked(rows)]
        planted = rng.choice(len(chances), tries, p=chances / chances.sum())
        for edge in np.unique(planted):
            u, v = self.start.open_edges[edge]
            given = planted == edge
            clashes = (np.outer(weights[u], weights[v]) * ~self.coding.differ(u, v)).ravel()
            cells = rng.choice(len(clashes), given.sum(), p=clashes / clashes.sum())
            rows[given, u], rows[given, v] = np.divmod(cells, len(weights[v]))
        return rows[self.coding.conflicts(rows) * rng.random(tries) < 1]

    def _vertex_by_vertex(self, shots: int, engine: Engine, rng: np.random.Generator) -> np.ndarray:
        """Given the codes so far, each next code weighs what the start gives it less its proper
        part.
        """
        start = self.start
        weights = self.sampler.weights
        rows = np.zeros((shots, len(weights)), dtype=np.int16)
        reached = np.ones(shots)  # This is the start state's chance of each row so far.
        for step, v in enumerate(start.order):
            earlier = list(start.order[:step])
            _, groups = np.unique(rows, axis=0, return_inverse=True)
            for group in np.unique(groups):
                members = np.flatnonzero(groups == group)
                row = rows[members[0]]
                [chances] = start.chances(v, weights[v], row[None, list(start.reads[v])])
                fixed = dict(zip(earlier, row[earlier].tolist(), strict=True))
                proper = np.ldexp(*engine.joint(StartFactors(start, weights, fixed=fixed), [v], np))
                left = np.maximum(reached[members[0]] * chances - proper, 0)
                codes = rng.choice(
                    len(left), len(members), p=left / left.sum() if left.any() else chances
                )
                rows[members, v] = codes
                reached[members] *= chances[codes]
        return rows
