"""The ``.graph`` and ``.list`` pair of the public list-coloring instances::

    path.graph      path.list
    3:2             3:4
    0,1             2 0 3
    1,2             1 2
                    2 1 2

The first line counts the vertices, and the edges or the colors. A line of the second file is the
length of a vertex's list, and then the list. Vertices and colors count from 0.
"""

import re
from collections.abc import Iterator

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft, Listed
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import whole_numbers

_HEADER = re.compile(r"(\d{1,30}) ?: ?(\d{1,30})[ \t]*+(\n|$)")


def _body(source: InputFile, counted: str) -> tuple[int, int, list[tuple[int, list[int]]]]:
    """Return the two counts of the header, and each later line's numbers."""
    header = _HEADER.match(source.head)
    if header is None:
        raise source.error(None, f"the first line must be 'VERTICES:{counted}'")
    (top, _), *lines = source.lines()
    source.limit(top, "vertices", int(header[1]))
    rows = []
    for line, text in lines:
        if not (numbers := whole_numbers(source, re.split(r"[\s,;]+", text.strip(",; ")))):
            raise source.error(line, f"expected whole numbers, not {quoted(text)}")
        rows.append((line, numbers))
    return int(header[1]), int(header[2]), rows


def has_header(source: InputFile) -> bool:
    """Say whether the first line, and no other, is two counts around a colon."""
    return _HEADER.match(source.head) is not None and source.head.count(":") == 1


def read_lists(source: InputFile) -> Iterator[Listed]:
    """Read the ``.list`` file."""
    vertices, colors, rows = _body(source, "COLORS")
    if len(rows) != vertices:
        raise source.error(None, f"{vertices} vertices are declared, but {len(rows)} lists follow")
    for v, (line, (length, *listed)) in enumerate(rows):
        if length != len(listed) or any(color >= colors for color in listed):
            raise source.error(
                line, f"expected the length {length}, and then that many colors below {colors}"
            )
        yield Listed(line, v, listed)


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    vertices, edges, rows = _body(source, "EDGES")
    source.limit(None, "edges", edges)
    if (
        rows
        and all(len(numbers) == numbers[0] + 1 for _, numbers in rows)
        and "," not in source.text
    ):
        raise source.error(
            None,
            "these are the lists of a pair of files; read the .graph file with them as its lists",
        )
    if len(rows) != edges:
        fault = ": the file is cut short" if len(rows) < edges else ""
        raise source.error(None, f"{edges} edges are declared, but {len(rows)} follow{fault}")
    for v in range(vertices):
        draft.add_vertex(None, v)
    for line, ends in rows:
        if len(ends) != 2 or max(ends) >= vertices:
            raise source.error(line, f"expected two vertices from 0 to {vertices - 1}")
        draft.add_edge(line, *ends)


def _fit(request: Request) -> Fit:
    return Fit.HEADED if has_header(request.source) else Fit.NO


FORMATS = [Format("listcol", "the .graph file of a list-coloring instance", _fit, _read)]
