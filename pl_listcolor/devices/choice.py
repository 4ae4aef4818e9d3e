"""From a ``device`` argument to a backend."""

import sys
from importlib.metadata import entry_points
from typing import Any

from ..aliases import Relic
from ..errors import InputError
from ..support.advice import spelled
from ..support.checks import amount
from .backend import EMULATOR, Backend
from .options import DeviceOptions

_IONQ = "arn:aws:braket:us-east-1::device/qpu/ionq"
BRAKET_NAMES = {
    "sv1": "arn:aws:braket:::device/quantum-simulator/amazon/sv1",
    "dm1": "arn:aws:braket:::device/quantum-simulator/amazon/dm1",
    "ionq-forte": f"{_IONQ}/Forte-1",
    "ionq-forte-enterprise": f"{_IONQ}/Forte-Enterprise-1",
}
_ON_BY_DEFAULT = ("wait", "tag_tasks")
_FREE_DEVICES = ("auto", "lightning.", "default.", "reference.", EMULATOR)
# A limit on spending holds trivially on a free device. Another provider's bill is out of sight, so
# there these options are refused like all others.
_HOLD_WHERE_FREE = ("max_cost", "max_tasks", "wait")
# Each of the emulator's options, the argument of its constructor, and the factor between them.
_EMULATOR_OPTIONS = (("emulator_seconds", "max_seconds", 1), ("emulator_gib", "max_memory", 2**30))

Auto = Relic  # A search that an earlier release pickled names its backend here.


def resolve(device: Any, options: DeviceOptions) -> Backend:
    """Check ``device`` and its options. Nothing is contacted or allocated yet."""
    given = _given_options(options)
    bounds = _take_emulator_bounds(device, given)
    if isinstance(device, str):
        device = BRAKET_NAMES.get(device.lower(), device)
    if _goes_through_braket(device, given):
        from .braket.aws import braket_backend

        return braket_backend(device, given)

    if isinstance(device, str):
        _require_known_name(device)
    backend = Backend(device, bounds)
    is_free = backend.name.startswith(_FREE_DEVICES)
    for option in given:
        if not is_free or option not in _HOLD_WHERE_FREE:
            raise InputError(
                f"{spelled(option)} applies to {_where(option)}, not to {backend.name}"
            )
    return backend


def _given_options(options: DeviceOptions) -> dict[str, Any]:
    """Return the options that differ from their defaults."""
    if unknown := sorted(set(options) - set(DeviceOptions.__annotations__)):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given = {}
    for option, value in options.items():
        default = option in _ON_BY_DEFAULT
        if value is None or value is default:
            continue
        if option in _ON_BY_DEFAULT and value is not False:
            raise InputError(f"{option} must be True or False, not {value!r}")
        given[option] = value
    return given


def _take_emulator_bounds(device: Any, options: dict[str, Any]) -> dict[str, float]:
    """Take the emulator's options out of ``options``, as arguments of its constructor."""
    bounds = {}
    for option, argument, unit in _EMULATOR_OPTIONS:
        if option not in options:
            continue
        if not isinstance(device, str) or device not in ("auto", EMULATOR):
            raise InputError(
                f"{spelled(option)} applies to the devices auto and {EMULATOR}, given by name"
            )
        bounds[argument] = unit * amount(spelled(option), options.pop(option))
    return bounds


def _goes_through_braket(device: Any, options: dict[str, Any]) -> bool:
    if isinstance(device, str):
        noisy_lightning = device == "lightning.qubit" and "noise" in options
        return noisy_lightning or device.startswith(("arn:", "braket."))
    qml = sys.modules.get("pennylane")  # Whoever passes a device has imported it.
    if qml is None or not isinstance(device, qml.devices.Device | qml.devices.LegacyDevice):
        raise InputError(
            f"device must be a PennyLane device or its name, not {type(device).__name__}"
        )
    return any(kind.__name__ == "BraketQubitDevice" for kind in type(device).__mro__)


def _require_known_name(name: str) -> None:
    if name not in ("auto", EMULATOR, *entry_points(group="pennylane.plugins").names):
        raise InputError(
            f"unknown device {name!r}: try auto, lightning.qubit, {EMULATOR}, braket.local.qubit, "
            f"{', '.join(BRAKET_NAMES)} or a Braket ARN"
        )


def _where(option: str) -> str:
    if option in ("noise", "trajectories"):
        return "noise on braket.local.qubit or lightning.qubit, given by name"
    return "Braket devices only"
