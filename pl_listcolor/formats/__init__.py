"""Problem files. Each format has a module, which says whether a file's content is its own."""

import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, NamedTuple

from .. import tables
from ..errors import InputError
from ..inputs import json_text
from ..inputs.base import Format, Request
from ..inputs.draft import Colors, Draft, Listed
from ..inputs.input_file import InputFile
from ..inputs.rows import is_headed
from ..inputs.table import Table
from ..problem import Problem
from ..support.advice import spelled
from ..support.checks import whole_number
from ..tables import named_columns
from ..tables.arguments import graph_table, is_table, lists_table
from ..tables.meaning import READINGS, decide
from ..tables.sources import as_table, from_pandas, is_pandas, is_workbook, picked
from . import listcol


@cache
def known_formats() -> dict[str, Format]:
    """Every format, by name. The modules of this package and of ``tables`` that have a ``FORMATS``
    list are found.
    """
    packages = (tables, sys.modules[__name__])
    modules = (
        import_module(f"{package.__name__}.{each.name}")
        for package in packages
        for each in iter_modules(package.__path__)
    )
    return {form.name: form for module in modules for form in getattr(module, "FORMATS", ())}


def __getattr__(name: str) -> tuple[str, ...]:
    """``FORMATS`` is made on first use, since the Sudoku format needs a module that imports this
    one.
    """
    if name != "FORMATS":
        raise AttributeError(name)
    return (*known_formats(), "tsv")


_TABLES = [form.name for form in READINGS]


class Reading(NamedTuple):
    """What was read, and as which format."""

    format: Format
    draft: Draft

    def problem(self, colors: Colors) -> Problem:
        """Finish. Vertices without a list take ``colors``: those given, or 1 to k."""
        ready: Problem | None = self.draft.ready
        if ready is None:
            return Problem(self.draft.graph, self.draft.all_lists(colors))
        needed = len({color for listed in ready.lists.values() for color in listed})
        if colors not in (None, needed):
            raise self.draft.source.error(None, f"this puzzle has {needed} colors, not {colors}")
        return ready


def read(
    path: Any,
    colors: Colors = None,
    format: str | None = None,
    *,
    lists: Any = None,
    attribute: str | None = None,
    encoding: str | None = None,
    pick: int | None = None,
    columns: Sequence[Any] | None = None,
) -> Problem:
    """Read a problem from a file, gzipped or not, or from a table.

    Args:
        path: the file, or ``"-"`` for standard input; or a DataFrame or a list of records.
        colors: for vertices without a list, a number k for the colors 1 to k, or the colors
            themselves.
        format: needed only if the content can be read in two ways; the message then gives the
            names. ``"groups"`` reads rows of a group and a member, such as a student and a course.
        lists: the lists, in a DataFrame or a second file: a table, JSON, or the ``.list`` file of a
            public instance.
        attribute: the node attribute that holds the lists in GraphML, GML, DOT or node-link JSON;
            ``colors`` by default.
        encoding: needed only for a code page other than Windows-1252.
        pick: which sheet, Sudoku or graph to take from a file of many, counted from 1.
        columns: the names of the columns to read from a table, such as those of an edge's two ends.

    Raises:
        InputError: the file is malformed, cut short, ambiguous or past a limit. The message names
            the file, the line and the cause.
    """
    return reading(
        path,
        format,
        lists=lists,
        attribute=attribute,
        encoding=encoding,
        pick=pick,
        columns=columns,
    ).problem(colors)


def reading(
    path: Any,
    format: str | None = None,
    *,
    lists: Any = None,
    attribute: str | None = None,
    encoding: str | None = None,
    pick: int | None = None,
    columns: Sequence[Any] | None = None,
) -> Reading:
    """Do what :func:`read` does, short of giving every vertex a list."""
    if format is not None and (format := str(format).lower()) not in (*known_formats(), "tsv"):
        raise InputError(
            f"unknown format {format!r}: choose from {', '.join(known_formats())}, tsv"
        )
    pick = None if pick is None else whole_number(spelled("pick"), pick, 1)
    source = graph_table(path) if is_table(path) else _loaded("path", path, encoding)
    if is_workbook(source):
        source = as_table(source, pick, may_pick=True)
        pick = None
    elif format in (None, *_TABLES, "tsv"):
        source = as_table(source)
    if columns is not None:
        source = picked(from_pandas(path, with_index=True) if is_pandas(path) else source, columns)
    beside = (
        None
        if lists is None
        else lists_table(lists)
        if is_table(lists)
        else as_table(_loaded("lists", lists, encoding))
    )
    entries = [] if beside is None else _read_lists(beside)
    request = Request(
        source, frozenset(entry.vertex for entry in entries), attribute, pick, format is not None
    )
    form = _chosen(request, format)
    for option in ("attribute", "pick"):
        if getattr(request, option) is not None and option not in form.options:
            takers = ", ".join(
                name for name, other in known_formats().items() if option in other.options
            )
            raise source.error(
                None, f"{spelled(option)} goes with {takers}, but this file is {form.name}"
            )

    draft = Draft(source)
    if beside is not None and not form.complete:
        draft.add_lists(entries, beside, complete=False)
    form.read(request, draft)
    if beside is not None and form.complete:
        if draft.ready is not None:
            raise source.error(
                None, f"{form.summary} has lists of its own, so it takes no {spelled('lists')}"
            )
        draft.add_lists(entries, beside, complete=True)
    return Reading(form, draft)


def from_text(name: str, text: str, format: str) -> Reading:
    """Read text that comes from no file."""
    form = known_formats()[format]
    draft = Draft(InputFile(name, text.encode(), "utf-8"))
    form.read(Request(draft.source, forced=True), draft)
    return Reading(form, draft)


def _loaded(name: str, path: Any, encoding: str | None) -> InputFile:
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(
            f"{name} must be a file's path, a DataFrame or a list of records, not"
            f" {type(path).__name__}"
        )
    return InputFile.load(path, encoding)  # type: ignore[arg-type]


def _chosen(request: Request, name: str | None) -> Format:
    formats = known_formats()
    source = request.source
    if name is None and isinstance(source, Table):
        return decide(request, READINGS + [formats["sudoku"]] * (not source.headed))
    if name is None:
        return decide(request, list(formats.values()))
    if not name.startswith("dimacs") and not source.text.strip():
        raise source.error(None, "the file is empty")
    if name == "edges" and is_headed(source):
        return formats["edges-header"]
    if name not in ("csv", "tsv"):
        return formats[name]
    # These two names stand for any table; with no header, that is one of edges if it can be.
    plain = next(
        (formats[table] for table in ("csv", "groups", "edges") if formats[table].fit(request)),
        None,
    )
    return plain or decide(request)


def _read_lists(source: InputFile) -> list[Listed]:
    if isinstance(source, Table):
        return named_columns.read_lists(source)
    if json_text.is_object(source):
        return list(json_text.json_lists(source))
    return (
        list(listcol.read_lists(source))
        if listcol.has_header(source)
        else named_columns.read_lists(source)
    )
