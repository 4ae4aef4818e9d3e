"""Where a part of an answer came from."""

from enum import StrEnum


class Source(StrEnum):
    """Where a part of an answer came from."""

    PRESOLVE = "presolve"
    CLASSICAL = "classical bound"
    SIMULATOR = "simulator"
    EMULATOR = "emulator"
    SAMPLED = "sampling emulator"
    NOISY_SIMULATOR = "noisy simulator"
    HARDWARE = "hardware"
    UNKNOWN = "unknown device"

    @property
    def ideal(self) -> bool:
        """Whether its samples follow the theory, so that bounds drawn from them hold."""
        return self in (Source.SIMULATOR, Source.EMULATOR)

    @property
    def noisy(self) -> bool:
        """Whether it is a device whose samples may have errors."""
        return self in (Source.NOISY_SIMULATOR, Source.HARDWARE, Source.UNKNOWN)

    @property
    def emulated(self) -> bool:
        """Whether a classical count or estimate of p stood in for the gates."""
        return self in (Source.EMULATOR, Source.SAMPLED)
