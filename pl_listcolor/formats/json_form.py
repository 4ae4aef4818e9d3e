"""The versioned JSON form, which ``Problem.to_json`` writes::

{
    "format": "pl-listcolor-problem",
    "version": 1,
    "vertices": [{"id": "a", "colors": [1, 2]}, {"id": "b", "colors": [1]}],
    "edges": [["a", "b"]]
}
"""

import json
from collections.abc import Hashable
from typing import Any

from ..inputs import json_text
from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile, quoted
from ..inputs.json_text import is_object, top_level
from ..problem import JSON_FORMAT, JSON_VERSION


def _fit(request: Request) -> Fit:
    """It also takes any object that no other JSON format does, to say what is wrong with it."""
    top = top_level(request.source)
    if "vertices" in top and "edges" in top:
        return Fit.SIGNED
    return Fit.HEADED if is_object(request.source) else Fit.NO


def _read(request: Request, draft: Draft) -> None:
    """Read it back exactly, so that labels keep their types and a self-loop stays."""
    source = request.source
    document = _members(source, "the document", source.parsed(json_text.document))
    is_ours = document.get("format", JSON_FORMAT) == JSON_FORMAT
    if not is_ours or not {"vertices", "edges"} <= document.keys():
        raise source.error(
            None,
            f'expected "format": "{JSON_FORMAT}" with "vertices" and "edges", '
            'or "nodes" and "links"',
        )
    version = document.get("version")
    if version != JSON_VERSION:
        raise source.error(
            None, f'"version" is {version!r}; this release reads version {JSON_VERSION}'
        )
    vertices = _array(source, '"vertices"', document["vertices"])
    source.limit(None, "vertices", len(vertices))
    edges = _array(source, '"edges"', document["edges"])
    source.limit(None, "edges", len(edges))
    _add_vertices(draft, vertices)
    for i, entry in enumerate(edges):
        place = f"edges[{i}]"
        ends = [json_text.exact_label(source, place, end) for end in _array(source, place, entry)]
        if len(ends) != 2 or not all(end in draft.graph for end in ends):
            raise source.error(
                None, f"{place} must be the ids of two vertices, not {quoted(json.dumps(entry))}"
            )
        draft.graph.add_edge(*ends)


def _add_vertices(draft: Draft, entries: list[Any]) -> None:
    source = draft.source
    spellings: dict[tuple[str, Hashable], Hashable] = {}

    def label(kind: str, place: str, given: Any) -> Hashable:
        """Read a label, and warn if it looks like another, as "1" looks like 1."""
        value = json_text.exact_label(source, place, given)
        as_typed = source.label(value) if isinstance(value, str) else value
        other = spellings.setdefault((kind, as_typed), value)
        if other != value:
            source.warn(None, f"{other!r} and {value!r} look alike, but are different {kind}")
            spellings[kind, as_typed] = value
        return value

    for i, given in enumerate(entries):
        place = f"vertices[{i}]"
        entry = _members(source, place, given)
        if unknown := sorted(entry.keys() - {"id", "colors"}):
            raise source.error(
                None, f'{place} has the key {quoted(unknown[0])}; it takes "id" and "colors"'
            )
        v = label("vertices", f"{place}.id", entry.get("id"))
        draft.add_vertex(None, v)
        if "colors" in entry:
            colors = _array(source, f"{place}.colors", entry["colors"])
            draft.set_list(None, v, [label("colors", place, color) for color in colors])


def _array(source: InputFile, place: str, value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise source.error(None, f"{place} must be an array, not {quoted(json.dumps(value))}")
    return value


def _members(source: InputFile, place: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise source.error(None, f"{place} must be an object")
    return {key.strip().lower().replace("colour", "color"): entry for key, entry in value.items()}


FORMATS = [Format("json", "our own JSON form", _fit, _read, ("json",))]
