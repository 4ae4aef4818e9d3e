"""Pajek networks. NetworkX's reader takes neither lists of neighbors nor vertices with no line, and
files have both.
"""

import re
from collections.abc import Hashable

from ..inputs.base import Fit, Format, Request, signed_if
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile, quoted
from ..inputs.rows import whole_numbers

_FIELD = re.compile(r'"([^"]*+)"|(\S++)')
_PAIRS = ("*edges", "*arcs")
_LISTS = ("*edgeslist", "*arcslist")
_NOT_OF_THE_GRAPH = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def _fit(request: Request) -> Fit:
    return signed_if(re.search(r"(?im)^[ \t]*+\*vertices[ \t\xa0]++\d", request.source.head))


def _numbers(source: InputFile, line: int, fields: list[str], most: int) -> list[int]:
    numbers = whole_numbers(source, fields)
    if not numbers or not all(0 < number <= most for number in numbers):
        raise source.error(
            line, f"expected vertices from 1 to {most}, not {quoted(' '.join(fields))}"
        )
    return numbers


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    section = ""
    count = None
    row = 0
    first_mode = 0  # in a two-mode network, the vertices that are the matrix's rows
    labels: dict[int, Hashable] = {}
    edges: list[tuple[int, int, int]] = []
    for line, text in source.lines():
        fields = [in_quotes or bare for in_quotes, bare in _FIELD.findall(text)]
        if section in _NOT_OF_THE_GRAPH and fields[0].lower() != "*network":
            continue
        if text.startswith("*"):
            section = fields[0].lower()
            row = 0
            if section in _NOT_OF_THE_GRAPH and count is not None:
                break
            if section == "*vertices":
                if count is not None or not (declared := whole_numbers(source, fields[1:2])):
                    raise source.error(line, "expected one network, with one line '*Vertices N'")
                [count] = declared
                source.limit(line, "vertices", count)
                [first_mode] = whole_numbers(source, fields[2:3]) or [0]
        elif text.startswith(("%", "#")) or count is None:
            continue
        elif section == "*vertices":
            [v] = _numbers(source, line, fields[:1], count)
            labels[v] = source.label(fields[1]) if fields[1:] else v
        elif section == "*matrix" and len(fields) in (count, count - first_mode) and row < count:
            row += 1
            columns = enumerate(fields, 1 + count - len(fields))
            edges += [(line, row, v) for v, entry in columns if source.label(entry) != 0]
        elif section in _LISTS or (section in _PAIRS and len(fields) > 1):
            fields = fields[fields[0].endswith(":") :]  # the number of a relation
            first, *others = _numbers(
                source, line, fields[:2] if section in _PAIRS else fields, count
            )
            edges += [(line, first, other) for other in others]
        else:
            raise source.error(line, f"{quoted(text)} does not fit the section {section}")
        source.limit(line, "edges", len(edges))
    if count is None:
        raise source.error(None, "there is no line '*Vertices N'")
    names = [labels.get(v, v) for v in range(1, count + 1)]
    if len(set(names)) < count:
        source.warn(None, "some vertices share a label, so all go by their numbers")
        names = list(range(1, count + 1))
    for name in names:
        draft.add_vertex(None, name)
    for line, u, v in edges:
        draft.add_edge(line, names[u - 1], names[v - 1])


FORMATS = [Format("pajek", "a Pajek network", _fit, _read, ("net", "paj", "pajek"))]
