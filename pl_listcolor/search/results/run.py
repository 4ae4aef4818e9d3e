"""What a search returns."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any, Self

from ...devices.backend import Source
from ...errors import InputError
from ...presolve import Reduction
from ...problem import Coloring, Problem, json_keys, plain_label
from ...support.text import html_table, magnitude, plural, printable, text_table
from ..train_weights import TrainingCost

RESULT_VERSION = 1
_EMULATOR_NOTE = (
    "the emulator works classically: queries are what a quantum computer would have spent, not a speed-up"
)
_GUIDED_NOTE = "guided: randomized greedy coloring in superposition. Iterations gain quadratically over that"


class Status(StrEnum):
    """How a run ended. Each member equals its lower-case name."""

    FOUND = "found"
    INFEASIBLE = "infeasible"
    NOT_FOUND = "not_found"
    COUNTED = "counted"
    STOPPED = "stopped"


@dataclass(frozen=True)
class Round:
    """One circuit and what came of it.

    Attributes:
        iterations: the Grover iterations.
        shots: how often it was measured.
        device: the name of the device.
        outcome: ``"found"`` if a sample was proper, else ``"miss"``.
        source: whether the device is a simulator, the emulator or hardware.
        proper: the samples that were proper colorings.
        outside: the samples with a code outside the lists, which only noise produces.
        part: which of presolve's parts was searched.
        weighted: whether the start state had the user's weights.
        guided: whether the start state had parents.
        below: in :func:`minimize`, the total of the part that a sample had to beat to count as proper; in
            :func:`fewest_colors`, the number of colors.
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


@dataclass(frozen=True, repr=False)
class Run:
    """What :class:`Result` and :class:`Count` share.

    Attributes:
        status: how the run ended.
        message: the same in words, with what to try next.
        rounds: one record a circuit.
        presolve: what presolve did.
        seed: repeats the run, if the device was given by name.
        cost: the dollars committed on a QPU, over the whole journal.
        journal: the file that records a remote run.
    """

    status: Status
    message: str
    rounds: tuple[Round, ...]
    presolve: Reduction
    seed: int
    cost: float
    journal: str | None

    @property
    def queries(self) -> int:
        """The oracle calls, which are iterations times shots, summed over all rounds."""
        return sum(r.iterations * r.shots for r in self.rounds)

    @property
    def outside(self) -> int:
        """The samples with a code outside the lists."""
        return sum(r.outside for r in self.rounds)

    @property
    def device(self) -> str | None:
        """The devices that ran circuits, or None if none was needed."""
        return ", ".join(dict.fromkeys(r.device for r in self.rounds)) or None

    def to_dict(self) -> dict[str, Any]:
        """The attributes as data that JSON can hold."""
        names = ("status", "message", "device", "queries", "outside", "seed", "cost", "journal")
        rounds = [asdict(r) | {"below": json_number(r.below)} for r in self.rounds]
        shared = {name: getattr(self, name) for name in names}
        return {"version": RESULT_VERSION, **shared, "presolve": self.presolve.to_dict(), "rounds": rounds}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], problem: Problem) -> Self:
        """Undo :meth:`to_dict`, with the problem's own labels. For :func:`fewest_colors`, give the graph.

        Raises:
            InputError: the data is of another kind, version or problem.
        """
        from .stored import restored  # which knows every kind of result

        run = restored(data, problem)
        if not isinstance(run, cls):
            raise InputError(f"this is the data of a {type(run).__name__}, not of a {cls.__name__}")
        return run

    def facts(self) -> list[tuple[str, str]]:
        facts = [("status", f"{self.status}: {self.message}"), ("presolve", str(self.presolve))]
        if not self.rounds:
            return [*facts, ("device", "none; no circuit was run")]
        devices = ", ".join(dict.fromkeys(f"{r.device} ({r.source})" for r in self.rounds))
        shots = sum(r.shots for r in self.rounds)
        work = f"{magnitude(self.queries)} in {plural(len(self.rounds), 'round')}, {plural(shots, 'shot')}"
        guided = any(r.guided for r in self.rounds)
        idle = "; greedy picks, no iteration" if guided else "; random picks, no iteration"
        facts += [("device", devices), ("queries", work + ("" if self.queries else idle))]
        if guided:
            facts.append(("start", _GUIDED_NOTE))
        if any(r.source == Source.EMULATOR for r in self.rounds):
            facts.append(("note", _EMULATOR_NOTE))
        if not all(r.source.ideal for r in self.rounds):
            facts.append(
                ("outside", f"{magnitude(self.outside)} of {plural(shots, 'sample')} fell outside the lists")
            )
        if self.journal:
            facts.append(("journal", self.journal + (f" (${self.cost:.2f} committed)" if self.cost else "")))
        return [*facts, ("seed", str(self.seed))]

    def __str__(self) -> str:
        return "\n".join(f"{name + ':':<10}{printable(text)}" for name, text in self.facts())

    def _repr_html_(self) -> str:
        return html_table(type(self).__name__, ("", ""), self.facts())


