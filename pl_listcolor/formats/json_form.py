"""The versioned JSON form, which ``Problem.to_json`` writes."""

import json
import math
from collections.abc import Hashable
from typing import Any

from ..problem import JSON_FORMAT, JSON_VERSION, Problem
from .draft import Colors, Draft
from .input_file import InputFile, quoted


def read_json(source: InputFile, colors: Colors) -> Problem:
    """Read it back exactly: labels keep their types, and a self-loop stays."""
    source.limit_nesting("[{", "]}")
    try:
        document = _fields(source, "the document", json.loads(source.text))
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"not valid JSON, or cut short: {error.msg}") from None
    except ValueError as error:
        raise source.error(None, str(error).removeprefix(f"{source.name}: ")) from None
    if document.get("format", JSON_FORMAT) != JSON_FORMAT or not {"vertices", "edges"} <= document.keys():
        raise source.error(None, f'expected "format": "{JSON_FORMAT}" with "vertices" and "edges"')
    if document.get("version") != JSON_VERSION:
        raise source.error(
            None, f'"version" is {document.get("version")!r}; this release reads version {JSON_VERSION}'
        )

    draft = Draft(source)
    spelled: dict[tuple[str, Hashable], Hashable] = {}

    def array(place: str, value: Any) -> list[Any]:
        if not isinstance(value, list):
            raise source.error(None, f"{place} must be an array, not {quoted(json.dumps(value))}")
        return value

    def label(place: str, value: Any) -> Hashable:
        if isinstance(value, list):
            return tuple(label(place, part) for part in value)
        if not isinstance(value, str | int | float) or (
            isinstance(value, float) and not math.isfinite(value)
        ):
            raise source.error(
                None, f"{place}: a label is a string, a number or an array, not {quoted(json.dumps(value))}"
            )
        return value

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
        entry = _fields(source, place, entry)
        if unknown := sorted(entry.keys() - {"id", "colors"}):
            raise source.error(None, f'{place} has the key {quoted(unknown[0])}; it takes "id" and "colors"')
        v = noted("vertices", label(f"{place}.id", entry.get("id")))
        draft.add_vertex(None, v)
        if "colors" in entry:
            draft.set_list(
                None, v, [noted("colors", label(place, c)) for c in array(f"{place}.colors", entry["colors"])]
            )
    for i, entry in enumerate(document["edges"]):
        ends = [label(f"edges[{i}]", end) for end in array(f"edges[{i}]", entry)]
        if len(ends) != 2 or not all(end in draft.graph for end in ends):
            raise source.error(
                None, f"edges[{i}] must be the ids of two vertices, not {quoted(json.dumps(entry))}"
            )
        draft.graph.add_edge(*ends)
    return draft.problem(colors)


def _fields(source: InputFile, place: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise source.error(None, f"{place} must be an object")
    return {key.strip().lower().replace("colour", "color"): entry for key, entry in value.items()}
