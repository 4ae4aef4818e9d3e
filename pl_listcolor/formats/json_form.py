"""The versioned JSON form, which ``Problem.to_json`` writes::

    {
        "format": "pl-listcolor-problem",
        "version": 2,
        "vertices": [{"id": "a", "colors": [1, 2]}, {"id": "b", "colors": [1, 3]}],
        "edges": [["a", "b"]],
        "constraints": [
            {"vertices": ["a", "b"], "allowed": [[1, 3], [2, 1]]},
            {"at_most": 5, "color": 1, "sizes": [["a", 4], ["b", 2]]}
        ]
    }

A problem with no constraint is written as version 1, which lacks that key.
"""

import json
import operator
from collections.abc import Hashable
from typing import Any

from ..constraints import AtMost, Constraint, KeptAnswers
from ..inputs import json_text
from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile, quoted
from ..inputs.json_text import is_object, top_level
from ..problem import JSON_FORMAT, JSON_VERSION, JSON_VERSION_WITH_CONSTRAINTS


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
    if version not in (JSON_VERSION, JSON_VERSION_WITH_CONSTRAINTS):
        raise source.error(
            None,
            f'"version" is {version!r}; this release reads version {JSON_VERSION} and version '
            f"{JSON_VERSION_WITH_CONSTRAINTS}",
        )
    vertices = _array(source, '"vertices"', document["vertices"])
    source.limit(None, "vertices", len(vertices))
    edges = _array(source, '"edges"', document["edges"])
    source.limit(None, "edges", len(edges))
    _add_vertices(draft, vertices)
    _add_constraints(draft, document)
    for i, entry in enumerate(edges):
        place = f"edges[{i}]"
        ends = [json_text.exact_label(source, place, end) for end in _array(source, place, entry)]
        if len(ends) != 2 or not all(end in draft.graph for end in ends):
            raise source.error(
                None, f"{place} must be the ids of two vertices, not {quoted(json.dumps(entry))}"
            )
        draft.graph.add_edge(*ends)


def _add_constraints(draft: Draft, document: dict[str, Any]) -> None:
    source = draft.source
    if "constraints" not in document:
        return
    if document["version"] == JSON_VERSION:
        source.warn(
            None, 'version 1 has no "constraints", so they were left out; write "version": 2'
        )
        return
    for i, given in enumerate(_array(source, '"constraints"', document["constraints"])):
        place = f"constraints[{i}]"
        entry = _members(source, place, given)
        if entry.keys() == {"vertices", "allowed"}:
            draft.constraints.append(_table(draft, place, entry))
        elif entry.keys() - {"sizes"} == {"at_most", "color"}:
            draft.constraints.append(_at_most(source, place, entry))
        else:
            raise source.error(
                None,
                f'{place} must have the keys "vertices" and "allowed", or "at_most", "color" and '
                'perhaps "sizes"',
            )


def _table(draft: Draft, place: str, entry: dict[str, Any]) -> Constraint:
    source = draft.source
    vertices = _labels(source, place, entry["vertices"])
    choices = [_labels(source, place, row) for row in _array(source, place, entry["allowed"])]
    if unlisted := [v for v in vertices if v not in draft.lists]:
        raise source.error(None, f"{place} names {unlisted[0]!r}, which has no list in this file")
    colors = tuple(draft.lists[v] for v in vertices)
    for choice in choices:
        if len(choice) != len(colors) or not all(map(operator.contains, colors, choice)):
            raise source.error(
                None, f"{place} allows {choice!r}, which is not one color from each of its lists"
            )
    return Constraint(vertices, KeptAnswers(colors, frozenset(choices)))


def _at_most(source: InputFile, place: str, entry: dict[str, Any]) -> AtMost:
    sizes: Any = None
    if "sizes" in entry:
        pairs = [_labels(source, place, pair) for pair in _array(source, place, entry["sizes"])]
        if any(len(pair) != 2 for pair in pairs) or len(dict(pairs)) < len(pairs):
            raise source.error(None, f"{place} must give each vertex's size once, as [id, size]")
        sizes = dict(pairs)
    return AtMost(entry["at_most"], json_text.exact_label(source, place, entry["color"]), sizes)


def _labels(source: InputFile, place: str, value: Any) -> tuple[Any, ...]:
    entries = _array(source, place, value)
    return tuple(json_text.exact_label(source, place, entry) for entry in entries)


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
