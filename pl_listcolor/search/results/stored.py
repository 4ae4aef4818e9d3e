"""Between a result's attributes and what JSON can hold."""

import json
import math
import re
import sys
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...problem import Coloring, Problem, json_keys, plain_label

# Python refuses to write an integer of more than 4,300 digits, except in hexadecimal.
_MOST_BITS_IN_DECIMAL = 14_000
_HEX = "hexadecimal"


def write_json(data: Mapping[str, Any], path: str | PathLike[str] | None) -> str:
    """Return data as JSON text, and write it to ``path`` if one is given."""
    text = json.dumps(_with_long_integers_in_hex(data), indent=1)
    if path is not None:
        Path(path).write_text(text + "\n", encoding="ascii")
    return text


def read_json(source: str | PathLike[str], what: str) -> Any:
    """Undo :func:`write_json`, from the text or the file. ``what`` names the content in an
    error.
    """
    is_text = isinstance(source, str) and source.lstrip().startswith("{")
    try:
        text = str(source) if is_text else Path(source).read_bytes()
        return json.loads(
            text, parse_int=lambda digits: int(Decimal(digits)), object_hook=_from_hex
        )
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"the stored {what} is not JSON: {error}") from None


def _with_long_integers_in_hex(data: Any) -> Any:
    if isinstance(data, Mapping):
        return {key: _with_long_integers_in_hex(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [*map(_with_long_integers_in_hex, data)]
    is_long = isinstance(data, int) and data.bit_length() > _MOST_BITS_IN_DECIMAL
    return {_HEX: hex(data)} if is_long else data


def _from_hex(entry: dict[str, Any]) -> Any:
    is_integer = entry.keys() == {_HEX} and re.fullmatch("-?0x[0-9a-f]+", str(entry[_HEX]))
    return int(entry[_HEX], 16) if is_integer else entry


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
