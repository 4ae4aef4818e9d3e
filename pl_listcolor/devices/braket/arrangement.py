"""The order in which a problem was given, so that a later process can take the same one.

Circuits and windows follow the order of the vertices, edges, colors and constraints. If those come
from a ``set`` of strings, every process has another. So a journal keeps the first order, under a
digest that no order changes. A label is written as its *rank* among the sorted labels.
"""

import hashlib
import json
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import networkx as nx

from ...problem import Problem

Arrangement = dict[str, list[Any]]


def labels_digest(problem: Problem) -> str:
    """Digest the vertices, lists and edges, whatever their order."""
    lists = sorted((repr(v), sorted(map(repr, colors))) for v, colors in problem.lists.items())
    edges = sorted(sorted(map(repr, edge)) for edge in problem.graph.edges)
    return _digest([lists, edges])


def arrangement_of(problem: Problem) -> Arrangement:
    """Describe the order of a problem."""
    rank = _ranks(problem.lists)
    return {
        "vertices": [rank[v] for v in problem.lists],
        "colors": [list(map(_ranks(colors).get, colors)) for colors in problem.lists.values()],
        "edges": _edges_as_added(problem, rank),
        "constraints": _rule_digests(problem),
    }


def rearranged(problem: Problem, arrangement: Arrangement) -> Problem:
    """Return the same problem in an order that was described for one with the same labels."""
    by_rank = sorted(problem.lists, key=repr)
    lists = {}
    for rank, color_ranks in zip(arrangement["vertices"], arrangement["colors"], strict=True):
        colors = sorted(problem.lists[by_rank[rank]], key=repr)
        lists[by_rank[rank]] = tuple(colors[color_rank] for color_rank in color_ranks)
    edges = [(by_rank[u], by_rank[v]) for u, v in arrangement["edges"]]
    bare = problem.reordered(lists, edges)

    def place(constraint: Any) -> list[int]:
        """Return where its rule stood. One that nothing breaks has no rule, and goes first."""
        digests = _rule_digests(bare.with_constraints(constraint))
        return [place_of.get(digest, len(place_of)) for digest in digests]

    place_of = {digest: i for i, digest in enumerate(arrangement["constraints"])}
    return bare.with_constraints(*sorted(problem.constraints, key=place))


def _edges_as_added(problem: Problem, rank: dict[Any, int]) -> list[list[int]]:
    """Return the edges in an order that, added one by one, gives each vertex's neighbors theirs."""
    comes_before = nx.DiGraph()
    for v, neighbors in problem.graph.adjacency():
        edges = [tuple(sorted((rank[v], rank[u]))) for u in neighbors]
        comes_before.add_nodes_from(edges)
        comes_before.add_edges_from(pairwise(edges))
    return [list(edge) for edge in nx.topological_sort(comes_before)]


def _ranks(labels: Iterable[Any]) -> dict[Any, int]:
    return {label: rank for rank, label in enumerate(sorted(labels, key=repr))}


def _rule_digests(problem: Problem) -> list[str]:
    return [_digest([rule.vertices, *rule.content()]) for rule in problem.numbering.rules]


def _digest(meaning: object) -> str:
    return hashlib.sha256(json.dumps(meaning).encode()).hexdigest()[:16]
