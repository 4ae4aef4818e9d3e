"""Problem files. Each format has a module; :func:`read` tells which one a file is in."""

import os
import re
from collections.abc import Callable
from pathlib import PurePath

from ..errors import InputError
from ..problem import Problem
from . import dimacs, graphs, json_form, sudoku, tables
from .draft import Colors
from .input_file import InputFile

_READERS: dict[str, Callable[..., Problem]] = {
    "dimacs": dimacs.read_text,
    "dimacs-binary": dimacs.read_binary,
    "json": json_form.read_json,
    "csv": tables.read_table,
    "tsv": tables.read_table,
    "graphml": graphs.read_graphml,
    "gml": graphs.read_gml,
    "sudoku": sudoku.read_sudoku,
}
FORMATS = tuple(_READERS)
_SUFFIXES = {
    "col": "dimacs",
    "clq": "dimacs",
    "b": "dimacs-binary",
    "sdk": "sudoku",
    "ss": "sudoku",
    "edges": "csv",
}


def read(
    path: str | os.PathLike[str],
    colors: Colors = None,
    format: str | None = None,
    *,
    lists: str | os.PathLike[str] | None = None,
    attribute: str | None = None,
    encoding: str | None = None,
) -> Problem:
    """Read a problem from a file, gzipped or not.

    Args:
        path: the file, or ``"-"`` for standard input.
        colors: for vertices without a list, a number k for the colors 1 to k, or the colors themselves.
        format: ``dimacs``, ``dimacs-binary``, ``json``, ``csv``, ``tsv``, ``graphml``, ``gml`` or
            ``sudoku``; by default it is told from the content and the name.
        lists: beside a CSV or TSV file of edges, the file of lists.
        attribute: the node attribute that holds the lists in GraphML or GML; ``colors`` by default.
        encoding: needed only for a code page other than Windows-1252.

    Raises:
        InputError: the file is malformed, cut short, ambiguous or past a limit. The message names the
            file, the line and the cause.
    """
    if format is not None and (format := str(format).lower()) not in _READERS:
        raise InputError(f"unknown format {format!r}: choose from {', '.join(FORMATS)}")
    source = InputFile.load(path, encoding)
    if format in (None, "dimacs") and dimacs.is_binary(source):
        format = "dimacs-binary"
    if format != "dimacs-binary" and not source.text.strip():
        raise source.error(None, "the file is empty")
    format = format or _detect(source, lists is not None)

    extra: dict[str, object] = {}
    for name, value, formats in (
        ("lists", lists, ("csv", "tsv")),
        ("attribute", attribute, ("graphml", "gml")),
    ):
        if value is not None:
            if format not in formats:
                raise source.error(
                    None, f"{name} goes with {' or '.join(formats)}, but this file is {format}"
                )
            extra[name] = InputFile.load(value, encoding) if name == "lists" else value
    return _READERS[format](source, colors, **extra)


def _detect(source: InputFile, has_lists: bool) -> str:
    """Unmistakable content decides, then the name, then what the content most resembles."""
    suffix = PurePath(source.name.lower().removesuffix(".gz")).suffix[1:]
    named = suffix if suffix in _READERS else _SUFFIXES.get(suffix)
    head = source.text[:100_000].lstrip()
    if head.startswith("<") and "<graphml" in head:
        return "graphml"
    if re.match(r'\{\s*+"', head):
        return "json"
    if re.search(r"(?im)^[ \t]*+graph\s*+\[", head):
        return "gml"
    if named not in ("csv", "tsv") and dimacs.is_text(source):
        return "dimacs"
    if named not in (None, "csv", "tsv"):
        return str(named)
    if has_lists or tables.has_header(source):
        return "csv"
    if sudoku.looks_like_sudoku(source):
        return "sudoku"
    if named or all(
        len(re.split(r"[\s,;]+", line.strip())) == 2 for line in head.splitlines()[:20] if line.strip()
    ):
        return "csv"
    if re.fullmatch(r"[\d._\s|+-]+", head):
        return "sudoku"
    if re.search(r"(?im)^[cef] ", head):
        return "dimacs"
    raise source.error(
        None, f"cannot tell the format; give one of {', '.join(FORMATS)} with --format (format=)"
    )
