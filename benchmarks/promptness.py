"""Problems that no engine counts, growth with size, and how soon a run stops. Imports are not
timed.
"""

import random

import networkx as nx

import pl_listcolor as lc

from .report import in_new_process, table

SETUP = """
from benchmarks.promptness import *
from pl_listcolor.support.text import magnitude
import pl_listcolor.search.engine.runner
"""


def insertions(layers: int, steps: int) -> nx.Graph:
    """The graph ``layers-Insertions_steps`` of COLOR02: Mycielski's construction with more
    layers.
    """
    graph = nx.path_graph(2)
    for _ in range(steps - 1):
        tall = nx.Graph([((0, u), (0, v)) for u, v in graph.edges])
        for layer in range(layers + 1):
            tall.add_edges_from(
                ((layer, a), (layer + 1, b)) for u, v in graph.edges for a, b in ((u, v), (v, u))
            )
        tall.add_edges_from(("top", (layers + 1, v)) for v in graph)
        graph = nx.convert_node_labels_to_integers(tall)
    return graph


def dense_planted() -> lc.Problem:
    """450 vertices and 9,803 edges around 5 hidden colors, the size of le450_5c."""
    pairs = [(u, v) for u in range(450) for v in range(u) if (u - v) % 5]
    return lc.Problem(random.Random(0).sample(pairs, 9803), 5)


def triangles(count: int) -> lc.Problem:
    return lc.Problem([(3 * i + a, 3 * i + (a + 1) % 3) for i in range(count) for a in range(3)], 3)


def prism(vertices: int) -> lc.Problem:
    return lc.Problem(nx.circular_ladder_graph(vertices // 2), 3)


def timed(problem: str, options: str = "", before: str = "") -> tuple[str, float]:
    setup = f"{SETUP}\nproblem = {problem}\n{before}"
    (status, queries), seconds, _ = in_new_process(
        setup, f"((r := lc.solve(problem, seed=1, {options})).status, magnitude(r.queries))"
    )
    return f"{status}, {queries} queries", seconds


def main() -> None:
    wide = {
        "G(40, 160), 5 colors": "lc.Problem(nx.gnm_random_graph(40, 160, seed=1), 5)",
        "myciel5, 6 colors": "lc.Problem(nx.mycielski_graph(6), 6)",
        "1-Insertions_4, 5 colors": "lc.Problem(insertions(1, 4), 5)",
        "the empty 9x9 Sudoku": "lc.applications.sudoku([[0] * 9] * 9)",
        "450 vertices, 9,803 edges, 5 colors": "dense_planted()",
    }
    runs = ((name, *timed(problem)) for name, problem in wide.items())
    table(
        ["default settings", "outcome", "time"],
        ([name, how, f"{s:.1f} s"] for name, how, s in runs),
    )

    rows = []
    for name, size, options in (("prism", 50, ""), ("triangles", 1000, "presolve=['components']")):
        small, large = (timed(f"{name}({n})", options)[1] for n in (size, 10 * size))
        rows.append(
            [f"{name}, {size:,}", f"{small:.2f} s", f"{large:.1f} s", f"{large / small:.1f}"]
        )
    table(["growth", "time", "ten times the size", "ratio"], rows)

    pigeons = "lc.Problem(nx.complete_graph(14), 13)"
    grid = "lc.Problem(nx.grid_2d_graph(9, 11), 5)"
    ctrl_c = (
        "import os, signal, threading\nthreading.Timer(1, os.kill, (os.getpid(), "
        "signal.SIGINT)).start()"
    )
    stops = {
        "K14, 13 colors, `max_seconds=1`": timed(pigeons, "presolve=False, max_seconds=1"),
        "the same, Ctrl-C after 1 s": timed(pigeons, "presolve=False", ctrl_c),
        "a long contraction, `max_seconds=1`": timed(
            grid, "device='listcolor.exact', presolve=False, max_seconds=1, emulator_gib=8"
        ),
    }
    table(
        ["stopping", "outcome", "time"],
        ([name, how, f"{s:.2f} s"] for name, (how, s) in stops.items()),
    )


if __name__ == "__main__":
    main()
