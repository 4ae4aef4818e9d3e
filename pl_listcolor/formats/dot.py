"""Graphviz's DOT, through pydot. Its structure is walked here, since NetworkX skips subgraphs and
keeps ports.
"""

import re
import warnings
from collections.abc import Mapping
from typing import Any

import networkx as nx

from ..inputs.base import Fit, Format, Request, signed_if
from ..inputs.draft import Draft

MAX_DOT_BYTES = 8 * 2**20
_COMMENT = r"\s++|//[^\n]*+|\#[^\n]*+|/\*.*?\*/"
_BEGINNING = re.compile(
    rf'(?is)(?>{_COMMENT})*+(strict\s++)?(di)?graph\b\s*+("[^"]*+"|[\w.-]++)?(?>{_COMMENT})*+\{{'
)
_NAME = re.compile(r'"((?:[^"\\]|\\.)*+)"|<.*>|[^:]*', re.S)
_DEFAULTS = ("node", "edge", "graph")


def is_dot(head: str) -> bool:
    """Whether a text begins as DOT does."""
    return _BEGINNING.match(head) is not None


def _fit(request: Request) -> Fit:
    return signed_if(is_dot(request.source.head))


def _read(request: Request, draft: Draft) -> None:
    # of pyparsing, about pydot
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        import pydot.dot_parser  # slow to import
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

    def add(body: Mapping[str, Any]) -> list[str]:
        """Add a graph or subgraph, and return its nodes."""
        parts = [
            part
            for kind in ("nodes", "edges", "subgraphs")
            for same in body[kind].values()
            for part in same
        ]
        nodes: list[str] = []
        for part in sorted(parts, key=lambda part: part.get("sequence") or 0):
            if "points" in part:
                tails, heads = (
                    [_name(end)] if isinstance(end, str) else add(end) for end in part["points"]
                )
                source.limit(None, "edges", len(tails) * len(heads))
                graph.add_nodes_from(tails + heads)
                graph.add_edges_from((tail, head) for tail in tails for head in heads)
                nodes += tails + heads
            elif "nodes" in part:
                nodes += add(part)
            elif part["name"].lower() not in _DEFAULTS:
                attributes = {
                    key: _unquoted(value) for key, value in part["attributes"].items() if value
                }
                graph.add_nodes_from([(_name(part["name"]), attributes)])
                nodes.append(_name(part["name"]))
        return list(dict.fromkeys(nodes))

    add(request.picked(list(graphs), "graph").obj_dict)
    draft.add_attributed(graph, request.attribute)


def _name(text: str) -> str:
    """A node's name, without its quotes and its port."""
    found = _NAME.match(text)
    return _unquoted(found[0] if found else text)


def _unquoted(text: str) -> str:
    return text[1:-1].replace('\\"', '"').replace("\\\n", "") if text.startswith('"') else text


FORMATS = [Format("dot", "DOT", _fit, _read, ("dot", "gv"), ("attribute", "pick"))]
