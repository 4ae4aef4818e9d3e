"""What a Braket device says about itself."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from braket.schema_common import BraketSchemaBase

from ...errors import InputError, LimitError
from ..noise import FORTE, ErrorRates

# AWS documents this limit for tasks on demand, but the capabilities do not list it.
IONQ_GATE_LIMIT = 2000
NATIVE_GATES = frozenset({"gpi", "gpi2", "zz"})
PLAIN_GATES = frozenset({"ry", "rz", "cnot"})


@dataclass(frozen=True)
class Capabilities:
    """The limits, price and error rates of one device."""

    qubits: int
    gates: frozenset[str]
    native_gates: frozenset[str]
    shots: tuple[int, int]
    debias_shots: int | None
    gate_limit: int | None
    price: float
    price_unit: str | None
    rates: ErrorRates | None
    fully_connected: bool

    @classmethod
    def read(cls, properties: Any, arn: str = "") -> "Capabilities":
        """Take them from the SDK's parsed capabilities document."""
        action = properties.action["braket.ir.openqasm.program"]
        provider = getattr(properties, "provider", None)
        cost = properties.service.deviceCost
        mitigation = getattr(provider, "errorMitigation", None) or {}
        connectivity = getattr(properties.paradigm, "connectivity", None)
        takes_verbatim = "verbatim" in (action.supportedPragmas or ())
        native = getattr(properties.paradigm, "nativeGateSet", ()) if takes_verbatim else ()
        return cls(
            qubits=properties.paradigm.qubitCount,
            gates=frozenset(gate.lower() for gate in action.supportedOperations),
            native_gates=frozenset(gate.lower() for gate in native),
            shots=tuple(properties.service.shotsRange),
            debias_shots=next((scheme.minimumShots for scheme in mitigation.values()), None),
            gate_limit=IONQ_GATE_LIMIT if "/ionq/" in arn else None,
            price=cost.price if cost else 0.0,
            price_unit=cost.unit if cost else None,
            rates=_published_rates(properties),
            fully_connected=getattr(connectivity, "fullyConnected", True),
        )

    def require_gates(self, device: str, native: bool, verbatim: bool) -> None:
        """Refuse a device that lacks the gates that circuits are compiled to."""
        needed = NATIVE_GATES if native else PLAIN_GATES
        offered = self.native_gates if native and verbatim else self.gates
        if not needed <= offered:
            kind = "native gates" if native else "gates"
            raise LimitError(
                f"{device} lacks the {kind} {sorted(needed - offered)}; it takes {sorted(offered)}"
            )


def error_rates(noise: ErrorRates | str | os.PathLike[str]) -> ErrorRates:
    """Resolve the ``noise`` option."""
    if isinstance(noise, ErrorRates):
        return noise
    if noise in ("ionq-forte", "ionq-forte-enterprise"):
        return FORTE
    try:
        document = Path(noise).read_text(encoding="utf-8-sig")
        rates = _published_rates(BraketSchemaBase.parse_raw_schema(document))
    except (OSError, ValueError, TypeError, AttributeError, ImportError) as error:
        raise InputError(
            f"noise must be ErrorRates, 'ionq-forte' or a Braket capabilities file: {error}"
        ) from None
    if rates is None:
        raise InputError(f"{noise} lists no one-qubit, two-qubit and readout fidelities")
    return rates


def _published_rates(properties: Any) -> ErrorRates | None:
    for read in (_provider_rates, _rates_by_qubit, _device_wide_rates):
        with suppress(AttributeError, KeyError, TypeError, ValueError):
            return read(properties)
    return None


def _provider_rates(properties: Any) -> ErrorRates:
    """Read IonQ's own means."""
    fidelity = properties.provider.fidelity
    return ErrorRates(*(1 - fidelity[key]["mean"] for key in ("1Q", "2Q", "spam")))


def _rates_by_qubit(properties: Any) -> ErrorRates:
    """Take means over the qubits and the couplings, as IQM and Rigetti list them.

    A coupling counts with its best gate, since the list may also hold Cliffords, which take
    several.
    """
    standardized = properties.standardized
    listed = [
        entry
        for qubit in standardized.oneQubitProperties.values()
        for entry in qubit.oneQubitFidelity
    ]

    def named(test: Callable[[str], bool]) -> list[float]:
        return [entry.fidelity for entry in listed if test(entry.fidelityType.name)]

    couplings = [pair.twoQubitGateFidelity for pair in standardized.twoQubitProperties.values()]
    return ErrorRates(
        one_qubit=_mean_error(named(lambda name: "BENCHMARKING" in name)),
        two_qubit=_mean_error(
            max(entry.fidelity for entry in gates) for gates in couplings if gates
        ),
        readout=_mean_error(named(lambda name: name == "READOUT")),
    )


def _device_wide_rates(properties: Any) -> ErrorRates:
    """Read version 3 of the standardized properties, as AQT fills it in.

    One-qubit gates may be listed by qubit.
    """
    listed = properties.standardized
    one_qubit = listed.singleQubitFidelity or [
        entry for qubit in listed.oneQubitProperties.values() for entry in qubit.oneQubitFidelity
    ]
    kinds = one_qubit, listed.twoQubitGateFidelity, listed.readoutFidelity
    return ErrorRates(*(_mean_error(entry.fidelity for entry in entries) for entries in kinds))


def _mean_error(fidelities: Iterable[float]) -> float:
    """Return the mean error of the qubits or couplings that are in use.

    A fidelity of a half or less stands for one that is out of use, which compilers avoid.
    """
    return 1 - fmean(fidelity for fidelity in fidelities if fidelity > 0.5)
