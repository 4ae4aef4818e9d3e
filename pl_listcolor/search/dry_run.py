"""A dry run: what ``solve`` would send, and the most that it could cost."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any, Unpack

from ..devices.exact.device import ExactDevice
from ..devices.target import BraketOptions, Forecast
from ..errors import LimitError
from ..problem import Problem
from ..synthesis.phases import Amplification
from ..templates.parameters import Weights
from ..templates.resources import search_resources
from ..text import html_table, magnitude, plural, text_table
from .options import Options
from .plan import Plan
from .runner import Runner
from .session import Session
from .wrapper import GroverSearch

_HEADER = ("part", "iterations", "shots", "wires", "gates", "two-qubit", "success a shot", "cost")
_PREDICTION_SECONDS = 5


@dataclass(frozen=True)
class PlannedTask:
    """One circuit that would be sent if all before it in its part found nothing.

    ``success`` is the chance of a proper coloring in one shot: the emulator's value if no error strikes,
    random bits otherwise. It is None if the emulator cannot count the part.
    """

    part: int
    iterations: int
    shots: int
    wires: int
    gates: int | None
    two_qubit_gates: int
    success: float | None
    cost: float


@dataclass(frozen=True)
class DryRun:
    """The answer of :func:`dry_run`.

    Attributes:
        device: the name of the device.
        presolve: what presolve did.
        tasks: the circuits of a run that finds nothing; a run that finds a coloring stops sooner.
        most_cost: the most dollars that the run can cost within the limits given, or None if billed by time.
    """

    device: str
    presolve: str
    tasks: tuple[PlannedTask, ...]
    most_cost: float | None

    def to_dict(self) -> dict[str, Any]:
        """The attributes as data that JSON can hold."""
        return asdict(self)

    def _title(self) -> str:
        price = "billed by time" if self.most_cost is None else f"at most ${self.most_cost:.2f}"
        work = (
            f"{plural(len(self.tasks), 'task')} and {plural(sum(task.shots for task in self.tasks), 'shot')}"
        )
        return (
            f"Dry run on {self.device}; nothing was sent. Up to {work}; {price}.\n"
            f"Presolve: {self.presolve}. Success is predicted classically, by the emulator and any error rates."
        )

    def _rows(self) -> list[tuple[object, ...]]:
        return [
            (
                *(
                    magnitude(n) if n is not None else "-"
                    for n in (t.part, t.iterations, t.shots, t.wires, t.gates)
                ),
                magnitude(t.two_qubit_gates),
                "unknown" if t.success is None else f"{t.success:.3g}",
                f"${t.cost:.2f}" if self.most_cost is not None else "-",
            )
            for t in self.tasks
        ]

    def __str__(self) -> str:
        return self._title() + (f"\n{text_table(_HEADER, self._rows())}" if self.tasks else "")

    def _repr_html_(self) -> str:
        return html_table(self._title(), _HEADER, self._rows())


def dry_run(
    problem: Problem,
    device: Any,
    seed: int | None = None,
    presolve: bool | str | Iterable[str] = True,
    *,
    strategy: str | None = None,
    max_wires: int | None = None,
    shots: int | None = None,
    miss_probability: float = 1e-3,
    weights: Weights | None = None,
    solutions: int | None = None,
    exact: bool = False,
    min_fraction: float | None = None,
    success: float = 0.99,
    **options: Unpack[BraketOptions],
) -> DryRun:
    """List the tasks, shots, gates, predicted success and cost of :func:`solve` with the same arguments.

    It reads the device's description from AWS, and sends no task. No ``max_cost`` is needed.
    """
    session = Session(Options.among(locals()))
    plan = Plan(problem, session.options)
    tasks = []
    for i, runner in enumerate(session.runners([p for p in plan.reduction.parts if p.size > 1])):
        ideal, proper_bits = _emulated(runner)
        for trial in plan.trials(runner, session.seed, i):
            start = plan.weights_for(runner.layout.problem) if trial.weighted else None
            sent: Forecast | None = runner.forecast(trial.amplification, start)
            survival, chance = 1.0 if sent is None else sent.survival, None
            if ideal is not None:
                unharmed = float(ideal.success_probability(trial.amplification, start))
                chance = survival * unharmed + (1 - survival) * proper_bits
            task = PlannedTask(
                part=i,
                iterations=trial.amplification.iterations,
                shots=trial.shots,
                wires=len(runner.layout.wires),
                gates=None if sent is None else sent.gates,
                two_qubit_gates=search_resources(runner.layout, trial.amplification, start).two_qubit_gates,
                success=chance,
                cost=session.target.price(trial.shots),
            )
            tasks.append(task)

    most = float(sum(Decimal(str(task.cost)) for task in tasks[: options.get("max_tasks")]))
    if (max_cost := options.get("max_cost")) is not None:
        most = min(most, max_cost)
    return DryRun(
        session.target.name,
        str(plan.reduction),
        tuple(tasks),
        None if session.target.billed_by_time else most,
    )


def _emulated(runner: Runner) -> tuple[GroverSearch | None, float]:
    """The same search on the emulator, and the chance that random bits are a proper coloring."""
    with suppress(LimitError):
        ideal = GroverSearch(runner.layout.problem, ExactDevice(max_seconds=_PREDICTION_SECONDS))
        in_lists = runner.layout.problem.size / 2 ** len(runner.layout.vertex_wires)
        return ideal, float(ideal.success_probability(Amplification(0))) * in_lists
    return None, 0.0
