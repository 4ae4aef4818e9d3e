"""A QNode composed by hand, with a constraint that no edge can express.

Exams that share students need different days (exams.csv). On top of that, algebra and english are
to be on the same day. A reversible circuit sets a flag where that holds, and the oracle takes the
flag.
"""

from pathlib import Path

import pennylane as qml

import pl_listcolor as lc

ITERATIONS = 4  # about (π/4) sqrt(N/M), where M counts the colorings that meet both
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


@qml.set_shots(100)
@qml.qnode(qml.device("lightning.qubit", wires=[*layout.wires, "flag"], seed=1))
def circuit() -> qml.measurements.CountsMP:
    lc.ColoringSuperposition(layout)
    for _ in range(ITERATIONS):
        flag_same_day()
        lc.ColoringOracle(layout, flags=["flag"])
        flag_same_day()  # the flag must be back at 0 before the diffusion
        lc.ColoringDiffusion(layout)
    # Braket's plugin takes counts of wires, but not samples
    return qml.counts(wires=layout.vertex_wires)


samples = [layout.decode(bits) for bits, times in circuit().items() for _ in range(times)]
good = [
    days for days in samples if problem.is_proper(days) and days[TOGETHER[0]] == days[TOGETHER[1]]
]
print(f"{len(good)} of {len(samples)} shots on lightning.qubit (simulator) meet both constraints")
print(*good[:1])
