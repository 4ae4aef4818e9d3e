"""Matrix Market, through SciPy::

    %%MatrixMarket matrix coordinate pattern symmetric
    3 3 2
    2 1
    3 2

The vertices are numbered from 1, as in the file, and any entry but 0 is an edge.
"""

import io
import re

from ..inputs.base import Fit, Format, Request, signed_if
from ..inputs.draft import Draft

_BANNER = re.compile(r"(?i)%{1,2}MatrixMarket\s")


def _fit(request: Request) -> Fit:
    return signed_if(_BANNER.match(request.source.head))


def _read(request: Request, draft: Draft) -> None:
    import scipy.io  # It is slow to import.
    import scipy.sparse

    source = request.source
    banner, *lines = (" ".join(line.split()) for _, line in source.lines())
    if not _BANNER.match(banner):
        raise source.error(1, "a Matrix Market file begins with %%MatrixMarket")
    body = [line for line in lines if not line.startswith("%")]
    content = "\n".join([_BANNER.sub("%%MatrixMarket ", banner.lower()), *body, ""]).encode()
    try:
        rows, columns, entries, form, *_ = scipy.io.mminfo(io.BytesIO(content))
    except (ValueError, OverflowError) as error:
        raise source.error(None, f"not valid Matrix Market: {error}") from None
    if rows != columns:
        raise source.error(
            None, f"a matrix of {rows} by {columns} is not square, so it is not a graph's"
        )
    source.limit(None, "vertices", rows)
    source.limit(None, "edges", entries)
    if form == "coordinate" and entries > len(body) - 1:
        raise source.error(
            None, f"{entries} entries are declared, but {len(body) - 1} follow: it is cut short"
        )
    try:
        matrix = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(content)))
    except (ValueError, OverflowError) as error:
        raise source.error(None, f"not valid Matrix Market: {error}") from None
    for v in range(1, rows + 1):
        draft.add_vertex(None, v)
    for u, v in zip(*(ends.tolist() for ends in matrix.nonzero()), strict=True):
        draft.add_edge(None, u + 1, v + 1)


FORMATS = [Format("matrix-market", "Matrix Market", _fit, _read, ("mtx", "mm"))]
