"""T gates to a solution under the strategy clifford_t. A rotation counts as 44 T gates."""

import statistics

import networkx as nx
import pennylane as qml

import pl_listcolor as lc

from .problems import INSTANCES, hard_sudokus


def textbook(problem: lc.Problem) -> int:
    """The T gates of one iteration for lists of four colors, from ``TemporaryAND``s, as
    ``qml.estimator`` counts them.

    Each edge XORs one code onto the other and ANDs the two bits; a ladder of ANDs joins the edges,
    and another the wires of the reflection. Every AND is undone by its adjoint.
    """

    def ladder(wires: list[object], name: str) -> list[qml.operation.Operator]:
        results = [wires[0], *(f"{name}{i}" for i in range(len(wires) - 2))]
        return [
            qml.TemporaryAND([results[i], wires[i + 1], results[i + 1]])
            for i in range(len(wires) - 2)
        ]

    def iteration() -> None:
        edges = list(problem.graph.edges)
        ands = [qml.TemporaryAND([f"{v}a", f"{v}b", f"e{u},{v}"], (0, 0)) for u, v in edges]
        ands += ladder([f"e{u},{v}" for u, v in edges], "all")
        ands += ladder([f"{v}{bit}" for v in problem.graph for bit in "ab"], "zero")
        for gate in ands:
            qml.adjoint(qml.TemporaryAND(gate.wires))

    counts = qml.estimator.estimate(iteration)().gate_counts
    return int(4 * counts["Toffoli"] + counts.get("T", 0))


def main() -> None:
    """Print the figures."""
    inkala = lc.estimate(lc.read(INSTANCES / "inkala2012.sudoku"), 0)
    print(f"Inkala's Sudoku\n{inkala}\n")
    hard = [lc.estimate(puzzle, 0) for puzzle in hard_sudokus()]
    mean = statistics.geometric_mean(cost.total_t_gates for cost in hard)
    ratio = statistics.geometric_mean(cost.t_gates / cost.t_depth for cost in hard)
    most = max(cost.total_t_gates for cost in hard)
    print(
        f"{len(hard)} hard Sudokus: geometric mean {mean:.2g}, most {most:.2g}, {ratio:.1f} T "
        "gates a layer"
    )
    graph = lc.read(INSTANCES / "will199GPIA.col", 7)
    plain, watching = (
        lc.estimate(graph, 0, parents="all", lookahead=on, coins=True).t_gates
        for on in (False, True)
    )
    print(
        f"will199GPIA, coins: {plain:.2g} without look-ahead, {watching:.2g} with, "
        f"{plain / watching:.0f} times fewer"
    )
    for name, shape in (
        ("K4", nx.complete_graph(4)),
        ("Petersen", nx.petersen_graph()),
        ("50 vertices", nx.gnm_random_graph(50, 150, seed=0)),
    ):
        problem = lc.Problem(shape, 4)
        parts = lc.GroverSearch(problem, "listcolor.exact", "clifford_t").resources(1)
        print(
            f"{name}, one iteration: {parts.oracle.t_gates + parts.diffusion.t_gates}, textbook "
            f"{textbook(problem)}"
        )


if __name__ == "__main__":
    main()
