"""What a simulation takes in time and memory, and how much memory there is to take."""

from __future__ import annotations

import math
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import psutil

from ..synthesis.circuit import flatten

if TYPE_CHECKING:
    from ..layout import Layout

# The loop spends about this many queries, in units of sqrt(N), before it reports no coloring.
_QUERIES_PER_ROOT = 7
# A search for the cheapest coloring runs several searches, and the last always runs to its end.
_SEARCHES_WITH_COSTS = 4
# These three are rough figures for lightning.qubit on two cores. They only choose a device.
_GATES_PER_GUIDED_COLOR = 40
_SECONDS_PER_GATE = 1e-4
_SECONDS_PER_AMPLITUDE = 5e-10

_BYTES_PER_AMPLITUDE = 16
_STATE_COPIES = 3  # Sampling makes two copies of the state.

# For versions 2 and 1 of Linux's control groups: the folder, the files with a container's limit and
# use, and the part of that use that is file cache and can be dropped.
_CONTROL_GROUPS = (
    (Path("/sys/fs/cgroup"), "memory.max", "memory.current", "inactive_file"),
    (
        Path("/sys/fs/cgroup/memory"),
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        "total_inactive_file",
    ),
)


def search_seconds(layout: Layout) -> float:
    """Reckon how long a search that finds nothing takes on lightning.qubit.

    No clock is read, so a choice that rests on this figure is the same on every machine.
    """
    sizes = layout.coding.sizes
    start = layout.start
    guided_colors = sum(sizes[v] for v in layout.circuits.dependents)
    watched_cases = sum(math.prod(sizes[u] for u in start.reads[v]) for v in start.watched)
    drawing_gates = 2 * sum(sizes) + _GATES_PER_GUIDED_COLOR * guided_colors + 4 * watched_cases
    checking_gates = 2 * sum(min(sizes[u], sizes[v]) + 1 for u, v in start.edges)
    if start.rules:
        checking_gates = sum(1 for _ in flatten(layout.circuits.marking(math.pi, None)))
    if layout.threshold is not None:
        # A limit in the middle leaves the adder the most to do.
        adder = layout.circuits.cheap_enough(layout.threshold.costs.span // 2 + 1).setup
        adder_gates = sum(1 for _ in flatten(adder))
        checking_gates = _SEARCHES_WITH_COSTS * (checking_gates + 2 * adder_gates)
    queries = _QUERIES_PER_ROOT * math.sqrt(start.max_inverse_p)
    seconds_per_gate = _SECONDS_PER_GATE + _SECONDS_PER_AMPLITUDE * 2 ** len(layout.wires)
    return queries * (drawing_gates + checking_gates) * seconds_per_gate


def state_bytes(wires: int, density_matrix: bool = False) -> int:
    """Return the memory that simulating so many wires takes."""
    entries = 4**wires if density_matrix else 2**wires
    return _STATE_COPIES * _BYTES_PER_AMPLITUDE * entries


def free_memory() -> int:
    """Return the bytes available, within the container's limit and those that ``ulimit`` sets."""
    available = int(psutil.virtual_memory().available)
    return max(min([available, *_room_in_container(), *_room_under_ulimit()]), 0)


def _room_in_container() -> list[int]:
    rooms = []
    for folder, limit_file, usage_file, reclaimable in _CONTROL_GROUPS:
        try:
            limit = int((folder / limit_file).read_text())
            usage = int((folder / usage_file).read_text())
        except (OSError, ValueError):  # There is no container, or its limit is "max".
            continue
        with suppress(OSError, ValueError, KeyError):
            lines = (folder / "memory.stat").read_text().splitlines()
            statistics = dict(map(str.split, lines))
            usage -= int(statistics[reclaimable])
        rooms.append(limit - usage)
    return rooms


def _room_under_ulimit() -> list[int]:
    try:
        import resource
    except ImportError:  # Windows has no such limits.
        return []
    rooms = []
    for limit, kind in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
        allowed, _ = resource.getrlimit(limit)
        if allowed != resource.RLIM_INFINITY:
            rooms.append(allowed - getattr(psutil.Process().memory_info(), kind, 0))
    return rooms
