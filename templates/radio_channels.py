"""Give each radio in radios.csv one of its channels, and draw radios.png.

No two radios in range may share a channel. Two that stand close together need channels that lie
some distance apart.
"""

import csv
import math
from itertools import combinations
from pathlib import Path

import pl_listcolor as lc

# These two are in the unit of x and y.
REACH = 6
CLOSE = 3
LEAST_GAP = 6  # This is the distance between the channels of radios that are close.

with Path(__file__).with_name("radios.csv").open(encoding="utf-8-sig", newline="") as file:
    rows = list(csv.DictReader(file))
positions = {row["radio"]: (float(row["x"]), float(row["y"])) for row in rows}
channels = {row["radio"]: [int(channel) for channel in row["channels"].split()] for row in rows}


def far_apart(first: int, second: int) -> bool:
    return abs(first - second) >= LEAST_GAP


gaps = [
    lc.Constraint((u, v), far_apart)
    for u, v in combinations(positions, 2)
    if math.dist(positions[u], positions[v]) <= CLOSE
]
network = lc.applications.radio_channels(positions, REACH, channels).with_constraints(*gaps)
result = lc.solve(network, seed=1)
print(result)
lc.plot.graph(network, result.coloring).figure.savefig("radios.png")
