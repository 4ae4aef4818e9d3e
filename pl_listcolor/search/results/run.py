"""What a search returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from enum import StrEnum
from numbers import Real
from os import PathLike
from typing import Any, Self

from ...devices.source import Source
from ...errors import InputError, QueuedTask
from ...presolve import Reduction, chosen_rules, presolve
from ...problem import Problem, require_problem
from ...support.text import html_table, magnitude, plural, printable
from .evidence import Evidence, evidence_of
from .round import Round
from .stored import read_json, require_numbers, stored_route, write_json

RESULT_VERSION = 1
EMPTY_BOUND = 0.99
"""From here on, a bound on the miss probability is reported as proving nothing."""

_EMULATOR_NOTE = (
    "the emulator works classically: queries are what a quantum computer would have spent, not a "
    "speed-up"
)
_GUIDED_NOTE = (
    "guided: randomized greedy coloring in superposition. Iterations gain quadratically over that"
)


class Status(StrEnum):
    """How a run ended. Each member equals its lower-case name."""

    FOUND = "found"
    INFEASIBLE = "infeasible"
    NOT_FOUND = "not_found"
    COUNTED = "counted"
    STOPPED = "stopped"
    PENDING = "pending"


@dataclass(frozen=True, repr=False)
class Run:
    """What :class:`Result` and :class:`Count` share.

    Attributes:
        status: how the run ended.
        message: the same in words, with what to try next.
        rounds: one record a circuit.
        route: the names of the stages that ran, in order. It is empty if presolve left nothing to
            search.
        presolve: what presolve did.
        seed: repeats the run, if the device was given by name.
        cost: the dollars committed on a QPU, over the whole journal.
        journal: the file that records a remote run.
        pending: with the status ``"pending"``, the tasks that have not ended.
    """

    status: Status
    message: str
    rounds: tuple[Round, ...]
    presolve: Reduction
    seed: int
    cost: float
    journal: str | None
    pending: tuple[QueuedTask, ...] = field(default=(), kw_only=True)
    route: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def queries(self) -> int:
        """The oracle calls, which are iterations times shots, summed over all rounds."""
        return sum(r.iterations * r.shots for r in self.rounds)

    @property
    def outside(self) -> int:
        """The samples with a code outside the lists."""
        return sum(r.outside for r in self.rounds)

    @property
    def evidence(self) -> Evidence | None:
        """What shows whether the iterations did anything, or None if no round had one on gates."""
        return evidence_of(self.rounds)

    @property
    def device(self) -> str | None:
        """The devices that ran circuits, or None if none was needed."""
        circuits = (r for r in self.rounds if r.source != Source.CLASSICAL)
        return ", ".join(dict.fromkeys(r.device for r in circuits)) or None

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as data that JSON can hold."""
        names = ("status", "message", "device", "queries", "outside", "seed", "cost", "journal")
        evidence = self.evidence
        return {
            "version": RESULT_VERSION,
            **{name: getattr(self, name) for name in names},
            "pending": [task._asdict() for task in self.pending],
            "presolve": self.presolve.to_dict(),
            "route": list(self.route),
            "evidence": evidence and asdict(evidence) | {"amplified": evidence.amplified},
            "rounds": [record.to_dict() for record in self.rounds],
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], problem: Problem) -> Self:
        """Undo :meth:`to_dict`, with the problem's own labels.

        For :func:`fewest_colors`, give the graph.

        Raises:
            InputError: the data is of another kind, version or problem.
        """
        version = data.get("version") if isinstance(data, Mapping) else None
        if version != RESULT_VERSION:
            raise InputError(
                f"expected what to_dict gives, of version {RESULT_VERSION}; its version is "
                f"{version!r}"
            )
        kind = Run._kind_of(data)
        if not issubclass(kind, cls):
            raise InputError(f"this is the data of a {kind.__name__}, not of a {cls.__name__}")
        try:
            given = {each.name: data[each.name] for each in fields(kind) if each.name in data}
            return kind(**given | kind._restored(data, problem))
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"the stored result is damaged: {error!r}") from None

    def to_json(self, path: str | PathLike[str] | None = None) -> str:
        """Return :meth:`to_dict` as JSON text, and write it to ``path`` if one is given."""
        return write_json(self.to_dict(), path)

    @classmethod
    def from_json(cls, source: str | PathLike[str], problem: Problem) -> Self:
        """Undo :meth:`to_json`, from the text or the file, with the problem's own labels."""
        return cls.from_dict(read_json(source, "result"), problem)

    @classmethod
    def _kind_of(cls, data: Mapping[str, Any]) -> type["Run"]:
        """Return the class whose data this is.

        Each subclass is known by a key that only its data has.
        """
        marked = (kind for kind in cls.__subclasses__() if vars(kind).get("_MARK") in data)
        return next((kind._kind_of(data) for kind in marked), cls)

    @classmethod
    def _restored(cls, data: Mapping[str, Any], problem: Problem) -> dict[str, Any]:
        """Restore the fields whose type JSON does not keep.

        Presolve is run again, since only its report is stored.
        """
        require_numbers(data, int, "seed")
        require_numbers(data, Real, "cost")
        rounds = tuple(map(Round.from_dict, data["rounds"]))
        if not isinstance(data["message"], str):
            raise TypeError("the message is not text")
        reduction = presolve(require_problem(problem), chosen_rules(data["presolve"]["rules"]))
        return {
            "status": Status(data["status"]),
            "route": stored_route(data),
            "pending": tuple(QueuedTask(**task) for task in data.get("pending", ())),
            "rounds": rounds,
            "presolve": replace(reduction, effects=dict(data["presolve"]["effects"])),
        }

    def facts(self) -> list[tuple[str, str]]:
        """Return the lines that printing shows, each as a name and a text.

        :meta private:
        """
        facts = [("status", f"{self.status}: {self.message}"), ("presolve", str(self.presolve))]
        if len(self.route) > 1:
            facts.append(("route", ", ".join(self.route)))
        if not self.rounds:
            return [*facts, ("device", "none; no circuit was run")]

        devices = dict.fromkeys(f"{record.device} ({record.source})" for record in self.rounds)
        facts.append(("device", ", ".join(devices)))
        shots = sum(record.shots for record in self.rounds)
        guided = any(record.guided for record in self.rounds)
        rounds = plural(len(self.rounds), "round")
        work = f"{magnitude(self.queries)} in {rounds}, {plural(shots, 'shot')}"
        if not self.queries:
            work += "; greedy picks, no iteration" if guided else "; random picks, no iteration"
        facts.append(("queries", work))
        if sentences := self._evidence_in_words():
            facts.append(("evidence", ". ".join(sentences)))
        if guided:
            facts.append(("start", _GUIDED_NOTE))
        sources = {record.source for record in self.rounds}
        if any(source.emulated for source in sources):
            facts.append(("note", _EMULATOR_NOTE))
        if noisy_shots := sum(record.shots for record in self.rounds if record.source.noisy):
            outside = f"{magnitude(self.outside)} of {plural(noisy_shots, 'sample')}"
            facts.append(("outside", f"{outside} fell outside the lists"))
        if self.journal:
            committed = f" (${self.cost:.2f} committed)" if self.cost else ""
            facts.append(("journal", self.journal + committed))
        return [*facts, ("seed", str(self.seed))]

    def _evidence_in_words(self) -> list[str]:
        """Return the sentences on amplification. A search on the emulator alone has none."""
        on_gates = [record for record in self.rounds if not record.source.emulated]
        if not on_gates:
            return []
        iterated = [record for record in on_gates if record.iterations]
        sentences = []
        if self.evidence is not None:
            sentences.append(str(self.evidence))
        elif not iterated:
            sentences.append("no round had an iteration, so this shows no amplification")
        if uncounted := sum(record.start_success is None for record in iterated):
            left_out = plural(uncounted, "round")
            sentences.append(f"For {left_out} the start alone was not counted, so nothing is shown")
        windows = {record.window for record in on_gates} - {None}
        if windows:
            easy = sum(r.proper > 0 and not r.iterations for r in on_gates if r.window is not None)
            sentences.append(f"{easy:,} of {plural(len(windows), 'window')} needed no iteration")
        return sentences

    def __str__(self) -> str:
        return "\n".join(f"{name + ':':<10}{printable(text)}" for name, text in self.facts())

    def _repr_html_(self) -> str:
        return html_table(type(self).__name__, ("", ""), self.facts())
