"""Counting on wide graphs with few solutions: list them all with a SAT solver."""

import math
import time
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations
from typing import Any

import numpy as np
from pysat.solvers import Solver

from ...layout import Layout
from ...start import picked
from ...synthesis.precision import Array
from .engine import Bounds, Engine, TooHard, Weighed
from .measure import Measure

MAX_SOLUTIONS = 100_000
_CONFLICTS_A_SLICE = 5000
_BYTES_A_CLAUSE = 100
_LONGEST_EXCLUSIVE = 32


class Enumeration(Engine):
    """Holds every proper coloring as a row of codes."""

    def __init__(self, layout: Layout, bounds: Bounds) -> None:
        self.sizes = sizes = layout.coding.sizes
        edges = [(u, v, layout.coding.differ(u, v)) for u, v in layout.coding.numbering.edges]
        deadline = time.monotonic() + bounds.seconds
        room = bounds.memory - _BYTES_A_CLAUSE * sum(differ.size - differ.sum() for _, _, differ in edges)
        most = min(MAX_SOLUTIONS, int(room / (32 * len(sizes) + _BYTES_A_CLAUSE)))
        if most < 1:
            raise TooHard("its SAT formula does not fit the memory bound")
        first = list(accumulate(sizes, initial=1))
        choices = [range(start, start + size) for start, size in zip(first, sizes, strict=False)]
        rows: list[list[int]] = []
        with Solver(name="cadical153") as solver:
            for variables in choices:
                solver.add_clause(list(variables))
                if len(variables) <= _LONGEST_EXCLUSIVE:  # not needed for a right answer, but it prunes
                    solver.append_formula([[-a, -b] for a, b in combinations(variables, 2)])
            for u, v, differ in edges:
                solver.append_formula(
                    [[-first[u] - i, -first[v] - j] for i, j in np.argwhere(~differ).tolist()]
                )
            while True:
                if len(rows) > most:
                    raise TooHard(f"it has more than {most:,} colorings, too many to list")
                if time.monotonic() > deadline:
                    raise TooHard(
                        f"a SAT solver had listed {len(rows):,} colorings, but not all, after {bounds.seconds:g} s"
                    )
                solver.conf_budget(_CONFLICTS_A_SLICE)
                if (satisfiable := solver.solve_limited()) is False:
                    break
                if satisfiable:
                    model = solver.get_model()
                    chosen = [next(x for x in variables if model[x - 1] > 0) for variables in choices]
                    solver.add_clause([-x for x in chosen])
                    rows.append([x - start for x, start in zip(chosen, first, strict=False)])
        self.codes = np.array(sorted(rows), dtype=np.int16).reshape(len(rows), len(sizes))

    def _columns(self, measure: Measure, xp: Any) -> Iterator[Array]:
        """For each vertex, its factor in each coloring."""
        for v, parents in enumerate(measure.start.parents):
            yield picked(measure.chances(v, self.codes[:, list(parents)], xp), self.codes[:, v])

    def _weights(self, measure: Measure, xp: Any) -> tuple[Array, int]:
        weights, powers = xp.ones(len(self.codes)), np.zeros(len(self.codes), dtype=int)
        for column in self._columns(measure, xp):
            weights = weights * column
            if xp is np:
                weights, shift = np.frexp(weights)
                powers += shift
        if xp is not np or not weights.any():
            return weights, 0
        top = int(powers[weights > 0].max())
        return np.ldexp(weights, powers - top), top

    def weigh(self, measure: Measure, mp: Any) -> Weighed:
        weights, power = self._weights(measure, np)
        total = math.fsum(weights)
        return Weighed(
            mp.ldexp(total, power),
            lambda shots, rng: self.codes[rng.choice(len(weights), shots, p=weights / total)],
        )

    def precise_total(self, measure: Measure, mp: Any) -> Any:
        return mp.fsum(math.prod(self._columns(measure, np), start=np.ones(len(self.codes), dtype=object)))

    def joint(self, measure: Measure, keep: Sequence[int], xp: Any) -> tuple[Array, int]:
        weights, power = self._weights(measure, xp)
        shape = [self.sizes[v] for v in keep]
        cells = self.codes[:, list(keep)].astype(int) @ np.array(
            [math.prod(shape[i + 1 :]) for i in range(len(keep))], int
        )
        if xp is np:
            return np.bincount(cells, weights, math.prod(shape)).reshape(shape), power
        return xp.zeros(math.prod(shape)).at[cells].add(weights).reshape(shape), power
