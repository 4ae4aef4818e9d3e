"""GeoDa's and PySAL's files of neighbors: a count, then for each region a line 'ID COUNT' and a
line of neighbors.
"""

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.input_file import InputFile
from ..inputs.rows import whole_numbers


def _regions(source: InputFile) -> dict[str, tuple[int, list[str]]] | None:
    """Each region's line and neighbors, if all counts hold and every neighbor is a region."""
    lines = ((number, text.split()) for number, text in source.lines())
    _, header = next(lines, (0, [""]))
    declared = whole_numbers(
        source, header[1:2] if header[0] == "0" and len(header) > 1 else header
    )
    if not declared or len(declared) > 1:
        return None
    regions = {}
    for line, (name, *count) in lines:
        wanted = whole_numbers(source, count)
        neighbors = next(lines, (0, []))[1] if wanted and wanted[0] else []
        if name in regions or wanted != [len(neighbors)]:
            return None
        regions[name] = line, neighbors
    closed = all(
        u in regions and u != v for v, (_, neighbors) in regions.items() for u in neighbors
    )
    return regions if closed and [len(regions)] == declared else None


def _fit(request: Request) -> Fit:
    regions = request.source.parsed(_regions) or {}
    mutual = all(v in regions[u][1] for v, (_, neighbors) in regions.items() for u in neighbors)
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
