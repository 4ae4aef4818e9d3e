"""The estimators of p, against exact counts."""

import math

import networkx as nx
import numpy as np
import pytest

import pl_listcolor as lc
from pl_listcolor.devices.sampled.completable import completable_drawing
from pl_listcolor.devices.sampled.estimator import Estimator
from pl_listcolor.devices.sampled.interval import from_runs
from pl_listcolor.encoding.cliques import tight_cliques
from pl_listcolor.encoding.formula import Formula
from pl_listcolor.start.sampler import given_weights
from tests import guided
from tests.helpers import random_problem, random_weights

STARTS = [
    {},
    {"coins": True},
    {"parents": 1},
    {"parents": "all"},
    {"lookahead": True},
    {"lookahead": True, "coins": True},
]


def prepared(problem, weights=None, **start):
    layout = lc.Layout(problem, "qubits", **start)
    vectors = given_weights(layout.start, layout.weights_by_code(weights or {}))
    cliques = tight_cliques(problem.numbering)
    return layout, Estimator(
        layout.start, vectors, layout.start.order, cliques, np.random.default_rng(0)
    )


@pytest.mark.sweep(3)
@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("seed", range(8))
def test_both_estimators_are_unbiased_and_give_proper_colorings(seed, start):
    problem = random_problem(seed, 6, 4, 2, density=0.6, spare=seed % 2)
    weights = random_weights(problem, seed) if seed > 4 and "coins" not in start else None
    layout, estimator = prepared(problem, weights, **start)
    p = guided.start_success(layout, weights)
    for _ in range(3):
        estimator.add_particles()
    assert 10**estimator.log_p.value == pytest.approx(p, rel=0.08)
    if p:
        assert problem.is_proper(layout.coding.coloring(estimator.draw()))
        with Formula(layout.start.lists, layout.start.edges) as formula:
            arguments = layout.start, estimator.weights, estimator.order, formula, estimator.rng
            drawn = np.exp([completable_drawing(*arguments).log_p for _ in range(60)])
        assert abs(drawn.mean() - p) <= 4 * drawn.std() / math.sqrt(60) + 0.05 * p


def test_the_interval_covers_as_often_as_it_claims():
    covered = 0
    for seed in range(30):
        problem = lc.Problem(nx.random_regular_graph(5, 22, seed=seed), 4)
        _, estimator = prepared(problem)
        estimator.add_particles()
        exact = math.log10(lc.GroverSearch(problem, "listcolor.exact").success_probability(0))
        covered += estimator.log_p.low <= exact <= estimator.log_p.high
    assert covered >= 26


@pytest.mark.parametrize(("vertices", "colors"), [(1500, 3), (70, 70)])
def test_far_below_the_range_of_a_float_and_with_more_than_64_colors(vertices, colors):
    graph = nx.path_graph(vertices) if colors == 3 else nx.complete_graph(vertices)
    exact = (vertices - 1) * math.log(2 / 3) if colors == 3 else math.lgamma(71) - 70 * math.log(70)
    _, estimator = prepared(lc.Problem(graph, colors))
    estimator.add_particles()
    assert estimator.log_p.value == pytest.approx(exact / math.log(10))


def test_a_few_lucky_runs_are_not_trusted():
    logs = np.full(16, -np.inf)
    assert from_runs(logs, 100, "particles").method == "unknown"
    logs[:2] = -20, -21
    assert not from_runs(logs, 100, "particles").reliable
    assert from_runs(np.linspace(-20, -20.5, 16), 100, "particles").reliable


def test_a_known_coloring_is_a_lower_bound():
    _, estimator = prepared(lc.Problem(["ab"], 3))
    estimator.add_coloring([0, 1])
    assert (estimator.log_p.method, 10**estimator.log_p.low) == (
        "lower bound",
        pytest.approx(1 / 9),
    )
