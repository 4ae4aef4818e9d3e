import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

import pl_listcolor as lc
from pl_listcolor.presolve import presolve
from pl_listcolor.start.sampler import Sampler, even_weights
from tests.guided import chance_of
from tests.helpers import K3, candidates, proper, random_problem, shared


def drawing(problem, parents):
    layout = lc.Layout(problem, "qubits", parents=parents)
    return layout.start, layout


@pytest.mark.parametrize("parents", [0, 1, 2, "all"])
@pytest.mark.parametrize("seed", range(12))
def test_order_parents_guarantees_and_the_lower_bound(seed, parents):
    problem = random_problem(seed, 6, 4)
    start, chosen = drawing(problem, parents)
    for place, (v, theirs) in enumerate(chosen.parents.items()):
        earlier = set(problem.graph[v]) & set(list(chosen.parents)[:place])
        fixed = {u for u in earlier if len(problem.lists[u]) == 1}
        assert set(theirs) == earlier if parents == "all" else len(set(theirs) - fixed) <= parents
        assert set(theirs) <= earlier
        assert not parents or fixed <= set(theirs)
    for coloring in candidates(problem):
        p = chance_of(chosen, None, coloring)
        clashes = {(u, v) for u, v in start.edges if coloring[u] == coloring[v]}
        assert not p or clashes <= set(start.open_edges)
        assert not proper(problem, coloring) or p * start.max_inverse_p >= 1 - 1e-12
    assert start.max_inverse_p <= problem.size
    assert parents or start.max_inverse_p == problem.size


@pytest.mark.parametrize("seed", range(4))
def test_the_sampler_follows_the_definition(seed):
    problem = random_problem(seed, 4, 3, 2, density=0.9, spare=0)
    start, chosen = drawing(problem, "all")
    weights = {
        v: np.array([0, 0.25, 0.75] if len(colors) == 3 else [1.0, 0])
        for v, colors in problem.lists.items()
    }
    sampler = Sampler(start, list(weights.values()))
    rows = sampler.draw(20_000, np.random.default_rng(seed))
    seen = Counter(map(tuple, rows.tolist()))
    expected = [
        chance_of(chosen, weights, {v: problem.lists[v][c] for v, c in enumerate(row)})
        for row in seen
    ]
    assert np.exp(sampler.log_chances(np.array(list(seen)))) == pytest.approx(expected)
    assert (
        len(seen) == 1 or chisquare(list(seen.values()), 20_000 * np.array(expected)).pvalue > 1e-4
    )


def test_the_published_odds():
    sudoku, queens = (
        lc.read(shared("instances/inkala2012.sudoku")),
        lc.read(shared("instances/queen5_5.col"), 5),
    )
    for problem, most in ((sudoku, 2000), (presolve(sudoku).parts[0], 2000), (queens, 2)):
        assert (
            lc.GroverSearch(problem, "listcolor.exact", parents="all").success_probability(0)
            ** -0.5
            <= most
        )


def test_a_tree_needs_no_oracle():
    start, _ = drawing(lc.Problem(nx.balanced_tree(3, 4), 3), 1)
    rows = Sampler(start, even_weights(start)).draw(5, np.random.default_rng(0))
    assert not start.open_edges
    assert start.max_inverse_p == 3 * 2**120
    assert Sampler(start, even_weights(start)).log_chances(rows) == pytest.approx(
        -math.log(start.max_inverse_p)
    )


@pytest.mark.parametrize(
    ("parents", "cause"),
    [
        (-1, "whole number"), (True, "whole number"), ("some", "'all'"), (1.5, "whole number"),
        ({0: (), 1: (0,)}, "no entry for vertex 2"), ({0: (1,), 1: (), 2: ()}, "must come earlier"),
        ({0: (), 1: (), 2: (7,)}, "7 is not a vertex"), ({0: (0,), 1: (), 2: ()}, "not neighbors"),
        ({0: (), 1: 0, 2: ()}, "collection"),
    ],
)  # fmt: skip
def test_bad_parents(parents, cause):
    with pytest.raises(lc.InputError, match=cause):
        lc.Layout(K3, parents=parents)
