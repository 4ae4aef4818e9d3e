"""Problems that the emulator cannot count, and the accuracy of sampling on problems that it can."""

import itertools
import math
import resource
import time
from collections.abc import Iterator

import networkx as nx
import numpy as np

import pl_listcolor as lc
from pl_listcolor.devices.backend import Backend
from pl_listcolor.encoding.cliques import tight_cliques
from pl_listcolor.search.engine.part_cost import PartEstimator
from pl_listcolor.search.engine.plan import COUNT_BEFORE_ESTIMATING, Engine, Stage
from pl_listcolor.search.engine.route import NoAnswer
from pl_listcolor.start.spec import StartSpec

from .problems import INSTANCES, blanked_sudoku, planted, random_lists, too_wide_to_count

STARTS = (StartSpec(0), StartSpec("all"), StartSpec("all", True, True))


def countable() -> Iterator[lc.Problem]:
    """Problems of five kinds, in turn."""
    for seed in itertools.count():
        yield lc.Problem(nx.gnm_random_graph(70, 140, seed=seed), 3)
        yield lc.Problem(nx.random_geometric_graph(120, 0.11, seed=seed), 8)
        yield random_lists(seed, 40, 190, 2, 4, 6)
        yield planted(seed, 60, 400)
        yield blanked_sudoku(seed, 3, 60)


def accuracy(wanted: int = 50) -> None:
    """Sampled against exact log10 p, with the work that ``estimate`` gives a start that is not the
    likeliest winner.
    """
    errors = []
    covered = []
    problems = countable()
    while len(errors) < wanted * len(STARTS):
        problem = next(problems)
        rng = np.random.default_rng(len(errors))
        estimator = PartEstimator(problem, tight_cliques(problem.numbering), None, None, rng)
        stages = [Stage("", start, Engine.EMULATOR, COUNT_BEFORE_ESTIMATING) for start in STARTS]
        exact = [estimator.counted(stage, Backend("auto")) for stage in stages]
        if all(not isinstance(log_p, NoAnswer) and log_p.value > -math.inf for log_p in exact):
            for start, truth in zip(STARTS, exact, strict=True):
                sampled = estimator.sampled(start, 0.75, 20)
                errors.append(abs(sampled.value - truth.value))
                covered.append(sampled.low - 1e-9 <= truth.value <= sampled.high + 1e-9)
    within = ", ".join(
        f"{sum(error <= bound for error in errors)} within {bound}" for bound in (0.5, 0.2)
    )
    print(
        f"{wanted} problems, {len(errors)} estimates: {within}, worst {max(errors):.2f}, "
        f"{sum(covered)} covered"
    )


def main() -> None:
    """Print the figures."""
    lc.solve(lc.example("petersen"), "listcolor.exact")  # the imports
    began = time.perf_counter()
    best = lc.fewest_colors(lc.read(INSTANCES / "queen6_6.col", 7).graph, seed=0, max_seconds=20)
    print(f"queen6_6: {best.total} colors in {time.perf_counter() - began:.1f} s")
    for name, problem in too_wide_to_count().items():
        began = time.perf_counter()
        result = lc.solve(problem, seed=0)
        solved = time.perf_counter()
        cost = lc.estimate(problem, 0)
        print(
            f"{name}: solve {result.status} in {solved - began:.1f} s; estimate "
            f"{time.perf_counter() - solved:.0f} s, {len(cost.alternatives)} starts, log10 p "
            f"{cost.log10_p:.1f}, {cost.total_t_gates:.1e} T gates, {cost.seconds:.2g} s against "
            f"{cost.classical_seconds:.2f} s"
        )
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MiB")
    accuracy()


if __name__ == "__main__":
    main()
