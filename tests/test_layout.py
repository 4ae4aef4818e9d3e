import math

import networkx as nx
import pytest

import pl_listcolor as lc
from tests.helpers import K3, LISTS, PETERSEN, STRATEGIES, candidates, random_problem


@pytest.mark.parametrize("seed", range(15))
def test_widths(seed):
    problem = random_problem(seed, 2 + seed, 6)
    vertex_wires = sum(math.ceil(math.log2(len(colors))) for colors in problem.lists.values())
    edges = problem.graph.number_of_edges()
    assert len(lc.Layout(problem, "paper").wires) == vertex_wires + edges + 1
    assert len(lc.Layout(problem, "qubits").wires) <= vertex_wires + math.ceil(math.log2(edges + 1))
    assert len(lc.Layout(problem).vertex_wires) == vertex_wires


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_codes_round_trip(strategy):
    layout = lc.Layout(LISTS, strategy)
    assert all(layout.decode(layout.encode(coloring)) == coloring for coloring in candidates(LISTS))
    assert layout.decode([1] * len(layout.vertex_wires)) is None
    assert [w for v in LISTS.lists for w in layout.wires_of(v)] == layout.vertex_wires.tolist()
    assert layout.wires == layout.vertex_wires + layout.work_wires


def test_refusals():
    layout = lc.Layout(K3)
    for call, cause in [
        (lambda: lc.Layout(K3, "fast"), "unknown strategy"),
        (lambda: lc.Layout(K3, wires="abc"), "labels"),
        (lambda: lc.Layout(K3, wires=range(3)), "needs 6 wires"),
        (lambda: lc.Layout(nx.path_graph(2)), "expected a Problem"),
        (lambda: lc.Layout(lc.Problem([(0, 0)], 2)), "self-loop"),
        (lambda: lc.Layout(lc.Problem([(0, 1)], 5000)), "1,024"),
        (lambda: lc.Layout(PETERSEN, max_wires=21), "minimum .* is 24"),
        (lambda: layout.encode({0: 0, 1: 1, 2: 7}), "7 is not in the list of vertex 2"),
        (lambda: layout.decode([0]), "6 bits"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
