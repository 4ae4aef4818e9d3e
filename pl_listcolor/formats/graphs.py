"""GraphML and GML through NetworkX, with the lists in a node attribute."""

import re
from typing import Any
from xml.parsers import expat

import networkx as nx

from ..inputs.base import Fit, Format, Request, signed_if
from ..inputs.draft import Draft
from ..inputs.input_file import MAX_NESTING, InputFile
from .dot import is_dot

_PARSE_FAULTS = (nx.NetworkXException, SyntaxError, ValueError, KeyError, TypeError, AttributeError, IndexError)


def _read_graphml(request: Request, draft: Draft) -> None:
    """Read GraphML. A first pass checks the limits, and refuses entities, which could expand without bound."""
    source = request.source
    declared = re.match(rb"""<\?xml[^>]{0,100}encoding=["']((?i:iso|windows|cp)[\w-]{1,20})""", source.data)
    if declared and source.encoding is None:
        source = InputFile(source.name, source.data, declared[1].decode())
    text = re.sub(r"\A\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), source.text)
    parser = expat.ParserCreate()
    counts = {"depth": 0, "node": 0, "edge": 0, "graphml": 0}

    def start(name: str, _: Any) -> None:
        counts["depth"] += 1
        counts[name] = counts.get(name, 0) + 1
        if counts["depth"] > MAX_NESTING:
            raise source.error(parser.CurrentLineNumber, f"the nesting is deeper than the limit of {MAX_NESTING}")
        source.limit(parser.CurrentLineNumber, "vertices", counts["node"])
        source.limit(parser.CurrentLineNumber, "edges", counts["edge"])

    def end(_: str) -> None:
        counts["depth"] -= 1

    def entity(*_: Any) -> None:
        raise source.error(parser.CurrentLineNumber, "XML entity declarations are not allowed")

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise source.error(error.lineno, f"not valid XML, or cut short: {expat.ErrorString(error.code)}") from None
    try:
        graph = nx.parse_graphml(text)
    except _PARSE_FAULTS as error:
        raise source.error(None, f"not valid GraphML: {error}") from None
    draft.add_attributed(graph, request.attribute)


def _read_gml(request: Request, draft: Draft) -> None:
    """Read GML. Vertices take their labels if all have one, else their ids."""
    source = request.source
    source.limit_nesting("[", "]")
    for what, word in (("vertices", "node"), ("edges", "edge")):
        source.limit(None, what, sum(1 for _ in re.finditer(rf"\b{word}\s*+\[", source.text)))
    # Keywords may be in any case, and an edge may be repeated, which NetworkX allows in multigraphs only.
    keywords = r'"[^"]*+"|\b(?i:graph|node|edge|id|label|source|target|directed|multigraph)\b'
    text = re.sub(keywords, lambda found: found[0] if found[0][0] == '"' else found[0].lower(), source.text)
    text = re.sub(r"(?m)^([ \t]*+graph\s*+\[)", r"\1 multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text, label=None)
    except _PARSE_FAULTS as error:
        place = re.search(r"at \((\d+), \d+\)", str(error))
        raise source.error(int(place[1]) if place else None, f"not valid GML, or cut short: {error}") from None
    names = dict(graph.nodes(data="label"))
    if all(isinstance(name, str | int | float) for name in names.values()) and len(set(names.values())) == len(names):
        graph = nx.relabel_nodes(graph, names)
    draft.add_attributed(graph, request.attribute)


def _is_graphml(request: Request) -> Fit:
    return signed_if(request.source.head.startswith("<") and "<graphml" in request.source.head)


def _is_gml(request: Request) -> Fit:
    head = request.source.head
    return signed_if(re.search(r"(?im)^[ \t]*+graph\s*+\[", head) and not is_dot(head) and head[0] not in "<{")


FORMATS = [
    Format("graphml", "GraphML", _is_graphml, _read_graphml, ("graphml",), ("attribute",)),
    Format("gml", "GML", _is_gml, _read_gml, ("gml",), ("attribute",)),
]
