"""Iterative amplitude estimation (Grinko, Gacon, Zoufal and Woerner, arXiv:1912.05559), to a
relative error.

With M/N = sin²(πt) and K = 4r + 2, a shot after r iterations is proper with probability (1 - cos
πKt)/2. Each stage takes the largest K for which the interval known for t lies within one half
period.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

from ...synthesis.amplification import arithmetic

_MAX_TRIES = 200
_FRESH_STARTS = 2


class CountInterval(NamedTuple):
    """A count, and an interval around it."""

    value: int
    low: int
    high: int


def estimates(
    size: int, rel_error: float, risk: float, measure: Callable[[int, int], tuple[int, int]]
) -> Iterator[CountInterval]:
    """Yield ever better estimates of M, until one is within ``rel_error`` of its whole interval.

    ``measure(iterations, shots wanted)`` returns the proper samples and the shots taken. Look n
    uses a Clopper-Pearson interval that fails with probability 6 risk / (π n)², so all hold
    together with probability at least 1 - risk.
    """
    from scipy.special import betaincinv  # slow to import

    mp = arithmetic()

    def solutions(t: Fraction) -> Any:
        return size * mp.sinpi(mp.mpf(t.numerator) / t.denominator) ** 2

    low = Fraction(0)
    high = Fraction(1, 2)
    k = 2
    half = 0
    hits = 0
    shots = 0
    fresh_starts = _FRESH_STARTS
    for look in count(1):
        if (better := _next_stage(low, high, k)) is not None:
            k, half = better
            hits = 0
            shots = 0
        more_hits, more_shots = measure((k - 2) // 4, max(32, shots // 2))
        hits = hits + more_hits
        shots = shots + more_shots

        tail = 3 * risk / (math.pi * look) ** 2
        least = betaincinv(hits, shots - hits + 1, tail) if hits else 0.0
        most = 1 - betaincinv(shots - hits, hits + 1, tail) if hits < shots else 1.0
        first, middle, last = sorted(_turns(p, k, half) for p in (least, hits / shots, most))
        # Intervals that contradict each other mean that one has failed: trust the newer.
        low, high = (
            (max(low, first), min(high, last)) if first <= high and low <= last else (first, last)
        )

        bottom = min(size, int(mp.ceil(solutions(low) * (1 - 1e-12))))
        top = min(size, int(mp.floor(solutions(high) * (1 + 1e-12))))
        # no count is left, so an interval has failed: begin again
        if bottom > top and fresh_starts:
            low = Fraction(0)
            high = Fraction(1, 2)
            k = 2
            half = 0
            hits = 0
            shots = 0
            fresh_starts -= 1
            continue
        if bottom > top:  # under noise no count may ever fit
            bottom = top = int(mp.nint(solutions((low + high) / 2)))
        value = min(max(int(mp.nint(solutions(middle))), bottom), top)
        yield CountInterval(value, bottom, top)
        error = Fraction(rel_error)
        if top * (1 - error) <= value <= bottom * (1 + error):
            return


def _turns(p: float, k: int, half: int) -> Fraction:
    """The t within half period ``half`` at which a shot succeeds with probability p."""
    angle = Fraction(math.acos(1 - 2 * p) / math.pi)
    return min((half + (1 - angle if half % 2 else angle)) / k, Fraction(1, 2))


def _next_stage(low: Fraction, high: Fraction, k: int) -> tuple[int, int] | None:
    """A K of at least twice the last, and the half period in which K times the interval lies."""
    ceiling = 1 / (high - low)
    for _ in range(_MAX_TRIES):
        candidate = (math.floor(ceiling) - 2) // 4 * 4 + 2
        if candidate < 2 * k:
            return None
        half = math.ceil(candidate * high) - 1
        if candidate * low >= half:
            return candidate, half
        ceiling = half / high
    return None
