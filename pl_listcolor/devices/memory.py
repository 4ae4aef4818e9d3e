"""How much memory there is to take."""

from contextlib import suppress
from pathlib import Path

import psutil

_STATE_COPIES = 3  # sampling makes two


def state_bytes(wires: int, density_matrix: bool = False) -> int:
    """What simulating so many wires takes."""
    return _STATE_COPIES * 16 << wires * (1 + density_matrix)


def free_memory() -> int:
    """The bytes available, within the container's limit and the process's own, as ``ulimit`` sets them."""
    free = int(psutil.virtual_memory().available)
    with suppress(OSError, ValueError):
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(ImportError):  # Windows has no such limits
        import resource

        for limit, measure in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
            allowed, _ = resource.getrlimit(limit)
            if allowed != resource.RLIM_INFINITY:
                free = min(free, allowed - getattr(psutil.Process().memory_info(), measure, 0))
    return max(free, 0)
