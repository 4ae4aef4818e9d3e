"""GeoDa's and PySAL's files of neighbors::

    3
    a 1
    b
    b 2
    a c
    c 1
    b

The number of regions comes first. Each region then has a line with its name and its number of
neighbors, and a line that names them.
"""

from typing import NamedTuple

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile
from ..inputs.rows import whole_numbers


class _Region(NamedTuple):
    line: int
    neighbors: list[str]


def _regions(source: InputFile) -> dict[str, _Region] | None:
    """Read the regions, or return None unless all counts hold and every neighbor is a region."""
    lines = ((number, text.split()) for number, text in source.lines())
    _, header = next(lines, (0, [""]))
    if header[0] == "0" and len(header) > 1:  # GeoDa writes 0, the count, and two names.
        header = header[1:2]
    declared = whole_numbers(source, header)
    if not declared or len(declared) > 1:
        return None
    regions = {}
    for line, (name, *count) in lines:
        wanted = whole_numbers(source, count)
        neighbors: list[str] = []
        if wanted and wanted[0]:
            _, neighbors = next(lines, (0, []))
        if name in regions or wanted != [len(neighbors)]:
            return None
        regions[name] = _Region(line, neighbors)
    for name, region in regions.items():
        if any(u not in regions or u == name for u in region.neighbors):
            return None
    return regions if [len(regions)] == declared else None


def _fit(request: Request) -> Fit:
    regions = request.source.parsed(_regions) or {}
    mutual = all(
        v in regions[u].neighbors for v, (_, neighbors) in regions.items() for u in neighbors
    )
    return Fit.HEADED if mutual and any(neighbors for _, neighbors in regions.values()) else Fit.NO


def _read(request: Request, draft: Draft) -> None:
    source = request.source
    if (regions := source.parsed(_regions)) is None:
        raise source.error(
            None,
            "expected the number of regions, then for each 'ID COUNT' and a line of its neighbors",
        )
    for name, (line, _) in regions.items():
        draft.add_vertex(line, source.label(name))
    for name, (line, neighbors) in regions.items():
        for neighbor in neighbors:
            draft.add_edge(line, source.label(name), source.label(neighbor))


FORMATS = [Format("gal", "a GeoDa file of neighbors", _fit, _read, ("gal",), ceiling=Fit.HEADED)]
