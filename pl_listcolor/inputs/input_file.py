"""Bytes to text, and text to labels: the one place that deals with how files were saved."""

import codecs
import gzip
import io
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from pathlib import PurePath
from typing import Any, BinaryIO, TypeVar

from ..errors import InputError
from ..support.advice import spelled
from ..support.labels import MAX_LIST_LENGTH
from ..support.text import in_full
from .remarks import Remark, remark

_T = TypeVar("_T")

# These limits lie far past any problem that can be searched, and within what a laptop's memory
# holds as a NetworkX graph.
MAX_BYTES = 256 * 2**20
MAX_LINE = 16 * 2**20
MAX_VERTICES = 2_000_000
MAX_EDGES = 20_000_000
MAX_NESTING = 32
_LIMITS = {"vertices": MAX_VERTICES, "edges": MAX_EDGES, "colors": MAX_LIST_LENGTH}

# The marks of UTF-32 come first, since one begins as a mark of UTF-16 does.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# An exponent needs its sign, as spreadsheets write it: 2E5 may well be the name of a room.
_NUMBER = re.compile(r"[+-]?(?:\d{1,100}(?:\.\d{0,100})?|\.\d{1,100})(?:[eE][+-]\d\d?)?")
_ANY_NUMBER = re.compile(r"[+-]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][+-]?\d++)?")


@dataclass
class InputFile:
    """The unpacked content of one file. While ``quiet``, it gives no warnings."""

    name: str
    data: bytes
    encoding: str | None = None
    guessed: bool = False
    quiet: bool = False
    _memo: dict[Callable[..., Any], Any] = field(default_factory=dict, repr=False)
    _labels: dict[str, Hashable] = field(default_factory=dict, repr=False)

    @classmethod
    def load(cls, path: str | os.PathLike[str], encoding: str | None) -> "InputFile":
        """Read a file, or standard input for ``-``, and unpack it if it is gzipped."""
        name = "standard input" if path == "-" else os.fspath(path)
        try:
            if path == "-":
                data = _bounded(name, sys.stdin.buffer)
            else:
                with open(path, "rb") as file:
                    if os.fstat(file.fileno()).st_size > MAX_BYTES:
                        raise InputError(_too_large(name))
                    data = _bounded(name, file)
            if data.startswith(b"\x1f\x8b"):
                data = _bounded(name, gzip.GzipFile(fileobj=io.BytesIO(data)))
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"{name}: the gzip data is damaged or cut short ({error})") from None
        except OSError as error:
            raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None
        return cls(name, data, encoding)

    @cached_property
    def text(self) -> str:
        """The decoded content, with ``\\n`` line ends."""
        encoding = self.encoding or _marked_encoding(self.data)
        try:
            text = self.data.decode(encoding or "utf-8")
        except LookupError:
            raise self.error(None, f"there is no encoding called {encoding!r}") from None
        except UnicodeDecodeError as error:
            if encoding:
                raise self.error(
                    None, f"this is not {encoding} text, or it is cut short ({error.reason})"
                ) from None
            text = self.data.decode("cp1252", errors="replace")
            self.guessed = True
        if "\0" in text:
            raise self.error(None, "this is neither text nor a workbook")
        text = text.replace("\ufeff", "")
        for line_end in ("\r\r\n", "\r\n", "\r"):
            text = text.replace(line_end, "\n")
        return text.rstrip("\x1a")  # DOS ends a file with this character.

    @cached_property
    def head(self) -> str:
        """The beginning of the text, which is enough to tell most formats."""
        return self.text[:100_000].lstrip()

    @property
    def suffix(self) -> str:
        """The name's ending, in lower case and without ``.gz``."""
        return PurePath(self.name.lower().removesuffix(".gz")).suffix[1:]

    def parsed(self, parse: Callable[["InputFile"], _T]) -> _T:
        """Parse once, however many formats ask."""
        if parse not in self._memo:
            self._memo[parse] = parse(self)
        result: _T = self._memo[parse]
        return result

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line that is not blank, stripped, with its number."""
        text = self.text
        start = 0
        number = 0
        while start < len(text):
            end = text.find("\n", start)
            if end < 0:
                end = len(text)
            number += 1
            if end - start > MAX_LINE:
                raise self.error(
                    number, f"the line is longer than the limit of {MAX_LINE >> 20} MiB"
                )
            if line := text[start:end].strip():
                yield number, line
            start = end + 1

    def error(self, line: int | None, cause: str) -> InputError:
        """Make an error that names the file, the line and the cause."""
        return InputError(f"{self._place(line)}: {cause}")

    def warn(self, line: int | None, cause: str) -> None:
        """Give a warning that names the file, the line and the cause."""
        if not self.quiet:
            remark(Remark(self._place(line), cause))

    def doubt(self, line: int | None, cause: str) -> None:
        """Warn that the table may well mean something else. Other readings are then offered."""
        if not self.quiet:
            remark(Remark(self._place(line), cause, is_doubt=True))

    def _place(self, line: int | None) -> str:
        return f"{self.name}, line {line}" if line else self.name

    def limit(self, line: int | None, what: str, number: int) -> None:
        """Refuse too many vertices, edges or colors."""
        if number > _LIMITS[what]:
            raise self.error(
                line, f"{in_full(number)} {what} is past the limit of {_LIMITS[what]:,}"
            )

    def limit_nesting(self, opening: str, closing: str) -> None:
        """Refuse brackets nested too deep, before a recursive parser meets them."""
        quoted_text = r'"(?:[^"\\\n]|\\.)*+"?'
        depth = 0
        for token in re.finditer(f"{quoted_text}|[{re.escape(opening + closing)}]", self.text):
            if token[0] in opening:
                depth += 1
            elif token[0] in closing:
                depth -= 1
            if depth > MAX_NESTING:
                line = self.text.count("\n", 0, token.start()) + 1
                raise self.error(line, f"the nesting is deeper than the limit of {MAX_NESTING}")

    def label(self, text: str) -> Hashable:
        """Read a vertex or color, so that ``1``, ``1.0`` and `` 1`` are one label."""
        if self.guessed and not self.quiet and not text.isascii():
            self.guessed = False
            self.warn(
                None,
                f"not UTF-8, so read as Windows-1252; if {text!r} looks wrong, give "
                f"{spelled('encoding')}",
            )
        if text not in self._labels:
            self._labels[text] = _label(text)
        return self._labels[text]

    def is_number(self, text: str) -> bool:
        """Say whether a cell holds a number, with a decimal point or comma."""
        return not isinstance(self.label(text), str) or _ANY_NUMBER.fullmatch(text) is not None


def _marked_encoding(data: bytes) -> str | None:
    """Return the encoding that the first bytes show, if they show one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head.count(0) <= len(head) // 4:
        return None
    # So many zero bytes mean UTF-16 without its mark.
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _label(text: str) -> Hashable:
    text = " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split())
    if not _NUMBER.fullmatch(text):
        return text
    number = Decimal(text)
    return int(number) if number == int(number) else float(number)


def quoted(text: str) -> str:
    """Quote a piece of a file for a message, cut to a readable length."""
    return repr(text if len(text) <= 40 else text[:40] + "…")


def _too_large(name: str) -> str:
    return f"{name}: larger than the limit of {MAX_BYTES >> 20} MiB, unpacked"


def _bounded(name: str, stream: BinaryIO | gzip.GzipFile) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(2**20):
        content.write(chunk)
        if content.tell() > MAX_BYTES:
            raise InputError(_too_large(name))
    return content.getvalue()
