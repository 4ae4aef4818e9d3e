import csv

import networkx as nx
import numpy as np
import pennylane as qml
import pytest
from scipy.stats import chisquare

import pl_listcolor as lc
from tests.helpers import (
    K3,
    K4,
    LISTS,
    PETERSEN,
    STRATEGIES,
    brute_count,
    ideal,
    random_problem,
    shared,
)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("problem", "iterations", "good", "bad"),
    [(K3, 1, 0.165066, 0.000457), (K4, 1, 0.026917, 0.001526), (K4, 2, 0.041657, 1e-6)],
)
def test_the_papers_tables(strategy, problem, iterations, good, bad):
    search = lc.GroverSearch(problem, strategy=strategy)
    for colors, p in search.distribution(iterations).items():
        assert p == pytest.approx(good if len(set(colors)) == len(colors) else bad, abs=1e-6)
    width = len(search.layout.vertex_wires)
    outside = [
        p
        for i, p in enumerate(search.qnode(iterations))
        if search.layout.decode(f"{i:0{width}b}") is None
    ]
    assert sum(outside) < 1e-20


def test_k3_agrees_with_the_papers_run_on_sv1():
    search = lc.GroverSearch(K3, strategy="paper")
    with shared("reference/k3_sv1_2000_shots.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file, delimiter=";"))[1:]
    seen = {
        tuple(search.layout.decode(bits.strip("'")).values()): round(2000 * float(p))
        for bits, p in rows
    }
    ours = {
        colors: 2000 * p for colors, p in search.distribution(1).items() if len(set(colors)) == 3
    }
    observed, expected = [seen[colors] for colors in ours], list(ours.values())
    assert (
        chisquare([*observed, 2000 - sum(observed)], [*expected, 2000 - sum(expected)]).pvalue
        > 0.01
    )


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("seed", range(6))
def test_success_follows_the_sine_law(strategy, seed):
    problem = random_problem(seed)
    search = lc.GroverSearch(problem, strategy=strategy)
    for iterations in range(4):
        assert search.success_probability(iterations) == pytest.approx(
            ideal(brute_count(problem) / problem.size, iterations)
        )


@pytest.mark.parametrize("name", ["default.qubit", "lightning.kokkos", "default.mixed"])
def test_other_devices_by_name_and_with_their_own_labels(name):
    if name == "lightning.kokkos":
        pytest.importorskip("pennylane_lightning.lightning_kokkos")
    for device in (name, qml.device(name, wires=list("abcdefgh"))):
        search = lc.GroverSearch(K3, device)
        assert search.success_probability(1) == pytest.approx(0.990398, abs=1e-6)
        assert sum(map(K3.is_proper, search.sample(1, 50))) >= 44


def test_the_distribution_is_keyed_by_colors_whatever_the_codes():
    weights = {"e": [1, 2, 3, 4, 5], "c": [4, 0, 1, 1]}
    lean, plain = (
        lc.GroverSearch(LISTS, strategy=s).distribution(1, weights) for s in ("gates", "qubits")
    )
    assert lean == pytest.approx(plain)


def test_a_seed_repeats_samples_and_leaves_numpy_alone():
    before = np.random.get_state()[1:3]
    assert lc.GroverSearch(K3, seed=4).sample(0, 20) == lc.GroverSearch(K3, seed=4).sample(0, 20)
    assert lc.GroverSearch(K3).sample(0, 20) != lc.GroverSearch(K3).sample(0, 20)
    np.testing.assert_equal(np.random.get_state()[1:3], before)


def test_too_wide_is_refused_with_the_wires_and_a_way_out():
    with pytest.raises(lc.LimitError, match=r"needs 86 wires.*listcolor\.exact"):
        lc.GroverSearch(lc.Problem(nx.cycle_graph(40), 3)).sample(1, 1)
    with pytest.raises(lc.LimitError, match=r"needs 24 wires.*has 10"):
        lc.solve(PETERSEN, qml.device("lightning.qubit", wires=10), presolve=False)


@pytest.mark.parametrize("device", ["lightning.qubit", "listcolor.exact"])
@pytest.mark.parametrize(
    "problem",
    [K3, K4, LISTS, lc.Problem([(0, 1)], 4), lc.Problem(nx.complete_bipartite_graph(1, 2), 2)],
)
def test_phase_matching_is_certain(device, problem):
    search = lc.GroverSearch(problem, device)
    assert search.success_probability(search.phase_matched(brute_count(problem))) == pytest.approx(
        1, abs=1e-9
    )


def test_certainty_in_one_iteration_needs_a_quarter():
    """K3 has M/N = 2/9, so no pair of phases gets it there; a path with M/N = 1/4 does."""
    triangle = lc.GroverSearch(K3, "listcolor.exact")
    grid = np.linspace(0, 2 * np.pi, 13)
    best = max(
        triangle.success_probability(lc.Amplification(1, [[a, b]])) for a in grid for b in grid
    )
    assert best == pytest.approx(0.990398, abs=1e-6)
    assert triangle.phase_matched(6).iterations == 2
    assert lc.GroverSearch(lc.Problem(nx.path_graph(3), 2)).phase_matched(2).iterations == 1


@pytest.mark.parametrize("success", [0.5, 0.9, 0.999])
def test_fixed_point_search_never_overshoots(success):
    for problem, device in [
        (K3, "lightning.qubit"),
        *((lc.Problem(nx.path_graph(n), 2), "listcolor.exact") for n in range(2, 8)),
    ]:
        search = lc.GroverSearch(problem, device)
        assert search.success_probability(search.fixed_point(1 / 64, success)) >= success
