"""The phase oracle of the whole problem."""

import math
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np
from pennylane.operation import Operator
from pennylane.wires import Wires

from ..errors import InputError
from ..layout import Layout
from ..synthesis.circuit import Item
from ..synthesis.precision import Array
from ..synthesis.preparation.turns import Angles
from .base import flag_numbers, registered, require_layout
from .control import Flaggable, controlled_by_flags
from .nesting import nested
from .parameters import checked_phase, opposite_phase


@controlled_by_flags
@registered
class ColoringOracle(Flaggable):
    r"""Flip the sign of the proper colorings, or give them another phase.

    .. math:: I + (e^{i\phi} - 1)\, P

    Here :math:`P` projects on the proper colorings, and the formula holds on list states.

    A *list state* is a basis state that gives each vertex a color of its list. If the layout has
    parents, the oracle is defined on those that the start state can produce. If it has costs, P
    keeps only totals below its limit.

    Args:
        layout: the wires and codes.
        phi: the phase; differentiable.
        flags: further wires that must all be 1 for the phase to apply. Set one with a reversible
            circuit of your own to add a rule of any kind. ``qml.ctrl`` gives the same gates.

    Raises:
        InputError: a flag is one of the layout's wires.

    >>> layout = lc.Layout(lc.Problem([("a", "b")], 2))
    >>> qml.matrix(ColoringOracle(layout)).diagonal().real
    array([ 1., -1., -1.,  1.])
    """

    symbol = "Oracle"

    def __init__(
        self, layout: Layout, phi: Array = math.pi, *, flags: Iterable[Hashable] = ()
    ) -> None:
        flags = Wires(flags)
        if shared := Wires.shared_wires([flags, require_layout(layout).wires]).tolist():
            raise InputError(f"flags must lie outside the layout, but {shared} belong to it")
        self.set_up_on(layout, None, [checked_phase(phi, batch=True)], flags)

    def adjoint(self) -> "ColoringOracle":
        return self._unflatten([opposite_phase(self.data[0])], self._flatten()[1])

    def circuits(self, angles: Angles, phi: np.ndarray | None) -> Iterator[tuple[list[Item], int]]:
        phase = 1.0 if phi is None else float(phi)
        flags = flag_numbers(self.layout, self.wires)
        yield self.layout.circuits.marking(phase, self.layout.limit, flags), 1

    @staticmethod
    def compute_decomposition(
        phi: Array, wires: Any, layout: Layout, weighted: tuple[()], share: bool = True
    ) -> list[Operator]:
        gates = layout.circuits.marking(phi, layout.limit, flag_numbers(layout, wires))
        return nested(gates, layout, wires, {})
