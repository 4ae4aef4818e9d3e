"""Where a part of an answer came from."""

from enum import StrEnum


class Source(StrEnum):
    """Where a part of an answer came from."""

    PRESOLVE = "presolve"
    CLASSICAL = "classical bound"
    SIMULATOR = "simulator"
    EMULATOR = "emulator"
    NOISY_SIMULATOR = "noisy simulator"
    HARDWARE = "hardware"
    UNKNOWN = "unknown device"

    @property
    def ideal(self) -> bool:
        """Whether its samples follow the theory, so that bounds drawn from them hold."""
        return self in (Source.SIMULATOR, Source.EMULATOR)
