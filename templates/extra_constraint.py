"""A QNode composed by hand, with a flag of its own, in the library's adaptive loop.

Exams that share students need different days (exams.csv). On top of that, algebra and english are
to be on the same day. A reversible circuit sets a flag where that holds, and the oracle takes the
flag. For a rule as plain as this one, ``lc.Constraint`` would write the gates for you.
"""

from pathlib import Path
from typing import Any

import pennylane as qml

import pl_listcolor as lc

TOGETHER = ("algebra", "english")

problem = lc.read(Path(__file__).with_name("exams.csv"))
layout = lc.Layout(problem, "qubits")


def flag_same_day() -> None:
    """Flip the flag where both exams are on one day. The circuit is its own inverse."""
    u, v = TOGETHER
    for day in problem.lists[u]:
        if day in problem.lists[v]:
            controls = layout.wires_of(u) + layout.wires_of(v)
            qml.ctrl(qml.X, controls, layout.code(u, day) + layout.code(v, day))("flag")


@qml.qnode(qml.device("lightning.qubit", wires=[*layout.wires, "flag"], seed=1))
def circuit(iterations: int) -> qml.measurements.SampleMP:
    lc.ColoringSuperposition(layout)
    for _ in range(iterations):
        flag_same_day()
        lc.ColoringOracle(layout, flags=["flag"])
        flag_same_day()  # The flag must be back at 0 before the diffusion.
        lc.ColoringDiffusion(layout)
    return qml.sample(wires=layout.vertex_wires)


def run(iterations: int, shots: int) -> list[Any]:
    return layout.decode(qml.set_shots(circuit, shots)(iterations))


def accept(days: Any) -> bool:
    return problem.is_proper(days) and days[TOGETHER[0]] == days[TOGETHER[1]]


# If any timetable meets both, a random pick finds it with a chance of at least 1/N.
found = lc.amplify(run, accept, min_probability=1 / problem.size, seed=1)
print("The circuit ran on lightning.qubit, which is a simulator.")
print(found)
