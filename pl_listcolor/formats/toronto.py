"""The files of the Toronto timetabling sets. They look like lists of edges, and are not."""

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.rows import plain_rows


def _fit(request: Request) -> Fit:
    """The courses are numbered 0001, 0002 and so on, and their sizes are not padded."""
    rows = request.source.parsed(plain_rows) if request.source.head.startswith("0001") else []
    sizes = all(
        len(cells) == 2 and cells[0] == f"{number:04}" and cells[1].isdigit() and cells[1] == str(int(cells[1]))
        for number, (_, cells) in enumerate(rows, 1)
    )
    return Fit.HEADED if len(rows) > 1 and sizes else Fit.NO


def _refuse(request: Request, _: Draft) -> None:
    content = "each student's courses" if request.source.suffix == "stu" else "course sizes"
    raise request.source.error(
        None,
        f"this holds {content} from a Toronto timetabling set, not a graph. "
        "The graph joins two courses if they share a line of the .stu file",
    )


FORMATS = [Format("toronto", "a Toronto timetabling file", _fit, _refuse, ("crs", "stu"))]
