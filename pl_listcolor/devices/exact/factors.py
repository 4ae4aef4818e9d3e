"""The weight of each row of codes, as a product of one factor for each vertex."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...start.distribution import Start
from ...synthesis.precision import Array, safe_sqrt

SAFE_TOTAL = 1e-250
"""Below this total, an entry that underflowed on the way might have mattered."""


class Factor(NamedTuple):
    """A table with one axis for each vertex of ``scope``, which ascends and leaves out lists of
    one.
    """

    scope: tuple[int, ...]
    table: Array


class StartFactors(NamedTuple):
    """The probabilities of a start state, as one factor for each vertex.

    Attributes:
        weights: each vertex's weights, which add up to 1.
        partner: the weights of a second start state. The measure is then the product of the two
            amplitudes.
        fixed: codes that some vertices must have; other rows weigh nothing.
    """

    start: Start
    weights: Sequence[Array]
    partner: Sequence[Array] | None = None
    fixed: Mapping[int, int] = {}

    def chances(self, v: int, parent_codes: np.ndarray, xp: Any) -> Array:
        """Return the factor of v for rows of its parents' codes, as :meth:`Start.chances` does."""
        chances = self.start.chances(v, self.weights[v], parent_codes, xp)
        if self.partner is not None:
            chances = safe_sqrt(chances * self.start.chances(v, self.partner[v], parent_codes, xp))
        if v in self.fixed:
            is_fixed_code = np.arange(chances.shape[1]) == self.fixed[v]
            chances = xp.where(is_fixed_code, chances, 0)
        return chances

    def precise(self, mp: Any) -> "StartFactors":
        """Return the same factors with weights that are mpmath numbers, which do not underflow."""
        return self._replace(weights=[np.array([*map(mp.mpf, vector)]) for vector in self.weights])

    def factor(self, v: int, xp: Any) -> Factor:
        """Tabulate the whole factor of v."""
        parents = self.start.reads[v]
        lists = self.start.lists
        axes = [u for u in (*parents, v) if len(lists[u]) > 1]
        grid = np.zeros((math.prod(len(lists[u]) for u in parents), len(parents)), dtype=np.int16)
        period = len(grid)
        for column, u in enumerate(parents):
            period //= len(lists[u])
            grid[:, column] = np.arange(len(grid)) // period % len(lists[u])
        table = self.chances(v, grid, xp).reshape([len(lists[u]) for u in axes])
        return Factor(tuple(sorted(axes)), table.transpose(np.argsort(axes).tolist()))


def families(start: Start, vertices: Iterable[int]) -> list[tuple[int, ...]]:
    """Return each of these vertices that has parents, together with them."""
    return [(*start.reads[v], v) for v in vertices if start.reads[v]]
