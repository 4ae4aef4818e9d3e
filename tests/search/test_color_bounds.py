"""The classical bounds of fewest_colors are no worse than those of NetworkX and rustworkx."""

import networkx as nx
import pytest
import rustworkx as rx

import pl_listcolor as lc
from pl_listcolor.search import color_bounds
from pl_listcolor.search.color_bounds import greedy_coloring, largest_clique


def is_clique(graph, vertices):
    return len(vertices) * (len(vertices) - 1) == 2 * graph.subgraph(vertices).number_of_edges()


@pytest.mark.parametrize("seed", range(12))
def test_the_clique_is_a_largest_one(seed):
    graph = nx.gnp_random_graph(20 + 4 * seed, 0.2 + 0.05 * seed, seed=seed)
    clique = largest_clique(graph, len(graph))
    assert is_clique(graph, clique)
    assert len(clique) == nx.max_weight_clique(graph, None)[1]


def test_a_search_that_runs_out_of_work_still_gives_a_clique(monkeypatch):
    monkeypatch.setattr(color_bounds, "_MOST_STEPS", 5000)
    graph = nx.gnp_random_graph(200, 0.9, seed=0)
    assert is_clique(graph, largest_clique(graph, 200))


def test_a_large_graph_starts_from_dsatur():
    graph = nx.gnp_random_graph(600, 0.1, seed=1)
    dsatur = rx.graph_greedy_color(
        rx.networkx_converter(graph), strategy=rx.ColoringStrategy.Saturation
    )
    coloring = greedy_coloring(graph)
    assert all(coloring[u] != coloring[v] for u, v in graph.edges)
    assert len(set(coloring.values())) <= len(set(dsatur.values()))
    assert coloring == greedy_coloring(graph)


@pytest.mark.parametrize("presolve", [True, False])
def test_with_rounded_costs_the_claim_is_only_to_within_the_rounding(presolve):
    problem = lc.Problem([], {"a": ["x", "y"]})
    best = lc.minimize(problem, {"x": 0.4, "y": 0.1}, "listcolor.exact", 2, presolve, cost_grid=1)
    claim = "the cheapest coloring" if best.total == 0.1 else "the cheapest to within the rounding"
    assert best.message.startswith(claim)
    assert best.total == 0.1 or "to within the rounding" in str(best).splitlines()[0]
