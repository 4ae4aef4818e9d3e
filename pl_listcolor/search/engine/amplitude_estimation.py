"""Iterative amplitude estimation (Grinko, Gacon, Zoufal and Woerner, arXiv:1912.05559), to a
relative error.

With M/N = sin²(πt) and K = 4r + 2, a shot after r iterations is proper with probability (1 - cos
πKt)/2. Each stage takes the largest K for which the interval known for t lies within one half
period.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

from ...synthesis.amplification import arithmetic

# A deeper stage is usually found in a few tries. If none is, the present one just gets more shots.
_MAX_TRIES = 200
# An interval fails only rarely on an ideal device, so a third failure points to noise.
_FRESH_STARTS = 2
_LEAST_SHOTS = 32  # Fewer shots a look would spend the risk on intervals too wide to be of use.


class CountInterval(NamedTuple):
    """A count, and an interval around it."""

    value: int
    low: int
    high: int


def chance_interval(hits: int, shots: int, tail: float) -> tuple[float, float]:
    """Return the Clopper-Pearson interval, each end of which fails with probability ``tail``."""
    from scipy.special import betaincinv  # This is slow to import.

    misses = shots - hits
    least = betaincinv(hits, misses + 1, tail) if hits else 0.0
    most = 1 - betaincinv(misses, hits + 1, tail) if misses else 1.0
    return least, most


def tail_of_look(look: int, risk: float) -> float:
    """Share a risk out over both ends of the intervals of the looks 1, 2, 3, ..."""
    return 3 * risk / (math.pi * look) ** 2


@dataclass
class _Stage:
    """What is known of t, and the shots at the present depth.

    Attributes:
        k: K = 4r + 2 for the present number of iterations r.
        half: the half period in which K times the interval from ``low`` to ``high`` lies.
    """

    low: Fraction = Fraction(0)
    high: Fraction = Fraction(1, 2)
    k: int = 2
    half: int = 0
    hits: int = 0
    shots: int = 0

    def deepened(self) -> "_Stage":
        """Move on to a K of at least twice this one, if the interval allows any."""
        ceiling = 1 / (self.high - self.low)
        for _ in range(_MAX_TRIES):
            k = (math.floor(ceiling) - 2) // 4 * 4 + 2
            if k < 2 * self.k:
                break
            half = math.ceil(k * self.high) - 1
            if k * self.low >= half:
                return _Stage(self.low, self.high, k, half)
            ceiling = half / self.high
        return self

    def narrow(self, tail: float) -> Fraction:
        """Narrow the interval by the shots so far, and return the likeliest t."""
        least, most = chance_interval(self.hits, self.shots, tail)
        low, likeliest, high = sorted(map(self._turns, (least, self.hits / self.shots, most)))
        # If the intervals contradict each other, one has failed, and the newer is trusted.
        if low <= self.high and self.low <= high:
            low = max(low, self.low)
            high = min(high, self.high)
        self.low = low
        self.high = high
        return likeliest

    def _turns(self, p: float) -> Fraction:
        """Return the t within this half period at which a shot succeeds with probability p."""
        angle = Fraction(math.acos(1 - 2 * p) / math.pi)
        if self.half % 2:  # The probability falls in every other half period.
            angle = 1 - angle
        return min((self.half + angle) / self.k, Fraction(1, 2))


def estimates(
    size: int, rel_error: float, risk: float, measure: Callable[[int, int], tuple[int, int]]
) -> Iterator[CountInterval]:
    """Yield ever better estimates of M, until one is within ``rel_error`` of its whole interval.

    ``measure(iterations, shots wanted)`` returns the proper samples and the shots taken. Look n
    uses an interval that fails with probability 6 risk / (π n)², so all hold together with
    probability at least 1 - risk.
    """
    mp = arithmetic()
    error = Fraction(rel_error)

    def solutions(t: Fraction) -> Any:
        return size * mp.sinpi(mp.mpf(t.numerator) / t.denominator) ** 2

    stage = _Stage()
    fresh_starts = _FRESH_STARTS
    for look in count(1):
        stage = stage.deepened()
        hits, shots = measure((stage.k - 2) // 4, max(_LEAST_SHOTS, stage.shots // 2))
        stage.hits += hits
        stage.shots += shots
        likeliest = stage.narrow(tail_of_look(look, risk))

        low = min(size, int(mp.ceil(solutions(stage.low) * (1 - 1e-12))))
        high = min(size, int(mp.floor(solutions(stage.high) * (1 + 1e-12))))
        if low > high and fresh_starts:  # No whole count is left, so an interval has failed.
            stage = _Stage()
            fresh_starts -= 1
            continue
        if low > high:  # Under noise no count may ever fit.
            low = high = int(mp.nint(solutions((stage.low + stage.high) / 2)))
        value = min(max(int(mp.nint(solutions(likeliest))), low), high)
        yield CountInterval(value, low, high)
        if high * (1 - error) <= value <= low * (1 + error):
            return
