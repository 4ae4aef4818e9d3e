"""Cliques, which are sets of vertices that are all neighbors of each other."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import networkx as nx

from .numbering import Numbering

# A graph can have exponentially many cliques. A Sudoku has one for every three cells, so this is
# ample, and a clique that is not looked at only goes unused.
_CLIQUES_PER_VERTEX = 5
# This is a round number that keeps the greedy search linear in the size of a large graph.
_CLIQUE_STARTS = 64
# A partition grows its cliques from this many vertices, which keeps it near linear time.
_PARTITION_STARTS = 16


def greedy_clique(candidates: Iterable[Any], neighbors: Any) -> list[Any]:
    """Take each candidate in turn if it is adjacent to all that were taken."""
    clique: list[Any] = []
    for v in candidates:
        if all(u in neighbors[v] for u in clique):
            clique.append(v)
    return clique


def clique_partition(vertices: Sequence[int], neighbors: Sequence[set[int]]) -> list[list[int]]:
    """Split vertices into few cliques, by taking out the largest of some greedy ones again and
    again.

    Sets of vertices are bit masks here, and the lowest bit is the vertex that is listed first.
    """
    bits = {v: 1 << place for place, v in enumerate(vertices)}
    adjacent = {bits[v]: sum(map(bits.__getitem__, bits.keys() & neighbors[v])) for v in vertices}
    vertex_at = dict(zip(adjacent, vertices, strict=True))

    def grown(first: int, waiting: int) -> list[int]:
        clique = [first]
        candidates = waiting & adjacent[first]
        while candidates:
            lowest = candidates & -candidates
            clique.append(lowest)
            candidates &= adjacent[lowest]
        return clique

    found = []
    waiting = sum(adjacent)
    while waiting:
        largest: list[int] = []
        for first in islice(filter(waiting.__and__, adjacent), _PARTITION_STARTS):
            may_be_larger = (waiting & adjacent[first]).bit_count() >= len(largest)
            if may_be_larger:
                largest = max(largest, grown(first, waiting), key=len)
        found.append([vertex_at[bit] for bit in largest])
        waiting -= sum(largest)
    return found


def large_clique(neighbors: Mapping[Any, Any], component: Iterable[Any]) -> list[Any]:
    """Grow cliques greedily by degree, and return the largest.

    Of equals, take the best connected.
    """

    def degree(v: Any) -> int:
        return len(neighbors[v])

    def grow(start: Any) -> list[Any]:
        by_degree = sorted(neighbors[start], key=degree, reverse=True)
        return greedy_clique([start, *by_degree], neighbors)

    def merit(clique: list[Any]) -> tuple[int, int]:
        return len(clique), sum(map(degree, clique))

    starts = heapq.nlargest(_CLIQUE_STARTS, component, key=degree)
    return max(map(grow, starts), key=merit, default=[])


def tight_cliques(numbering: Numbering, graph: nx.Graph | None = None) -> list[list[int]]:
    """Find some cliques that have as many vertices as colors, as the rows of a Sudoku do.

    A proper coloring uses every one of those colors on such a clique. ``graph`` is the graph before
    presolve, which drops edges whose ends share no color and so breaks cliques up.
    """
    if graph is None:
        numbered = nx.Graph(numbering.edges)
    else:
        index = numbering.index
        edges = graph.edges(numbering.vertices)
        numbered = nx.Graph((index[u], index[v]) for u, v in edges if v in index)
    tight = []
    for clique in islice(nx.find_cliques(numbered), _CLIQUES_PER_VERTEX * len(numbered)):
        colors = {color for v in clique for color in numbering.lists[v]}
        if len(colors) == len(clique):
            tight.append(sorted(clique))
    return sorted(tight)
