"""METIS graphs::

    3 2
    2
    1 3
    2

The first line counts the vertices and the edges, and line n after it lists the neighbors of vertex
n. The first line may go on with three binary digits, which say whether there are vertex sizes,
vertex weights and edge weights, and with the number of weights that a vertex has.
"""

import re
from typing import NamedTuple

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile
from ..inputs.rows import plain_rows, whole_numbers


class _Header(NamedTuple):
    """The counts, how many cells come before a line's neighbors, and how many each neighbor
    takes.
    """

    vertices: int
    edges: int
    leading_cells: int
    cells_per_neighbor: int


def _header(source: InputFile, cells: list[str]) -> _Header | None:
    counts = whole_numbers(source, cells)
    if counts is None or not 2 <= len(counts) <= 4:
        return None
    vertices, edges, *more = counts
    digits = f"{more[0] if more else 0:03}"
    if not re.fullmatch("[01]{3}", digits):
        return None
    sizes, has_weights, edge_weights = map(int, digits)
    weights = more[1] if len(more) > 1 else 1
    return _Header(vertices, edges, sizes + (weights if has_weights else 0), 1 + edge_weights)


def _neighbors(source: InputFile) -> dict[int, list[int]] | None:
    """Return each vertex's neighbors, if the counts hold and every edge is listed from both
    ends.
    """
    rows = source.parsed(plain_rows)
    header = _header(source, rows[0].cells) if rows else None
    if header is None or len(rows) < 2:
        return None
    top, *body = rows
    expected_cells = header.leading_cells * len(body) + 2 * header.edges * header.cells_per_neighbor
    if sum(len(row.cells) for row in body) != expected_cells:
        return None
    neighbors = {}
    for place, row in enumerate(body, 1):
        # If rows are missing, they are the empty lines of vertices with no neighbor.
        v = place if len(body) == header.vertices else row.line - top.line
        cells = row.cells[header.leading_cells :: header.cells_per_neighbor]
        neighbors[v] = whole_numbers(source, cells) or []
    arcs = {(v, u) for v, around in neighbors.items() for u in around if u != v}
    is_symmetric = all((u, v) in arcs for v, u in arcs)
    if not is_symmetric or len(arcs) != 2 * header.edges or max(neighbors) > header.vertices:
        return None
    return neighbors


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    neighbors = request.source.parsed(_neighbors)
    if neighbors is None:
        raise source.error(
            None,
            "expected 'VERTICES EDGES', then each vertex's neighbors, each edge from both ends",
        )
    top = source.parsed(plain_rows)[0]
    [vertices] = whole_numbers(source, top.cells[:1]) or [0]
    source.limit(top.line, "vertices", vertices)
    for v in range(1, vertices + 1):
        draft.add_vertex(top.line, v)
    for v, around in neighbors.items():
        for u in around:
            draft.add_edge(None, v, u)


def _fit(request: Request) -> Fit:
    """That weights stand just where the first line says is no accident."""
    source = request.source
    if not source.parsed(_neighbors):
        return Fit.NO
    top = source.parsed(plain_rows)[0]
    declares_weights = any(map(source.label, top.cells[2:3]))
    return Fit.HEADED if declares_weights else Fit.CLEAN


FORMATS = [
    Format(
        "metis",
        "a METIS graph, whose n-th row lists the neighbors of n",
        _fit,
        _read,
        ("metis",),
        ceiling=Fit.HEADED,
    )
]
