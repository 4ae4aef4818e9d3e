"""Give each radio in radios.csv one of its channels, so that no two in range share one. Draws
radios.png.
"""

import csv
from pathlib import Path

import pl_listcolor as lc

REACH = 6  # in the unit of x and y

with Path(__file__).with_name("radios.csv").open(encoding="utf-8-sig", newline="") as file:
    rows = list(csv.DictReader(file))

network = lc.applications.radio_channels(
    positions={row["radio"]: (float(row["x"]), float(row["y"])) for row in rows},
    reach=REACH,
    channels={row["radio"]: row["channels"].split() for row in rows},
)
result = lc.solve(network, seed=1)
print(result)
lc.plot.graph(network, result.coloring).figure.savefig("radios.png")
