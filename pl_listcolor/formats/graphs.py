"""GraphML and GML through NetworkX, with the lists in a node attribute."""

import re
from typing import Any
from xml.parsers import expat

import networkx as nx

from ..problem import Problem
from .draft import Colors, Draft, split_labels
from .input_file import MAX_NESTING, InputFile

_ATTRIBUTES = ("colors", "colours", "list", "lists", "allowed")
_PARSE_FAULTS = (
    nx.NetworkXException,
    SyntaxError,
    ValueError,
    KeyError,
    TypeError,
    AttributeError,
    IndexError,
)


def read_graphml(source: InputFile, colors: Colors, attribute: str | None = None) -> Problem:
    """Read GraphML. A first pass checks the limits, and refuses entities, which could expand without bound."""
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
            raise source.error(
                parser.CurrentLineNumber, f"the nesting is deeper than the limit of {MAX_NESTING}"
            )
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
        raise source.error(
            error.lineno, f"not valid XML, or cut short: {expat.ErrorString(error.code)}"
        ) from None
    try:
        graph = nx.parse_graphml(text)
    except _PARSE_FAULTS as error:
        raise source.error(None, f"not valid GraphML: {error}") from None
    return _from_graph(source, graph, graph.graph.get("node_default", {}), colors, attribute)


def read_gml(source: InputFile, colors: Colors, attribute: str | None = None) -> Problem:
    """Read GML. Vertices take their labels if all have one, else their ids."""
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
        raise source.error(
            int(place[1]) if place else None, f"not valid GML, or cut short: {error}"
        ) from None
    names = dict(graph.nodes(data="label"))
    if all(isinstance(name, str | int | float) for name in names.values()) and len(
        set(names.values())
    ) == len(names):
        graph = nx.relabel_nodes(graph, names)
    return _from_graph(source, graph, {}, colors, attribute)


def _from_graph(
    source: InputFile, graph: nx.Graph, defaults: dict[str, Any], colors: Colors, attribute: str | None
) -> Problem:
    draft, wanted = Draft(source), (attribute.lower(),) if attribute else _ATTRIBUTES
    names = {v: source.label(str(v)) for v in graph}
    for v, data in graph.nodes(data=True):
        if names[v] in draft.graph:
            raise source.error(None, f"two nodes both read as the vertex {names[v]!r}")
        draft.add_vertex(None, names[v])
        value = next(
            (value for key, value in {**defaults, **data}.items() if str(key).lower() in wanted), None
        )
        if isinstance(value, dict):
            raise source.error(None, f"the list of vertex {names[v]!r} must be text or repeated values")
        if isinstance(value, list | tuple):
            draft.set_list(None, names[v], [source.label(str(color)) for color in value])
        elif value is not None:
            draft.set_list(None, names[v], split_labels(source, str(value)))
    if attribute and not draft.lists:
        raise source.error(None, f"no node has the attribute {attribute!r}")
    for u, v in graph.edges():
        draft.add_edge(None, names[u], names[v])
    return draft.problem(colors)
