"""From a ``device`` argument to a back end."""

import math
from importlib.metadata import entry_points
from typing import Any

import pennylane as qml

from ..errors import InputError
from .blueprint import Blueprint
from .target import EMULATOR, Binding, BraketOptions, Target

BRAKET_NAMES = {
    "sv1": "arn:aws:braket:::device/quantum-simulator/amazon/sv1",
    "dm1": "arn:aws:braket:::device/quantum-simulator/amazon/dm1",
    "ionq-forte": "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-1",
    "ionq-forte-enterprise": "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-Enterprise-1",
}
_LIMITS = ("max_cost", "max_tasks")

_MODEST_WIRES = 22
_MODEST_SECONDS = 30
_QUERIES_PER_ROOT = 7  # what the loop spends, in units of sqrt(N), before it reports none
_GATES_A_GUIDED_COLOR = 40
_SECONDS_A_GATE = 1e-4
_SECONDS_AN_AMPLITUDE = 5e-10


class Auto(Target):
    """lightning.qubit while the work of a search that finds nothing is modest, else the emulator."""

    def bind(self, blueprint: Blueprint, seed: int) -> Binding:
        layout = blueprint.layout("qubits")
        problem, wires = blueprint.problem, len(layout.wires)
        modest = False
        if wires <= _MODEST_WIRES:
            lengths = {v: len(colors) for v, colors in problem.lists.items()}
            gates = 2 * sum(lengths.values()) + 2 * sum(
                min(lengths[u], lengths[v]) + 1 for u, v in problem.graph.edges
            )
            gates += sum(
                len(layout.start.lists[v]) * _GATES_A_GUIDED_COLOR for v in layout.circuits.dependents
            )
            each = _SECONDS_A_GATE + _SECONDS_AN_AMPLITUDE * 2**wires
            modest = _QUERIES_PER_ROOT * math.sqrt(layout.start.odds) * gates * each <= _MODEST_SECONDS
        return Target("lightning.qubit" if modest else EMULATOR).bind(blueprint, seed)


def resolve(device: Any, options: BraketOptions) -> Target:
    """Check ``device`` and its options. Nothing is contacted or allocated yet."""
    if unknown := sorted(set(options) - set(BraketOptions.__annotations__)):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given: Any = {key: value for key, value in options.items() if value is not None and value is not False}
    if isinstance(device, Target):
        return device
    if isinstance(device, str):
        device = BRAKET_NAMES.get(device.lower(), device)
        braket = device.startswith(("arn:", "braket.")) or (device == "lightning.qubit" and "noise" in given)
    elif isinstance(device, qml.devices.Device | qml.devices.LegacyDevice):
        braket = any(kind.__name__ == "BraketQubitDevice" for kind in type(device).__mro__)
    else:
        raise InputError(f"device must be a PennyLane device or its name, not {type(device).__name__}")
    if braket:
        from .braket.target import braket_target

        return braket_target(device, given)

    if isinstance(device, str) and device not in (
        "auto",
        EMULATOR,
        *entry_points(group="pennylane.plugins").names,
    ):
        raise InputError(
            f"unknown device {device!r}: try auto, lightning.qubit, {EMULATOR}, braket.local.qubit, "
            f"{', '.join(BRAKET_NAMES)} or a Braket ARN"
        )
    target = Auto(device) if device == "auto" else Target(device)
    # A limit on spending holds trivially on a free device, but another provider's bill is out of sight.
    free = target.name.startswith(("auto", "lightning.", "default.", "reference.", EMULATOR))
    if misplaced := [key for key in given if key not in _LIMITS or not free]:
        raise InputError(f"{misplaced[0]} applies to Braket devices only, not to {target.name}")
    return target
