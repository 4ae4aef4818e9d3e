"""The problems that the benchmarks share. The random ones are seeded."""

import random
from pathlib import Path

import networkx as nx

import pl_listcolor as lc

INSTANCES = Path(__file__).parents[2] / "shared" / "instances"
NAMED = {
    "K3": lc.Problem(nx.complete_graph(3), 3),
    "K4": lc.Problem(nx.complete_graph(4), 4),
    "C5": lc.Problem(nx.cycle_graph(5), 3),
    "Petersen": lc.Problem(nx.petersen_graph(), 3),
    "Lists": lc.Problem(
        ["ab", "ac", "bc", "bd", "cd", "de"],
        {"a": [1, 2, 3], "b": [2, 3], "c": [1, 3, 4, 5], "d": [2, 3, 4], "e": [1, 2, 4, 5, 6]},
    ),
}
PUBLIC = [
    ("myciel4.col", 5),
    ("myciel4.col", 4),
    ("queen5_5.col", 5),
    ("2-Insertions_3.col", 4),
    ("mug88_1.col", 4),
    ("inkala2012.sudoku", None),
]


def random_lists(
    seed: int, vertices: int, edges: int, shortest: int, longest: int, colors: int
) -> lc.Problem:
    """A uniformly random graph with random lists."""
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(vertices, edges, seed=seed)
    return lc.Problem(
        graph, {v: sorted(rng.sample(range(colors), rng.randint(shortest, longest))) for v in graph}
    )


def planted(seed: int) -> lc.Problem:
    """24 vertices, 84 edges and lists of 3 out of 5 colors, around a hidden coloring."""
    rng = random.Random(seed)
    hidden = [rng.randrange(5) for _ in range(24)]
    graph = nx.empty_graph(24)
    graph.add_edges_from(rng.sample([(u, v) for u in graph for v in range(u) if hidden[u] != hidden[v]], 84))
    others = [[c for c in range(5) if c != color] for color in hidden]
    return lc.Problem(graph, {v: sorted([hidden[v], *rng.sample(others[v], 2)]) for v in graph})
