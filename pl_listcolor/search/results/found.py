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
            f"{plural(self.steps, 'gradient step')} on {where}, {self.seconds:.1f} s; not counted"
            " as queries"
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
    """The answer of :func:`solve`. It has the attributes of :class:`Run` too, such as ``queries``
    and ``rounds``.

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
        """The attributes as data that JSON can hold. Vertices become strings."""
        keys = json_keys(self.presolve.problem.lists)

        def plain(coloring: Coloring | None) -> dict[str, Any] | None:
            return (
                None
                if coloring is None
                else {keys[v]: plain_label(color) for v, color in coloring.items()}
            )

        def record(window: Window) -> dict[str, Any]:
            named = {
                name: [keys[v] for v in getattr(window, name)] for name in ("vertices", "drawn")
            }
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
        status = restored["status"]
        colored = data["coloring"] is not None
        ended = status not in (Status.STOPPED, Status.PENDING)
        if ended and (status == Status.COUNTED or colored != (status == Status.FOUND)):
            raise InputError(
                f"the stored result is damaged: it is {status}, with {'a' if colored else 'no'}"
                " coloring"
            )
        if colored and data["sources"].keys() != data["coloring"].keys():
            raise InputError(
                "the stored result is damaged: its sources are not those of its coloring"
            )
        vertices = {key: v for v, key in json_keys(problem.lists).items()}
        windows = (
            Window(
                **record
                | {
                    name: tuple(map(vertices.__getitem__, record[name]))
                    for name in ("vertices", "drawn")
                }
            )
            for record in data.get("windows", ())
        )
        return restored | {
            "windows": tuple(windows),
            "partial": (
                None
                if data.get("partial") is None
                else stored_coloring(data["partial"], problem, whole=False)
            ),
            "coloring": (
                None if data["coloring"] is None else stored_coloring(data["coloring"], problem)
            ),
            "sources": {vertices[key]: Source(source) for key, source in data["sources"].items()},
            "training": data["training"] and TrainingCost(**data["training"]),
        }

    def facts(self) -> list[tuple[str, str]]:
        facts = super().facts() + ([("training", str(self.training))] if self.training else [])
        if self.windows:
            found = sum(w.outcome == "found" for w in self.windows)
            wires = max(w.wires for w in self.windows)
            sizes = (
                f"up to {plural(max(len(w.vertices) for w in self.windows), 'vertex', 'vertices')}"
                f" on {wires} wires"
            )
            facts.append(
                (
                    "windows",
                    f"{len(self.windows):,} of {sizes}, {found:,} with a find; no speed-up is claimed",
                )
            )
            facts += [("colors", self._origins())] * bool(self.sources)
        return facts

    def to_dataframe(self) -> Any:
        """The coloring as a pandas DataFrame with the columns vertex, color and source. With none,
        it has no rows.
        """
        return dataframe(
            ("vertex", "color", "source"), ((v, c, str(source)) for v, c, source in self._colors())
        )

    def _colors(self) -> list[tuple[Any, Any, Source]]:
        return [(v, color, self.sources[v]) for v, color in (self.coloring or {}).items()]

    def __str__(self) -> str:
        if not self.coloring:
            return super().__str__()
        show = getattr(self.presolve.problem, "show", None)  # an application words its own answer
        if show is None:
            return (
                f"{super().__str__()}\n\n{text_table(('vertex', 'color', 'from'), self._colors())}"
            )
        origins = "" if self.windows else f"\ncolors:   {self._origins()}"
        return f"{super().__str__()}{origins}\n\n{show(self.coloring)}"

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
            f"<Result {self.status}: {plural(self.queries, 'query', 'queries')} on"
            f" {self.device or 'no device'}>"
        )
