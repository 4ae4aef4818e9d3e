"""What a circuit's success is compared with. This serves the report, and never steers a search."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ...devices.exact.device import ExactDevice
from ...devices.layout_request import LayoutRequest
from ...errors import LimitError
from ...start.distribution import Weights
from ...start.spec import StartSpec

if TYPE_CHECKING:
    from ...layout import Layout

# Whatever runs on gates is counted in far less than this.
_COUNTING_SECONDS = 5


class Baseline(NamedTuple):
    """The chance of a proper shot from the start state alone, and from random bits."""

    start: float
    random_bits: float


class Baselines:
    """This counts with an emulator of its own, once for each circuit in a row of rounds."""

    def __init__(self) -> None:
        self._layout: Layout | None = None
        self._known: dict[bool, Baseline | None] = {}

    @cached_property
    def _emulator(self) -> ExactDevice:
        return ExactDevice(seed=0, max_seconds=_COUNTING_SECONDS)

    def of(
        self, request: LayoutRequest, layout: Layout, weights: Weights | None
    ) -> Baseline | None:
        """Return the baseline, or None if it cannot be counted. A layout has one set of weights."""
        if layout is not self._layout:
            self._layout = layout
            self._known = {}
        weighted = bool(weights)
        if weighted not in self._known:
            try:
                self._known[weighted] = self._counted(request, layout, weights)
            except LimitError:
                self._known[weighted] = None
        return self._known[weighted]

    def _counted(self, request: LayoutRequest, layout: Layout, weights: Weights | None) -> Baseline:
        from_the_start = float(self._emulator.start_success(layout, weights))
        share_of_candidates = from_the_start
        if weights or not layout.start.uniform:
            plain = request._replace(
                strategy=None, max_wires=None, start=StartSpec(), limit=layout.limit
            )
            share_of_candidates = float(self._emulator.start_success(plain.layout("qubits")))
        within_lists = layout.problem.size / 2 ** len(layout.vertex_wires)
        return Baseline(min(from_the_start, 1.0), min(share_of_candidates * within_lists, 1.0))
