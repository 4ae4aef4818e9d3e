"""Warnings about files. They are gathered during a reading, so that like ones come once."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

# Remarks that differ only in these parts, which are quotations and numbers, are of one kind.
_PARTICULARS = re.compile(r"""(?<!\w)(?:'[^']*'|"[^"]*")|\d+""")


class Remark(NamedTuple):
    """One warning. It is a *doubt* if the table may well mean something else than was read."""

    place: str
    cause: str
    is_doubt: bool = False


_gathered: ContextVar[list[Remark] | None] = ContextVar("remarks", default=None)


def remark(said: Remark) -> None:
    """Give a warning, or keep it if warnings are being gathered."""
    gathered = _gathered.get()
    if gathered is None:
        warnings.warn(f"{said.place}: {said.cause}", stacklevel=5)
    else:
        gathered.append(said)


@contextmanager
def held_back() -> Iterator[list[Remark]]:
    """Collect the remarks that are made inside, and give no warning for them."""
    gathered: list[Remark] = []
    token = _gathered.set(gathered)
    try:
        yield gathered
    finally:
        _gathered.reset(token)


@contextmanager
def summarized() -> Iterator[list[Remark]]:
    """Give one warning for each kind of remark that is made inside, even if an error follows."""
    gathered: list[Remark] = []
    try:
        with held_back() as gathered:
            yield gathered
    finally:
        for said in _merged(gathered):
            remark(said)


def _merged(remarks: Iterable[Remark]) -> Iterator[Remark]:
    kinds: dict[str, list[Remark]] = {}
    for said in dict.fromkeys(remarks):
        kinds.setdefault(_PARTICULARS.sub("", said.cause), []).append(said)
    for first, *others in kinds.values():
        more = f" (and {len(others):,} more like it)" if others else ""
        yield first._replace(cause=first.cause + more)
