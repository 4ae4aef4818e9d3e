"""Problems with a known p, built so that the branch that carries it looks poor at first.

Each function returns a problem and log10 p for the paper's start.
"""

import math
from collections.abc import Sequence
from itertools import combinations, pairwise, product
from typing import Any

import networkx as nx

import pl_listcolor as lc

Case = tuple[lc.Problem, float]


def onto(vertices: int, colors: int) -> int:
    """Count the maps from the vertices that use every one of the colors."""
    return sum(
        (-1) ** unused * math.comb(colors, unused) * (colors - unused) ** vertices
        for unused in range(colors + 1)
    )


def multipartite_colorings(sizes: Sequence[int], colors: int) -> int:
    """Count by the colors that the first side uses, which the others must leave alone."""
    first, *others = sizes
    if not others:
        return colors**first
    return sum(
        math.comb(colors, used) * onto(first, used) * multipartite_colorings(others, colors - used)
        for used in range(1, colors)
    )


def multipartite(sizes: Sequence[int], colors: int) -> Case:
    """A complete multipartite graph, whose small sides do best to keep to few colors."""
    log_p = math.log10(multipartite_colorings(sizes, colors)) - sum(sizes) * math.log10(colors)
    return lc.Problem(nx.complete_multipartite_graph(*sizes), colors), log_p


def layers(sizes: Sequence[int], colors: int) -> Case:
    """Layers in a row, where each vertex borders all those of the next layer.

    The colorings are counted layer by layer, by the set of colors that the last one uses.
    """
    rows = [[(number, place) for place in range(size)] for number, size in enumerate(sizes)]
    graph = nx.empty_graph(v for row in rows for v in row)
    graph.add_edges_from(edge for pair in pairwise(rows) for edge in product(*pair))
    colorings = {0: 1}
    for size in sizes:
        colorings = {
            used: onto(size, used.bit_count())
            * sum(count for before, count in colorings.items() if not before & used)
            for used in range(1, 2**colors)
        }
    log_p = math.log10(sum(colorings.values())) - sum(sizes) * math.log10(colors)
    return lc.Problem(graph, colors), log_p


def hub(early: int, late: int) -> Case:
    """A vertex with the colors "a" and "b" borders all others.

    With "a", each early triangle has just three colors left, and with "b" each late one has five.
    """
    lists = {"hub": ["a", "b"]}
    edges = []
    triangles = [["a", 0, 1, 2]] * early + [["b", 0, 1, 2, 3, 4]] * late
    for number, colors in enumerate(triangles):
        corners = [(number, corner) for corner in range(3)]
        lists |= dict.fromkeys(corners, colors)
        edges += [*combinations(corners, 2), *product(["hub"], corners)]
    with_a = math.perm(3, 3) ** early * math.perm(6, 3) ** late
    with_b = math.perm(4, 3) ** early * math.perm(5, 3) ** late
    candidates = math.prod(map(len, lists.values()))
    return lc.Problem(edges, lists), math.log10(with_a + with_b) - math.log10(candidates)


def chain(*pieces: Case) -> Case:
    """Pieces in a row. Each has colors of its own, so the edges between them bind nothing."""
    lists = {}
    edges = []
    for number, (problem, _) in enumerate(pieces):
        names = {v: (number, place) for place, v in enumerate(problem.lists)}
        lists |= {names[v]: [f"{number}{c}" for c in cs] for v, cs in problem.lists.items()}
        edges += [(names[u], names[v]) for u, v in problem.graph.edges]
        if number:
            edges.append(((number - 1, 0), (number, 0)))
    return lc.Problem(edges, lists), sum(log_p for _, log_p in pieces)


def guided_hub(early: int, late: int) -> tuple[lc.Problem, float, dict[str, Any]]:
    """A hub for the guided start, which is returned as the third value with p for that start.

    A gadget is a vertex whose two parents can leave it stuck. The hub's "a" allows that in the few
    early gadgets, one time in four, and its "b" in the many late ones, one time in nine. As many
    idle vertices make up for the room that each choice takes.
    """
    lists = {"hub": ["a", "b"]}
    parents = {"hub": ()}
    for number in range(early + late):
        own, spare = ("a", []) if number < early else ("b", [2])
        first, second, last = ((number, role) for role in range(3))
        lists |= {first: [0, 3, *spare], second: [1, 3, *spare], last: [own, 0, 1]}
        parents |= {first: (), second: (), last: ("hub", first, second)}
    for number in range(early + late):
        lists["idle", number] = ["b" if number < early else "a", 0, 1]
        parents["idle", number] = ("hub",)
    edges = [(u, v) for v, theirs in parents.items() for u in theirs]
    p = ((3 / 4) ** early + (8 / 9) ** late) / 2
    return lc.Problem(edges, lists), math.log10(p), {"parents": parents}
