"""The versioned JSON form, which ``Problem.to_json`` writes."""

import json
from collections.abc import Hashable
from functools import partial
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
    """Read it back exactly: labels keep their types, and a self-loop stays."""
    source = request.source
    document = _members(source, "the document", source.parsed(json_text.document))
    if (
        document.get("format", JSON_FORMAT) != JSON_FORMAT
        or not {"vertices", "edges"} <= document.keys()
    ):
        raise source.error(
            None,
            f'expected "format": "{JSON_FORMAT}" with "vertices" and "edges", or "nodes" and'
            ' "links"',
        )
    if document.get("version") != JSON_VERSION:
        raise source.error(
            None,
            f'"version" is {document.get("version")!r}; this release reads version {JSON_VERSION}',
        )

    spelled: dict[tuple[str, Hashable], Hashable] = {}

    def array(place: str, value: Any) -> list[Any]:
        if not isinstance(value, list):
            raise source.error(None, f"{place} must be an array, not {quoted(json.dumps(value))}")
        return value

    label = partial(json_text.exact_label, source)

    def noted(kind: str, value: Hashable) -> Hashable:
        typed = source.label(value) if isinstance(value, str) else value
        if (other := spelled.setdefault((kind, typed), value)) != value:
            source.warn(None, f"{other!r} and {value!r} look alike, but are different {kind}")
            spelled[kind, typed] = value
        return value

    source.limit(None, "vertices", len(array('"vertices"', document["vertices"])))
    source.limit(None, "edges", len(array('"edges"', document["edges"])))
    for i, entry in enumerate(document["vertices"]):
        place = f"vertices[{i}]"
        entry = _members(source, place, entry)
        if unknown := sorted(entry.keys() - {"id", "colors"}):
            raise source.error(
                None, f'{place} has the key {quoted(unknown[0])}; it takes "id" and "colors"'
            )
        v = noted("vertices", label(f"{place}.id", entry.get("id")))
        draft.add_vertex(None, v)
        if "colors" in entry:
            draft.set_list(
                None,
                v,
                [
                    noted("colors", label(place, c))
                    for c in array(f"{place}.colors", entry["colors"])
                ],
            )
    for i, entry in enumerate(document["edges"]):
        ends = [label(f"edges[{i}]", end) for end in array(f"edges[{i}]", entry)]
        if len(ends) != 2 or not all(end in draft.graph for end in ends):
            raise source.error(
                None, f"edges[{i}] must be the ids of two vertices, not {quoted(json.dumps(entry))}"
            )
        draft.graph.add_edge(*ends)


def _members(source: InputFile, place: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise source.error(None, f"{place} must be an object")
    return {key.strip().lower().replace("colour", "color"): entry for key, entry in value.items()}


FORMATS = [Format("json", "our own JSON form", _fit, _read, ("json",))]
