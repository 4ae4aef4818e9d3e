"""Classical draws from a start state."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from .distribution import Start, picked


class Sampler:
    """This draws rows from a start state.

    ``weights`` has a vector for each vertex that adds up to 1.
    """

    def __init__(self, start: Start, weights: Sequence[np.ndarray]) -> None:
        self.start = start
        self.weights = weights
        self._children = [v for v in start.order if start.reads[v] or start.coins]
        # Vertices with no parents and equal weights are drawn in one step.
        alike: dict[bytes, list[int]] = {}
        for v, vector in enumerate(weights):
            if not start.reads[v] and not start.coins:
                alike.setdefault(vector.tobytes(), []).append(v)
        self._roots = [
            (np.array(group), _cumulative(weights[group[0]])) for group in alike.values()
        ]

    def draw(self, shots: int, rng: np.random.Generator) -> np.ndarray:
        """Draw one row for each shot."""
        luck = rng.random((len(self.weights), shots))
        codes = np.empty(luck.shape, dtype=np.int16)
        for group, cumulative in self._roots:
            codes[group] = np.searchsorted(cumulative, luck[group], side="right")
        for v in self._children:
            chances = self.start.chances(v, self.weights[v], codes[list(self.start.reads[v])].T)
            codes[v] = (_cumulative(chances) <= luck[v][:, None]).sum(axis=1)
        return codes.T

    def log_chances(self, rows: np.ndarray) -> np.ndarray:
        """Return the natural logarithm of the chance of each row."""
        total = np.zeros(len(rows))
        for v, reads in enumerate(self.start.reads):
            chances = self.start.chances(v, self.weights[v], rows[:, list(reads)])
            with np.errstate(divide="ignore"):
                total += np.log(picked(chances, rows[:, v]))
        return total


def even_weights(start: Start) -> list[np.ndarray]:
    """Return the weights that the vertices have if they were given none."""
    even = cache(lambda colors: np.full(colors, 1 / colors))
    return [even(len(colors)) for colors in start.lists]


def given_weights(start: Start, given: Mapping[int, np.ndarray]) -> list[np.ndarray]:
    """Return the weights of all vertices, each adding up to 1, from those that some were given."""
    weights = even_weights(start)
    for v, vector in given.items():
        scaled = np.asarray(vector, dtype=float) / np.max(vector)
        weights[v] = scaled / scaled.sum()
    return weights


def _cumulative(weights: np.ndarray) -> np.ndarray:
    sums = np.cumsum(weights, axis=-1)
    return sums / sums[..., -1:]
