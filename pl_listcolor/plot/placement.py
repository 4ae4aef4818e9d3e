"""Where the vertices of a graph go."""

import math
from typing import Any

import networkx as nx
import numpy as np

# The layout of Kamada and Kawai is tidier than springs, but needs all pairs of distances.
_LARGEST_TIDY = 150
# The components are packed into about the shape of the figure.
_ASPECT = 1.3


def positions_of(graph: nx.Graph) -> dict[Any, np.ndarray]:
    """Lay each component out by itself, at a size that suits it, and pack them in rows."""
    place = {v: i for i, v in enumerate(graph)}
    in_graph_order = (sorted(c, key=place.__getitem__) for c in nx.connected_components(graph))
    components = sorted(in_graph_order, key=len)[::-1]
    boxes = [_component(graph, vertices) for vertices in components]
    sizes = [box.max(axis=0) + 1 for box in boxes]
    area = sum(size.prod() for size in sizes)
    width = max([math.sqrt(_ASPECT * area), *(size[0] for size in sizes)])
    found: dict[Any, np.ndarray] = {}
    x = y = row = 0.0
    for vertices, box, (wide, tall) in zip(components, boxes, sizes, strict=True):
        if x + wide > width + 1e-9:
            x = 0.0
            y += row
            row = 0.0
        points = (box + np.array([x, y])) * np.array([1, -1])  # The rows run downwards.
        found.update(zip(vertices, points, strict=True))
        x += wide
        row = max(row, tall)
    return found


def _component(graph: nx.Graph, vertices: list[Any]) -> np.ndarray:
    """Return points that begin at (0, 0) and lie wider than tall, with a unit of area each."""
    if len(vertices) < 3:
        return np.array([[i, 0.0] for i in range(len(vertices))])
    number = {v: i for i, v in enumerate(vertices)}
    numbered = nx.empty_graph(len(vertices))
    numbered.add_edges_from((number[u], number[v]) for u, v in graph.edges(vertices))
    if len(vertices) <= _LARGEST_TIDY:
        places = nx.kamada_kawai_layout(numbered)
    else:
        sparse = numbered.number_of_edges() < 4 * len(vertices)
        start = nx.spectral_layout(numbered) if sparse else None
        places = nx.spring_layout(numbered, pos=start, seed=1)
    points = np.array([places[i] for i in range(len(vertices))])
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False).Vh.T
    points -= points.min(axis=0)
    return np.asarray(points * math.sqrt(1.5 * len(vertices)) / points.max())
