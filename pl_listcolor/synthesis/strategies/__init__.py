"""The three ways to build the search: ``paper``, ``qubits`` and ``gates``."""

from ...errors import InputError
from .base import Strategy
from .gates import Gates
from .paper import Paper
from .qubits import Qubits

STRATEGIES: dict[str, type[Strategy]] = {"paper": Paper, "qubits": Qubits, "gates": Gates}


def strategy_class(name: object) -> type[Strategy]:
    """Look a strategy up by name."""
    if not isinstance(name, str) or name not in STRATEGIES:
        raise InputError(f"unknown strategy {name!r}: choose from {', '.join(STRATEGIES)}")
    return STRATEGIES[name]
