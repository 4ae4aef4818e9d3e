"""Which stages the automatic device takes on the public instances, how long, and to what answer.

Give entry points as arguments to run only those: ``python -m benchmarks.routes solve minimize``.
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx

import pl_listcolor as lc
from pl_listcolor.support.text import magnitude

from .problems import INSTANCES
from .report import table
from .windows import random_costs

COLORS = {
    "myciel3.col": (3, 4),
    "myciel4.col": (4, 5),
    "2-Insertions_3.col": (3, 4),
    "mug88_1.col": (4,),
    "queen5_5.col": (5,),
    "queen6_6.col": (6, 7),
    "queen8_12.col": (12,),
    "qwhdec.order5.holes10.1.col": (5,),
    "homer.col": (13,),
    "miles250.col": (8,),
    "myciel7.col": (8,),
    "DSJC125.1.col": (5,),
    "will199GPIA.col": (7,),
    "states48.gal": (4,),
    "hec-s-92.stu": (18,),
    "yor-f-83.stu": (20,),
    "car-f-92.stu": (32,),
    "inkala2012.sudoku": (9,),
}
"""Each file, and the numbers of colors that it is tried with."""

WITH_COSTS = ("myciel3", "myciel4", "2-Insertions", "mug88", "queen5", "states48", "grid", "inkala")
FOR_FEWEST_COLORS = ("myciel3", "myciel4", "2-Insertions", "mug88", "queen5", "queen6", "miles250")
FOR_ESTIMATES = ("myciel4", "mug88", "queen6", "DSJC125", "inkala")


def problems() -> Iterator[tuple[str, lc.Problem]]:
    for side in (6, 7, 8, 12):
        yield f"grid {side} by {side}, 3", lc.Problem(nx.grid_2d_graph(side, side), 3)
    for name, numbers in COLORS.items():
        for colors in numbers:
            with warnings.catch_warnings(action="ignore"):
                problem = lc.read(INSTANCES / name, colors)
            yield f"{name}, {colors}", problem


def row(name: str, call: Callable[..., Any], *arguments: Any, **options: Any) -> list[str]:
    began = time.perf_counter()
    answer = call(*arguments, seed=1, **options)
    seconds = time.perf_counter() - began
    if isinstance(answer, lc.Estimate):
        outcome = f"log10 p {answer.log10_p:.2f}, {answer.total_t_gates:.2e} T gates"
    else:
        outcome = f"{answer.status}, {magnitude(answer.queries)} queries"
        if hasattr(answer, "total"):
            outcome += f", total {answer.total}"
        if answer.miss_probability is not None:
            outcome += f", miss {answer.miss_probability:.1g}"
    return [name, ", ".join(answer.route), outcome, f"{seconds:.1f} s"]


def rows(entry_point: str) -> Iterator[list[str]]:
    graphs_seen = set()
    for name, problem in problems():
        file_name = name.partition(",")[0]
        if entry_point == "solve":
            yield row(name, lc.solve, problem)
        elif entry_point == "minimize" and name.startswith(WITH_COSTS):
            yield row(name, lc.minimize, problem, random_costs(problem, 0))
            yield row(f"{name}, costs by color", lc.minimize, problem, {1: 1, 2: 2})
        elif entry_point == "fewest_colors" and name.startswith(FOR_FEWEST_COLORS):
            if file_name not in graphs_seen:
                yield row(file_name, lc.fewest_colors, problem.graph)
            graphs_seen.add(file_name)
        elif entry_point == "estimate" and name.startswith(FOR_ESTIMATES):
            yield row(name, lc.estimate, problem)


def main() -> None:
    if not INSTANCES.exists():
        return
    lc.solve(lc.example("petersen"), "listcolor.exact")  # The imports are not timed.
    for entry_point in sys.argv[1:] or ("solve", "minimize", "fewest_colors", "estimate"):
        table([entry_point, "route", "answer", "time"], rows(entry_point))


if __name__ == "__main__":
    main()
