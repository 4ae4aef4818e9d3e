"""Under noise a count's interval is wide enough to hold the truth."""

import math

import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from pl_listcolor.search.engine.amplitude_estimation import CountInterval
from pl_listcolor.search.engine.noisy_count import Look, widened
from tests.helpers import K3


def test_the_interval_holds_the_count_whatever_the_shots_with_errors_are():
    rng = np.random.default_rng(0)
    misses = 0
    narrowed = 0
    for _ in range(400):
        size = int(rng.integers(2, 500))
        solutions = int(rng.integers(size + 1))
        theta = math.asin(math.sqrt(solutions / size))
        looks = []
        for depth in (0, 0, 1, 3, 8):
            survival = 0.99 * 0.93**depth
            ideal = math.sin((2 * depth + 1) * theta) ** 2
            chance = survival * ideal + (1 - survival) * rng.integers(2)
            looks.append(Look(depth, int(rng.binomial(300, chance)), 300, survival))
        interval = widened(CountInterval(0, 0, 0), size, looks, 0.05)
        misses += not interval.low <= solutions <= interval.high
        narrowed += interval.high - interval.low < size / 4
    assert misses <= 20
    assert narrowed > 380


@pytest.mark.sweep(4)
@pytest.mark.parametrize("seed", range(12))
def test_the_triangle_under_fortes_noise(seed):
    counted = lc.count(K3, device="lightning.qubit", seed=seed, noise="ionq-forte", trajectories=40)
    low, high = counted.interval
    assert 0 < low <= 6 <= high < 14
    assert counted.confidence is None


def test_unknown_noise_rules_nothing_out():
    edge = lc.Problem([(0, 1)], 2)
    counted = lc.count(edge, device=qml.device("default.mixed", wires=3, seed=1), seed=1)
    assert (counted.estimate, counted.interval) == (2, (0, 4))
