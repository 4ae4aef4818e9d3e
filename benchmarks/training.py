"""What trained weights gain, in the start state and in the queries that ``solve`` spends."""

from statistics import median

import numpy as np
import pennylane as qml

import pl_listcolor as lc

from .problems import INSTANCES, PUBLIC, planted
from .report import table


def measure(problem: lc.Problem, seed: int, runs: int) -> tuple[float, float, float, float]:
    """sqrt(p_trained / p_uniform), mean queries without and with the weights, and seconds of
    training.
    """
    weights = lc.train_weights(problem, seed)
    device = qml.device("listcolor.exact", seed=seed)
    search = lc.GroverSearch(problem, device)
    uniform = search.success_probability(0)
    gain = (search.success_probability(0, weights) / uniform) ** 0.5 if uniform else float("nan")
    plain, trained = (
        float(
            np.mean(
                [
                    lc.solve(problem, device, run, False, weights=start).queries
                    for run in range(runs)
                ]
            )
        )
        for start in (None, weights)
    )
    return gain, plain, trained, weights.cost.seconds


def main() -> None:
    results = [measure(planted(seed), seed, 5) for seed in range(20)]
    rows = {
        "planted, median of 20": tuple(map(median, zip(*results, strict=True))),
        "planted, least gain": min(results),
    }
    for name, colors in PUBLIC if INSTANCES.exists() else ():
        rows[name + (f", {colors} colors" if colors else "")] = measure(
            lc.read(INSTANCES / name, colors), 0, 10
        )
    header = [
        "no presolve",
        "sqrt(p_trained / p_uniform)",
        "queries, uniform",
        "queries, trained",
        "training, s",
    ]
    table(header, ([name, *(f"{x:.2g}" for x in figures)] for name, figures in rows.items()))


if __name__ == "__main__":
    main()
