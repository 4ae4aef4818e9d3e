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
    """Announce the user's call. If one entry point calls another, the first announcement stays."""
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
    """Say whether the call came from the command."""
    return _flags.get() is not None


def takes(name: str) -> bool:
    """Say whether the user can set this argument."""
    flags = _flags.get()
    return name in (_arguments.get() or {}) and (flags is None or name in flags)


def given(name: str) -> Any:
    """Return the value of an argument, or None if the call has none."""
    return (_arguments.get() or {}).get(name)


def spelled(name: str, value: object = None, *, quoted: bool = True) -> str:
    """Write an argument as the user would.

    >>> spelled("max_cost"), spelled("parents", "all")
    ('max_cost', "parents='all'")
    """
    if not on_the_command_line():
        if value is None:
            return name
        return f"{name}={value!r}" if quoted else f"{name}={value}"
    flag = name.replace("_", "-")
    if name == "presolve" and isinstance(value, bool):
        value = "all" if value else "none"
    if value is False:
        return f"--no-{flag}"
    if value is None or value is True:
        return f"--{flag}"
    return f"--{flag} {value}"


def offer(name: str, value: object) -> str | None:
    """Write the argument with this value, if the user can set it so and has not."""
    return spelled(name, value) if takes(name) and given(name) != value else None


def offer_windows() -> str | None:
    """Advise windows, if the call has them off and gives no hint that they would refuse."""
    hinted = given("solutions") is not None or given("min_fraction") is not None
    windows = None if hinted else offer("windows", True)
    return windows and f"{windows}, a heuristic that searches a few vertices at a time"


def try_this(*offers: str | bool | None) -> str:
    """Word the offers that stand as the end of a message. With none it is empty.

    >>> try_this("a", None, "b", "c")
    '. Try a, b, or c'
    """
    standing = [text for text in offers if isinstance(text, str) and text]
    if len(standing) > 2:
        return f". Try {', '.join(standing[:-1])}, or {standing[-1]}"
    return f". Try {' or '.join(standing)}" if standing else ""
