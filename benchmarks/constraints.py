"""Exams with seats, against HiGHS, and the gates that a constraint adds.

Give sections as arguments to run only those: ``python -m benchmarks.constraints solve gates``.
"""

import math
import operator
import random
import sys
import time

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

import pl_listcolor as lc

from .report import table

# Each case gives the exams, the slots and the chance that two exams clash.
CASES = ((30, 6, 0.2), (45, 8, 0.2), (60, 10, 0.25), (80, 12, 0.2))
SECONDS = 60


def exams(count: int, slots: int, density: float) -> lc.Problem:
    """Make exams of 10 to 200 students, with seats for a fifth more than the average slot has."""
    rng = random.Random(count)
    graph = nx.gnp_random_graph(count, density, seed=count)
    sizes = {v: rng.randint(10, 200) for v in graph}
    seats = math.ceil(1.2 * sum(sizes.values()) / slots)
    return lc.Problem(graph, slots, constraints=[lc.AtMost(seats, s, sizes) for s in range(slots)])


def by_highs(problem: lc.Problem, costs: dict) -> tuple[float, bool]:
    """Return the best total that HiGHS finds, and whether it is proved."""
    column = {pair: i for i, pair in enumerate((v, c) for v in costs for c in costs[v])}
    rows = [({(v, c): 1 for c in costs[v]}, 1, 1) for v in costs]
    rows += [({(u, c): 1, (v, c): 1}, 0, 1) for u, v in problem.graph.edges for c in costs[u]]
    for seats in problem.constraints:
        rows.append(({(v, seats.color): size for v, size in seats.sizes.items()}, 0, seats.limit))
    matrix = dok_array((len(rows), len(column)))
    for number, (entries, _, _) in enumerate(rows):
        for pair, value in entries.items():
            matrix[number, column[pair]] = value
    _, lows, highs = zip(*rows, strict=True)
    answer = milp(
        [costs[v][c] for v, c in column],
        constraints=LinearConstraint(matrix.tocsr(), lows, highs),
        integrality=np.ones(len(column)),
        bounds=Bounds(0, 1),
        options={"time_limit": SECONDS},
    )
    return answer.fun, answer.status == 0


def solve() -> None:
    lc.solve(lc.example("petersen"), "listcolor.exact", presolve=False)  # This does the imports.
    rows = []
    for case in CASES:
        problem = exams(*case)
        began = time.perf_counter()
        result = lc.solve(problem, seed=1)
        seconds = time.perf_counter() - began
        rows.append([f"{case[0]}, {case[1]}", result.status, result.route[-1], f"{seconds:.1f} s"])
    table(["exams, slots", "status", "last stage", "time"], rows)


def minimize() -> None:
    rows = []
    for case in CASES:
        problem = exams(*case)
        rng = random.Random(1)
        costs = {v: {c: rng.randint(1, 20) for c in colors} for v, colors in problem.lists.items()}
        began = time.perf_counter()
        best = lc.minimize(problem, costs, seed=1, max_seconds=SECONDS)
        seconds = time.perf_counter() - began
        began = time.perf_counter()
        optimum, proved = by_highs(problem, costs)
        highs = f"{optimum:.0f}{'' if proved else ', not proved'}"
        row = [f"{case[0]}, {case[1]}", best.total, f"{seconds:.0f} s", highs]
        rows.append(
            [*row, f"{time.perf_counter() - began:.1f} s", f"{best.total / optimum - 1:.1%}"]
        )
    table(["exams, slots", "total", "time", "HiGHS", "its time", "above it"], rows)


def gates() -> None:
    def cnots(problem: lc.Problem) -> int:
        return lc.GroverSearch(problem, strategy="gates").resources(1).two_qubit_gates

    rows = []
    for name, graph in (("path", nx.path_graph(6)), ("Petersen", nx.petersen_graph())):
        plain = lc.Problem(graph, 4)
        pairs = list(nx.non_edges(graph))
        with_an_edge = [lc.Problem([*graph.edges, pair], 4) for pair in pairs]
        with_same = [plain.with_constraints(lc.Constraint(pair, operator.eq)) for pair in pairs]
        means = (np.mean([*map(cnots, problems)]) for problems in (with_an_edge, with_same))
        rows.append([name, *(f"{mean - cnots(plain):.1f}" for mean in means)])
    table(["mean CNOTs added, lists of 4", "an edge", "the same color"], rows)


if __name__ == "__main__":
    for section in (solve, minimize, gates):
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            section()
