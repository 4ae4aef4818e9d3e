"""Schedule the exams of exams.csv, so that the penalties in preferences.csv add up to the least.

Exams that share students need different days. The command does the same:

    pl-listcolor minimize exams.csv --costs preferences.csv
"""

import csv
from pathlib import Path

import pl_listcolor as lc

problem = lc.read(Path(__file__).with_name("exams.csv"))
penalties: dict[str, dict[str, int]] = {}
with Path(__file__).with_name("preferences.csv").open(encoding="utf-8-sig", newline="") as file:
    for row in csv.DictReader(file):
        penalties.setdefault(row["exam"], {})[row["day"]] = int(row["penalty"])

result = lc.minimize(problem, penalties, seed=1)
print(result)
