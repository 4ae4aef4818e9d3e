"""What a dry run returns."""

from dataclasses import asdict, dataclass
from typing import Any

from ...support.text import html_table, magnitude, plural, text_table

_HEADER = (
    "part",
    "iterations",
    "shots",
    "wires",
    "gates",
    "two-qubit",
    "start alone",
    "success a shot",
    "cost",
)
_ROUTING = (
    "\nThe device is not fully connected: routing adds gates to those listed, and success will be"
    " lower."
)
_DESCENT = (
    "\nListed are the first search and one for a cheaper coloring; the price covers {:,} searches a"
    " part."
)


_WINDOWS = (
    "\nWindows depend on the samples. Listed are the {:,} of a run on the emulator with no noise,"
    " which would cost ${:.2f}; the bound holds for any run."
)


@dataclass(frozen=True)
class PlannedTask:
    """One circuit that would be sent if all before it in its part found nothing.

    ``success`` is the chance of a proper coloring in one shot: the emulator's value if no error
    strikes, random bits otherwise. It is None if the emulator cannot count the part, or if a QPU
    publishes no error rates. ``start_success`` is p, the chance with no iteration and no error,
    which a classical sampler reaches too.
    """

    part: int
    iterations: int
    shots: int
    wires: int
    gates: int | None
    two_qubit_gates: int
    success: float | None
    cost: float
    start_success: float | None = None


@dataclass(frozen=True)
class DryRun:
    """The answer of :func:`dry_run`.

    Attributes:
        device: the name of the device.
        presolve: what presolve did.
        tasks: the circuits of a run that finds nothing; a run that finds a coloring stops sooner.
        most_cost: the most dollars that the run can cost within the limits given, or None if billed
            by time.
        routed: whether the device couples only some pairs of qubits, so that it adds gates to those
            listed.
        searches: with costs, the most searches of one part, of which ``tasks`` shows the first and
            one other.
        windows: with windows, how many a rehearsal on the emulator took. ``tasks`` are then those
            of that rehearsal.
    """

    device: str
    presolve: str
    tasks: tuple[PlannedTask, ...]
    most_cost: float | None
    routed: bool = False
    searches: int = 1
    windows: int = 0

    def to_dict(self) -> dict[str, Any]:
        """The attributes as data that JSON can hold."""
        return asdict(self)

    def _title(self) -> str:
        price = "billed by time" if self.most_cost is None else f"at most ${self.most_cost:.2f}"
        work = (
            f"{plural(len(self.tasks), 'task')} and"
            f" {plural(sum(task.shots for task in self.tasks), 'shot')}"
        )
        extent = f"One rehearsal took {work}" if self.windows else f"Up to {work}"
        return (
            f"Dry run on {self.device}; nothing was sent. {extent}; {price}.\nPresolve:"
            f" {self.presolve}. Success is predicted classically, by the emulator and any error"
            " rates."
            + _ROUTING * self.routed
            + _DESCENT.format(self.searches) * (self.searches > 1)
            + _WINDOWS.format(self.windows, sum(task.cost for task in self.tasks))
            * bool(self.windows)
        )

    def _rows(self) -> list[tuple[object, ...]]:
        return [
            (
                *(
                    magnitude(n) if n is not None else "-"
                    for n in (t.part, t.iterations, t.shots, t.wires, t.gates)
                ),
                magnitude(t.two_qubit_gates),
                *("unknown" if p is None else f"{p:.3g}" for p in (t.start_success, t.success)),
                f"${t.cost:.2f}" if self.most_cost is not None else "-",
            )
            for t in self.tasks
        ]

    def __str__(self) -> str:
        return self._title() + (f"\n{text_table(_HEADER, self._rows())}" if self.tasks else "")

    def _repr_html_(self) -> str:
        return html_table(self._title(), _HEADER, self._rows())
