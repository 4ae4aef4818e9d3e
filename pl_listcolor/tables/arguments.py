"""DataFrames, Series and lists of records as the arguments ``graph``, ``lists`` and ``costs``.

All that is settled here is whether the index is one of the table's columns. pandas gives every
frame an index, and after a filter or a sort it is a jumble of numbers that mean nothing.
"""

import os
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sized
from typing import Any

from ..errors import InputError
from ..inputs.base import Fit, Request
from ..inputs.draft import Draft, Listed
from ..inputs.remarks import summarized
from ..inputs.table import Cell, Table
from . import matrix, named_columns
from .cost_table import Lists, costs_from, is_cost_column, read_costs
from .edge_lists import COLUMN_WORDS
from .meaning import decide, read_and_judge
from .offers import advising
from .sources import from_pandas, from_records, is_pandas, is_records


def is_table(value: object) -> bool:
    """Say whether it is a DataFrame, a Series or a list of records."""
    return is_pandas(value) or is_records(value)


def refuse_foreign(name: str, value: object, wanted: str) -> None:
    """Refuse what iterates over something else than its rows, such as the names of its columns or a
    file's lines.
    """
    tabular = any(
        hasattr(value, mark) for mark in ("columns", "column_names", "fieldnames", "tocoo")
    )
    if tabular or hasattr(value, "readline"):
        way = (
            "convert it to a pandas DataFrame or a list" if tabular else "give its path to lc.read"
        )
        raise InputError(
            f"{name} must be {wanted}. This {type(value).__name__} is not read as a table: {way}"
        )


def merely_iterates(value: object) -> bool:
    """Say whether it is neither a collection nor a generator, so that nothing says what it
    yields.
    """
    return isinstance(value, Iterable) and not isinstance(value, Sized | Iterator)


def graph_table(data: Any) -> Table:
    """Convert the argument ``graph`` to a table."""
    if is_records(data):
        return from_records("the records", data)
    if is_pandas(data, "Series"):
        return from_pandas(data, with_index=True)
    return from_pandas(data, with_index=_index_names_the_rows(data) or _is_matrix(data))


def _is_matrix(frame: Any) -> bool:
    """Say whether a DataFrame is an adjacency matrix.

    Two or three edges under the default labels are square too, but they do not look like one.
    """
    if not _is_numbered(frame):
        return matrix.MATRIX.fit(Request(from_pandas(frame, with_index=True))) > Fit.NO
    if len(frame) < 2 or set(frame.index) != set(frame.columns):
        return False
    if len(frame) > 3 or frame.isin((0, 1)).all(axis=None):
        return True
    has_loops = frame.to_numpy().diagonal().any()
    return bool(frame.equals(frame.T) and (len(frame) > 2 or not has_loops))


def is_series_of_edges(data: Any) -> bool:
    """Say whether each entry is a pair, and is not the two neighbors of its index."""
    if not is_pandas(data, "Series"):
        return False
    if not all(isinstance(entry, Sized) and len(entry) == 2 for entry in data):
        return False
    if _is_numbered(data):
        return True
    if any(isinstance(entry, str) for entry in data):
        return False
    return set(data.index).isdisjoint(Cell.of(end).value for entry in data for end in entry)


def _is_numbered(data: Any) -> bool:
    """Say whether the index may be no more than the rows' numbers."""
    return data.index.names == [None] and (data.index.dtype.kind in "iu" or not len(data))


def _index_names_the_rows(frame: Any) -> bool:
    roles = set(named_columns.roles_of([str(name) for name in frame.columns]))
    if len(frame.columns) == 1 or (roles <= {"neighbors", "colors"}):
        return True
    if "vertex" in roles or {"source", "target"} <= roles:
        return False
    return frame.index.names != [None] or (
        not _is_numbered(frame) and bool(roles & {"neighbors", "colors"})
    )


def graph_from(data: Any) -> Draft:
    """Read the graph of a table, with any lists that it holds."""
    request = Request(graph_table(data))
    draft = Draft(request.source)
    if not len(data):
        request.source.warn(None, "there are no rows, so there is no edge")
        return draft
    with advising(request.source, draft, is_argument=True):
        read_and_judge(decide(request), request, draft)
        draft.warn_of_loops()
    return draft


def is_palette(data: Any) -> bool:
    """Say whether it is a Series that lists the colors of every vertex."""
    if not is_pandas(data, "Series") or not _is_numbered(data) or not data.index.is_unique:
        return False
    return all(Cell.of(value).members is None for value in data)


def lists_table(data: Any) -> Table:
    """Convert the argument ``lists`` to a table."""
    if is_records(data):
        return from_records("the records", data)
    if is_pandas(data, "Series"):
        if data.index.nlevels == 1:
            data = data.rename("colors").rename_axis("vertex")
        return from_pandas(data, with_index=True)
    if not len(data.columns):
        raise InputError("the DataFrame of lists has no columns")
    return from_pandas(data, _is_grid_of_marks(data) or _index_names_the_rows(data))


def _is_grid_of_marks(frame: Any) -> bool:
    """Say whether even the first column holds marks, so that the vertices must be in the index."""
    first_column = frame.iloc[:, :1].to_numpy().flat
    if any(named_columns.is_mark(Cell.of(value)) is None for value in first_column):
        return False
    names = [str(name) for name in frame.columns]
    if "vertex" in named_columns.roles_of(names) or COLUMN_WORDS.fullmatch(names[0]):
        return False
    return len(names) > 2 or not _is_numbered(frame) or frame.dtypes.iloc[0].kind == "b"


def lists_from(data: Any, vertices: Collection[Hashable]) -> dict[Hashable, tuple[Hashable, ...]]:
    """Read ``{vertex: colors}`` from a table. A row with no color gives an empty list."""
    table = lists_table(data)
    draft = Draft(table)
    for v in vertices:
        draft.add_vertex(None, v)
    with summarized():
        listed = named_columns.read_lists(table)
    entries = [Listed(line, v, colors or ()) for line, v, colors in listed]
    draft.add_lists(entries, table, complete=False)
    return draft.lists


def costs_table(data: Any, vertices: Collection[Hashable]) -> Table:
    """Convert the argument ``costs`` to a table."""
    if is_records(data):
        return from_records("the records", data)
    if is_pandas(data, "Series"):
        return from_pandas(data.rename("cost"), with_index=True)
    all_numbers = all(dtype.kind in "iuf" for dtype in data.dtypes)
    names_costs = any(isinstance(name, str) and is_cost_column(name) for name in data.columns)
    has_vertices_on_a_side = set(data.index) <= set(vertices) or set(data.columns) <= set(vertices)
    is_grid = all_numbers and not names_costs and has_vertices_on_a_side
    return from_pandas(data, is_grid or len(data.columns) == 1 or not _is_numbered(data))


def costs_as_mapping(costs: Any, lists: Lists) -> Any:
    """Read the argument ``costs`` into dictionaries if it is a table or a file's path."""
    if is_pandas(costs, "Series") and any(isinstance(entry, Mapping) for entry in costs):
        return dict(costs.items())
    if isinstance(costs, str | os.PathLike):
        return read_costs(costs, lists, None)
    if is_table(costs):
        return costs_from(costs_table(costs, lists), lists)
    return costs
