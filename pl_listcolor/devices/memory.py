"""How much memory there is to take."""

from contextlib import suppress
from pathlib import Path

import psutil

_STATE_COPIES = 3  # sampling makes two
# Versions 2 and 1: where a container's limit and use are, and which part of the use is file cache
# that can be dropped.
_CONTROL_GROUPS = (
    (Path("/sys/fs/cgroup"), "memory.max", "memory.current", "inactive_file"),
    (
        Path("/sys/fs/cgroup/memory"),
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        "total_inactive_file",
    ),
)


def state_bytes(wires: int, density_matrix: bool = False) -> int:
    """What simulating so many wires takes."""
    return _STATE_COPIES * 16 << wires * (1 + density_matrix)


def free_memory() -> int:
    """The bytes available, within what is left of the container's limit and of those that
    ``ulimit`` sets.
    """
    free = int(psutil.virtual_memory().available)
    for folder, limit_file, usage_file, reclaimable in _CONTROL_GROUPS:
        with suppress(OSError, ValueError):  # no container, or its limit is "max"
            room = int((folder / limit_file).read_text()) - int((folder / usage_file).read_text())
            with suppress(OSError, ValueError, KeyError):
                room += int(
                    dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))[
                        reclaimable
                    ]
                )
            free = min(free, room)
    with suppress(ImportError):  # Windows has no such limits
        import resource

        for limit, measure in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
            allowed, _ = resource.getrlimit(limit)
            if allowed != resource.RLIM_INFINITY:
                free = min(free, allowed - getattr(psutil.Process().memory_info(), measure, 0))
    return max(free, 0)
