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


class _Whole(Operator):
    """A wrapper whose only rule in the graph-based system is that for its control.

    A rule for the template's own control would be simpler. But ``assert_valid`` tries such a rule
    on wires of its own choice, and fails if the template has one of them.
    """

    resource_keys = {"outline"}

    def __init__(self, inside: Flaggable) -> None:
        self._hyperparameters = {"inside": inside}
        super().__init__(wires=inside.wires)

    @property
    def resource_params(self) -> dict[str, Outline]:
        return self.hyperparameters["inside"].resource_params

    compute_decomposition = staticmethod(_AlreadyControlled.compute_decomposition)


def _flagged_resources(
    base_params: dict[str, Outline], num_control_wires: int, **_: Any
) -> dict[Any, int]:
    with qml.QueuingManager.stop_recording():
        template = base_params["outline"].example()
        first = len(template.wires)
        flagged = template.with_flags(Wires(range(first, first + num_control_wires)))
    return {qml.resource_rep(type(flagged), **flagged.resource_params): 1}


@qml.register_resources(_flagged_resources)
def _flagged(base: _Whole, control_wires: Wires, **_: Any) -> None:
    """Take the controls as flags. PennyLane has already flipped those that are on 0."""
    base.hyperparameters["inside"].with_flags(control_wires)


qml.add_decomps(f"C({_Whole.__name__})", _flagged)


def controlled_by_flags(kind: _T) -> _T:
    """Give the graph-based system a way to a template's flagged form, by way of the wrapper."""

    @qml.register_resources(lambda outline: {qml.resource_rep(_Whole, outline=outline): 1})
    def wrapped(*data: Any, wires: Any, **hyperparameters: Any) -> None:
        with qml.QueuingManager.stop_recording():
            template = kind._unflatten(data, (Wires(wires), hyperparameters))
        _Whole(template)

    qml.add_decomps(kind, wrapped)
    return kind
