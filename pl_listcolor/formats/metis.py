"""METIS graphs: a line of counts, then the neighbors of vertex 1, 2, and so on."""

import re

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile
from ..inputs.rows import Row, plain_rows, whole_numbers


def _neighbors(source: InputFile) -> dict[int, list[int]] | None:
    """By vertex, if the counts hold and every edge is listed from both ends. An empty line is a
    lone vertex.
    """
    rows = source.parsed(plain_rows)
    counts = whole_numbers(source, rows[0].cells) if rows else None
    if (
        not counts
        or len(counts) < 2
        or not re.fullmatch("[01]{1,3}", str((counts[2:] or [0])[0]))
        or counts[4:]
    ):
        return None
    vertices, edges, *more = counts
    has_size, has_weight, has_edge_weights = map(int, f"{more[0] if more else 0:03}")
    skipped = has_size + has_weight * (more[1] if more[1:] else 1)
    body = [Row(line, cells[skipped :: 1 + has_edge_weights]) for line, cells in rows[1:]]
    cells = skipped * len(body) + 2 * edges * (1 + has_edge_weights)
    if not body or sum(len(row.cells) for row in rows[1:]) != cells:
        return None
    places = (
        range(1, vertices + 1)
        if len(body) == vertices
        else [row.line - rows[0].line for row in body]
    )
    neighbors = {
        v: whole_numbers(source, row.cells) or [] for v, row in zip(places, body, strict=True)
    }
    arcs = {(v, u) for v, around in neighbors.items() for u in around if u != v}
    whole = (
        len(arcs) == 2 * edges
        and max(neighbors) <= vertices
        and all((u, v) in arcs for v, u in arcs)
    )
    return neighbors if whole else None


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
    return (
        Fit.HEADED if any(map(source.label, source.parsed(plain_rows)[0].cells[2:3])) else Fit.CLEAN
    )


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
