"""What ``qml.estimator`` is told of our templates.

Left to itself it would unroll every iteration, and price each rotation at 44 T gates whatever its
angle.
"""

from collections import Counter
from typing import Any

from pennylane import estimator
from pennylane.estimator.resource_mapping import _map_to_resource_op

from .gate_counter import ROTATION

_OPERATORS = {
    "CNOT": estimator.CNOT,
    "And": estimator.TemporaryAND,
    "UnAnd": lambda: estimator.Adjoint(estimator.TemporaryAND()),
    "T": estimator.T,
    "S": estimator.S,
    "Hadamard": estimator.Hadamard,
    "PauliX": estimator.X,
    "PauliZ": estimator.Z,
    ROTATION: estimator.RZ,
}


def tell_the_estimator(template: type) -> None:
    """Have this class and its subclasses estimated by their ``gate_kinds``."""

    @_map_to_resource_op.register(template)
    def mapped(op: Any) -> Any:
        kinds: Counter[str] = op.gate_kinds()
        factors = [(make(), kinds[kind]) for kind, make in _OPERATORS.items() if kinds[kind]]
        return estimator.Prod(factors or [estimator.Identity()], wires=op.wires)
