"""The emulator on the public instances and against other tools, and the plot of queries against
N/M.
"""

import subprocess
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

import pl_listcolor as lc
from pl_listcolor.support.text import magnitude

from .problems import INSTANCES, NAMED, PUBLIC, classically
from .report import best_time, in_new_process, table

DDSIM_SECONDS = 120


def instance_row(name: str, colors: int | None) -> list[str]:
    row = [name, str(colors or "")]
    for presolve in (True, False):
        run = f"lc.solve(lc.read({str(INSTANCES / name)!r}, {colors}), seed=1, presolve={presolve})"
        (status, queries), seconds, peak = in_new_process(
            "import pl_listcolor as lc", f"((r := {run}).status, r.queries)"
        )
        row.append(f"{status}, {magnitude(queries)} queries, {seconds:.1f} s, {peak:.0f} MiB")
    problem = lc.read(INSTANCES / name, colors)
    return [*row, f"{1000 * best_time(lambda: classically(problem)):.1f} ms"]


def petersen() -> None:
    problem = NAMED["Petersen"]
    ours = best_time(lambda: lc.GroverSearch(problem, "listcolor.exact").sample(17, 1000))
    setup = (
        "import pl_listcolor as lc, benchmarks.problems as b\n"
        "from mqt.core import load\nfrom mqt.ddsim import CircuitSimulator\n"
        "circuit = load(lc.GroverSearch(b.NAMED['Petersen'], strategy='gates').to_qasm(17))"
    )
    startup = best_time(lambda: in_new_process(setup, "0"), 1)
    try:
        ddsim = in_new_process(
            setup, "len(CircuitSimulator(circuit).simulate(1000))", DDSIM_SECONDS + startup
        )[1]
        bound = ""
    except subprocess.TimeoutExpired:
        ddsim = DDSIM_SECONDS
        bound = "over "
    lightning = best_time(lambda: lc.GroverSearch(problem).sample(17, 1000), 1)
    table(
        ["Petersen, 17 iterations, 1,000 shots", "time", "against the emulator"],
        [
            ["listcolor.exact, counting included", f"{1000 * ours:.0f} ms", "1"],
            ["lightning.qubit, `qubits`", f"{lightning:.0f} s", f"{lightning / ours:,.0f}"],
            [
                "mqt.ddsim, exported `gates` circuit",
                f"{bound}{ddsim:.0f} s",
                f"{bound}{ddsim / ours:,.0f}",
            ],
            [
                "CaDiCaL, one coloring",
                f"{1000 * (sat := best_time(lambda: classically(problem))):.2f} ms",
                f"{sat / ours:.2f}",
            ],
        ],
    )


def plot_queries(path: Path) -> None:
    """Cycles with 3 colors, whose count is 2^n + 2 (-1)^n. Each point is a mean of 20 runs of
    ``solve``.
    """
    lengths = range(10, 100, 8)
    ratios = np.array([3**n / (2**n + 2) for n in lengths])
    means = []
    for n in lengths:
        problem = lc.Problem(nx.cycle_graph(n), 3)
        means.append(
            np.mean(
                [lc.solve(problem, "listcolor.exact", seed, False).queries for seed in range(20)]
            )
        )
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    ax = figure.subplots()
    ax.loglog(ratios, ratios, ":", color="black", label="random guessing, N/M")
    ax.loglog(
        ratios, np.pi / 4 * np.sqrt(ratios), color=lc.plot.ORANGE, label="count known, (π/4) √(N/M)"
    )
    ax.loglog(ratios, means, "o", color=lc.plot.BLUE, label="adaptive loop on the emulator")
    ax.set(xlabel="N/M", ylabel="oracle queries")
    ax.legend(frameon=False)
    figure.savefig(path, dpi=110)
    constant = np.mean(means / np.sqrt(ratios))
    print(
        f"\nN/M from {ratios[0]:.2g} to {ratios[-1]:.2g}: mean queries / sqrt(N/M) = {constant:.2f}"
    )


def main() -> None:
    if INSTANCES.exists():
        table(
            ["instance", "colors", "presolve", "no presolve", "CaDiCaL"],
            (instance_row(*entry) for entry in PUBLIC),
        )
    petersen()
    plot_queries(Path(__file__).parents[1] / "docs" / "queries.png")


if __name__ == "__main__":
    main()
