"""CNOTs of each strategy beside the Qiskit baseline, and what each technique gives."""

import random
import re
from collections import Counter
from contextlib import ExitStack
from statistics import geometric_mean
from typing import Any
from unittest.mock import patch

import pennylane as qml

import pl_listcolor as lc
from pl_listcolor.synthesis.oracle import graph_checks
from pl_listcolor.synthesis.oracle import tree_choice as lean_oracle
from pl_listcolor.synthesis.preparation import vertex_blocks
from pl_listcolor.synthesis.preparation.first_column import first_column
from pl_listcolor.synthesis.primitives.conjunction import Shape
from pl_listcolor.synthesis.strategies import gates

from .problems import NAMED, random_lists
from .qiskit_baseline import baseline
from .report import table


def _full_reflection(colors: int, uniform: bool, _: bool) -> Any:
    return first_column(colors, uniform, False)


WITHOUT = {
    "a reflection on fewer wires": [
        (module, "first_column", _full_reflection) for module in (gates, vertex_blocks)
    ],
    "chosen codes": [(gates, "choose_codes", lambda lists, *_: lists)],
    "triangles and K4s as one check": [(gates, "cover", lambda _, edges: list(edges))],
    "overwriting a vertex": [(graph_checks, "_overwriting", lambda *_: [])],
    "the 5-CNOT AND of an OR": [(lean_oracle, "_free_shapes", lambda _: [Shape()])],
    "the last edge in the phase": [
        (lean_oracle, "_free_shapes", lambda _: [Shape(chain=n) for n in (0, 1, 2, 4, 8)])
    ],
}


def cost(problem: lc.Problem, strategy: str = "gates", max_wires: int | None = None) -> Any:
    return lc.GroverSearch(problem, strategy=strategy, max_wires=max_wires).resources(1)


def random_problems() -> list[lc.Problem]:
    """4 to 8 vertices with lists of 2 to 6 colors; in every fourth, all lists are equal."""
    problems = []
    for seed in range(40):
        rng = random.Random(seed)
        n = rng.randint(4, 8)
        shortest, longest, colors = (
            (2, 6, rng.randint(6, 10)) if seed % 4 else [2 + seed // 4 % 5] * 3
        )
        problems.append(random_lists(seed, n, rng.randint(n, 2 * n - 2), shortest, longest, colors))
    return problems


def k3_gates(strategy: str) -> Counter[str]:
    """The gates on K3, grouped as in the paper's table."""
    search = lc.GroverSearch(NAMED["K3"], strategy=strategy)
    kinds = dict.fromkeys(["PauliX", "PauliZ", "Hadamard"], "X, H, Z")
    kinds |= dict.fromkeys(["RY", "RZ", "PhaseShift"], "rotations")
    tape = qml.tape.QuantumScript([lc.ColoringGrover(search.layout, 1)])
    [tape], _ = qml.transforms.decompose(tape, gate_set={*kinds, "CNOT", "MultiControlledX"})
    counts = Counter(kinds.get(op.name, "c" * (len(op.wires) - 1) + "x") for op in tape.operations)
    counts["elementary"] = len(
        re.findall(r"(?m)^(?!qreg|//).* q\[", search.to_qasm(1, measure=False))
    )
    return counts


def main() -> None:
    problems = list(NAMED.values())
    others = random_problems()
    rows = [["Qiskit, tuned", *("{} / {}".format(*baseline(problem)) for problem in problems)]]
    for strategy in ("paper", "qubits", "gates"):
        rows.append(
            [
                f"`{strategy}`",
                *(
                    f"{r.wires} / {r.two_qubit_gates}"
                    for r in (cost(p, strategy) for p in problems)
                ),
            ]
        )
    table(["wires / CNOTs", *NAMED], rows)

    ours = [cost(problem).two_qubit_gates for problem in others]
    ratios = [mine / baseline(problem)[1] for mine, problem in zip(ours, others, strict=True)]
    print(
        f"\n{len(ratios)} random problems, ours / Qiskit: "
        f"geometric mean {geometric_mean(ratios):.2f}, worst {max(ratios):.2f}"
    )

    full = [cost(problem).two_qubit_gates for problem in problems]
    rows = []
    for name, replacements in WITHOUT.items():
        vertex_blocks.uniform_block.cache_clear()
        with ExitStack() as patches:
            for replacement in replacements:
                patches.enter_context(patch.object(*replacement))
            more = [
                cost(problem).two_qubit_gates - mine
                for mine, problem in zip(full, problems, strict=True)
            ]
            growth = geometric_mean(
                cost(p).two_qubit_gates / mine for mine, p in zip(ours, others, strict=True)
            )
        rows.append([name, *(f"+{n}" if n else "" for n in more), f"{growth - 1:+.1%}"])
    vertex_blocks.uniform_block.cache_clear()
    table(["without", *NAMED, "random"], rows)

    parts = ("preparation", "oracle", "diffusion")
    table(
        ["CNOTs in", *NAMED],
        ([part, *(getattr(cost(p), part).two_qubit_gates for p in problems)] for part in parts),
    )
    budgets = range(cost(NAMED["Petersen"], "qubits").wires, cost(NAMED["Petersen"]).wires + 1)
    table(
        ["max_wires", *budgets],
        [["Petersen", *(cost(NAMED["Petersen"], "gates", n).two_qubit_gates for n in budgets)]],
    )
    for strategy in ("paper", "gates"):
        print(f"\nK3 under {strategy}:", dict(k3_gates(strategy)))


if __name__ == "__main__":
    main()
