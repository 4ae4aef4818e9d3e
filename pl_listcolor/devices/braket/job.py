"""One circuit to run, as plain data that a journal can hold."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from braket.circuits import Circuit


class Compiled(NamedTuple):
    """Gates as (Braket's name, qubits, angles), and the qubit of each wire that has any."""

    gates: list[tuple[str, tuple[int, ...], tuple[float, ...]]]
    qubits: dict[Hashable, int]
    native: bool

    @property
    def two_qubit_gates(self) -> int:
        """The number of CNOT or ZZ gates."""
        return sum(len(qubits) == 2 for _, qubits, _ in self.gates)

    def circuit(self, verbatim: bool = True) -> Circuit:
        """Build Braket's circuit. Native gates go into a verbatim box."""
        circuit = Circuit()
        for name, qubits, angles in self.gates:
            getattr(circuit, name)(*qubits, *angles)
        return Circuit().add_verbatim_box(circuit) if self.native and verbatim else circuit


class Job(NamedTuple):
    """A compiled circuit and what to measure.

    Attributes:
        key: a digest of what the circuit means.
        qubits: for each measured wire its qubit, or None if the wire is idle and reads 0.
        shots: 0 for exact probabilities.
    """

    key: str
    compiled: Compiled
    qubits: list[int | None]
    shots: int

    @property
    def idle(self) -> bool:
        """Whether every measured wire reads 0 for sure, so that nothing has to run."""
        return all(qubit is None for qubit in self.qubits)


def busy(qubits: Sequence[int | None]) -> list[int]:
    """Return the qubits to read, in ascending order.

    Braket's simulators misorder the probabilities of targets in any other order.
    """
    return sorted(qubit for qubit in qubits if qubit is not None)


def by_wire(amounts: Mapping[int, float], qubits: Sequence[int | None]) -> dict[str, float]:
    """Rekey counts or probabilities from states of the :func:`busy` qubits to bits on the wires."""
    shift = {qubit: i for i, qubit in enumerate(reversed(busy(qubits)))}

    def bit_string(state: int) -> str:
        return "".join("0" if qubit is None else str(state >> shift[qubit] & 1) for qubit in qubits)

    return {bit_string(state): amount for state, amount in amounts.items() if amount > 0}
