"""Put the variables of variables.csv into registers. A variable is live from start until just
before end.
"""

import csv
from pathlib import Path

import pl_listcolor as lc

REGISTERS = {"general": ["r0", "r1", "r2", "r3"], "byte": ["r0", "r1"], "index": ["r1", "r2", "r3"]}

with Path(__file__).with_name("variables.csv").open(encoding="utf-8-sig", newline="") as file:
    rows = list(csv.DictReader(file))

allocation = lc.applications.register_allocation(
    live_ranges={row["variable"]: (int(row["start"]), int(row["end"])) for row in rows},
    registers=REGISTERS,
    classes={row["variable"]: row["class"] for row in rows},
    fixed={row["variable"]: row["fixed"] for row in rows if row["fixed"]},
)
result = lc.solve(allocation, seed=1)
print(result)
