"""Vertices and colors as users name them, and lists of colors."""

from collections.abc import Hashable, Iterable, Set
from numbers import Number
from typing import Any

from ..errors import InputError
from .checks import whole_number
from .text import magnitude

Vertex = Hashable
Color = Hashable

# This is far past any real list, and keeps a slip such as colors=10**9 from taking all memory.
MAX_LIST_LENGTH = 65_536


def palette(count: object, first: int = 0) -> tuple[int, ...]:
    """Return ``count`` colors numbered from ``first``."""
    count = whole_number("the number of colors", count)
    if count > MAX_LIST_LENGTH:
        raise InputError(
            f"{magnitude(count)} colors is past the limit of {MAX_LIST_LENGTH:,} a list"
        )
    return tuple(range(first, first + count))


def color_list(owner: str, colors: Iterable[Color]) -> tuple[Color, ...]:
    """Return the distinct colors in the order given. A set is sorted, so that runs repeat."""
    if isinstance(colors, str | bytes) or not isinstance(colors, Iterable):
        raise InputError(
            f"the list of {owner} must be a collection of colors, such as [{colors!r}]"
        )
    if isinstance(colors, set | frozenset):
        colors = in_order(colors)
    distinct: dict[Color, None] = {}
    for color in colors:
        require_present(f"a color of {owner}", color)
        try:
            distinct[color] = None
        except TypeError:
            raise InputError(f"the color {color!r} of {owner} is not hashable") from None
        if len(distinct) > MAX_LIST_LENGTH:
            raise InputError(f"the list of {owner} is past the limit of {MAX_LIST_LENGTH:,} colors")
    return tuple(distinct)


def in_order(colors: Set[Any]) -> list[Color]:
    """Return a set's members in an order that is the same in every run."""
    try:
        return sorted(colors)
    except TypeError:
        return sorted(colors, key=repr)


def is_missing(label: object) -> bool:
    """Say whether a label is NaN, one of pandas' marks for a missing value, or a tuple with one."""
    if isinstance(label, tuple):
        return any(map(is_missing, label))
    return type(label).__name__ in ("NAType", "NaTType") or (
        isinstance(label, Number) and label != label
    )


def require_present(what: str, label: object) -> None:
    """Refuse NaN, which is not equal to itself, so that two vertices with it would pass as
    different.
    """
    if type(label) not in (int, str) and is_missing(label):
        raise InputError(f"{what} is {label!r}: NaN marks a missing value, and cannot be a label")
