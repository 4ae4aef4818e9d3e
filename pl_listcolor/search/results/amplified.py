"""What :func:`amplify` returns."""

from dataclasses import dataclass
from typing import Any

from ...support.text import html_table, magnitude, plural, printable
from .round import Round
from .run import Status


@dataclass(frozen=True, repr=False)
class Amplified:
    """The answer of :func:`amplify`.

    Attributes:
        status: ``"found"``, ``"not_found"`` or ``"stopped"``.
        message: the same in words.
        sample: the first that was accepted, if any was.
        miss_probability: with ``"not_found"``, a bound on the chance of that if a sample can be
            accepted. It holds only for an ideal circuit that keeps to ``min_probability``.
        rounds: one record for each call of ``run``.
        seed: repeats the schedule. The device's own seed repeats the samples.
    """

    status: Status
    message: str
    sample: Any
    miss_probability: float | None
    rounds: tuple[Round, ...]
    seed: int

    @property
    def queries(self) -> int:
        """The oracle calls, which are iterations times shots, summed over all rounds."""
        return sum(record.iterations * record.shots for record in self.rounds)

    def _facts(self) -> list[tuple[str, str]]:
        facts = [("status", f"{self.status}: {self.message}")]
        if self.status == Status.FOUND:
            facts.append(("sample", str(self.sample)))
        return [
            *facts,
            ("device", "that of your own circuit, which the library does not see"),
            ("queries", f"{magnitude(self.queries)} in {plural(len(self.rounds), 'round')}"),
            ("seed", str(self.seed)),
        ]

    def __str__(self) -> str:
        return "\n".join(f"{name + ':':<10}{printable(text)}" for name, text in self._facts())

    def __repr__(self) -> str:
        return f"<Amplified: {self.status}, {magnitude(self.queries)} queries>"

    def _repr_html_(self) -> str:
        return html_table("Amplified", ("", ""), self._facts())
