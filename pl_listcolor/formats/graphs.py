"""GraphML, GEXF and GML through NetworkX, with the lists in a node attribute.

In GML, the shortest of the three, a problem looks like this::

    graph [
        node [ id 1 label "a" colors "red blue" ]
        node [ id 2 label "b" colors "red" ]
        edge [ source 1 target 2 ]
    ]
"""

import io
import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

import networkx as nx

from ..inputs.base import Fit, Format, Request, signed_if
from ..inputs.draft import Draft, list_attributes
from ..inputs.input_file import MAX_NESTING, InputFile
from .dot import is_dot

_ODD_NUMBER = r"""(?ix)
    "[^"]*+"
    | \b(?!(?:id|label|source|target)\s) (\w++\s++) [+-]?(?:inf(?:inity)?|nan|\d++e[+-]?\d++)\b
"""
"""A value in GML that other programs write and NetworkX does not read. It is no name, so nothing
depends on it.
"""
_PARSE_FAULTS = (
    nx.NetworkXException,
    SyntaxError,
    ValueError,
    KeyError,
    TypeError,
    AttributeError,
    IndexError,
)


def _xml(source: InputFile) -> ElementTree.Element:
    """Parse the document, and drop its namespaces."""
    code_page = rb"""<\?xml[^>]{0,100}encoding=["']((?i:iso|windows|cp)[\w-]{1,20})"""
    declared = re.match(code_page, source.data)
    if declared and source.encoding is None:
        source = InputFile(source.name, source.data, declared[1].decode())
    # The declaration goes, since the text is decoded by now. Its lines stay, for messages.
    text = re.sub(r"\A\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), source.text)
    _require_harmless(source, text)
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise source.error(error.position[0], f"not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _require_harmless(source: InputFile, text: str) -> None:
    """Check the limits in a pass that builds nothing, and refuse entities, which could expand."""
    parser = expat.ParserCreate()
    tags: Counter[str] = Counter()
    depth = 0

    def start(name: str, _: Any) -> None:
        nonlocal depth
        depth += 1
        tags[name.rpartition(":")[2]] += 1
        line = parser.CurrentLineNumber
        if depth > MAX_NESTING:
            raise source.error(line, f"the nesting is deeper than the limit of {MAX_NESTING}")
        source.limit(line, "vertices", tags["node"])
        source.limit(line, "edges", tags["edge"])

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    def entity(*_: Any) -> None:
        raise source.error(parser.CurrentLineNumber, "XML entity declarations are not allowed")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.EntityDeclHandler = entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise source.error(
            error.lineno, f"not valid XML, or cut short: {expat.ErrorString(error.code)}"
        ) from None


def _keep_only(
    root: ElementTree.Element, wanted: Callable[[ElementTree.Element], bool], *attributes: str
) -> None:
    """Drop all else.

    NetworkX refuses a whole file over a direction or a value that is not used here.
    """
    for element in root.iter():
        element[:] = filter(wanted, element)
        element.attrib = {
            name: value for name, value in element.attrib.items() if name in attributes
        }


def _holds_lists(request: Request, name: str | None) -> bool:
    return (name or "").lower() in list_attributes(request.attribute)


def _read_graphml(request: Request, draft: Draft) -> None:
    root = _xml(request.source)
    keys = {
        key.get("id") for key in root.iter("key") if _holds_lists(request, key.get("attr.name"))
    }

    def wanted(element: ElementTree.Element) -> bool:
        return (
            element.tag not in ("key", "data")
            or element.get("id" if element.tag == "key" else "key") in keys
        )

    _keep_only(
        root, wanted, "id", "source", "target", "key", "for", "attr.name", "yfiles.foldertype"
    )
    for key in root.iter("key"):
        key.set("attr.type", "string")
    root.set("xmlns", "http://graphml.graphdrawing.org/xmlns")
    try:
        graph = nx.parse_graphml(ElementTree.tostring(root, "unicode"))
    except _PARSE_FAULTS as error:
        raise request.source.error(None, f"not valid GraphML: {error}") from None
    draft.add_attributed(graph, request.attribute)


def _read_gexf(request: Request, draft: Draft) -> None:
    root = _xml(request.source)
    keys = {
        each.get("id")
        for each in root.iter("attribute")
        if _holds_lists(request, each.get("title"))
    }

    def wanted(element: ElementTree.Element) -> bool:
        if element.tag in ("attribute", "attvalue"):
            return element.get("id" if element.tag == "attribute" else "for") in keys
        return element.tag in (
            "graph",
            "attributes",
            "default",
            "nodes",
            "node",
            "attvalues",
            "edges",
            "edge",
        )

    for edge in root.iter("edge"):
        edge[:] = []
    _keep_only(root, wanted, "id", "label", "source", "target", "class", "title", "for", "value")
    for attribute in root.iter("attribute"):
        attribute.set("type", "string")
    root.set("xmlns", "http://www.gexf.net/1.2draft")
    try:
        graph = nx.read_gexf(io.BytesIO(ElementTree.tostring(root)))
    except _PARSE_FAULTS as error:
        raise request.source.error(None, f"not valid GEXF: {error}") from None
    draft.add_attributed(_by_label(graph), request.attribute)


def _by_label(graph: nx.Graph) -> nx.Graph:
    """Name the vertices by their labels if all have one of their own, and else leave their ids."""
    names = dict(graph.nodes(data="label"))
    usable = all(isinstance(name, str | int | float) for name in names.values())
    return (
        nx.relabel_nodes(graph, names)
        if usable and len(set(names.values())) == len(names)
        else graph
    )


def _read_gml(request: Request, draft: Draft) -> None:
    source = request.source
    source.limit_nesting("[", "]")
    for what, word in (("vertices", "node"), ("edges", "edge")):
        source.limit(None, what, sum(1 for _ in re.finditer(rf"\b{word}\s*+\[", source.text)))
    # Keywords may be in any case, and an edge may be repeated, which NetworkX allows in multigraphs
    # only.
    keywords = r'"[^"]*+"|\b(?i:graph|node|edge|id|label|source|target|directed|multigraph)\b'
    text = re.sub(
        keywords, lambda found: found[0] if found[0][0] == '"' else found[0].lower(), source.text
    )
    text = re.sub(r"(?m)^([ \t]*+graph\s*+\[)", r"\1 multigraph 1 ", text, count=1)
    text = re.sub(_ODD_NUMBER, lambda found: found[0] if found[1] is None else f"{found[1]}0", text)
    try:
        graph = nx.parse_gml(text, label=None)
    except _PARSE_FAULTS as error:
        place = re.search(r"at \((\d+), \d+\)", str(error))
        raise source.error(
            int(place[1]) if place else None, f"not valid GML, or cut short: {error}"
        ) from None
    draft.add_attributed(_by_label(graph), request.attribute)


def _is_xml(root: str, request: Request) -> Fit:
    return signed_if(
        request.source.head.startswith("<")
        and re.search(rf"<([\w.-]++:)?{root}", request.source.head)
    )


def _is_gml(request: Request) -> Fit:
    head = request.source.head
    return signed_if(
        re.search(r"(?im)^[ \t]*+graph\s*+\[", head) and not is_dot(head) and head[0] not in "<{"
    )


FORMATS = [
    Format(
        "graphml",
        "GraphML",
        partial(_is_xml, "graphml"),
        _read_graphml,
        ("graphml",),
        ("attribute",),
    ),
    Format("gexf", "GEXF", partial(_is_xml, "gexf"), _read_gexf, ("gexf",), ("attribute",)),
    Format("gml", "GML", _is_gml, _read_gml, ("gml",), ("attribute",)),
]
