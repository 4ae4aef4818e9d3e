"""``amplify`` around a sampler that follows the sine law."""

import numpy as np
import pytest

import pl_listcolor as lc
from tests.helpers import ideal


def sampler(p, seed=0):
    rng = np.random.default_rng(seed)
    return lambda iterations, shots: rng.random(shots) < ideal(p, iterations)


@pytest.mark.parametrize("shots", [1, 20])
@pytest.mark.parametrize("p", [1e-4, 3e-3, 0.5, 0.75, 0.9999])
@pytest.mark.slow
def test_it_misses_no_more_often_than_it_says(p, shots):
    runs = [
        lc.amplify(sampler(p, seed), bool, 1e-4, seed, shots=shots, miss_probability=0.2)
        for seed in range(50)
    ]
    assert sum(found.status == "found" for found in runs) >= 0.8 * len(runs)


def test_the_queries_grow_with_the_root():
    queries = [lc.amplify(sampler(1e-8, seed), bool, 1e-12, seed).queries for seed in range(30)]
    assert np.mean(queries) < 2.25 * 1e4  # That is the bound of Boyer, Brassard, Høyer and Tapp.


def test_nothing_to_find():
    found = lc.amplify(sampler(0), bool, 0.01, 1)
    assert (found.status, found.sample) == ("not_found", None)
    assert found.miss_probability <= 1e-3
    assert "free of noise" in str(found)


def test_lost_shots_void_the_bound():
    assert lc.amplify(lambda iterations, shots: [], bool, 0.01, 1).miss_probability == 1


@pytest.mark.parametrize("samples", [[None], {None: 1, "never": 0}])
def test_any_value_may_be_the_sample(samples):
    found = lc.amplify(lambda iterations, shots: samples, lambda sample: True, 1)
    assert (found.status, found.sample, found.queries) == ("found", None, 0)


def test_budgets_and_the_callback():
    capped = lc.amplify(sampler(0), bool, 1e-9, 1, max_queries=100)
    assert capped.status == "stopped"
    assert 50 < capped.queries <= 100
    assert len(lc.amplify(sampler(0), bool, 1e-9, 1, callback=lambda _: True).rounds) == 1
    assert "max_seconds" in lc.amplify(sampler(0), bool, 1e-9, 1, max_seconds=1e-9).message


def test_an_error_of_the_circuit_carries_the_rounds_so_far():
    def run(iterations, shots):
        if iterations > 2:
            raise OSError("the device is gone")
        return [False]

    with pytest.raises(OSError, match="gone") as caught:
        lc.amplify(run, bool, 1e-6, 1)
    assert len(caught.value.result.rounds) > 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((sampler(0), bool, 0), "min_probability"),
        ((sampler(0), None, 0.1), "accept must be a function"),
        ((lambda *_: np.zeros(5), bool, 0.1), "asked for 1 shot, but returned 5"),
        ((lambda *_: 0.3, bool, 0.1), "list of samples"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(lc.InputError, match=cause):
        lc.amplify(*arguments)
