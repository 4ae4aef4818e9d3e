"""Advice that fits the call that was made, in the words that it was made in.

An entry point announces its arguments. Code far below can then offer a change to one of them, and
the offer is dropped if the call has no such argument, or has that value already.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_arguments: ContextVar[Mapping[str, Any] | None] = ContextVar("arguments", default=None)
_flags: ContextVar[Collection[str] | None] = ContextVar("flags", default=None)


@contextmanager
def _holding(variable: ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextmanager
def called_with(arguments: Mapping[str, Any]) -> Iterator[None]:
    """Announce the user's call. An entry point that another one calls leaves the announcement as it
    is.
    """
    with _holding(_arguments, _arguments.get() or arguments):
        yield


@contextmanager
def from_the_command(flags: Collection[str]) -> Iterator[None]:
    """Word advice as flags, and offer only these."""
    with _holding(_flags, flags):
        yield


@contextmanager
def outside_any_call() -> Iterator[None]:
    """Forget the announcements while the user's own code runs, which may make calls of its own."""
    with _holding(_arguments, None), _holding(_flags, None):
        yield


def on_the_command_line() -> bool:
    """Whether the call came from the command."""
    return _flags.get() is not None


def takes(name: str) -> bool:
    """Whether the user can set this argument."""
    flags = _flags.get()
    return name in (_arguments.get() or {}) and (flags is None or name in flags)


def given(name: str) -> Any:
    """The value of an argument, or None if the call has none."""
    return (_arguments.get() or {}).get(name)


def spelled(name: str, value: object = None, *, quoted: bool = True) -> str:
    """An argument as the user would write it.

    >>> spelled("max_cost"), spelled("parents", "all")
    ('max_cost', "parents='all'")
    """
    if on_the_command_line():
        flag = "--" + name.replace("_", "-")
        if name == "presolve" and isinstance(value, bool):
            value = "all" if value else "none"
        if value is False:
            return f"--no-{flag[2:]}"
        return flag if value is None or value is True else f"{flag} {value}"
    return name if value is None else f"{name}={repr(value) if quoted else value}"


def offer(name: str, value: object) -> str | None:
    """The argument with this value, if the user can set it and has not."""
    return spelled(name, value) if takes(name) and given(name) != value else None


def offer_windows() -> str | None:
    """Advise windows, if the call has them, has them off, and gives no hint that they would
    refuse.
    """
    hinted = given("solutions") is not None or given("min_fraction") is not None
    windows = None if hinted else offer("windows", True)
    return windows and f"{windows}, a heuristic that searches a few vertices at a time"


def try_this(*offers: str | bool | None) -> str:
    """The end of a message, or nothing if no offer stands.

    >>> try_this("a", None, "b", "c")
    '. Try a, b, or c'
    """
    standing = [text for text in offers if isinstance(text, str) and text]
    if len(standing) > 2:
        return f". Try {', '.join(standing[:-1])}, or {standing[-1]}"
    return f". Try {' or '.join(standing)}" if standing else ""
