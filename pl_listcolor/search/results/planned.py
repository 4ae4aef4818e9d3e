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


@dataclass(frozen=True)
class PlannedTask:
    """One circuit that would be sent if all before it in its part found nothing.

    ``success`` is the chance of a proper coloring in one shot, which is the emulator's value if no
    error strikes and that of random bits otherwise. It is None if the emulator cannot count the
    part, or if a QPU publishes no error rates. ``start_success`` is p, the chance with no iteration
    and no error, which a classical sampler reaches too. ``stage`` names the stage that would run
    it.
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
    stage: str | None = None


@dataclass(frozen=True)
class DryRun:
    """The answer of :func:`dry_run`.

    Attributes:
        device: the name of the device.
        presolve: what presolve did.
        tasks: the circuits of a run that finds nothing; a run that finds a coloring stops sooner.
        route: the names of the stages that may run, in order.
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
    route: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as data that JSON can hold."""
        return asdict(self)

    def _title(self) -> str:
        price = "billed by time" if self.most_cost is None else f"at most ${self.most_cost:.2f}"
        shots = sum(task.shots for task in self.tasks)
        work = f"{plural(len(self.tasks), 'task')} and {plural(shots, 'shot')}"
        extent = f"One rehearsal took {work}" if self.windows else f"Up to {work}"
        lines = [
            f"Dry run on {self.device}; nothing was sent. {extent}; {price}.",
            (
                f"Presolve: {self.presolve}. Success is predicted classically, by the emulator and "
                "any error rates."
            ),
        ]
        if len(self.route) > 1:
            lines.append(self._stages())
        if self.routed:
            lines.append(
                "The device is not fully connected: routing adds gates to those listed, and "
                "success will be lower."
            )
        if self.searches > 1:
            lines.append(
                "Listed are the first search and one for a cheaper coloring; the price covers "
                f"{self.searches:,} searches a part."
            )
        if self.windows:
            cost = sum(task.cost for task in self.tasks)
            lines.append(
                f"Windows depend on the samples. Listed are the {self.windows:,} of a run on the "
                f"emulator with no noise, which would cost ${cost:.2f}; the bound holds for any "
                "run."
            )
        return "\n".join(lines)

    def _stages(self) -> str:
        listed = dict.fromkeys(task.stage for task in self.tasks if task.stage)
        text = f"Stages that may run: {', '.join(self.route)}."
        if listed:
            text += f" The tasks are those of: {', '.join(listed)}."
        if "draws" in listed and "sampling" in self.route:
            text += " If no draw is proper, sampling adds rounds that are not listed."
        return text

    def _rows(self) -> list[list[str]]:
        rows = []
        for task in self.tasks:
            counts = (task.part, task.iterations, task.shots, task.wires, task.gates)
            row = ["-" if count is None else magnitude(count) for count in counts]
            row.append(magnitude(task.two_qubit_gates))
            for chance in (task.start_success, task.success):
                row.append("unknown" if chance is None else f"{chance:.3g}")
            row.append("-" if self.most_cost is None else f"${task.cost:.2f}")
            rows.append(row)
        return rows

    def __str__(self) -> str:
        return self._title() + (f"\n{text_table(_HEADER, self._rows())}" if self.tasks else "")

    def _repr_html_(self) -> str:
        return html_table(self._title(), _HEADER, self._rows())
