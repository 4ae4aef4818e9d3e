"""The size and the speed of a surface-code machine that runs one circuit.

The formulas are those of Gidney and Fowler, "Efficient magic state factories with a catalyzed |CCZ>
to 2|T> transformation" (arXiv:1812.01238), and of Fowler and Gidney, "Low overhead quantum
computation using lattice surgery" (arXiv:1808.06709). Times are logarithms here, since a search may
take longer than a float can say.
"""

import math
from itertools import count
from typing import NamedTuple

PHYSICAL_ERROR = 1e-3
"""The chance that one physical gate or measurement goes wrong."""
CYCLE_SECONDS = 1e-6
"""The time of one round of error correction."""
REACTION_TIME = 1e-5
"""The seconds from a measurement to the gate that depends on it (Gidney and Ekerå,
arXiv:1905.09749)."""
FAILURE = 0.01
"""The chance that a whole run may go wrong, from which the code distance is chosen."""

_THRESHOLD = 0.01
# Routing takes half a patch for each logical qubit.
_PATCHES_PER_WIRE = 1.5
# A factory makes one CCZ state, which does the four T gates of an AND, in 5.5 d cycles.
_T_GATES_PER_STATE = 4
_CYCLES_PER_STATE_AND_DISTANCE = 5.5
# Two levels of distillation leave an error of 3e-14 at any distance. More states than this would
# take a third level, which is not counted.
_MOST_DISTILLED = 10**11


class Workload(NamedTuple):
    """What a machine needs to know of a circuit. ``t_gates`` includes those for rotations."""

    wires: int
    t_gates: int
    t_depth: int

    def log10_seconds(self, t_rate: float, reaction_time: float) -> float:
        """Return the time for which either the T gates or their layers make the machine wait."""
        for_gates = _log10(self.t_gates) - math.log10(t_rate)
        for_layers = _log10(self.t_depth) + _log10(reaction_time)
        return max(for_gates, for_layers)


class Machine(NamedTuple):
    """A machine that is just good enough for one workload."""

    code_distance: int
    t_rate: float
    physical_qubits: int


def factory_rate(distance: int) -> float:
    """Return the T gates that one factory supplies in a second."""
    return _T_GATES_PER_STATE / (_CYCLES_PER_STATE_AND_DISTANCE * distance * CYCLE_SECONDS)


def machine_for(work: Workload, t_rate: float | None, reaction_time: float) -> Machine:
    """Choose the least odd distance at which the run fails with a chance below ``FAILURE``.

    With no ``t_rate`` the machine has one factory. Otherwise it has as many as the run keeps busy.
    """
    patches = math.ceil(_PATCHES_PER_WIRE * work.wires)
    states = min(work.t_gates, _MOST_DISTILLED * _T_GATES_PER_STATE) / _T_GATES_PER_STATE
    for distance in count(3, 2):
        rate = t_rate or factory_rate(distance)
        log_seconds = work.log10_seconds(rate, reaction_time)
        log_cycles = max(log_seconds - math.log10(CYCLE_SECONDS), math.log10(distance))
        log_storage_errors = _log10(patches) + log_cycles + _log10_logical_error(distance)
        if 10 ** min(log_storage_errors, 0) + states * _state_error(distance) <= FAILURE:
            break
    factories = 0
    if work.t_gates:
        used_rate = 10 ** (math.log10(work.t_gates) - log_seconds)
        factories = math.ceil(used_rate / factory_rate(distance) * (1 - 1e-9))
    qubits = patches * _patch_qubits(distance) + factories * _factory_qubits(distance)
    return Machine(distance, rate, qubits)


def _log10_logical_error(distance: int) -> float:
    """Return the chance that one patch fails in one cycle, 0.1 (p / 0.01)^((d + 1) / 2)."""
    return -1 + (distance + 1) / 2 * math.log10(PHYSICAL_ERROR / _THRESHOLD)


def _state_error(distance: int) -> float:
    """Return the chance that one CCZ state is wrong.

    Each level has half the distance of the next. It lets 35 triples or 28 pairs of wrong inputs
    through, and adds the errors of its own patches and cycles.
    """

    def errors_of(cells: int, own_distance: int) -> float:
        return float(cells * 10 ** _log10_logical_error(own_distance))

    injected = PHYSICAL_ERROR + errors_of(100, distance // 4)
    first_level = 35 * injected**3 + errors_of(1100, distance // 2)
    return 28 * first_level**2 + errors_of(1000, distance)


def _patch_qubits(distance: int) -> int:
    return 2 * distance**2


def _factory_qubits(distance: int) -> int:
    """Count six first-level factories and one of the second level, of 32 patches each."""
    return 32 * (6 * _patch_qubits(distance // 2) + _patch_qubits(distance))


def _log10(number: float) -> float:
    return math.log10(number) if number else -math.inf
