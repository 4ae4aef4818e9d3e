"""Which particles are copied, and which are dropped.

Copying by weight alone can drop, in every run alike, a branch that is light now and carries nearly
all of p in the end. In a bipartite graph that is the branch in which the small side keeps to one
color: it is unlikely, but leaves the large side all the others.

Such a branch shows in a particle's *room*, which is the product of the numbers of colors that the
drawn vertices leave to each of the others. So the particles are sorted into strata by their room,
and part of the copies are shared equally among the strata, whatever they weigh. A particle that is
copied more often than its weight asks gets lighter by as much, which keeps the estimate unbiased.
"""

import numpy as np

# The particles are resampled once their effective share falls below this. A half is usual, and more
# suits weights that drop to 0 at a stroke.
_EVEN_ENOUGH = 0.7
# This share of the copies goes to the strata in equal parts.
_RESERVE = 0.4
# A stratum spans this much in the natural logarithm of the room, or more if there would be too
# many. A guided start loses nothing by a narrow room until a vertex is stuck, so there fine strata
# would only waste particles.
_STRATUM_WIDTH = 4.0
_GUIDED_STRATUM_WIDTH = 8.0
_MOST_STRATA = 32


def shares_of_copies(
    weight: np.ndarray, log_room: np.ndarray, by_room: np.ndarray, guided: bool
) -> np.ndarray:
    """Return the share of its run's copies that each particle should get.

    A row is a run, and ``by_room`` is a column that says which runs weigh the room as well.
    """
    runs = len(weight)
    most_room = np.where(weight > 0, log_room, -np.inf).max(axis=1, keepdims=True)
    shortfall = np.where(weight > 0, most_room - log_room, 0)
    least_width = _GUIDED_STRATUM_WIDTH if guided else _STRATUM_WIDTH
    width = max(least_width, shortfall.max() / (_MOST_STRATA - 1))
    strata = (shortfall / width).astype(int) + _MOST_STRATA * np.arange(runs)[:, None]
    masses = np.bincount(strata.ravel(), weight.ravel(), runs * _MOST_STRATA)
    occupied = np.count_nonzero(masses.reshape(runs, -1), axis=1)[:, None]
    promise = np.where(by_room, weight * np.exp(-shortfall), weight)
    by_promise = _divided(promise, promise.sum(axis=1, keepdims=True))
    by_stratum = _divided(weight, masses[strata] * occupied)
    return (1 - _RESERVE) * by_promise + _RESERVE * by_stratum


def are_uneven(shares: np.ndarray) -> bool:
    """Say whether a few particles should get most of the copies, in the runs that are alive."""
    alive = shares[shares.any(axis=1)]
    effective_shares = alive.mean(axis=1) ** 2 / (alive**2).mean(axis=1)
    return bool(effective_shares.mean() < _EVEN_ENOUGH)


def resampled(
    weight: np.ndarray, shares: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return which particle of its run each new one copies, and the new weights.

    The copies are chosen by evenly spaced marks along the running sum of the shares.
    """
    runs, size = weight.shape
    sums = np.cumsum(shares, axis=1)
    marks = (rng.random((runs, 1)) + np.arange(size)) / size * sums[:, -1:]
    places = [np.searchsorted(*each, side="right") for each in zip(sums, marks, strict=True)]
    chosen = np.minimum(places, size - 1)
    weight_of_a_copy = _divided(weight, shares * size)
    return chosen, np.take_along_axis(weight_of_a_copy, chosen, axis=1)


def _divided(numbers: np.ndarray, divisors: np.ndarray) -> np.ndarray:
    """Divide numbers that are 0 wherever their divisors are."""
    return numbers / np.where(divisors > 0, divisors, 1)
