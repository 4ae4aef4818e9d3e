"""The cost oracle's CNOTs beside qiskit-optimization's GroverOptimizer, and the queries to the
optimum.
"""

import math
import random
import warnings
from statistics import fmean
from typing import Any

import pl_listcolor as lc

from .problems import NAMED, by_highs, by_place, planted
from .report import best_time, table

RUNS = 10


def grover_optimizer(problem: lc.Problem, costs: Any) -> tuple[int, int]:
    """Wires and CNOTs of preparation and one iteration: one bit for each vertex and color, with
    penalties.
    """
    from qiskit import QuantumCircuit, QuantumRegister, transpile
    from qiskit.circuit.library import grover_operator
    from qiskit_optimization import QuadraticProgram
    from qiskit_optimization.algorithms import GroverOptimizer
    from qiskit_optimization.converters import QuadraticProgramToQubo

    program = QuadraticProgram()
    bit = {
        (v, c): program.binary_var(f"x_{v}_{c}").name
        for v, colors in problem.lists.items()
        for c in colors
    }
    # a small penalty, to its advantage
    ceiling = 1 + max(max(row.values()) for row in costs.values())
    clashes = {
        (bit[u, c], bit[v, c]): ceiling
        for u, v in problem.graph.edges
        for c in costs[u]
        if c in costs[v]
    }
    program.minimize(linear={name: costs[v][c] for (v, c), name in bit.items()}, quadratic=clashes)
    for v, colors in problem.lists.items():
        program.linear_constraint({bit[v, c]: 1 for c in colors}, "==", 1)
    qubo = QuadraticProgramToQubo(penalty=ceiling).convert(program)
    # enough for the largest, with a sign
    values = int(qubo.objective.evaluate([1] * len(bit))).bit_length() + 1

    optimizer = GroverOptimizer(values)
    register = QuantumRegister(len(bit) + values)
    optimizer._num_key_qubits = len(bit)
    start = optimizer._get_a_operator(register, qubo)
    oracle, _ = optimizer._get_oracle(register)
    step = grover_operator(oracle, start)  # the oracle brings a wire of its own
    circuit = QuantumCircuit(step.num_qubits).compose(start).compose(step)
    circuit = transpile(circuit, basis_gates=["u", "cx"], optimization_level=3, seed_transpiler=0)
    return circuit.num_qubits, circuit.count_ops()["cx"]


def gate_row(name: str) -> list[str]:
    problem = NAMED[name]
    costs = by_place(NAMED[name])
    limits = range(1, sum(map(len, problem.lists.values())) - len(problem.lists) + 1)
    ours = [
        lc.GroverSearch(problem, strategy="gates", costs=costs, below=t).resources(1)
        for t in limits
    ]
    least, most = (pick(cost.two_qubit_gates for cost in ours) for pick in (min, max))
    with warnings.catch_warnings(action="ignore"):
        wires, theirs = grover_optimizer(problem, costs)
    return [
        name,
        f"{wires} / {theirs:,}",
        f"{ours[0].wires} / {least} to {most}",
        f"{theirs / most:.0f} to {theirs / least:.0f}",
    ]


def query_row(vertices: int) -> list[str]:
    reached = []
    spent = []
    guided = []
    times = []
    for seed in range(RUNS):
        problem = planted(seed, vertices, 2 * vertices)
        rng = random.Random(seed)
        costs = {v: {c: rng.randrange(20) for c in colors} for v, colors in problem.lists.items()}
        best, with_parents = (
            lc.minimize(problem, costs, "listcolor.exact", seed, presolve=False, parents=k)
            for k in (0, "all")
        )
        assert best.total == with_parents.total == round(by_highs(problem, costs))
        reached.append(best.improvements[-1].queries)
        spent.append(best.queries)
        guided.append(with_parents.improvements[-1].queries)
        times.append(best_time(lambda problem=problem, costs=costs: by_highs(problem, costs), 1))
    root = math.sqrt(3**vertices)
    shares = (f"{fmean(queries) / root:.2g}" for queries in (reached, spent, guided))
    return [str(vertices), f"{root:,.0f}", *shares, f"{1000 * fmean(times):.0f} ms"]


def main() -> None:
    table(
        ["wires / CNOTs", "GroverOptimizer", "ours, over all thresholds", "ratio"],
        map(gate_row, ("K3", "Lists")),
    )
    header = [
        "vertices",
        "√N",
        "to the optimum",
        "to the end",
        "to the optimum, all parents",
        "HiGHS",
    ]
    table(header, map(query_row, (8, 12, 16, 20)))


if __name__ == "__main__":
    main()
