"""graph6 and sparse6, through NetworkX. Each line is one graph, with vertices from 0::

    Bw
    :Fa@x^

The first is a triangle in graph6, and the colon marks the second as sparse6.
"""

import re
from itertools import islice

import networkx as nx

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile

_HEADER = re.compile(r">>(graph|sparse)6<<")
_CODE = re.compile(r":?[?-~]+")
# So many lines are looked at to tell the format.
_SAMPLE = 100
# A shorter line can be a code by accident: "D|E" is a graph of five vertices, and also an edge.
_LONGEST_BY_ACCIDENT = 4


def _order(code: str) -> tuple[int, str]:
    """Return the number of vertices, and the characters after it. Each character holds six bits."""
    if code.startswith("~~"):
        digits = slice(2, 8)
    elif code.startswith("~"):
        digits = slice(1, 4)
    else:
        digits = slice(0, 1)
    vertices = 0
    for digit in code[digits]:
        vertices = 64 * vertices + ord(digit) - 63
    return vertices, code[digits.stop :]


def _is_graph(line: str) -> bool:
    if not _CODE.fullmatch(line):
        return False
    vertices, rest = _order(line)
    return line.startswith(":") or len(rest) == (vertices * (vertices - 1) // 2 + 5) // 6


def _codes(source: InputFile, most: int | None = None) -> list[tuple[int, str]]:
    lines = ((number, _HEADER.sub("", line, 1)) for number, line in islice(source.lines(), most))
    return [(number, code) for number, code in lines if code and not code.startswith("#")]


def _fit(request: Request) -> Fit:
    if _HEADER.match(request.source.head):
        return Fit.SIGNED
    codes = _codes(request.source, _SAMPLE)
    if not codes or not all(_is_graph(code) for _, code in codes):
        return Fit.NO
    return Fit.HEADED if any(len(code) > _LONGEST_BY_ACCIDENT for _, code in codes) else Fit.CLEAN


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    line, code = request.picked(_codes(source), "graph")
    if not _is_graph(code):
        raise source.error(
            line, "this is not graph6 or sparse6, or its length does not fit its number of vertices"
        )
    sparse = code.startswith(":")
    vertices, rest = _order(code.removeprefix(":"))
    source.limit(line, "vertices", vertices)
    if sparse:
        source.limit(line, "edges", 6 * len(rest) // (vertices.bit_length() + 1))
    else:
        source.limit(line, "edges", sum((ord(digit) - 63).bit_count() for digit in rest))
    try:
        graph = (nx.from_sparse6_bytes if sparse else nx.from_graph6_bytes)(code.encode())
    except (nx.NetworkXError, IndexError, ValueError) as error:
        raise source.error(line, f"not valid graph6 or sparse6: {error}") from None
    draft.add_graph(graph, line)


FORMATS = [
    Format(
        "graph6", "graph6 or sparse6", _fit, _read, ("g6", "s6", "graph6", "sparse6"), ("pick",)
    ),
    Format("sparse6", "graph6 or sparse6", lambda _: Fit.NO, _read, (), ("pick",)),
]
