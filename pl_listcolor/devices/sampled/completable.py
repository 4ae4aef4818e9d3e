"""Estimate p from drawings that are never allowed to fail (SampleSearch, by Gogate and Dechter).

At each vertex a SAT solver says which colors can still be completed to a proper coloring. The
drawing takes one of those, and its weight is multiplied by the chance that the start gives them.
The weight is an unbiased estimate of p. It is slow, but works where colorings are so rare that all
particles die.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...encoding.formula import Formula
from ...start.distribution import Start
from .particles import Sample


def completable_drawing(
    start: Start,
    weights: Sequence[np.ndarray],
    order: Sequence[int],
    formula: Formula,
    rng: np.random.Generator,
) -> Sample:
    """Make one drawing of a problem that has a coloring."""
    formula.decide()
    witnesses = [formula.row()]  # These agree with all that is drawn so far.
    row = np.zeros(len(order), dtype=np.int16)
    log_weight = 0.0
    log_chance = 0.0
    drawn: dict[int, int] = {}
    for v in order:
        chances = np.array(start.chances(v, weights[v], row[None, list(start.reads[v])])[0])
        taken = {start.lists[u][drawn[u]] for u in start.neighbors[v] if u in drawn}
        for code in np.flatnonzero(chances).tolist():
            if any(witness[v] == code for witness in witnesses):
                continue
            if start.lists[v][code] not in taken and formula.decide([*drawn.items(), (v, code)]):
                witnesses.append(formula.row())
            else:
                chances[code] = 0
        if not chances.any():  # Only weights of zero can do that.
            return Sample(-math.inf, None)
        log_weight += math.log(chances.sum())
        drawn[v] = int(rng.choice(len(chances), p=chances / chances.sum()))
        row[v] = drawn[v]
        log_chance += math.log(chances[drawn[v]])
        witnesses = [witness for witness in witnesses if witness[v] == drawn[v]]
    return Sample(log_weight, row, log_chance)