@dataclass(frozen=True, repr=False)
class Result(Run):
    """The answer of :func:`solve`. It has the attributes of :class:`Run` too, such as ``queries`` and ``rounds``.

    ``status`` is ``"found"``, ``"infeasible"`` (proved classically), ``"not_found"`` or ``"stopped"``.

    Attributes:
        coloring: ``{vertex: color}``, checked classically; else None.
        sources: for each colored vertex, whether its color came from presolve, a simulator, the emulator
            or hardware.
        miss_probability: with ``"not_found"``, a bound on the chance that a search of a colorable problem
            ends this way. It is 1 on a noisy device, which supports no bound.
        training: the classical work that went into trained weights; it is not part of ``queries``.
    """

    coloring: Coloring | None = None
    sources: dict[Any, Source] = field(default_factory=dict)
    miss_probability: float | None = None
    training: TrainingCost | None = None

    def to_dict(self) -> dict[str, Any]:
        """The attributes as data that JSON can hold. Vertices become strings."""
        coloring = self.coloring
        keys = json_keys(coloring or ())
        return super().to_dict() | {
            "coloring": None
            if coloring is None
            else {keys[v]: plain_label(color) for v, color in coloring.items()},
            "sources": {keys[v]: source for v, source in self.sources.items()},
            "miss_probability": self.miss_probability,
            "training": self.training and asdict(self.training),
        }

    def facts(self) -> list[tuple[str, str]]:
        return super().facts() + ([("training", str(self.training))] if self.training else [])

    def _colors(self) -> list[tuple[Any, Any, Source]]:
        return [(v, color, self.sources[v]) for v, color in (self.coloring or {}).items()]

    def __str__(self) -> str:
        if not self.coloring:
            return super().__str__()
        show = getattr(self.presolve.problem, "show", None)  # an application words its own answer
        if show is None:
            return f"{super().__str__()}\n\n{text_table(('vertex', 'color', 'from'), self._colors())}"
        origins = ", ".join(f"{n} from {source}" for source, n in Counter(self.sources.values()).items())
        return f"{super().__str__()}\ncolors:   {origins}\n\n{show(self.coloring)}"

    def _repr_html_(self) -> str:
        table = html_table("Coloring", ("vertex", "color", "from"), self._colors()) if self.coloring else ""
        return super()._repr_html_() + table

    def __repr__(self) -> str:
        return f"<Result {self.status}: {plural(self.queries, 'query', 'queries')} on {self.device or 'no device'}>"


def json_number(number: Any) -> Any:
    """A total as JSON holds it: a Decimal or Fraction becomes a float."""
    return number if number is None or isinstance(number, int) else float(number)


def rounded_up(bound: float) -> str:
    """Write a bound to two digits, so that it is still a bound."""
    unit = 10.0 ** (math.floor(math.log10(max(bound, 1e-300))) - 1)
    return f"{math.ceil(bound / unit - 1e-9) * unit:.2g}"
