"""``qml.ctrl`` of a template that needs the control only on its phases.

The oracle and the diffusion have the form U† Z U. Where the control is off and Z is left out, U†
undoes U, so U needs no control. Such a template takes its controls as *flags*, which are wires past
those of its layout that must all be 1.

PennyLane's two systems of decomposition each ask for that form in a way of their own.
"""

import sys
from collections.abc import Hashable
from typing import Any, Self, TypeVar

import pennylane as qml
from pennylane.operation import Operator
from pennylane.wires import Wires

from .base import Outline, ProblemTemplate

# In PennyLane 0.45, this function decomposes a controlled operator if graph decomposition is off.
_CONTROLLING = "_decompose_no_control_values"


class Flaggable(ProblemTemplate):
    """A template that acts only where its flags are all 1."""

    def with_flags(self, flags: Wires) -> Self:
        """Return the template with further flags.

        :meta private:
        """
        wires, hyperparameters = self._flatten()[1]
        return self._unflatten(self.data, (wires + Wires(flags), hyperparameters))

    def fully_controlled_part(self) -> Operator | None:
        """Return any part that has not the form U† Z U. With flags, ``circuits`` leaves it out.

        :meta private:
        """
        return None

    def _controlled(self, wire: Hashable) -> Self:
        """PennyLane calls this for one control, if graph decomposition is off."""
        return self.with_flags(Wires([wire]))

    def decomposition(self) -> list[Operator]:
        # For several controls PennyLane has no such hook. It asks for the plain decomposition, and
        # controls each gate of that, so the only sign is who asks. Should that function be renamed,
        # the circuit is still right, and only dearer.
        asker = sys._getframe(1)
        controlled = asker.f_locals.get("op") if asker.f_code.co_name == _CONTROLLING else None
        if isinstance(controlled, qml.ops.Controlled) and controlled.base is self:
            return [_AlreadyControlled(self.with_flags(controlled.control_wires))]
        return super().decomposition()


class _AlreadyControlled(qml.Barrier):
    """A wrapper that ``qml.ctrl`` passes over, as it passes over any barrier.

    It has a name of its own and no matrix, so that all else decomposes it.
    """

    def __init__(self, inside: Flaggable) -> None:
        self._hyperparameters = {"inside": inside}
        Operator.__init__(self, wires=inside.wires)

    @staticmethod
    def compute_decomposition(wires: Any, inside: Flaggable) -> list[Operator]:
        return [qml.apply(inside) if qml.QueuingManager.recording() else inside]


_T = TypeVar("_T", bound=type[Flaggable])


def controlled_by_flags(kind: _T) -> _T:
    """Offer the flagged template to the graph-based system, as the decomposition of its control."""

    def resources(
        base_params: dict[str, Outline],
        num_control_wires: int,
        num_zero_control_values: int,
        **_: Any,
    ) -> dict[Any, int]:
        with qml.QueuingManager.stop_recording():
            base = base_params["outline"].example()
            first = len(base.wires)
            flagged = base.with_flags(Wires(range(first, first + num_control_wires)))
        return {
            qml.resource_rep(kind, **flagged.resource_params): 1,
            qml.X: 2 * num_zero_control_values,
        }

    @qml.register_resources(resources)
    def rule(
        *data: Any, base: Flaggable, control_wires: Wires, control_values: Any, **_: Any
    ) -> None:
        on_zero = [
            wire for wire, value in zip(control_wires, control_values, strict=True) if not value
        ]
        for wire in on_zero:
            qml.X(wire)
        base.with_flags(control_wires)
        for wire in on_zero:
            qml.X(wire)

    qml.add_decomps(f"C({kind.__name__})", rule)
    return kind
