"""Counting on wide graphs with few solutions: sum over a list of them all."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...layout import Layout
from ...start.distribution import picked
from ...synthesis.precision import Array
from .engine import Engine, Weighed
from .factors import StartFactors


class Enumeration(Engine):
    """This engine holds every marked coloring as a row of codes."""

    def __init__(self, layout: Layout, codes: np.ndarray) -> None:
        self.sizes = layout.coding.sizes
        self.codes = codes if layout.threshold is None else codes[layout.marked(codes)]

    def _columns(self, factors: StartFactors, xp: Any) -> Iterator[Array]:
        """Yield, for each vertex, its factor in each coloring."""
        for v, parents in enumerate(factors.start.reads):
            yield picked(factors.chances(v, self.codes[:, list(parents)], xp), self.codes[:, v])

    def _weights(self, factors: StartFactors, xp: Any) -> tuple[Array, int]:
        """Return each coloring's weight, in units of 2 to a power that is returned with them."""
        weights = xp.ones(len(self.codes))
        powers = np.zeros(len(self.codes), dtype=int)
        for column in self._columns(factors, xp):
            weights = weights * column
            if xp is np:
                weights, shift = np.frexp(weights)
                powers += shift
        if xp is not np or not weights.any():
            return weights, 0
        top = int(powers[weights > 0].max())
        return np.ldexp(weights, powers - top), top

    def weigh(self, factors: StartFactors, mp: Any) -> Weighed:
        weights, power = self._weights(factors, np)
        total = math.fsum(weights)

        def draw(shots: int, rng: np.random.Generator) -> np.ndarray:
            return self.codes[rng.choice(len(weights), shots, p=weights / total)]

        return Weighed(mp.ldexp(total, power), draw)

    def precise_total(self, factors: StartFactors, mp: Any) -> Any:
        ones = np.ones(len(self.codes), dtype=object)
        return mp.fsum(math.prod(self._columns(factors, np), start=ones))

    def joint(self, factors: StartFactors, keep: Sequence[int], xp: Any) -> tuple[Array, int]:
        weights, power = self._weights(factors, xp)
        shape = [self.sizes[v] for v in keep]
        strides = np.array([math.prod(shape[i + 1 :]) for i in range(len(keep))], int)
        cells = self.codes[:, list(keep)].astype(int) @ strides
        if xp is np:
            table = np.bincount(cells, weights, math.prod(shape))
        else:
            table = xp.zeros(math.prod(shape)).at[cells].add(weights)
        return table.reshape(shape), power
