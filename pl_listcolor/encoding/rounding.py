"""Costs with too many digits for the adder, moved onto a grid."""

import math
from collections.abc import Iterator
from fractions import Fraction

CostRows = list[list[Fraction]]
"""For each vertex, the cost of each color of its list."""

# People write fractions with small denominators, and a few operations on floats move a number by
# far less than this share of it.
_SIMPLE_DENOMINATOR = 10_000
_NOISE = Fraction(1, 10**12)
# With more denominators than this, their common multiple has too many digits to be of use.
_MOST_DENOMINATORS = 1000
# The totals span at most so many steps on the usual grid, which keeps the adder near 16 wires. A
# large problem gets more, so that a single vertex's costs stay distinct.
_STEPS = 2**15
_STEPS_PER_VERTEX = 300


def without_noise(cost: Fraction) -> Fraction:
    """Return the simple fraction that a float stands for, if any: 0.3333333333333333 becomes
    1/3.
    """
    simple = cost.limit_denominator(_SIMPLE_DENOMINATOR)
    tolerance = _NOISE * max(abs(cost), Fraction(1, 1000))
    return simple if abs(simple - cost) <= tolerance else cost


def on_grid(costs: CostRows, grid: Fraction) -> CostRows:
    """Move each cost to the nearest multiple of ``grid``."""
    return [[round(cost / grid) * grid for cost in row] for row in costs]


def roundings(costs: CostRows) -> Iterator[CostRows]:
    """Yield the costs as they are, and then ever less faithful roundings of them."""
    yield costs
    simple = [[without_noise(cost) for cost in row] for row in costs]
    denominators = {cost.denominator for row in simple for cost in row}
    if len(denominators) < _MOST_DENOMINATORS:
        yield simple
    yield on_grid(costs, _usual_grid(costs))


def _usual_grid(costs: CostRows) -> Fraction:
    """Return the finest power of ten at which the totals span some thousands of steps."""
    ranges = [max(row) - min(row) for row in costs if row]
    finest = sum(ranges) / Fraction(max(_STEPS, _STEPS_PER_VERTEX * len(ranges)))
    exponent = math.ceil(math.log10(finest.numerator) - math.log10(finest.denominator))
    return Fraction(10) ** exponent
