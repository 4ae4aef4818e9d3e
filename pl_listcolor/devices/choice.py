"""From a ``device`` argument to a backend."""

from __future__ import annotations

import sys
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..support.advice import spelled
from ..support.checks import amount
from .backend import EMULATOR, Backend, Binding
from .capacity import free_memory, search_seconds, state_bytes
from .layout_request import LayoutRequest
from .options import DeviceOptions

if TYPE_CHECKING:
    from ..layout import Layout

BRAKET_NAMES = {
    "sv1": "arn:aws:braket:::device/quantum-simulator/amazon/sv1",
    "dm1": "arn:aws:braket:::device/quantum-simulator/amazon/dm1",
    "ionq-forte": "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-1",
    "ionq-forte-enterprise": "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-Enterprise-1",
}
_ON_BY_DEFAULT = ("wait", "tag_tasks")
_HOLD_WHERE_FREE = ("max_cost", "max_tasks", "wait")

_MODEST_WIRES = 22
_MODEST_SECONDS = 30
_WINDOW_WIRES = 16


class Auto(Backend):
    """lightning.qubit while the work of a search that finds nothing is modest, else the
    emulator.
    """

    automatic = True

    def bind(self, request: LayoutRequest) -> Binding:
        layout = request.layout("qubits")
        bounds = dict(self.bounds)
        if self.quick_seconds and "max_seconds" not in bounds:
            bounds |= {
                "max_seconds": self.quick_seconds,
                "listing_work": min(self.quick_seconds, self.listing_seconds),
            }
        return Backend("lightning.qubit" if _modest(layout) else EMULATOR, bounds).bound(
            request, layout
        )

    def for_windows(self, with_costs: bool) -> Backend:
        """Gates for a coloring. Good totals take larger windows than a state vector holds."""
        backend = Backend(EMULATOR if with_costs else "lightning.qubit")
        backend.widest_window = _WINDOW_WIRES
        return backend


def _modest(layout: Layout) -> bool:
    wires = len(layout.wires)
    return (
        wires <= _MODEST_WIRES
        and state_bytes(wires) <= free_memory()
        and search_seconds(layout) <= _MODEST_SECONDS
    )


def _emulator_bounds(device: Any, options: dict[str, Any]) -> dict[str, float]:
    """Take the emulator's options out of ``options``, as arguments of its constructor."""
    bounds = {}
    for option, argument, unit in (
        ("emulator_seconds", "max_seconds", 1),
        ("emulator_gib", "max_memory", 2**30),
    ):
        if option in options:
            if not isinstance(device, str) or device not in ("auto", EMULATOR):
                raise InputError(
                    f"{spelled(option)} applies to the devices auto and {EMULATOR}, given by name"
                )
            bounds[argument] = unit * amount(spelled(option), options.pop(option))
    return bounds


def resolve(device: Any, options: DeviceOptions) -> Backend:
    """Check ``device`` and its options. Nothing is contacted or allocated yet."""
    if unknown := sorted(set(options) - set(DeviceOptions.__annotations__)):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given: Any = {
        key: value
        for key, value in options.items()
        if value is not None and value is not (key in _ON_BY_DEFAULT)
    }
    if odd := [key for key in _ON_BY_DEFAULT if given.get(key, False) is not False]:
        raise InputError(f"{odd[0]} must be True or False, not {given[odd[0]]!r}")
    bounds = _emulator_bounds(device, given)
    if isinstance(device, str):
        device = BRAKET_NAMES.get(device.lower(), device)
        braket = device.startswith(("arn:", "braket.")) or (
            device == "lightning.qubit" and "noise" in given
        )
    elif (qml := sys.modules.get("pennylane")) and isinstance(
        device, qml.devices.Device | qml.devices.LegacyDevice
    ):
        braket = any(kind.__name__ == "BraketQubitDevice" for kind in type(device).__mro__)
    else:
        raise InputError(
            f"device must be a PennyLane device or its name, not {type(device).__name__}"
        )
    if braket:
        from .braket.aws import braket_backend

        return braket_backend(device, given)

    if isinstance(device, str) and device not in (
        "auto",
        EMULATOR,
        *entry_points(group="pennylane.plugins").names,
    ):
        raise InputError(
            f"unknown device {device!r}: try auto, lightning.qubit, {EMULATOR}, braket.local.qubit,"
            f" {', '.join(BRAKET_NAMES)} or a Braket ARN"
        )
    backend = Auto(device, bounds) if device == "auto" else Backend(device, bounds)
    # A limit on spending holds trivially on a free device, but another provider's bill is out of
    # sight.
    free = backend.name.startswith(("auto", "lightning.", "default.", "reference.", EMULATOR))
    if misplaced := [key for key in given if key not in _HOLD_WHERE_FREE or not free]:
        raise InputError(
            f"{spelled(misplaced[0])} applies to {_where(misplaced[0])}, not to {backend.name}"
        )
    return backend


def _where(option: str) -> str:
    if option in ("noise", "trajectories"):
        return "noise on braket.local.qubit or lightning.qubit, given by name"
    return "Braket devices only"
