"""How large a window may be on a device."""

from ...devices.backend import EMULATOR, Backend
from ...devices.capacity import search_seconds
from ...devices.exact.elimination_order import rough_entries
from ...devices.layout_request import LayoutRequest
from ...errors import LimitError
from ...synthesis.amplification import Amplification
from ..engine.runner import Runner

_SIMULATED_SECONDS = 4  # for a search that finds nothing, to the usual miss probability
_EMULATED_VERTICES = 60
_EMULATED_ENTRIES = 25_000
_LEAST_SURVIVAL = 0.3
_CNOTS_WITHOUT_RATES = 100


def widest(backend: Backend, max_wires: int | None) -> int:
    """A bound on a window's vertex wires, below which :func:`fits` is worth asking."""
    usual = 3 * _EMULATED_VERTICES if backend.name == EMULATOR else backend.widest_window
    return usual if max_wires is None else min(usual, max_wires)


def fits(backend: Backend, request: LayoutRequest) -> bool:
    """Whether the device takes the window, in a sensible time, and under noise with one iteration
    to spare.
    """
    try:
        runner = Runner(backend, request, 0)
        layout = runner.layout
        if backend.name == EMULATOR:
            scopes = [
                *layout.start.open_edges,
                *((*reads, v) for v, reads in enumerate(layout.start.reads)),
            ]
            sizes = layout.coding.sizes
            return (
                len(sizes) <= _EMULATED_VERTICES
                and rough_entries(sizes, scopes) <= _EMULATED_ENTRIES
            )
        if len(layout.wires) > backend.widest_window or search_seconds(layout) > _SIMULATED_SECONDS:
            return False
        runner.open(0)
        forecast = runner.forecast(Amplification(1))
    except LimitError:
        return False
    if forecast is None or forecast.refusal:
        return forecast is None
    if forecast.survival is None:
        return forecast.two_qubit_gates <= _CNOTS_WITHOUT_RATES
    return forecast.survival >= _LEAST_SURVIVAL
