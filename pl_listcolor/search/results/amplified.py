"""What :func:`amplify` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from os import PathLike
from typing import Any, Self

from ...errors import InputError
from ...support.text import html_table, magnitude, plural, printable
from .round import Round
from .run import RESULT_VERSION, Status
from .stored import read_json, require_chances, require_numbers, write_json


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

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as data that JSON can hold. A sample of bits becomes a list."""
        sample = self.sample.tolist() if hasattr(self.sample, "tolist") else self.sample
        rounds = [record.to_dict() for record in self.rounds]
        changed = {"sample": sample, "rounds": rounds, "queries": self.queries}
        return {"version": RESULT_VERSION, **vars(self), **changed}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Undo :meth:`to_dict`.

        Raises:
            InputError: the data is of another kind or version, or damaged.
        """
        if (
            not isinstance(data, Mapping)
            or data.get("version") != RESULT_VERSION
            or "sample" not in data
        ):
            raise InputError(f"expected a result of amplify, of version {RESULT_VERSION}")
        require_numbers(data, int, "seed")
        require_chances(data, "miss_probability")
        try:
            given = {each.name: data[each.name] for each in fields(cls)}
            given["status"] = Status(data["status"])
            given["rounds"] = tuple(map(Round.from_dict, data["rounds"]))
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"the stored result is damaged: {error!r}") from None
        return cls(**given)

    def to_json(self, path: str | PathLike[str] | None = None) -> str:
        """Return :meth:`to_dict` as JSON text, and write it to ``path`` if one is given."""
        return write_json(self.to_dict(), path)

    @classmethod
    def from_json(cls, source: str | PathLike[str]) -> Self:
        """Undo :meth:`to_json`, from the text or the file."""
        return cls.from_dict(read_json(source, "result"))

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
        return f"<Amplified: {self.status}, {plural(self.queries, 'query', 'queries')}>"

    def _repr_html_(self) -> str:
        return html_table("Amplified", ("", ""), self._facts())
