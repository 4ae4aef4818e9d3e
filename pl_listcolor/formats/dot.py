"""Graphviz's DOT, through pydot::

    graph {
        a [colors="red blue"];
        a -- {b c};
    }

Its structure is walked here, since NetworkX skips subgraphs and keeps ports.
"""

import re
import warnings
from collections.abc import Mapping
from typing import Any

import networkx as nx

from ..inputs.base import Fit, Format, Request, signed_if
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile

# The parser of pydot is slow, and would take many minutes on more.
MAX_DOT_BYTES = 8 * 2**20
_COMMENT = r"\s++|//[^\n]*+|\#[^\n]*+|/\*.*?\*/"
_BEGINNING = re.compile(
    rf'(?is)(?>{_COMMENT})*+(strict\s++)?(di)?graph\b\s*+("[^"]*+"|[\w.-]++)?(?>{_COMMENT})*+\{{'
)
_NAME = re.compile(r'"((?:[^"\\]|\\.)*+)"|<.*>|[^:]*', re.S)
_DEFAULTS = ("node", "edge", "graph")


def is_dot(head: str) -> bool:
    """Say whether a text begins as DOT does."""
    return _BEGINNING.match(head) is not None


def _fit(request: Request) -> Fit:
    return signed_if(is_dot(request.source.head))


def _read(request: Request, draft: Draft) -> None:
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        import pydot.dot_parser  # This is slow to import, and pyparsing warns about it.
    import pyparsing

    source = request.source
    if len(source.text) > MAX_DOT_BYTES:
        raise source.error(None, f"larger than the limit of {MAX_DOT_BYTES >> 20} MiB for DOT")
    source.limit_nesting("{", "}")
    try:
        graphs = pydot.dot_parser.GraphParser.parser.parse_string(source.text, parse_all=True)
    except pyparsing.ParseBaseException as error:
        raise source.error(error.lineno, f"not valid DOT, or cut short: {error.msg}") from None
    graph = nx.Graph()
    _add_body(source, graph, request.picked(list(graphs), "graph").obj_dict)
    draft.add_attributed(graph, request.attribute)


def _add_body(source: InputFile, graph: nx.Graph, body: Mapping[str, Any]) -> list[str]:
    """Add a graph or a subgraph in the order of its statements, and return its nodes."""
    statements = []
    for kind in ("nodes", "edges", "subgraphs"):
        for of_one_name in body[kind].values():
            statements += of_one_name
    nodes: list[str] = []
    for statement in sorted(statements, key=lambda each: each.get("sequence") or 0):
        if "points" in statement:
            nodes += _add_edges(source, graph, statement["points"])
        elif "nodes" in statement:
            nodes += _add_body(source, graph, statement)
        elif statement["name"].lower() not in _DEFAULTS:
            name = _name(statement["name"])
            given = statement["attributes"].items()
            graph.add_nodes_from([(name, {key: _unquoted(value) for key, value in given if value})])
            nodes.append(name)
    return list(dict.fromkeys(nodes))


def _add_edges(source: InputFile, graph: nx.Graph, ends: Any) -> list[str]:
    """Add the edges between two ends, each a node or a subgraph, and return their nodes."""
    tails, heads = (
        [_name(end)] if isinstance(end, str) else _add_body(source, graph, end) for end in ends
    )
    source.limit(None, "edges", len(tails) * len(heads))
    graph.add_nodes_from(tails + heads)
    graph.add_edges_from((tail, head) for tail in tails for head in heads)
    return tails + heads


def _name(text: str) -> str:
    """Return a node's name without its quotes and its port."""
    found = _NAME.match(text)
    return _unquoted(found[0] if found else text)


def _unquoted(text: str) -> str:
    return text[1:-1].replace('\\"', '"').replace("\\\n", "") if text.startswith('"') else text


FORMATS = [Format("dot", "DOT", _fit, _read, ("dot", "gv"), ("attribute", "pick"))]
