"""What the JSON formats share."""

import json
import math
import re
from collections.abc import Hashable, Iterator
from typing import Any

from ..errors import InputError
from .draft import Listed
from .input_file import InputFile, quoted


def is_object(source: InputFile) -> bool:
    """Say whether the text begins as a JSON object does."""
    return re.match(r'\{\s*+"', source.head) is not None


def document(source: InputFile) -> Any:
    """Parse the text."""
    source.limit_nesting("[{", "]}")
    try:
        return json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"not valid JSON, or cut short: {error.msg}") from None
    except ValueError as error:
        raise source.error(None, str(error)) from None


def top_level(source: InputFile) -> dict[str, Any]:
    """Return the outermost object with its keys in lower case, or {} if the text is no valid
    object.
    """
    try:
        top = source.parsed(document) if is_object(source) else {}
    except InputError:
        return {}
    return {key.strip().lower(): value for key, value in top.items()}


def exact_label(source: InputFile, place: str, value: Any) -> Hashable:
    """Read a vertex or color with the type that it has in the file. An array becomes a tuple."""
    if isinstance(value, list):
        return tuple(exact_label(source, place, part) for part in value)
    if not isinstance(value, str | int | float) or (
        isinstance(value, float) and not math.isfinite(value)
    ):
        raise source.error(
            None,
            f"{place}: a label is a string, a number or an array, not {quoted(json.dumps(value))}",
        )
    return value


def json_lists(source: InputFile) -> Iterator[Listed]:
    """Read ``{"vertex": [labels]}``. Keys are strings in JSON, so ``"1"`` is the vertex 1."""
    lists = source.parsed(document)
    if not isinstance(lists, dict):
        raise source.error(None, 'expected {"vertex": [...]}')
    source.limit(None, "vertices", len(lists))
    for key, listed in lists.items():
        if not isinstance(listed, list):
            raise source.error(
                None,
                f"the entry of {quoted(key)} must be an array, not {quoted(json.dumps(listed))}",
            )
        yield Listed(
            None, source.label(key), [exact_label(source, quoted(key), label) for label in listed]
        )
