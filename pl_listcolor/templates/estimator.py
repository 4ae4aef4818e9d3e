"""What ``qml.estimator`` is told of our templates.

Left to itself it would unroll every iteration, price each rotation at 44 T gates whatever its
angle, and put a control on every gate.
"""

from dataclasses import dataclass
from typing import Any

import pennylane as qml
from pennylane import estimator
from pennylane.estimator import CompressedResourceOp, GateCount, resource_rep
from pennylane.estimator.resource_mapping import _map_to_resource_op
from pennylane.wires import Wires

from .gate_counter import ROTATION

_OPERATORS = {
    "CNOT": resource_rep(estimator.CNOT),
    "And": resource_rep(estimator.TemporaryAND),
    "UnAnd": estimator.Adjoint.resource_rep(resource_rep(estimator.TemporaryAND)),
    "T": resource_rep(estimator.T),
    "S": resource_rep(estimator.S),
    "Hadamard": resource_rep(estimator.Hadamard),
    "PauliX": resource_rep(estimator.X),
    "PauliZ": resource_rep(estimator.Z),
    ROTATION: estimator.RZ.resource_rep(),
}


@dataclass(frozen=True, eq=False)
class _Held:
    """A template as a parameter of the estimator's, which would otherwise look into it."""

    op: Any


class CountedTemplate(estimator.ResourceOperator):
    """A template that is estimated by its ``gate_kinds``."""

    resource_keys = {"template"}

    def __init__(self, op: Any) -> None:
        self._template = _Held(op)
        self.num_wires = len(op.wires)
        super().__init__(wires=op.wires)

    @property
    def resource_params(self) -> dict[str, _Held]:
        return {"template": self._template}

    @classmethod
    def resource_rep(cls, template: _Held) -> CompressedResourceOp:
        return CompressedResourceOp(cls, len(template.op.wires), {"template": template})

    @classmethod
    def resource_decomp(cls, template: _Held) -> list[GateCount]:
        return _gate_counts(template.op)

    @classmethod
    def adjoint_resource_decomp(cls, target_resource_params: Any = None) -> list[GateCount]:
        """Every AND of a template is undone within it, so its inverse has the same gates."""
        return [GateCount(cls.resource_rep(**target_resource_params))]

    @classmethod
    def controlled_resource_decomp(
        cls, num_ctrl_wires: int, num_zero_ctrl: int, target_resource_params: Any = None
    ) -> list[GateCount]:
        op = target_resource_params["template"].op
        if not hasattr(op, "with_flags"):
            return super().controlled_resource_decomp(
                num_ctrl_wires, num_zero_ctrl, target_resource_params
            )
        with qml.QueuingManager.stop_recording():
            flagged = op.with_flags(Wires([object() for _ in range(num_ctrl_wires)]))
        counts = _gate_counts(flagged)
        if num_zero_ctrl:
            counts.append(GateCount(_OPERATORS["PauliX"], 2 * num_zero_ctrl))
        return counts


def _gate_counts(op: Any) -> list[GateCount]:
    kinds = op.gate_kinds()
    counts = [GateCount(gate, kinds[kind]) for kind, gate in _OPERATORS.items() if kinds[kind]]
    flags = len(op.wires) - len(op.layout.wires)
    with qml.QueuingManager.stop_recording():
        part = op.fully_controlled_part() if flags else None
    if part is not None:
        whole = CountedTemplate.resource_rep(_Held(part))
        counts.append(GateCount(estimator.Controlled.resource_rep(whole, flags, 0)))
    return counts


def tell_the_estimator(template: type) -> None:
    """Have this class and its subclasses estimated by their ``gate_kinds``."""
    _map_to_resource_op.register(template, CountedTemplate)
