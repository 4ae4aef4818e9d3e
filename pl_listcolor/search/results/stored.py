"""Between a result's attributes and what JSON can hold."""

import json
from collections.abc import Mapping
from typing import Any

from ...errors import InputError
from ...problem import Coloring, Problem, json_keys, plain_label


def json_number(number: Any) -> Any:
    """A total as JSON holds it: a Decimal or Fraction becomes a float."""
    return number if number is None or isinstance(number, int) else float(number)


def stored_coloring(stored: Mapping[str, Any], problem: Problem) -> Coloring:
    """A coloring in the problem's own labels."""
    coloring = {}
    for v, key in json_keys(problem.lists).items():
        wanted = json.loads(json.dumps(stored.get(key)))
        matching = [color for color in problem.lists[v] if plain_label(color) == wanted]
        if key not in stored or len(matching) != 1:
            raise InputError(f"the stored coloring belongs to another problem: it has no color of {v!r}'s list")
        coloring[v] = matching[0]
    if len(stored) != len(coloring) or not problem.is_proper(coloring):
        raise InputError("the stored coloring belongs to another problem: it is not proper for this one")
    return coloring
