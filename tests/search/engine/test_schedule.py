import math
import random
from itertools import islice

import numpy as np
import pytest

from pl_listcolor.search.engine.schedule import adaptive, mixed
from tests.helpers import ideal


def queries_until_found(trials, fraction, rng):
    """An ideal sampler, which weighted trials never satisfy."""
    spent = 0
    for trial in trials:
        spent += trial.queries
        if not trial.weighted and rng.random() < ideal(fraction, trial.amplification.iterations):
            break
    return spent


@pytest.mark.sweep(3)
@pytest.mark.parametrize("ratio", [10**2, 10**3, 10**4, 10**5, 10**6])
@pytest.mark.parametrize("solutions", [1, 1000])
@pytest.mark.slow
def test_mean_queries(ratio, solutions):
    rng = random.Random(ratio)
    runs = [
        queries_until_found(adaptive(ratio * solutions, 1, 1e-3, rng), 1 / ratio, rng)
        for _ in range(1000)
    ]
    assert np.mean(runs) <= 1.6 * math.sqrt(ratio)


class Widest(random.Random):
    """Reveals the range that each count is drawn from."""

    def randrange(self, stop):
        return stop - 1


@pytest.mark.parametrize("size", [2, 3, 4, 5, 27, 100, 2000])
@pytest.mark.parametrize("shots", [1, 2, 100])
def test_the_miss_probability_is_a_bound_for_every_p_and_after_every_round(size, shots):
    # parents give any p
    chances = np.append(np.arange(1, size + 1) / size, np.linspace(1 / size, 1, 500))
    theta, missed = np.arcsin(np.sqrt(chances)), np.ones(len(chances))
    for trial in adaptive(size, shots, 1e-3, Widest()):
        last = trial.amplification.iterations
        counts = np.arange(last + 1) if shots == 1 else np.array([last])
        missed *= (np.cos(np.outer(theta, 2 * counts + 1)) ** (2 * shots)).mean(axis=1)
        assert missed.max() <= trial.miss * (1 + 1e-9)
    assert trial.miss <= 1e-3


def test_many_shots_need_little_depth():
    assert (
        max(t.amplification.iterations for t in adaptive(10**4, 100, 1e-3, random.Random(0))) <= 13
    )


def test_useless_weights_at_most_double_the_cost():
    rng = random.Random(0)

    def schedule():
        return adaptive(10**6, 1, 1e-3, rng)

    plain = np.mean([queries_until_found(schedule(), 1e-4, rng) for _ in range(500)])
    assert (
        np.mean([queries_until_found(mixed(schedule(), schedule()), 1e-4, rng) for _ in range(500)])
        < 2.2 * plain
    )


def test_sizes_past_the_range_of_a_float():
    assert (
        next(islice(adaptive(10**700, 1, 1e-3, Widest()), 4000, None)).amplification.iterations
        > 10**310
    )
