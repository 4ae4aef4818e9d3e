"""K3 at one iteration under Forte's published noise, simulated on this machine."""

import os

import pl_listcolor as lc

from .problems import INSTANCES, NAMED
from .report import table

SHOTS = 5000


def main() -> None:
    os.environ.update(
        AWS_EC2_METADATA_DISABLED="true", AWS_ACCESS_KEY_ID="none", AWS_SECRET_ACCESS_KEY="none"
    )
    from braket.emulation.local_emulator import LocalEmulator

    from pl_listcolor.devices.braket.compiler import compile_circuit

    problem, document, rows = NAMED["K3"], INSTANCES.parent / "reference" / "forte_enterprise_1.json", []
    for strategy in ("gates", "paper"):
        search = lc.GroverSearch(problem, "braket.local.qubit", strategy, noise="ionq-forte", native=True)
        compiled = compile_circuit([lc.ColoringGrover(search.layout, 1)], native=True)
        emulated = "not run"
        if document.exists():
            result = (
                LocalEmulator.from_json(document.read_text()).run(compiled.circuit(), shots=SHOTS).result()
            )
            columns = [
                result.measured_qubits.index(compiled.qubits[wire]) for wire in search.layout.vertex_wires
            ]
            colorings = map(search.layout.decode, result.measurements[:, columns])
            emulated = f"{sum(map(problem.is_proper, colorings)) / SHOTS:.1%}"
        rows.append(
            [
                f"`{strategy}`",
                len(compiled.gates),
                compiled.two_qubit_gates,
                emulated,
                f"{search.success_probability(1):.1%}",
            ]
        )
    table(["K3", "native gates", "ZZ", f"LocalEmulator, {SHOTS:,} shots", "our noise model, exact"], rows)


if __name__ == "__main__":
    main()
