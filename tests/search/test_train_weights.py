import jax
import networkx as nx
import numpy as np
import pytest

import pl_listcolor as lc
from benchmarks.problems import planted
from tests.helpers import LISTS, NO_COLORING, SMALL


@pytest.mark.slow
def test_the_gain_on_planted_problems():
    gains = []
    for seed in range(5):
        problem = planted(seed)
        search = lc.GroverSearch(problem, "listcolor.exact")
        gains.append(
            (
                search.success_probability(0, lc.train_weights(problem, seed))
                / search.success_probability(0)
            )
            ** 0.5
        )
    assert np.median(gains) >= 100
    assert not jax.config.jax_enable_x64


def test_solve_uses_the_weights_and_reports_their_cost_apart():
    problem = planted(0)
    weights = lc.train_weights(problem, 0)
    trained, plain = (lc.solve(problem, seed=0, presolve=False, weights=w) for w in (weights, None))
    assert problem.is_proper(trained.coloring)
    assert 100 * trained.queries < plain.queries
    assert trained.training.steps == 3200
    assert "not counted as queries" in str(trained)
    assert plain.training is None
    np.testing.assert_equal(dict(weights), dict(lc.train_weights(problem, 0)))


def test_weights_that_exclude_every_solution_still_find_one():
    problem = lc.Problem(nx.petersen_graph(), 3)
    for presolve in (True, False):
        result = lc.solve(
            problem, "listcolor.exact", 0, presolve, weights={v: [1, 0, 0] for v in problem.lists}
        )
        assert result.status == "found"
    assert (
        lc.solve(NO_COLORING, "listcolor.exact", 0, False, weights={0: [1, 0, 0]}).miss_probability
        <= 1e-3
    )


@pytest.mark.sweep(2)
@pytest.mark.parametrize(
    ("device", "problem", "least"),
    [("listcolor.exact", LISTS, 2 * 73 / 360), ("default.qubit", SMALL, 0.9)],
)
def test_training_on_the_qnode(device, problem, least):
    weights = lc.train_weights(
        problem, 0, objective="qnode", device=device, steps=6, learning_rate=0.3
    )
    assert lc.GroverSearch(problem, "listcolor.exact").success_probability(0, weights) > least
    assert weights.cost.device == device


def test_degenerate_problems():
    assert lc.train_weights(lc.Problem([], 2)) == {}
    weights = lc.train_weights(lc.Problem([(0, 1)], {0: [1], 1: [1]}))
    assert [list(vector) for vector in weights.values()] == [[1], [1]]
