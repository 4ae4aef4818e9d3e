"""CNOTs to a solution with 0, 1, 2 and all parents; rules for the order; and the forest on Petersen
under noise.
"""

import math
from collections.abc import Iterator
from statistics import geometric_mean

import numpy as np
import pennylane as qml

import pl_listcolor as lc
from pl_listcolor.presolve import presolve
from pl_listcolor.start.order import Rule, drawing_order
from pl_listcolor.start.sampler import Sampler, even_weights
from pl_listcolor.synthesis.amplification import first_peak

from .problems import (
    FOREST,
    INSTANCES,
    NAMED,
    PUBLIC,
    SMALL_SUDOKU,
    classically,
    dug_sudoku,
    planted,
)
from .report import table

PARENTS = (0, 1, 2, "all")
SAMPLES = 200_000
RULES = {
    "fewest expected free colors": Rule(0, cliques=False, unstuck=False),
    "with a bonus for influence": Rule(0.15, cliques=False, unstuck=False),
    "with cliques, given a free color": Rule(0),
    "all three (ours)": Rule(),
    "all three, twice the bonus": Rule(0.3),
}


def start_success(problem: lc.Problem, parents: object) -> tuple[float, bool]:
    """p, and whether it is exact. If the emulator cannot count, draws with all parents are
    reweighted.
    """
    try:
        search = lc.GroverSearch(
            problem, qml.device("listcolor.exact", max_seconds=10), parents=parents
        )
        return float(search.success_probability(0)), True
    except lc.LimitError:
        layouts = [lc.Layout(problem, "qubits", parents=k) for k in (parents, "all")]
        wanted, drawn = (Sampler(layout.start, even_weights(layout.start)) for layout in layouts)
        rows = drawn.draw(SAMPLES, np.random.default_rng(0))
        rows = rows[layouts[0].coding.conflicts(rows) == 0]
        return float(
            np.exp(wanted.log_chances(rows) - drawn.log_chances(rows)).sum() / SAMPLES
        ), False


def to_a_solution(name: str, problem: lc.Problem) -> Iterator[list[object]]:
    """The circuit at the first peak of the success probability."""
    for parents in PARENTS:
        p, exact = start_success(problem, parents)
        theta = math.asin(math.sqrt(min(p, 1)))
        iterations = first_peak(p)
        cost = lc.GroverSearch(problem, strategy="gates", parents=parents).resources(iterations)
        success = math.sin((2 * iterations + 1) * theta) ** 2
        figures = (
            f"{iterations:.3g}",
            f"{success:.2f}",
            f"{cost.wires:,}",
            f"{cost.two_qubit_gates:.3g}",
        )
        yield [name, parents, f"{p:.2g}" + "*" * (not exact), *figures]
        name = ""


def problems() -> dict[str, lc.Problem]:
    found = {"Petersen, 3 colors": NAMED["Petersen"], "4x4 Sudoku": SMALL_SUDOKU}
    for name, colors in PUBLIC if INSTANCES.exists() else ():
        problem = lc.read(INSTANCES / name, colors)
        if colors is None:
            found["Inkala's Sudoku, after presolve"] = presolve(problem).parts[0]
        elif classically(problem):
            found[f"{name.removesuffix('.col')}, {colors} colors"] = problem
    return found | {f"planted {seed}": planted(seed, 60, 230) for seed in range(2)}


def odds(problem: lc.Problem, rule: Rule) -> float:
    """1/sqrt(p) with all parents in the rule's order."""
    drawing = drawing_order(problem.numbering, None, rule)
    labels = problem.numbering.vertices
    parents = {labels[v]: [labels[u] for u in theirs] for v, theirs in drawing.items()}
    return start_success(problem, parents)[0] ** -0.5


def compare_rules(named: dict[str, lc.Problem]) -> None:
    families = {
        "30 dug Sudokus": [part for seed in range(30) for part in presolve(dug_sudoku(seed)).parts],
        "20 planted": [planted(seed, 60, 400) for seed in range(20)],
    } | {name: [problem] for name, problem in named.items() if name.startswith(("Inkala", "queen"))}
    rows = (
        [
            name,
            *(
                f"{geometric_mean(odds(p, rule) for p in family):,.1f}"
                for family in families.values()
            ),
        ]
        for name, rule in RULES.items()
    )
    table(["1/sqrt(p), geometric mean", *families], rows)


def petersen_under_noise() -> None:
    [part] = presolve(NAMED["Petersen"]).parts
    rows = []
    for name, parents in (("the paper's start", 0), ("a forest", FOREST)):
        ideal = lc.GroverSearch(part, strategy="gates", parents=parents)
        noisy = lc.GroverSearch(
            part, seed=0, parents=parents, noise="ionq-forte", trajectories=2000
        )
        shares = (
            ideal.success_probability(0),
            ideal.success_probability(1),
            noisy.success_probability(1),
        )
        cost = ideal.resources(1)
        rows.append([name, cost.wires, cost.two_qubit_gates, *(f"{share:.1%}" for share in shares)])
    table(["Petersen after presolve, one iteration", "wires", "CNOTs", "p", "ideal", "noisy"], rows)


def main() -> None:
    named = problems()
    header = ["problem", "parents", "p", "iterations", "success", "wires", "CNOTs to a solution"]
    table(header, (row for name, problem in named.items() for row in to_a_solution(name, problem)))
    compare_rules(named)
    petersen_under_noise()


if __name__ == "__main__":
    main()
