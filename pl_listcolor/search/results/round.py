"""The record of one round."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from numbers import Real
from typing import Any, Self

from ...devices.source import Source
from .stored import json_number, require_chances, require_numbers


@dataclass(frozen=True)
class Round:
    """One circuit and what came of it.

    Attributes:
        iterations: the Grover iterations.
        shots: how often it was measured.
        device: the name of the device.
        outcome: ``"found"`` if a sample was proper, else ``"miss"``.
        source: whether the device is a simulator, the emulator or hardware. It is classical if
            the round had no iteration and was drawn here, in place of a paid or noisy device.
        proper: the samples that were proper colorings.
        outside: the samples with a code outside the lists, which only noise produces.
        part: which of presolve's parts was searched.
        weighted: whether the start state had the user's weights.
        guided: whether the start state had parents.
        below: in :func:`minimize`, the total of the part that a sample had to beat to count as
            proper; in :func:`fewest_colors`, the number of colors.
        window: its place in the result's ``windows``, if it searched one.
        start_success: the chance of a proper shot from the start alone, by the emulator's count.
            Only a round that had an iteration and ran on gates has it.
        random_success: likewise the chance of a proper shot from random bits.
    """

    iterations: int
    shots: int
    device: str
    outcome: str
    source: Source
    proper: int
    outside: int
    part: int
    weighted: bool
    guided: bool = False
    below: Any = None
    window: int | None = None
    start_success: float | None = None
    random_success: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as data that JSON can hold."""
        return asdict(self) | {"below": json_number(self.below)}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Undo :meth:`to_dict`.

        :meta private:
        """
        require_numbers(data, int, "iterations", "shots", "proper", "outside", "part")
        require_numbers(data, Real, "below", optional=True)
        require_numbers(data, int, "window", optional=True)
        require_chances(data, "start_success", "random_success")
        return cls(**{**data, "source": Source(data["source"])})
