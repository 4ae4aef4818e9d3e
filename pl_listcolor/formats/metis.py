"""METIS graphs with no weights: a line of counts, then the neighbors of vertex 1, 2, and so on."""

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile
from ..inputs.rows import plain_rows, whole_numbers


def _neighbors(source: InputFile) -> dict[int, list[int]] | None:
    """By vertex, if the counts hold and every edge is listed from both ends. An empty line is a lone vertex."""
    rows = source.parsed(plain_rows)
    counts = whole_numbers(source, rows[0].cells) if rows else None
    if not counts or len(counts) < 2 or counts[2:] not in ([], [0]):
        return None
    (vertices, edges, *_), body = counts, rows[1:]
    if not body or sum(len(row.cells) for row in body) != 2 * edges:
        return None
    places = range(1, vertices + 1) if len(body) == vertices else [row.line - rows[0].line for row in body]
    neighbors = {v: whole_numbers(source, row.cells) or [] for v, row in zip(places, body, strict=True)}
    arcs = {(v, u) for v, around in neighbors.items() for u in around if u != v}
    whole = len(arcs) == 2 * edges and max(neighbors) <= vertices and all((u, v) in arcs for v, u in arcs)
    return neighbors if whole else None


def _read(request: Request, draft: Draft) -> None:
    source, neighbors = request.source, request.source.parsed(_neighbors)
    if neighbors is None:
        raise source.error(None, "expected 'VERTICES EDGES', then each vertex's neighbors, with no weights")
    top = source.parsed(plain_rows)[0]
    [vertices] = whole_numbers(source, top.cells[:1]) or [0]
    source.limit(top.line, "vertices", vertices)
    for v in range(1, vertices + 1):
        draft.add_vertex(top.line, v)
    for v, around in neighbors.items():
        for u in around:
            draft.add_edge(None, v, u)


def _fit(request: Request) -> Fit:
    return Fit.CLEAN if request.source.parsed(_neighbors) else Fit.NO


FORMATS = [
    Format(
        "metis", "a METIS graph, whose n-th row lists the neighbors of n", _fit, _read, ("metis",), ceiling=Fit.CLEAN
    )
]
