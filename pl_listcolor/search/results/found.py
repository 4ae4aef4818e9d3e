"""What a search for a coloring returns."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from numbers import Real
from typing import Any

from ...devices.source import Source
from ...errors import InputError
from ...problem import Coloring, Problem, json_keys, plain_label
from ...support.text import html_table, plural, text_table
from ...tables.sources import dataframe
from .run import Run, Status
from .stored import json_number, require_numbers, stored_coloring

_OF_VERTICES = ("vertices", "drawn")  # These fields of a window hold vertices.


@dataclass(frozen=True)
class TrainingCost:
    """The work that training took, which no result counts among its queries.

    Attributes:
        objective: ``"surrogate"`` or ``"qnode"``.
        steps: the gradient evaluations, over all restarts.
        seconds: the time, compilation included.
        device: where the QNode ran, if it was the objective.
    """

    objective: str
    steps: int
    seconds: float
    device: str | None

    def __str__(self) -> str:
        where = (
            f"the success probability on {self.device}" if self.device else "a classical surrogate"
        )
        return (
            f"{plural(self.steps, 'gradient step')} on {where}, {self.seconds:.1f} s; not counted "
            "as queries"
        )


@dataclass(frozen=True)
class Window:
    """One small problem that a search with ``windows`` gave to the device.

    Attributes:
        vertices: those inside it. All others kept their colors.
        wires: the width of its circuit.
        queries: the oracle calls that it took.
        outcome: ``"found"`` if a coloring came up, which in :func:`minimize` has to be cheaper;
            else ``"miss"``, or ``"stopped"`` if the run ended within it.
        part: which of presolve's parts it belongs to.
        drawn: the vertices whose colors it set by choice; the others had one free color.
        total: in :func:`minimize`, that of the whole coloring after it, once there is one.
    """

    vertices: tuple[Any, ...]
    wires: int
    queries: int
    outcome: str
    part: int = 0
    drawn: tuple[Any, ...] = ()
    total: Any = None


@dataclass(frozen=True, repr=False)
class Result(Run):
    """The answer of :func:`solve`.

    It has the attributes of :class:`Run` too, such as ``queries`` and ``rounds``.

    ``status`` is ``"found"``, ``"infeasible"`` (proved classically), ``"not_found"``, ``"stopped"``
    or ``"pending"``.

    Attributes:
        coloring: ``{vertex: color}``, checked classically; else None.
        sources: for each colored vertex, whether its color came from presolve, a simulator, the
            emulator or hardware.
        miss_probability: with ``"not_found"``, a bound on the chance that a search of a colorable
            problem ends this way. It is 1 on a noisy device, which supports no bound.
        training: the classical work that went into trained weights; it is not part of ``queries``.
        windows: one record a window, if the search went by windows. It then has no
            ``miss_probability``.
        partial: if windows gave up or were stopped, the largest proper coloring of some vertices
            that they reached.
    """

    _MARK = "coloring"

    coloring: Coloring | None = None
    sources: dict[Any, Source] = field(default_factory=dict)
    miss_probability: float | None = None
    training: TrainingCost | None = None
    windows: tuple[Window, ...] = field(default=(), kw_only=True)
    partial: Coloring | None = field(default=None, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as data that JSON can hold. Vertices become strings."""
        keys = json_keys(self.presolve.problem.lists)

        def plain(coloring: Coloring | None) -> dict[str, Any] | None:
            return (
                None
                if coloring is None
                else {keys[v]: plain_label(color) for v, color in coloring.items()}
            )

        def record(window: Window) -> dict[str, Any]:
            named = {name: [keys[v] for v in getattr(window, name)] for name in _OF_VERTICES}
            return vars(window) | named | {"total": json_number(window.total)}

        return super().to_dict() | {
            "coloring": plain(self.coloring),
            "partial": plain(self.partial),
            "windows": [*map(record, self.windows)],
            "sources": {keys[v]: source for v, source in self.sources.items()},
            "miss_probability": self.miss_probability,
            "training": self.training and asdict(self.training),
        }

    @classmethod
    def _restored(cls, data: Mapping[str, Any], problem: Problem) -> dict[str, Any]:
        restored = super()._restored(data, problem)
        require_numbers(data, Real, "miss_probability", optional=True)
        _require_consistent(data, restored["status"])
        vertices = {key: v for v, key in json_keys(problem.lists).items()}

        def window(record: dict[str, Any]) -> Window:
            labels: dict[str, Any] = {
                name: tuple(vertices[key] for key in record[name]) for name in _OF_VERTICES
            }
            return Window(**record | labels)

        restored["windows"] = tuple(map(window, data.get("windows", ())))
        if data.get("partial") is not None:
            restored["partial"] = stored_coloring(data["partial"], problem, whole=False)
        if data["coloring"] is not None:
            restored["coloring"] = stored_coloring(data["coloring"], problem)
        restored["sources"] = {vertices[key]: Source(name) for key, name in data["sources"].items()}
        restored["training"] = data["training"] and TrainingCost(**data["training"])
        return restored

    def facts(self) -> list[tuple[str, str]]:
        facts = super().facts()
        if self.training:
            facts.append(("training", str(self.training)))
        if self.windows:
            facts.append(("windows", self._summary_of_windows()))
            if self.sources:
                facts.append(("colors", self._origins()))
        return facts

    def _summary_of_windows(self) -> str:
        found = sum(window.outcome == "found" for window in self.windows)
        wires = max(window.wires for window in self.windows)
        vertices = max(len(window.vertices) for window in self.windows)
        return (
            f"{len(self.windows):,} of up to {plural(vertices, 'vertex', 'vertices')} on {wires} "
            f"wires, {found:,} with a find; no speed-up is claimed"
        )

    def to_dataframe(self) -> Any:
        """Return the coloring as a pandas DataFrame with the columns vertex, color and source.

        With no coloring it has no rows.
        """
        return dataframe(
            ("vertex", "color", "source"), ((v, c, str(source)) for v, c, source in self._colors())
        )

    def _colors(self) -> list[tuple[Any, Any, Source]]:
        return [(v, color, self.sources[v]) for v, color in (self.coloring or {}).items()]

    def __str__(self) -> str:
        facts = super().__str__()
        if not self.coloring:
            return facts
        show = getattr(self.presolve.problem, "show", None)  # An application words its own answer.
        if show is None:
            return f"{facts}\n\n{text_table(('vertex', 'color', 'from'), self._colors())}"
        origins = "" if self.windows else f"\ncolors:   {self._origins()}"
        return f"{facts}{origins}\n\n{show(self.coloring)}"

    def _repr_html_(self) -> str:
        if not self.coloring:
            return super()._repr_html_()
        show = getattr(self.presolve.problem, "show_html", None)
        if show is None:
            return super()._repr_html_() + html_table(
                "Coloring", ("vertex", "color", "from"), self._colors()
            )
        return f"{super()._repr_html_()}<p>Colors: {self._origins()}</p>{show(self.coloring)}"

    def _origins(self) -> str:
        return ", ".join(
            f"{n} from {source}" for source, n in Counter(self.sources.values()).items()
        )

    def __repr__(self) -> str:
        return (
            f"<Result {self.status}: {plural(self.queries, 'query', 'queries')} on "
            f"{self.device or 'no device'}>"
        )


def _require_consistent(data: Mapping[str, Any], status: Status) -> None:
    """Refuse a stored result whose status, coloring and sources do not belong together."""
    colored = data["coloring"] is not None
    has_ended = status not in (Status.STOPPED, Status.PENDING)
    if has_ended and (status == Status.COUNTED or colored != (status == Status.FOUND)):
        coloring = "a coloring" if colored else "no coloring"
        raise InputError(f"the stored result is damaged: it is {status}, with {coloring}")
    if colored and data["sources"].keys() != data["coloring"].keys():
        raise InputError("the stored result is damaged: its sources are not those of its coloring")
