"""Iteration counts and phases for amplification with a known count, or a known lower bound."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import mpmath
import numpy as np

from ..errors import InputError, LimitError
from ..support.advice import spelled
from ..support.checks import whole_number
from ..support.text import in_full

# So many iterations are the most that are written out one by one, as phases or as gates. Their
# gates alone would take gigabytes.
MAX_PHASED_ITERATIONS = 1_000_000


class Amplification(NamedTuple):
    """An iteration count with its phases. It may stand wherever the wrapper takes ``iterations``.

    Attributes:
        iterations: the number of oracle and diffusion pairs.
        phi: one phase for all of them, or a row (oracle, diffusion) for each.
    """

    iterations: int
    phi: Any = math.pi


def arithmetic(bits: int = 0) -> Any:
    """Return an mpmath context with ``bits`` beyond double precision.

    The global one is left alone.
    """
    return _context(128 + bits // 64 * 64)


@lru_cache(maxsize=64)
def _context(precision: int) -> Any:
    context = mpmath.MPContext()
    context.prec = precision
    return context


def _angle(fraction: Fraction) -> tuple[Any, Any]:
    mp = arithmetic(fraction.denominator.bit_length())
    return mp, mp.asin(mp.sqrt(mp.mpf(fraction.numerator) / fraction.denominator))


def least_angle(size: int) -> tuple[Any, Any]:
    """Return an mpmath context, and θ for one solution among ``size``, which may be of any size."""
    mp = arithmetic()
    return mp, mp.asin(1 / mp.sqrt(size))


def success_after(iterations: int, fraction: Fraction) -> float:
    """Return sin²((2r + 1)θ), where sin²θ = M/N."""
    mp, theta = _angle(fraction)
    return float(mp.sin((2 * iterations + 1) * theta) ** 2)


def best_iterations(fraction: Fraction) -> int:
    """Return the first peak of the success probability, which is floor(π / 4θ)."""
    mp, theta = _angle(fraction)
    return int(mp.pi / (4 * theta))


def first_peak(p: Any) -> int:
    """Return the first peak for any p above 0, be it a float or an mpmath number.

    Of two equal peaks it is the earlier.
    """
    mp = arithmetic()
    return int(mp.pi / (4 * mp.asin(mp.sqrt(min(p, 1)))) - 1e-9)


def phase_matched(fraction: Fraction) -> Amplification:
    """Succeed with certainty when M/N is known (G. L. Long, quant-ph/0106071)."""
    mp, theta = _angle(fraction)
    iterations = int(mp.ceil(mp.pi / (4 * theta) - 0.5 - 1e-30))
    if iterations == 0:
        return Amplification(0)
    sine_of_half = mp.sin(mp.pi / (4 * iterations + 2)) / mp.sin(theta)
    return Amplification(iterations, float(2 * mp.asin(min(1, sine_of_half))))


def fixed_point(min_fraction: float, success: float) -> Amplification:
    """Reach ``success`` for every M/N of at least ``min_fraction`` (Yoder, Low and Chuang,
    arXiv:1409.3305).
    """
    if min_fraction >= success:
        return Amplification(0)
    reach = math.atanh(math.sqrt(success))
    iterations = math.ceil((reach / math.atanh(math.sqrt(min_fraction)) - 1) / 2)
    if iterations > MAX_PHASED_ITERATIONS:
        raise LimitError(
            f"fixed-point search would take {in_full(iterations)} iterations, each with phases "
            f"of its own; the limit is {MAX_PHASED_ITERATIONS:,}. The adaptive loop of solve needs "
            f"no {spelled('min_fraction')}"
        )
    length = 2 * iterations + 1
    slopes = np.tan(2 * np.pi * np.arange(1, iterations + 1) / length) * math.tanh(reach / length)
    alpha = 2 * np.arctan2(1, slopes)
    return Amplification(iterations, -np.column_stack([alpha[::-1], alpha]))


def solution_fraction(solutions: int, size: int) -> Fraction:
    """Check a count M that the user gave, and return M/N."""
    if (solutions := whole_number("solutions", solutions, 1)) > size:
        raise InputError(
            f"solutions={in_full(solutions)} is more than the {in_full(size)} candidates"
        )
    return Fraction(solutions, size)
