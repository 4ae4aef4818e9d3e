import pickle

import networkx as nx
import pytest

import pl_listcolor as lc
from tests.helpers import LISTS, STRATEGIES, brute_count


def test_size_and_properness():
    assert (LISTS.size, brute_count(LISTS)) == (360, 73)
    good = {"a": 1, "b": 2, "c": 3, "d": 4, "e": 1}
    assert LISTS.is_proper(good)
    assert not any(map(LISTS.is_proper, [good | {"c": 1}, good | {"e": 9}, {"a": 1}, None]))


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph, list])
def test_graphs_become_simple_and_colors_distinct(kind):
    problem = lc.Problem(kind([(0, 1), (1, 0), (0, 1)]), {0: ["a", "b", "a"], 1: [None, (1, 2)]})
    assert (list(problem.graph.edges), problem.size) == ([(0, 1)], 4)


def test_it_is_immutable_and_detached_from_its_input():
    graph, lists = nx.path_graph(2), {0: [1], 1: [2]}
    problem = lc.Problem(graph, lists)
    graph.add_edge(1, 2)
    lists[0].append(5)
    assert (len(problem.graph), problem.lists[0]) == (2, (1,))
    with pytest.raises(nx.NetworkXError):
        problem.graph.add_edge(3, 4)
    with pytest.raises(TypeError):
        problem.lists[0] = ()
    assert {pickle.loads(pickle.dumps(problem)), problem} == {problem}


@pytest.mark.parametrize(
    ("graph", "lists", "cause"),
    [
        ([("a", "b")], {"a": [1]}, "'b' has no list"),
        ([("a", "b")], {"a": [1], "b": [1], "ghost": [1]}, "'ghost'"),
        ([("a", "b")], {"a": "red", "b": [1]}, "vertex 'a'"),
        ([("a", "b")], {"a": [[1]], "b": [1]}, "not hashable"),
        ([(1, 2, 3)], 2, "pair"),
        ([(1, 2)], -1, "number of colors"),
        ([(1, 2)], 10**12, "limit"),
        ([(1, 2)], {1: range(10**12), 2: [1]}, "limit"),
    ],
)
def test_bad_input_is_named(graph, lists, cause):
    with pytest.raises(lc.InputError, match=cause):
        lc.Problem(graph, lists)


@pytest.mark.parametrize("presolve", [True, False])
def test_an_empty_list_or_a_self_loop_is_infeasible(presolve):
    for problem in (lc.Problem([("x", "y")], {"x": [], "y": [1]}), lc.Problem([("x", "x")], 3)):
        result = lc.solve(problem, presolve=presolve)
        assert result.status == "infeasible"
        assert "'x'" in result.message
        assert lc.count(problem).estimate == 0


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    "problem", [lc.Problem([], 3), lc.Problem(nx.empty_graph(3), 3), lc.Problem([], {"a": [1]})]
)
def test_no_edges_or_no_vertices_just_works(problem, strategy):
    assert problem.is_proper(lc.solve(problem, presolve=False, strategy=strategy).coloring)
    for device in ("lightning.qubit", "listcolor.exact"):
        search = lc.GroverSearch(problem, device, strategy)
        assert search.success_probability(1) == pytest.approx(1)
        assert sum(search.distribution(1).values()) == pytest.approx(1)
        assert all(map(problem.is_proper, search.sample(1, 2)))
    assert search.resources(2).wires == len(search.layout.wires)
    assert search.to_qasm(1).startswith("OPENQASM")


def test_labels_stay_text_in_a_notebook():
    problem = lc.Problem([("<script>", "b")], {"<script>": ["<b>$x$"], "b": [1]})
    for page in (problem._repr_html_(), lc.solve(problem)._repr_html_()):
        assert "<script>" not in page
        assert "<b>" not in page
        assert "$x$" not in page
        assert "&lt;script&gt;" in page
