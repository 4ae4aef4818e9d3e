import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pl_listcolor as lc
from pl_listcolor.presolve import COUNT_KEEPING_RULES, RULES, chosen_rules, presolve
from tests.helpers import K3, brute_count, candidates, proper, random_problem


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6), st.sets(st.sampled_from(RULES)), st.booleans())
def test_feasibility_is_kept_and_colorings_are_restored(seed, rules, equal_lists):
    problem = random_problem(seed, 6, 3, density=0.5)
    problem = lc.Problem(problem.graph, 2 + seed % 2) if equal_lists else problem
    reduction = presolve(problem, tuple(rules))
    found = [
        next((c for c in candidates(part) if proper(part, c)), None) for part in reduction.parts
    ]
    feasible = reduction.infeasible is None and None not in found
    assert feasible == (brute_count(problem) > 0)
    if feasible:
        assert problem.is_proper(reduction.restore(found))


@pytest.mark.parametrize("seed", range(30))
def test_some_rules_keep_the_count(seed):
    problem = random_problem(seed, 6, 3, density=0.3, spare=2)
    reduction = presolve(problem, COUNT_KEEPING_RULES)
    total = int(reduction.infeasible is None)
    for part in reduction.parts:
        total *= brute_count(part)
    assert total == brute_count(problem)


def test_each_rule_does_its_own_job():
    chain = lc.Problem(nx.path_graph(3), {0: [1], 1: [1, 2], 2: [2, 3]})
    assert presolve(chain, ("singletons",)).fixed == {0: 1, 1: 2, 2: 3}
    assert presolve(lc.Problem([(0, 1)], {0: [1, 2], 1: [3, 4]}), ("disjoint",)).effects == {
        "disjoint": 1
    }
    assert presolve(K3, ("peel",)).effects == {"peel": 3}
    assert len(presolve(lc.Problem([(0, 1), (2, 3)], 2), ("components",)).parts) == 2
    assert presolve(K3, ("clique",)).parts[0].size == 1
    assert "all adjacent" in presolve(lc.Problem(nx.complete_graph(4), 3), ("clique",)).infeasible


def test_the_clique_follows_the_weights():
    reduction = presolve(K3, ("clique", "singletons"), {0: {2: 1.0}, 1: {0: 1.0}})
    assert reduction.fixed == {0: 2, 1: 0, 2: 1}


def test_rule_names():
    assert (
        chosen_rules(" Clique,singletons")
        == chosen_rules(["singletons", "clique"])
        == ("singletons", "clique")
    )
    assert (chosen_rules("none"), chosen_rules(True)) == ((), RULES)
    with pytest.raises(lc.InputError, match="'peal'"):
        chosen_rules("peal")


def test_singletons_on_a_hub_with_a_long_list():
    leaves = range(1, 12_000)
    problem = lc.Problem(nx.star_graph(11_999), {0: range(12_000)} | {v: [v] for v in leaves})
    assert presolve(problem, ("singletons",)).fixed[0] == 0
