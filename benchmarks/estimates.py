"""Problems that the emulator cannot count, and the accuracy of sampling on problems that it can."""

import itertools
import math
import random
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

from . import misleading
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
    reliable = 0
    problems = countable()
    while len(errors) < wanted * len(STARTS):
        problem = next(problems)
        rng = np.random.default_rng(len(errors))
        estimator = PartEstimator(problem, tight_cliques(problem.numbering), None, None, rng)
        stages = [Stage("", start, Engine.EMULATOR, COUNT_BEFORE_ESTIMATING) for start in STARTS]
        exact = [estimator.counted(stage, Backend("auto")) for stage in stages]
        if all(not isinstance(log_p, NoAnswer) and log_p.value > -math.inf for log_p in exact):
            for start, truth in zip(STARTS, exact, strict=True):
                sampled = estimator.checked(start, estimator.sampled(start, 0.75, 20), 20)
                errors.append(abs(sampled.value - truth.value))
                reliable += sampled.reliable
                covered.append(sampled.low - 1e-9 <= truth.value <= sampled.high + 1e-9)
    within = ", ".join(
        f"{sum(error <= bound for error in errors)} within {bound}" for bound in (0.5, 0.2)
    )
    print(
        f"{wanted} problems, {len(errors)} estimates: {within}, worst {max(errors):.2f}, "
        f"{sum(covered)} covered, {reliable} reliable"
    )


def misleading_cases(count: int) -> Iterator[tuple[lc.Problem, float, StartSpec]]:
    """Problems of five kinds in turn, each with its true log10 p and its start."""
    size = random.Random(0).randint

    def graph(sides: int) -> misleading.Case:
        small = sorted(size(4, 30) for _ in range(sides - 1))
        return misleading.multipartite([*small, size(40, 130)], sides + size(1, 3))

    for _ in range(count // 5):
        yield *graph(2), StartSpec(0)
        yield *graph(size(3, 4)), StartSpec(0)
        widths = [size(6, 90) for _ in range(size(3, 5))]
        yield *misleading.layers(widths, size(4, 6)), StartSpec(0)
        problem, truth, start = misleading.guided_hub(size(10, 40), size(30, 100))
        yield problem, truth, StartSpec(**start)
        hubs = [misleading.hub(size(4, 10), size(10, 30)) for _ in range(size(1, 3))]
        yield *misleading.chain(*hubs, misleading.multipartite([size(5, 15), 50], 4)), StartSpec(0)


def trust(count: int = 100) -> None:
    """How often an estimate that is marked reliable deserves it, on problems built to mislead."""
    errors = []
    covered = 0
    for seed, (problem, truth, start) in enumerate(misleading_cases(count)):
        estimator = PartEstimator(problem, [], None, None, np.random.default_rng(seed))
        log_p = estimator.checked(start, estimator.sampled(start, 1.5, 20), 20)
        if log_p.reliable:
            errors.append(abs(log_p.value - truth))
            covered += log_p.low <= truth <= log_p.high
    print(
        f"{count} misleading problems: {len(errors)} reliable, of which {covered} covered; "
        f"worst {max(errors):.2f}"
    )


def main() -> None:
    """Print the figures."""
    lc.solve(lc.example("petersen"), "listcolor.exact")  # the imports
    began = time.perf_counter()
    best = lc.fewest_colors(lc.read(INSTANCES / "queen6_6.col", 7).graph, seed=0, max_seconds=20)
    print(f"queen6_6: {best.total} colors in {time.perf_counter() - began:.1f} s")
    exams = {"hec-s-92": 17, "yor-f-83": 19, "car-f-92": 32}
    timetables = {name: lc.read(INSTANCES / f"{name}.stu", slots) for name, slots in exams.items()}
    for name, problem in (too_wide_to_count() | timetables).items():
        began = time.perf_counter()
        result = lc.solve(problem, seed=0)
        solved = time.perf_counter()
        cost = lc.estimate(problem, 0)
        print(
            f"{name}: solve {result.status} in {solved - began:.1f} s; estimate "
            f"{time.perf_counter() - solved:.0f} s, {len(cost.alternatives)} starts, log10 p "
            f"{cost.log10_p:.1f}, {cost.total_t_gates:.1e} T gates, {cost.seconds:.2g} s on "
            f"{cost.physical_qubits:.1e} qubits against {cost.classical_seconds:.2f} s; "
            f"reliable: {[row.reliable for row in cost.alternatives]}"
        )
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MiB")
    accuracy()
    trust()


if __name__ == "__main__":
    main()
