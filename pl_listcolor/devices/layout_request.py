"""A circuit as the user asked for it, before a device has had its say."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from ..encoding.costs import Costs
from ..errors import LimitError
from ..problem import Problem
from ..start.spec import StartSpec

if TYPE_CHECKING:
    from ..layout import Layout


class LayoutRequest(NamedTuple):
    """The values that make a :class:`Layout`.

    A ``strategy`` of None leaves the choice to the device.
    """

    problem: Problem
    strategy: str | None = None
    max_wires: int | None = None
    start: StartSpec = StartSpec()
    costs: Costs | None = None
    limit: int | None = None

    def layout(self, usual_strategy: str) -> "Layout":
        """Lay the problem out on the wires 0, 1, 2, ..."""
        from ..layout import Layout  # It brings PennyLane and JAX with it.

        return Layout.planned(*self._replace(strategy=self.strategy or usual_strategy))

    def fitted(self, usual_strategy: str, labels: Sequence[Hashable] | None) -> "Layout":
        """Lay it out on a device's wires, spending gates to fit them if the strategy can."""
        layout = self.layout(usual_strategy)
        if labels is None:
            return layout
        if len(layout.wires) > len(labels):
            with suppress(LimitError):
                layout = self._replace(max_wires=len(labels)).layout(usual_strategy)
        if len(layout.wires) > len(labels):
            return layout  # The device refuses it when it is opened.
        return layout.map_wires(dict(enumerate(labels)))

    def fewest_wires(self) -> int:
        """Return the width under the strategy ``qubits``."""
        return len(self._replace(strategy=None, max_wires=None).layout("qubits").wires)
