"""K3 and the US map under Forte's published noise, simulated on this machine."""

from pathlib import Path
from typing import Any

import pl_listcolor as lc

from .problems import INSTANCES, NAMED
from .report import table

SHOTS = 5000


def emulated_share(layout: lc.Layout, compiled: Any, document: Path, shots: int) -> float:
    """The share of proper shots on Braket's own emulator of the device that ``document``
    describes.
    """
    from braket.emulation.local_emulator import LocalEmulator

    result = (
        LocalEmulator.from_json(document.read_text()).run(compiled.circuit(), shots=shots).result()
    )
    columns = [result.measured_qubits.index(compiled.qubits[wire]) for wire in layout.vertex_wires]
    return (
        sum(map(layout.problem.is_proper, map(layout.decode, result.measurements[:, columns])))
        / shots
    )


def us_map() -> None:
    """Color the map by windows, as a QPU would, and set its proper shots against the start's."""
    problem = lc.example("us-states")
    rows = []
    for seed in range(10):
        result = lc.solve(
            problem, "lightning.qubit", seed, False, windows=True, max_wires=16, noise="ionq-forte"
        )
        evidence = result.evidence
        tasks = [record for record in result.rounds if record.source != "classical bound"]
        ratio = f"{evidence.proper / evidence.expected:.2f}"
        least = min(record.iterations for record in tasks)
        rows.append([seed, result.status, len(tasks), least, ratio, f"{evidence.p_value:.0e}"])
    table(["seed", "status", "tasks", "fewest iterations", "proper / expected", "p-value"], rows)


def triangle() -> None:
    from pl_listcolor.devices.braket.compiler import compile_circuit

    document = INSTANCES.parent / "reference" / "forte_enterprise_1.json"
    rows = []
    for strategy in ("gates", "paper"):
        search = lc.GroverSearch(
            NAMED["K3"], "braket.local.qubit", strategy, noise="ionq-forte", native=True
        )
        compiled = compile_circuit([lc.ColoringGrover(search.layout, 1)], native=True)
        emulated = "not run"
        if document.exists():
            emulated = f"{emulated_share(search.layout, compiled, document, SHOTS):.1%}"
        exact = f"{search.success_probability(1):.1%}"
        rows.append(
            [f"`{strategy}`", len(compiled.gates), compiled.two_qubit_gates, emulated, exact]
        )
    table(
        ["K3", "native gates", "ZZ", f"LocalEmulator, {SHOTS:,} shots", "our noise model, exact"],
        rows,
    )


if __name__ == "__main__":
    triangle()
    us_map()
