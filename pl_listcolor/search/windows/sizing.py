"""How large a window may be on a device."""

from ...devices.backend import EMULATOR, Backend
from ...devices.capacity import search_seconds
from ...devices.exact.checks import Checks
from ...devices.exact.elimination_order import rough_entries
from ...devices.exact.engine import TooHard
from ...devices.layout_request import LayoutRequest
from ...errors import LimitError
from ...layout import Layout
from ...synthesis.amplification import Amplification
from ..engine.runner import Runner

# These keep one window quick, and `benchmarks.windows` shows their effect. The seconds are reckoned
# for a search that finds nothing, and the entries are those of a contraction without costs.
_SIMULATED_SECONDS = 4
_EMULATED_VERTICES = 60
_EMULATED_ENTRIES = 25_000
# Under constraints most gains are swaps of several vertices, so a larger window repays its time.
# `benchmarks.constraints` shows the effect.
_EMULATED_ENTRIES_WITH_RULES = 100_000
# One iteration multiplies a small p by nine, so it still gains well where this share of the shots
# is free of errors.
_LEAST_SURVIVAL = 0.3
# At an error of 1% a CNOT, about that share survives so many.
_CNOTS_WITHOUT_RATES = 100


def widest(backend: Backend, max_wires: int | None) -> int:
    """Bound a window's vertex wires. Only within this bound is :func:`fits` worth asking."""
    usual = 3 * _EMULATED_VERTICES if backend.name == EMULATOR else backend.widest_window
    return usual if max_wires is None else min(usual, max_wires)


def fits(backend: Backend, request: LayoutRequest) -> bool:
    """Say whether the device takes the window in a sensible time, and one iteration survives."""
    try:
        runner = Runner(backend, request, 0)
        layout = runner.layout
        if backend.name == EMULATOR:
            return _is_quick_to_count(layout)
        if len(layout.wires) > backend.widest_window or search_seconds(layout) > _SIMULATED_SECONDS:
            return False
        runner.open(0)
        forecast = runner.forecast(Amplification(1))
    except LimitError:
        return False
    if forecast is None:
        return True
    if forecast.refusal:
        return False
    if forecast.survival is None:
        return forecast.two_qubit_gates <= _CNOTS_WITHOUT_RATES
    return forecast.survival >= _LEAST_SURVIVAL


def _is_quick_to_count(layout: Layout) -> bool:
    sizes = layout.coding.sizes
    if len(sizes) > _EMULATED_VERTICES:
        return False
    try:
        checks = Checks(layout)
    except TooHard:
        return False
    families = [(*reads, v) for v, reads in enumerate(layout.start.reads)]
    most = _EMULATED_ENTRIES_WITH_RULES if layout.start.rules else _EMULATED_ENTRIES
    return rough_entries(checks.sizes, [*checks.scopes, *families]) <= most
