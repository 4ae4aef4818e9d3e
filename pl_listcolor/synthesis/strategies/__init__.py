"""The ways to build the search.

Each is the module of its name, and is imported when it is first used.
"""

from importlib import import_module
from typing import Any

from ...errors import InputError

STRATEGIES = ("paper", "qubits", "gates", "clifford_t")


def checked_strategy(name: object) -> str:
    """Refuse an unknown name."""
    if not isinstance(name, str) or name not in STRATEGIES:
        raise InputError(f"unknown strategy {name!r}: choose from {', '.join(STRATEGIES)}")
    return name


def strategy_class(name: str) -> Any:
    """Return the subclass of ``Strategy`` that has this name, in capitalized words."""
    module = import_module(f".{checked_strategy(name)}", __name__)
    return getattr(module, name.title().replace("_", ""))
