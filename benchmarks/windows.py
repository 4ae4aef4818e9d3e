"""Windows on real gates, beside the same loop with brute force in place of the circuit, and beside
HiGHS.
"""

import random
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from statistics import fmean
from typing import Any
from unittest.mock import patch

import networkx as nx

import pl_listcolor as lc
from pl_listcolor.search.windows.search import WindowSearch

from .problems import INSTANCES, by_highs, us_states
from .report import in_new_process, table


def by_brute_force(_: Any, presolved: Any, runner: Any) -> dict[Any, Any] | None:
    """Backtrack through a window for its cheapest coloring below the limit; with no costs, for
    any.
    """
    problem = runner.layout.problem
    costs = runner.request.costs
    limit = runner.request.limit or 1
    vertices = list(problem.lists)
    colors = {}
    best = None

    def extend(depth: int, steps: int) -> None:
        nonlocal limit, best
        if depth == len(vertices):
            limit = steps
            best = dict(colors)
            return
        v = vertices[depth]
        for place, color in enumerate(problem.lists[v]):
            total = steps + (costs.steps[depth][place] if costs else 0)
            if total < limit and all(colors.get(u) != color for u in problem.graph[v]):
                colors[v] = color
                extend(depth + 1, total)
                del colors[v]

    extend(0, 0)
    return best


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return call(), time.perf_counter() - began


def both_ways(call: Callable[[], Any]) -> tuple[Any, float, Any, float]:
    with patch.object(WindowSearch, "find_in", by_brute_force):
        classical = timed(call)
    return *timed(call), *classical


def colorings() -> Iterator[list[object]]:
    cases = [
        ("US states, 4 colors", us_states(), {"max_wires": 16, "presolve": False}),
        *(
            (name, lc.read(INSTANCES / f"{name}.col", 8), {"max_wires": 16, "presolve": False})
            for name in ("miles250", "myciel7")
        ),
    ]
    for name, problem, options in cases:
        runs = [
            both_ways(partial(lc.solve, problem, "lightning.qubit", seed, windows=True, **options))
            for seed in range(5)
        ]
        results = [run[0] for run in runs]
        drawn = fmean(
            sum(s != "classical bound" for s in r.sources.values()) / len(problem.lists)
            for r in results
        )
        yield [
            name,
            Counter(str(r.status) for r in results)["found"],
            f"{fmean(len(r.windows) for r in results):.0f}",
            f"{fmean(len(r.rounds) for r in results):.0f}",
            f"{fmean(r.queries for r in results):,.0f}",
            f"{drawn:.0%}",
            f"{fmean(run[1] for run in runs):.1f} s, {max(run[1] for run in runs):.1f} s",
            f"{fmean(run[3] for run in runs):.2f} s",
            f"{timed(partial(by_highs, problem, {}))[1]:.2f} s",
        ]


def random_costs(problem: lc.Problem, seed: int) -> dict[Any, dict[Any, int]]:
    rng = random.Random(seed)
    return {
        v: {color: rng.randrange(20) for color in colors} for v, colors in problem.lists.items()
    }


def cheapest() -> Iterator[list[object]]:
    named = {
        "US states, 4 colors": us_states(),
        "miles250, 9 colors": lc.read(INSTANCES / "miles250.col", 9),
    }
    for vertices, degree, colors in (
        (30, 10, 7),
        (40, 8, 6),
        (50, 6, 5),
        (60, 10, 7),
        (80, 6, 5),
        (100, 8, 6),
        (120, 10, 8),
        (130, 5, 5),
    ):
        graph = nx.gnm_random_graph(vertices, vertices * degree // 2, seed=vertices)
        named[f"{vertices} vertices of degree {degree}, {colors} colors"] = lc.Problem(
            graph, colors
        )
    for seed, (name, problem) in enumerate(named.items()):
        costs = random_costs(problem, seed)
        best, seconds, brute, brute_seconds = both_ways(
            partial(lc.minimize, problem, costs, seed=seed, windows=True, max_seconds=40)
        )
        optimum, highs_seconds = timed(partial(by_highs, problem, costs))
        ours = (
            f"{best.total} (+{best.total / optimum - 1:.1%})",
            f"{seconds:.0f} s",
            len(best.windows),
        )
        yield [
            name,
            *ours,
            f"{brute.total}, {brute_seconds:.0f} s",
            f"{optimum}, {highs_seconds:.2f} s",
        ]


def growth() -> Iterator[list[object]]:
    for vertices in (200, 2000):
        setup = (
            "import networkx as nx, pl_listcolor as lc\nrun = lambda n: "
            "lc.solve(lc.Problem(nx.random_regular_graph(4, n, 0), 4), 'lightning.qubit', 0, "
            "False, windows=True, max_wires=16)\nrun(30)"
        )
        windows, seconds, peak = in_new_process(setup, f"len(run({vertices}).windows)")
        yield [vertices, windows, f"{seconds:.1f} s", f"{peak:.0f} MiB"]


def main() -> None:
    table(["vertices", "windows", "time", "peak"], growth())
    if INSTANCES.exists():
        header = [
            "",
            "found of 5",
            "windows",
            "circuits",
            "queries",
            "drawn",
            "mean, worst",
            "brute force",
            "HiGHS",
        ]
        table(header, colorings())
        table(["", "total", "time", "windows", "brute force", "HiGHS"], cheapest())


if __name__ == "__main__":
    main()
