"""The files of the Toronto timetabling sets. They look like lists of edges, and are not."""

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.rows import plain_rows
from ..tables.groups import add_groups


def _fit(request: Request) -> Fit:
    """The courses are numbered 0001, 0002 and so on, and their sizes are not padded."""
    rows = request.source.parsed(plain_rows) if request.source.head.startswith("0001") else []
    sizes = all(
        len(cells) == 2
        and cells[0] == f"{number:04}"
        and cells[1].isdigit()
        and cells[1] == str(int(cells[1]))
        for number, (_, cells) in enumerate(rows, 1)
    )
    return Fit.HEADED if len(rows) > 1 and sizes else Fit.NO


def _read(request: Request, draft: Draft) -> None:
    """A ``.stu`` file has one student's courses on each line."""
    source = request.source
    if source.suffix != "stu" and (not request.forced or _fit(request)):
        raise source.error(
            None,
            "this holds course sizes from a Toronto timetabling set, not a graph. Read the .stu"
            " file beside it",
        )
    add_groups(
        draft,
        (dict.fromkeys(map(source.label, text.split()), line) for line, text in source.lines()),
    )


FORMATS = [
    Format("toronto", "a Toronto timetabling file", _fit, _read, ("crs", "stu"), complete=False)
]
