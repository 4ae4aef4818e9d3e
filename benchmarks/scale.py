"""The speed of ``qubits`` against ``paper``, resource counts of large problems, and reading large
files.
"""

import tempfile
from functools import partial
from pathlib import Path

import networkx as nx

import pl_listcolor as lc

from .report import best_time, in_new_process, table


def main() -> None:
    cycle = lc.Problem(nx.cycle_graph(8), 3)
    searches = [lc.GroverSearch(cycle, strategy=strategy) for strategy in ("paper", "qubits")]
    slow, fast = (best_time(partial(search.sample, 1, 1)) for search in searches)
    print(
        f"8-cycle, one iteration on lightning.qubit: paper {slow:.2f} s, qubits {fast:.3f} s, "
        f"{slow / fast:.0f} times"
    )

    def resources(strategy: str, parents: object, n: int) -> str:
        setup = (
            "from pl_listcolor import GroverSearch\nfrom benchmarks.problems import random_lists\n"
            f"p = random_lists(0, {n}, {5 * n}, 3, 5, 10)"
        )
        _, seconds, peak = in_new_process(
            setup,
            f"GroverSearch(p, strategy={strategy!r}, parents={parents!r}).resources(10**6).wires",
        )
        return f"{seconds:.1f} s, {peak:.0f} MiB"

    settings = [
        ("gates", 0),
        ("gates", 2),
        ("gates", "all"),
        ("qubits", 0),
        ("qubits", "all"),
        ("paper", 0),
    ]
    rows = ([f"`{s}`", k, resources(s, k, 1000), resources(s, k, 10_000)] for s, k in settings)
    table(["resources", "parents", "1,000 vertices, 5,000 edges", "ten times that"], rows)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ring.col")
        times = []
        for edges in (10**5, 10**6):
            n = edges // 10
            path.write_text(
                f"p edge {n} {edges}\n"
                + "".join(f"e {v + 1} {(v + d) % n + 1}\n" for v in range(n) for d in range(1, 11))
            )
            times.append(f"{edges:,} edges in {best_time(partial(lc.read, path, 3), 1):.1f} s")
    print("\nReading DIMACS:", ", ".join(times))


if __name__ == "__main__":
    main()
