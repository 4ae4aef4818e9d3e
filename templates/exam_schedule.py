"""Make an exam timetable from enrolments.

Two exams need different days if a student in enrolments.csv takes both. Each exam must be on a day
that days.csv marks for it, and the penalties in preferences.csv should add up to the least. The
command does that much too:

    pl-listcolor minimize enrolments.csv --lists days.csv --costs preferences.csv

This script adds two constraints. Each day has only so many seats, and two exams share a day.
"""

import csv
import operator
from collections import Counter
from pathlib import Path

import pl_listcolor as lc

HERE = Path(__file__).parent
SEATS = {"mon": 4, "tue": 5, "wed": 5, "thu": 4}
TOGETHER = ("algebra", "english")


def rows(name: str) -> list[dict[str, str]]:
    """Read a table as a list of records. With pandas, ``pd.read_csv`` does as well."""
    with (HERE / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


students = Counter(row["course"] for row in rows("enrolments.csv"))
seats = [lc.AtMost(limit, day, sizes=students) for day, limit in SEATS.items()]
same_day = lc.Constraint(TOGETHER, operator.eq)

timetable = lc.applications.timetable(HERE / "enrolments.csv", slots=rows("days.csv"))
problem = timetable.with_constraints(*seats, same_day)
result = lc.minimize(problem, rows("preferences.csv"), seed=1)
print(result)
