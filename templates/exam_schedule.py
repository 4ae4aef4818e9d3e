"""Make an exam timetable from enrolments.

Two exams need different days if a student in enrolments.csv takes both. Each exam must be on a day
that days.csv marks for it, and the penalties in preferences.csv should add up to the least. The
command does the same:

    pl-listcolor minimize enrolments.csv --lists days.csv --costs preferences.csv
"""

import csv
from pathlib import Path

import pl_listcolor as lc

HERE = Path(__file__).parent


def rows(name: str) -> list[dict[str, str]]:
    """A table as a list of records. With pandas, ``pd.read_csv`` does as well."""
    with (HERE / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


problem = lc.applications.timetable(HERE / "enrolments.csv", slots=rows("days.csv"))
result = lc.minimize(problem, rows("preferences.csv"), seed=1)
print(result)
