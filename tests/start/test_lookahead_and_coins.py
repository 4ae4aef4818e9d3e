"""Look-ahead and coins, from the emulator to the journal. The circuits are checked in
test_every_form.
"""

import pickle
from collections import Counter

import jax
import jax.numpy as jnp
import networkx as nx
import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from pl_listcolor.devices.exact import model
from pl_listcolor.devices.exact.engine import TooHard
from tests import guided
from tests.helpers import NO_COLORING, PETERSEN, candidates, proper, random_problem, random_weights

STARTS = [
    {"coins": True},
    {"lookahead": True},
    {"lookahead": True, "coins": True},
    {"parents": 1, "lookahead": True},
]
DIAMOND = lc.Problem(
    ["ab", "ac", "bd", "cd", "ad"], {"a": [1, 2], "b": [1, 2, 3], "c": [3, 1, 2], "d": [1, 3]}
)
PARENTS = {"a": (), "b": ("a",), "c": ("a",), "d": ("a", "b", "c")}


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("seed", range(6))
def test_the_emulator_follows_the_definition_with_either_engine(seed, start, monkeypatch):
    def too_wide(_):
        raise TooHard("too wide")

    if seed % 2:
        monkeypatch.setattr(model.Model, "_contraction", too_wide)
    problem = random_problem(seed, 5, 3, 2)
    weights = None if "coins" in start else random_weights(problem, seed)
    search = lc.GroverSearch(problem, "listcolor.exact", seed=seed, **start)
    expected = np.abs(guided.amplitudes(search.layout, weights, [(np.pi, np.pi)])) ** 2
    marked = [proper(problem, coloring) for coloring in candidates(problem)]
    assert search.success_probability(1, weights) == pytest.approx(expected[marked].sum(), abs=1e-9)
    seen = Counter(tuple(sample.values()) for sample in search.sample(1, 3000, weights))
    counts = np.array([seen[tuple(coloring.values())] for coloring in candidates(problem)])
    assert not counts[expected < 1e-12].any()
    assert np.all(np.abs(counts - 3000 * expected) < 5 * np.sqrt(3000 * expected) + 3)


@pytest.mark.parametrize("start", STARTS)
def test_no_coloring_is_lost_and_the_bound_behind_the_miss_probability_holds(start):
    for seed in range(25):
        problem = random_problem(seed, 5, 5, 2)
        layout = lc.Layout(problem, "qubits", **start)
        for coloring in filter(lambda c: proper(layout.problem, c), candidates(problem)):
            assert (
                guided.chance_of(layout, None, coloring) * layout.start.max_inverse_p >= 1 - 1e-12
            )


@pytest.mark.sweep(2)
@pytest.mark.parametrize(
    ("device", "strategy"), [("listcolor.exact", None), ("default.qubit", "qubits")]
)
@pytest.mark.slow
def test_gradients_of_weights_under_lookahead(device, strategy):
    layout = lc.Layout(
        DIAMOND, strategy or "gates", parents=PARENTS, lookahead={"b": ["d"], "c": ["d"]}
    )

    @qml.qnode(qml.device(device))
    def success(x):
        lc.ColoringSuperposition(layout, {"b": x, "c": x[::-1]})
        return qml.expval(lc.ProperProjector(layout))

    def defined(x):
        return guided.start_success(layout, {"b": x, "c": x[::-1]})

    x = np.array([0.5, 0.2, 0.3])
    expected = [(defined(x + step) - defined(x - step)) / 2e-5 for step in 1e-5 * np.eye(3)]
    assert np.allclose(jax.grad(success)(jnp.array(x)), expected, atol=1e-4)


@pytest.mark.parametrize("start", STARTS)
def test_every_entry_point_takes_them(start):
    options = {"device": "listcolor.exact", "seed": 1, "presolve": False, **start}
    assert PETERSEN.is_proper(lc.solve(PETERSEN, **options).coloring)
    assert lc.solve(NO_COLORING, **options).miss_probability <= 1e-3
    assert lc.minimize(DIAMOND, {1: 1, 2: 2, 3: 4}, **options).total == 8
    assert lc.fewest_colors(nx.mycielski_graph(4), **options).total == 4
    assert lc.dry_run(PETERSEN, **options).tasks
    assert DIAMOND.is_proper(lc.solve(DIAMOND, "lightning.qubit", 1, False, **start).coloring)
    layout = lc.Layout(DIAMOND, **start)
    assert pickle.loads(pickle.dumps(layout)) == layout


def test_what_cannot_go_together_is_refused():
    with pytest.raises(lc.InputError, match="take no weights"):
        lc.solve(DIAMOND, coins=True, weights={"a": [1, 2]})
    with pytest.raises(lc.InputError, match="takes no coins"):
        lc.Layout(DIAMOND, "paper", coins=True)
    with pytest.raises(lc.InputError, match="uniform start"):
        lc.count(DIAMOND, coins=True)
    with pytest.raises(lc.InputError, match="cannot watch"):
        lc.Layout(DIAMOND, parents="all", lookahead={"b": ["c"]})
