"""Weights that name their colors, as costs do."""

import jax
import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc

PROBLEM = lc.Problem(
    ["ab", "bc"], {"a": ["red", "blue"], "b": ["blue", "red", "tan"], "c": ["tan"]}
)
AS_VECTORS = {"a": [3, 1], "b": [1, 3, 1]}


@pytest.mark.parametrize("named", [{"red": 3}, {"a": {"red": 3, "blue": 1}, "b": [1, 3, 1]}])
def test_they_are_the_same_as_vectors(named):
    search = lc.GroverSearch(PROBLEM, "lightning.qubit")
    assert search.distribution(1, named) == pytest.approx(search.distribution(1, AS_VECTORS))
    ours, theirs = (
        lc.solve(PROBLEM, "listcolor.exact", 1, False, weights=each) for each in (named, AS_VECTORS)
    )
    assert ours.rounds == theirs.rounds
    assert lc.dry_run(PROBLEM, "braket.local.qubit", presolve=False, weights=named).tasks


def test_they_are_differentiable():
    search = lc.GroverSearch(PROBLEM, "lightning.qubit")

    def success(weight):
        return search.success_probability(0, {"red": weight})

    slope = (success(3.001) - success(2.999)) / 0.002
    assert jax.grad(success)(3.0) == pytest.approx(slope, abs=1e-4)
    assert qml.grad(success)(qml.numpy.array(3.0)) == pytest.approx(slope, abs=1e-4)


@pytest.mark.parametrize("bad", [{"green": 2}, {"a": {"tan": 2}}, {"a": 2}])
def test_a_color_that_is_not_listed_is_refused(bad):
    with pytest.raises(lc.InputError, match="weight for the color"):
        lc.ColoringSuperposition(lc.Layout(PROBLEM), bad)


def test_trained_weights_print_with_their_colors_and_go_to_json():
    weights = lc.train_weights(PROBLEM, seed=0, steps=5, restarts=1)
    again = lc.TrainedWeights.from_json(weights.to_json(), PROBLEM)
    assert f"red: {weights['a'][0]:.2f}, blue: " in str(again)
    assert np.array_equal(again["b"], weights["b"])


@pytest.mark.parametrize("call", [lc.solve, lc.count, lc.estimate, lc.dry_run, lc.minimize])
def test_a_bare_graph_is_sent_to_problem(call):
    with pytest.raises(lc.InputError, match=r"lc\.Problem"):
        call(PROBLEM.graph, 3)
