"""The many forms in which a graph, its lists and fixed colors may be given to a problem."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import networkx as nx

from .errors import InputError
from .support.labels import Color, Vertex, color_list, palette
from .tables.arguments import (
    graph_from,
    is_palette,
    is_series_of_edges,
    is_table,
    lists_from,
    merely_iterates,
    refuse_foreign,
)
from .tables.sources import is_pandas


def without_tables(graph: Any, lists: Any) -> tuple[Any, Any]:
    """Read the arguments that are tables. A table of lists may add vertices that no edge has."""
    from_a_table = is_table(graph) and not is_series_of_edges(graph)
    own: dict[Any, Any] = {}
    if from_a_table:
        draft = graph_from(graph)
        graph = draft.graph
        own = draft.lists
    if is_table(lists) and not is_palette(lists):
        graph = graph if isinstance(graph, nx.Graph) else simple_graph(graph)
        lists = lists_from(lists, graph)
        from_a_table |= not len(graph)
    if from_a_table and isinstance(lists, Mapping):
        graph = nx.Graph(graph)
        graph.add_nodes_from(lists)
        return graph, own | dict(lists)
    if own:  # The colors are for the vertices to which the table gives no list.
        shared = (
            palette(lists) if isinstance(lists, Integral) else color_list("every vertex", lists)
        )
        return graph, dict.fromkeys(graph, shared) | own
    return graph, lists


def simple_graph(graph: nx.Graph | Iterable[Any]) -> nx.Graph:
    """Check the argument ``graph``, and return it without directions or repeated edges."""
    simple = nx.Graph()
    if isinstance(graph, nx.Graph):
        simple.add_nodes_from(graph)
        simple.add_edges_from(graph.edges())
        return simple
    kind = type(graph).__name__
    if isinstance(graph, str | bytes | Mapping) or not isinstance(graph, Iterable):
        raise InputError(f"graph must be a NetworkX graph or a list of edges, not {kind}")
    refuse_foreign("graph", graph, "a NetworkX graph, a list of edges or a DataFrame")
    # In a list, "ab" is an edge. From these it is more likely the name of a column.
    yields_names = merely_iterates(graph) or is_pandas(graph, "Index")
    for edge in graph:
        if isinstance(edge, Mapping) or (isinstance(edge, str) and yields_names):
            raise InputError(
                f"graph must be a list of edges or a table, but this {kind} yields {edge!r}"
            )
        has_attributes = isinstance(edge, tuple) and len(edge) > 2 and isinstance(edge[2], dict)
        try:
            u, v = edge[:2] if has_attributes else edge
            simple.add_edge(u, v)
        except (TypeError, ValueError):
            raise InputError(f"an edge must be a pair of hashable vertices, not {edge!r}") from None
    return simple


def lists_by_vertex(graph: nx.Graph, lists: Any) -> dict[Vertex, tuple[Color, ...]]:
    """Check any form of the argument ``lists``, and give each vertex its own."""
    if isinstance(lists, Mapping):
        return _checked_lists(graph, lists)
    if isinstance(lists, Integral):
        return dict.fromkeys(graph, palette(lists))
    if not isinstance(lists, Iterable) or isinstance(lists, str | bytes) or merely_iterates(lists):
        raise InputError(
            f"lists must be {{vertex: colors}}, the colors, or a number of colors, not {lists!r}"
        )
    refuse_foreign("lists", lists, "{vertex: colors}, the colors, or a DataFrame")
    return dict.fromkeys(graph, color_list("every vertex", lists))


def fixed_lists(
    lists: Mapping[Vertex, tuple[Color, ...]], fixed: Any
) -> dict[Vertex, tuple[Color, ...]]:
    """Check the argument ``fixed``, and return a list of one color for each of its vertices."""
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping) and not is_pandas(fixed, "Series"):
        raise InputError(f"fixed must be {{vertex: color}}, not {fixed!r}")
    for v, color in fixed.items():
        if v not in lists:
            raise InputError(f"{v!r} is fixed to a color, but is not a vertex of the graph")
        if color not in lists[v]:
            raise InputError(f"vertex {v!r} is fixed to {color!r}, which is not in its list")
    return {v: (color,) for v, color in fixed.items()}


def _checked_lists(
    graph: nx.Graph, lists: Mapping[Any, Iterable[Any]]
) -> dict[Vertex, tuple[Color, ...]]:
    for v in graph:
        if v not in lists:
            raise InputError(f"vertex {v!r} has no list")
    for v in lists:
        if v not in graph:
            raise InputError(f"there is a list for {v!r}, which is not a vertex of the graph")
    # Vertices that were given one and the same object share one tuple: memory stays linear.
    given = {v: lists[v] for v in graph}
    seen: dict[int, tuple[Color, ...]] = {}
    for v, colors in given.items():
        if id(colors) not in seen:
            seen[id(colors)] = color_list(f"vertex {v!r}", colors)
    return {v: seen[id(colors)] for v, colors in given.items()}
