import math

import networkx as nx
import numpy as np
import pytest

import pl_listcolor as lc
from pl_listcolor.search.engine.amplitude_estimation import estimates
from tests.helpers import K3, LISTS, NO_COLORING, PETERSEN, brute_count, ideal, random_problem


def with_an_ideal_sampler(solutions, size, rel_error, seed, risk=0.05):
    rng, spent = np.random.default_rng(seed), []

    def measure(iterations, shots):
        spent.append(iterations * shots)
        return int(rng.binomial(shots, ideal(solutions / size, iterations))), shots

    *_, last = estimates(size, rel_error, risk, measure)
    return last, sum(spent)


@pytest.mark.sweep(3)
@pytest.mark.parametrize(
    ("solutions", "size"),
    [
        (0, 1000),
        (1, 1000),
        (73, 360),
        (250, 1000),
        (500, 1000),
        (999, 1000),
        (1000, 1000),
        (12480, 4**11),
        (5000, 10**40),
    ],
)
def test_coverage_over_200_seeds(solutions, size):
    runs = [with_an_ideal_sampler(solutions, size, 0.1, seed)[0] for seed in range(200)]
    covering = [run for run in runs if run.low <= solutions <= run.high]
    assert len(covering) >= 190
    assert all(abs(run.value - solutions) <= 0.1 * solutions for run in covering)
    if solutions in (0, size):
        assert {run.value for run in runs} == {solutions}


def test_queries_grow_as_the_root_over_the_error():
    scaled = [
        np.mean([with_an_ideal_sampler(10**6, 10**6 * ratio, error, seed)[1] for seed in range(20)])
        * error
        / math.sqrt(ratio)
        for ratio in (10**2, 10**6, 10**12)
        for error in (0.1, 0.001)
    ]
    assert max(scaled) < 4 * min(scaled)


@pytest.mark.parametrize("seed", range(12))
def test_against_brute_force_with_parts(seed):
    problem = random_problem(seed, 7, 3, density=0.3)
    counted, truth = lc.count(problem, 0.05, 0.999, "listcolor.exact", seed), brute_count(problem)
    assert counted.interval[0] <= truth <= counted.interval[1]
    assert abs(counted.estimate - truth) <= 0.05 * truth


@pytest.mark.parametrize("device", ["lightning.qubit", "braket.local.qubit"])
def test_on_gate_level_devices(device):
    counted = lc.count(K3, 0.2, device=device, seed=0)
    assert counted.interval[0] <= 6 <= counted.interval[1]
    assert counted.device == device
    assert counted.queries > 0


def test_none_and_all():
    assert lc.count(NO_COLORING, seed=0).interval == (0, 0)
    assert lc.count(lc.Problem(nx.empty_graph(5), 3), seed=0, presolve=False).estimate == 243
    assert lc.count(lc.Problem(nx.empty_graph(1000), 3)).estimate == 3**1000


def test_a_stopped_count_keeps_its_interval():
    counted = lc.count(PETERSEN, 0.001, seed=0, max_queries=2000)
    assert counted.status == "stopped"
    assert 0 < counted.interval[0] <= 120 <= counted.interval[1]


def test_rules_that_change_the_count_are_refused():
    with pytest.raises(lc.InputError, match="peel changes the count"):
        lc.count(LISTS, presolve=["peel"])


def test_a_count_is_within_its_error_even_if_an_interval_failed():
    problem = lc.Problem(nx.union(nx.path_graph(2), nx.empty_graph([2])), 3)
    counted = lc.count(problem, 0.1, device="listcolor.exact", seed=201291, presolve=["components"])
    assert (counted.estimate, counted.interval) == (18, (18, 18))
