"""What a Braket device says about itself."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from braket.schema_common import BraketSchemaBase

from ...errors import InputError, LimitError
from ..noise import FORTE, ErrorRates

IONQ_GATE_LIMIT = 2000  # on demand; AWS documents it, but the capabilities do not list it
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

    @classmethod
    def read(cls, properties: Any, arn: str = "") -> "Capabilities":
        """Take them from the SDK's parsed capabilities document."""
        action = properties.action["braket.ir.openqasm.program"]
        provider, cost = getattr(properties, "provider", None), properties.service.deviceCost
        mitigation = getattr(provider, "errorMitigation", None) or {}
        native = (
            getattr(properties.paradigm, "nativeGateSet", ())
            if "verbatim" in (action.supportedPragmas or ())
            else ()
        )
        return cls(
            qubits=properties.paradigm.qubitCount,
            gates=frozenset(gate.lower() for gate in action.supportedOperations),
            native_gates=frozenset(gate.lower() for gate in native),
            shots=tuple(properties.service.shotsRange),
            debias_shots=next((scheme.minimumShots for scheme in mitigation.values()), None),
            gate_limit=IONQ_GATE_LIMIT if "/ionq/" in arn else None,
            price=cost.price if cost else 0.0,
            price_unit=cost.unit if cost else None,
            rates=_published_rates(provider),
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
        rates = _published_rates(
            BraketSchemaBase.parse_raw_schema(Path(noise).read_text(encoding="utf-8-sig")).provider
        )
    except (OSError, ValueError, TypeError, AttributeError, ImportError) as error:
        raise InputError(
            f"noise must be ErrorRates, 'ionq-forte' or a Braket capabilities file: {error}"
        ) from None
    if rates is None:
        raise InputError(f"{noise} lists no mean 1Q, 2Q and spam fidelities")
    return rates


def _published_rates(provider: Any) -> ErrorRates | None:
    try:
        return ErrorRates(*(1 - provider.fidelity[key]["mean"] for key in ("1Q", "2Q", "spam")))
    except (AttributeError, KeyError, TypeError):
        return None
