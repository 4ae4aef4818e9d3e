"""Published error rates, and what they predict."""

from dataclasses import dataclass

from ..errors import InputError


@dataclass(frozen=True)
class ErrorRates:
    """One minus each fidelity that a provider publishes. Pass it as ``noise=`` to rehearse locally.

    Attributes:
        one_qubit: the average error of a one-qubit gate.
        two_qubit: the average error of a two-qubit gate.
        readout: the chance that preparation and readout flip a bit.
    """

    one_qubit: float
    two_qubit: float
    readout: float

    def __post_init__(self) -> None:
        if not all(0 <= rate <= 0.5 for rate in (self.one_qubit, self.two_qubit, self.readout)):
            raise InputError(
                f"error rates lie between 0 and 0.5; for a fidelity f give 1 - f: {self}"
            )

    @property
    def depolarizing(self) -> tuple[float, float]:
        """The chance of a Pauli error after a one-qubit and a two-qubit gate, as Braket's emulator
        takes it.
        """
        return self.one_qubit * 3 / 2, self.two_qubit * 5 / 4

    def survival(self, one_qubit_gates: int, two_qubit_gates: int, measured: int) -> float:
        """Return the chance that a shot meets no error at all."""
        one, two = self.depolarizing
        return (
            (1 - one) ** one_qubit_gates
            * (1 - two) ** two_qubit_gates
            * (1 - self.readout) ** measured
        )


FORTE = ErrorRates(one_qubit=1e-4, two_qubit=7.5e-3, readout=4.5e-3)
"""IonQ Forte Enterprise 1, as Braket published it in May 2026."""
