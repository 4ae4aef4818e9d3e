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
from ..inputs.foreign import refuse_foreign_kind
from ..inputs.input_file import InputFile
from ..inputs.remarks import summarized
from ..inputs.rows import is_headed
from ..inputs.table import Table
from ..problem import Problem
from ..support.advice import spelled
from ..support.checks import whole_number
from ..tables import named_columns
from ..tables.arguments import graph_table, is_table, lists_table
from ..tables.meaning import READINGS, decide, read_and_judge
from ..tables.offers import advising
from ..tables.sources import as_table, from_pandas, is_pandas, is_workbook, picked
from . import listcol


@cache
def known_formats() -> dict[str, Format]:
    """Return every format by name.

    They are found in the ``FORMATS`` lists of the modules of this package and of ``tables``.
    """
    packages = (tables, sys.modules[__name__])
    modules = (
        import_module(f"{package.__name__}.{each.name}")
        for package in packages
        for each in iter_modules(package.__path__)
    )
    return {form.name: form for module in modules for form in getattr(module, "FORMATS", ())}


def __getattr__(name: str) -> tuple[str, ...]:
    """Make ``FORMATS`` on first use, so that importing this package does not import every
    reader.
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
        """Finish the problem. A vertex with no list takes ``colors``, or for a number k, 1 to k."""
        ready: Problem | None = self.draft.ready
        if ready is None:
            lists = self.draft.all_lists(colors)
            return Problem(self.draft.graph, lists, constraints=self.draft.constraints)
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
            themselves. Files count from 1, while ``Problem(graph, k)`` has the colors 0 to k - 1.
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
    found = reading(
        path,
        format,
        lists=lists,
        attribute=attribute,
        encoding=encoding,
        pick=pick,
        columns=columns,
    )
    return found.problem(colors)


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
    if format is not None:
        format = _checked_format(format)
    if pick is not None:
        pick = whole_number(spelled("pick"), pick, 1)
    source = graph_table(path) if is_table(path) else _loaded("path", path, encoding)
    if is_workbook(source):
        source = as_table(source, pick, may_pick=True)
        pick = None  # It has chosen the sheet, and so is spent.
    elif format in (None, *_TABLES, "tsv", "toronto"):
        source = as_table(source)
    whole = source
    if columns is not None:
        whole = from_pandas(path, with_index=True) if is_pandas(path) else source
        source = picked(whole, columns)
    beside = _file_of_lists(lists, encoding)
    entries = [] if beside is None else _read_lists(beside)
    named = frozenset(entry.vertex for entry in entries)
    request = Request(source, named, attribute, pick, forced=format is not None)
    draft = Draft(source)
    with advising(whole, draft):
        form = _chosen(request, format)
        _require_options_apply(request, form)
        # The lists come first where they may add vertices, and last where they may not.
        if beside is not None and not form.complete:
            draft.add_lists(entries, beside, complete=False)
        read_and_judge(form, request, draft)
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


def _checked_format(given: object) -> str:
    name = str(given).lower()
    if name not in (*known_formats(), "tsv"):
        raise InputError(f"unknown format {name!r}: choose from {', '.join(known_formats())}, tsv")
    return name


def _file_of_lists(lists: Any, encoding: str | None) -> InputFile | None:
    if lists is None:
        return None
    if is_table(lists):
        return lists_table(lists)
    return as_table(_loaded("lists", lists, encoding))


def _require_options_apply(request: Request, form: Format) -> None:
    for option in ("attribute", "pick"):
        if getattr(request, option) is not None and option not in form.options:
            takers = [name for name, other in known_formats().items() if option in other.options]
            raise request.source.error(
                None,
                f"{spelled(option)} goes with {', '.join(takers)}, but this file is {form.name}",
            )


def _loaded(name: str, path: Any, encoding: str | None) -> InputFile:
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(
            f"{name} must be a file's path, a DataFrame or a list of records, not "
            f"{type(path).__name__}"
        )
    source = InputFile.load(path, encoding)  # type: ignore[arg-type]
    refuse_foreign_kind(source)
    return source


def _chosen(request: Request, name: str | None) -> Format:
    """Return the format that the user named, or else the one that fits."""
    formats = known_formats()
    source = request.source
    if name is None:
        if not isinstance(source, Table):
            return decide(request, list(formats.values()))
        return decide(request, READINGS if source.headed else [*READINGS, formats["sudoku"]])
    if not name.startswith("dimacs") and not source.text.strip():
        raise source.error(None, "the file is empty")
    if name == "edges" and is_headed(source):
        return formats["edges-header"]
    if name == "groups" and formats["toronto"].fit(request):
        return formats["toronto"]  # It refuses the course sizes, and says which file to read.
    if name not in ("csv", "tsv"):
        return formats[name]
    # These two names stand for any table. With no header, that is one of edges if it can be.
    for usual in ("csv", "groups", "edges"):
        if formats[usual].fit(request):
            return formats[usual]
    return decide(request)


@summarized()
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
