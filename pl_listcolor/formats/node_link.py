"""Node-link JSON as NetworkX and D3 write it, with links by id or by position::

    {"nodes": [{"id": "a", "colors": [1, 2]}, {"id": "b"}],
     "links": [{"source": "a", "target": "b"}]}

An object that maps each vertex to its neighbors is read here too::

    {"a": ["b"], "b": ["a"]}
"""

import json
from collections.abc import Hashable
from functools import partial
from typing import Any

import networkx as nx

from ..inputs.base import Fit, Format, Request, signed_if
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile, quoted
from ..inputs.json_text import document, exact_label, json_lists, top_level
from ..support.advice import spelled

_NAMES = ("id", "name", "key", "label")


def _parts(source: InputFile) -> tuple[list[Any], list[Any]] | None:
    top = top_level(source)
    nodes = top.get("nodes")
    links = top.get("links", top.get("edges"))
    return (nodes, links) if isinstance(nodes, list) and isinstance(links, list) else None


def _ids(source: InputFile, nodes: list[Any]) -> list[Hashable]:
    """Name the nodes by the first key that all have and no two share, or else by their
    positions.
    """
    if not all(isinstance(node, dict) for node in nodes):
        return [exact_label(source, f"nodes[{i}]", node) for i, node in enumerate(nodes)]
    for key in _NAMES:
        if all(key in node for node in nodes):
            ids = [
                exact_label(source, f"nodes[{i}].{key}", node[key]) for i, node in enumerate(nodes)
            ]
            if len(set(ids)) == len(ids) or key == "id":
                return ids
    return list(range(len(nodes)))


def _ends(link: Any) -> list[Any]:
    """Return the two ends of a link. Once a simulation has run, D3 has whole nodes there."""
    if isinstance(link, dict):
        link = [link[key] for key in ("source", "from", "target", "to") if key in link]
    if not isinstance(link, list):
        return []
    return [_name_of(end) if isinstance(end, dict) else end for end in link[:2]]


def _name_of(node: dict[str, Any]) -> Any:
    return next((node[key] for key in (*_NAMES, "index") if key in node), None)


def _read(request: Request, draft: Draft, by_position: bool) -> None:
    source = request.source
    source.parsed(document)
    if (parts := _parts(source)) is None:
        raise source.error(None, 'expected the arrays "nodes" and "links", or "nodes" and "edges"')
    nodes, links = parts
    source.limit(None, "vertices", len(nodes))
    source.limit(None, "edges", len(links))
    ids = _ids(source, nodes)
    graph = nx.Graph()
    graph.add_nodes_from(
        (v, node if isinstance(node, dict) else {}) for v, node in zip(ids, nodes, strict=True)
    )
    if len(graph) < len(ids):
        raise source.error(None, "two nodes have the same id")
    vertex_of: dict[Hashable, Hashable] = (
        dict(enumerate(ids)) if by_position else {v: v for v in ids}
    )
    for i, link in enumerate(links):
        known = [exact_label(source, f"link {i}", end) for end in _ends(link)]
        if len(known) != 2 or not all(end in vertex_of for end in known):
            raise source.error(
                None, f"link {i} must join two of the nodes, but is {quoted(json.dumps(link))}"
            )
        graph.add_edge(*map(vertex_of.get, known))
    draft.add_attributed(graph, request.attribute, exact=True)


def _fit_by_id(request: Request) -> Fit:
    return signed_if(_parts(request.source))


def _fit_by_position(request: Request) -> Fit:
    """NetworkX's own files say whether they are directed. It has linked by id since version 2."""
    parts = _parts(request.source)
    if parts is None:
        return Fit.NO
    nodes, links = parts
    if not links or not all(isinstance(end, int) for end in _ends(links[0])):
        return Fit.NO
    numbered = all(isinstance(node, dict) and isinstance(node.get("id"), int) for node in nodes)
    return signed_if(not (numbered and "directed" in top_level(request.source)))


def _read_neighbors(request: Request, draft: Draft) -> None:
    source = request.source
    neighbors = {
        v: dict.fromkeys(source.label(str(u)) for u in listed or ())
        for _, v, listed in json_lists(source)
    }
    if not all(
        v in neighbors.get(u, ()) and u != v for v, around in neighbors.items() for u in around
    ):
        advice = f"if they are colors, give it as {spelled('lists')} beside a graph"
        raise source.error(
            None, f"this maps vertices to lists, but not each to all its neighbors; {advice}"
        )
    for v in neighbors:
        draft.add_vertex(None, v)
    for v, around in neighbors.items():
        for u in around:
            draft.add_edge(None, v, u)


def _fit_neighbors(request: Request) -> Fit:
    top = top_level(request.source)
    other_form = "edges" in top or "links" in top
    return signed_if(
        top and not other_form and all(isinstance(value, list) for value in top.values())
    )


FORMATS = [
    Format(
        "node-link",
        "node-link JSON with links by id",
        _fit_by_id,
        partial(_read, by_position=False),
        (),
        ("attribute",),
    ),
    Format(
        "node-link-positions",
        "node-link JSON with links by position",
        _fit_by_position,
        partial(_read, by_position=True),
        options=("attribute",),
    ),
    Format("json-neighbors", "JSON of each vertex's neighbors", _fit_neighbors, _read_neighbors),
]
