"""Cliques that need every one of their colors, as the rows of a Sudoku do."""

from itertools import islice

import networkx as nx

from .numbering import Numbering

# a graph can have exponentially many, and those not looked at only go unused
_CLIQUES_PER_VERTEX = 5


def tight_cliques(numbering: Numbering, graph: nx.Graph | None = None) -> list[list[int]]:
    """Some cliques with as many vertices as colors, so that a proper coloring uses each of those
    colors on them.

    ``graph`` is the graph before presolve, which drops edges whose ends share no color and so
    breaks cliques up.
    """
    if graph is None:
        numbered = nx.Graph(numbering.edges)
    else:
        index = numbering.index
        numbered = nx.Graph(
            (index[u], index[v]) for u, v in graph.edges(numbering.vertices) if v in index
        )
    cliques = islice(nx.find_cliques(numbered), _CLIQUES_PER_VERTEX * len(numbered))
    return sorted(
        sorted(c)
        for c in cliques
        if len(c) == len({color for v in c for color in numbering.lists[v]})
    )
