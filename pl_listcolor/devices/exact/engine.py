"""What the emulator needs from an engine, which is to weigh the proper colorings and draw them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...synthesis.precision import Array
from ..options import USUAL_EMULATOR_BYTES, USUAL_EMULATOR_SECONDS
from .factors import StartFactors


class Bounds(NamedTuple):
    """What one count may take.

    Attributes:
        seconds: the time. That of a contraction is reckoned beforehand, and listing goes by the
            clock.
        memory: the bytes.
        listing_work: seconds for listing that are reckoned from the work done, in place of the
            clock's, so that a seeded run repeats on any machine.
        plain_seconds: a shorter time for a contraction with no costs.
    """

    seconds: float
    memory: float
    listing_work: float | None = None
    plain_seconds: float | None = None


USUAL_BOUNDS = Bounds(USUAL_EMULATOR_SECONDS, USUAL_EMULATOR_BYTES)


class TooHard(Exception):
    """An engine would pass the bounds.

    The message says by what, and ``enough`` are bounds that might do.
    """

    def __init__(self, reason: str, enough: Bounds | None = None) -> None:
        super().__init__(reason)
        self.enough = enough


class Weighed(NamedTuple):
    """The total weight of the proper colorings, as an mpmath number, and a way to draw rows of
    codes.
    """

    total: Any
    draw: Callable[[int, np.random.Generator], np.ndarray]


class Engine(ABC):
    """An engine counts the proper colorings of one problem."""

    @abstractmethod
    def weigh(self, factors: StartFactors, mp: Any) -> Weighed:
        """Weigh the proper colorings in double precision, with no bound on the exponent."""

    @abstractmethod
    def precise_total(self, factors: StartFactors, mp: Any) -> Any:
        """Weigh them for weights that are mpmath numbers, in the precision of those."""

    @abstractmethod
    def joint(self, factors: StartFactors, keep: Sequence[int], xp: Any) -> tuple[Array, int]:
        """Weigh them for each choice of codes on the ascending vertices ``keep``.

        This returns a table, and the power of 2 in whose units it counts.

        With ``xp`` as ``jax.numpy`` the power is 0 and the result is differentiable.
        """


def choose(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draw one column for each row of relative weights."""
    cumulative = np.cumsum(weights, axis=1)
    cumulative = (cumulative / cumulative[:, -1:]).astype(float)
    return (cumulative <= rng.random((len(weights), 1))).sum(axis=1)
