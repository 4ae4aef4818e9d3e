"""The files of the Toronto timetabling sets. They look like lists of edges, and are not::

    exams.stu           exams.crs
    0001 0003           0001 2
    0001 0002 0003      0002 1
                        0003 2

A line of the first holds one student's courses. The second only says how many take each course.
"""

from ..inputs.base import Fit, Format, Request
from ..inputs.draft import Draft
from ..inputs.rows import plain_rows
from ..tables.groups import GROUP_IN_EACH_ROW


def _fit(request: Request) -> Fit:
    """Recognize a ``.crs`` file.

    Its courses are numbered 0001, 0002 and so on, and its sizes are not padded.
    """
    if not request.source.head.startswith("0001"):
        return Fit.NO
    rows = request.source.parsed(plain_rows)
    for number, (_, cells) in enumerate(rows, 1):
        if len(cells) != 2:
            return Fit.NO
        course, size = cells
        if course != f"{number:04}" or not size.isdigit() or size != str(int(size)):
            return Fit.NO
    return Fit.HEADED if len(rows) > 1 else Fit.NO


def _read(request: Request, draft: Draft) -> None:
    """Read a ``.stu`` file, and refuse a ``.crs`` file."""
    source = request.source
    if source.suffix != "stu" and (not request.forced or _fit(request)):
        raise source.error(
            None,
            "this holds course sizes from a Toronto timetabling set, not a graph. Read the .stu "
            "file beside it",
        )
    GROUP_IN_EACH_ROW.read(request, draft)


FORMATS = [
    Format("toronto", "a Toronto timetabling file", _fit, _read, ("crs", "stu"), complete=False)
]
