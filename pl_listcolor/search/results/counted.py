"""What counting returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ...problem import Problem
from ...support.text import in_full
from .run import Run
from .stored import require_numbers


@dataclass(frozen=True, repr=False)
class Count(Run):
    """The answer of :func:`count`. It has the attributes of :class:`Run` too, such as ``queries``.

    ``status`` is ``"counted"``, or ``"stopped"`` with the interval so far.

    Attributes:
        estimate: the estimated number of proper colorings.
        interval: the least and the greatest count that the samples allow.
        confidence: the least probability with which such an interval holds the truth; None on a
            noisy device.
    """

    _MARK = "estimate"

    estimate: int
    interval: tuple[int, int]
    confidence: float | None

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as data that JSON can hold."""
        return super().to_dict() | {
            "estimate": self.estimate,
            "interval": list(self.interval),
            "confidence": self.confidence,
        }

    @classmethod
    def _restored(cls, data: Mapping[str, Any], problem: Problem) -> dict[str, Any]:
        low, high = data["interval"]
        require_numbers(
            {"estimate": data["estimate"], "low": low, "high": high}, int, "estimate", "low", "high"
        )
        require_numbers(data, Real, "confidence", optional=True)
        return super()._restored(data, problem) | {"interval": (low, high)}

    def facts(self) -> list[tuple[str, str]]:
        low, high = map(in_full, self.interval)
        sure = (
            "with no guarantee under noise"
            if self.confidence is None
            else f"with confidence {self.confidence:g}"
        )
        return [
            ("estimate", in_full(self.estimate)),
            ("interval", f"{low} to {high}, {sure}"),
            *super().facts(),
        ]

    def __repr__(self) -> str:
        return (
            f"<Count {in_full(self.estimate)}, between {' and '.join(map(in_full, self.interval))}>"
        )
