"""Costs with too many digits for the adder, moved onto a grid."""

import math
from fractions import Fraction

Prices = list[list[Fraction]]

_SIMPLE_DENOMINATOR = 10_000
_NOISE = Fraction(1, 10**12)  # relative; what a few operations on floats can add to a number
_STEPS = 2**15
_STEPS_PER_VERTEX = 300


def without_noise(price: Fraction) -> Fraction:
    """The simple fraction that a float stands for, if there is one: 0.3333333333333333 becomes
    1/3.
    """
    simple = price.limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if abs(simple - price) <= _NOISE * max(abs(price), Fraction(1, 1000)) else price


def usual_grid(prices: Prices) -> Fraction:
    """The finest power of ten at which the totals span some thousands of steps."""
    ranges = [max(row) - min(row) for row in prices if row]
    finest = sum(ranges) / Fraction(max(_STEPS, _STEPS_PER_VERTEX * len(ranges)))
    return Fraction(10) ** math.ceil(math.log10(finest.numerator) - math.log10(finest.denominator))


def on_grid(prices: Prices, grid: Fraction) -> Prices:
    """Each price at the nearest multiple of ``grid``."""
    return [[round(price / grid) * grid for price in row] for row in prices]
