"""Between a result's attributes and what JSON can hold."""

import json
import math
import sys
from collections.abc import Mapping
from numbers import Real
from typing import Any

from ...errors import InputError
from ...problem import Coloring, Problem, json_keys, plain_label


def json_number(number: Any) -> Any:
    """Convert a total to what JSON can hold. A Decimal or a Fraction becomes a float."""
    if number is None or isinstance(number, int):
        return number
    return float(number) if abs(number) <= sys.float_info.max else int(number)


def require_numbers(
    data: Mapping[str, Any], kind: type, *names: str, optional: bool = False
) -> None:
    """Refuse stored values that are not finite numbers of this kind."""
    for name in names:
        value = data.get(name)
        if value is None and optional:
            continue
        is_whole = isinstance(value, int) and not isinstance(value, bool)
        is_finite_float = isinstance(value, float) and math.isfinite(value)
        if not (is_whole or is_finite_float) or not isinstance(value, kind):
            raise InputError(f"the stored result is damaged: {name} is {value!r}")


def require_chances(data: Mapping[str, Any], *names: str) -> None:
    """Refuse stored values that are neither missing nor probabilities."""
    require_numbers(data, Real, *names, optional=True)
    for name in names:
        if not 0 <= (data.get(name) or 0) <= 1:
            raise InputError(f"the stored result is damaged: {name} is {data[name]!r}")


def stored_route(data: Mapping[str, Any]) -> tuple[str, ...]:
    """Return the names of the stages. Earlier releases did not record them."""
    route = data.get("route", ())
    if not isinstance(route, list | tuple) or not all(isinstance(name, str) for name in route):
        raise InputError(f"the stored result is damaged: route is {route!r}")
    return tuple(route)


def stored_coloring(stored: Mapping[str, Any], problem: Problem, whole: bool = True) -> Coloring:
    """Restore a coloring in the problem's own labels.

    Unless ``whole``, it may leave vertices out.
    """
    coloring = {}
    for v, key in json_keys(problem.lists).items():
        if key in stored or whole:
            wanted = json.loads(json.dumps(stored.get(key)))
            matching = [color for color in problem.lists[v] if plain_label(color) == wanted]
            if key not in stored or len(matching) != 1:
                raise InputError(
                    f"the stored coloring belongs to another problem: it has no color of {v!r}'s "
                    "list"
                )
            coloring[v] = matching[0]
    edges = problem.graph.subgraph(coloring).edges
    has_conflict = any(coloring[u] == coloring[v] for u, v in edges)
    breaks_a_rule = any(rule.given(coloring, {}).never for rule in problem.rules)
    if len(stored) != len(coloring) or has_conflict or breaks_a_rule:
        raise InputError(
            "the stored coloring belongs to another problem: it is not proper for this one"
        )
    return coloring
