"""What a format is.

Each module of ``formats`` or ``tables`` that has a ``FORMATS`` list is found by itself.
"""

from collections.abc import Callable, Hashable, Sequence
from enum import IntEnum
from typing import NamedTuple, TypeVar

from ..errors import InputError
from ..support.advice import spelled
from ..support.text import plural
from .draft import Draft
from .input_file import InputFile

_T = TypeVar("_T")


class Fit(IntEnum):
    """How well a file's content fits a format. Only the formats that fit best are considered."""

    NO = 0
    STRAINED = 1  # It can be read so, but only by passing over something odd.
    LIKELY = 2  # Nothing is odd, but a format that fits cleanly is more usual.
    CLEAN = 3
    HEADED = 4  # It has this format's header, or a shape that is no accident.
    SIGNED = 5  # It has a keyword or banner that no other format has.


class Request(NamedTuple):
    """A file, and what the user said about it.

    Attributes:
        named: the vertices that a file of lists names.
        attribute: the node attribute that holds the lists.
        pick: which problem of a collection to read, from 1.
        forced: whether the user has named the format.
    """

    source: InputFile
    named: frozenset[Hashable] = frozenset()
    attribute: str | None = None
    pick: int | None = None
    forced: bool = False

    def picked(self, entries: Sequence[_T], noun: str) -> _T:
        """Return the entry of a collection that was asked for.

        A collection of one needs no asking.
        """
        if self.pick is None and len(entries) == 1:
            return entries[0]
        if self.pick is None or self.pick > len(entries):
            choice = f"{spelled('pick', 'N', quoted=False)}, from 1 to {len(entries):,}"
            raise PickError(
                f"{self.source.name}: it holds {plural(len(entries), noun)}; pick one with {choice}"
            )
        return entries[self.pick - 1]


class PickError(InputError):
    """The file is a collection, and the user has not said which entry to read."""


class UnclearError(InputError):
    """No format fits, or several do; ``readings`` are those."""

    readings: Sequence["Format"] = ()


class Format(NamedTuple):
    """One way to read a file.

    Attributes:
        name: what ``format=`` calls it.
        summary: what it takes the file to be, for messages.
        fit: says whether the content is its own.
        read: adds the content to a draft.
        suffixes: endings that name it. A file with one is read by no other format, unless it is
            signed as one.
        options: which of ``attribute`` and ``pick`` it takes.
        complete: whether it names every vertex, so that a file of lists cannot add any.
        ceiling: the best fit that it ever reports, so that it need not be asked once another has
            done better.
        binary: whether it is asked before the bytes are taken as text.
    """

    name: str
    summary: str
    fit: Callable[[Request], Fit]
    read: Callable[[Request, Draft], None]
    suffixes: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    complete: bool = True
    ceiling: Fit = Fit.SIGNED
    binary: bool = False


def signed_if(condition: object) -> Fit:
    """Return the fit of a format that has a signature, given whether the file shows it."""
    return Fit.SIGNED if condition else Fit.NO
