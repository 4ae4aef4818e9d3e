"""A dry run: what ``solve`` would send, and the most that it could cost."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Unpack

import numpy as np
import pennylane as qml

from ..devices.backend import Backend, DeviceOptions
from ..devices.exact.device import ExactDevice
from ..devices.layout_request import LayoutRequest
from ..encoding.costs import CostTable
from ..errors import InputError, LimitError
from ..export.resources import Resources, search_resources
from ..problem import Problem
from ..start.spec import Parents, StartSpec
from ..support.advice import called_with
from ..support.text import html_table, magnitude, plural, text_table
from ..synthesis.primitives.relative_phase import is_half_turn
from ..templates.parameters import Weights
from ..templates.projector import ProperProjector
from .engine.options import Options
from .engine.presolved import Presolved
from .engine.presolved_costs import PresolvedCosts
from .engine.runner import Runner
from .engine.schedule import Trial
from .engine.session import Session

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
    "\nThe device is not fully connected: routing adds gates to those listed, and success will be lower."
)
_DESCENT = (
    "\nListed are the first search and one for a cheaper coloring; the price covers {:,} searches a part."
)
_PREDICTION_SECONDS = 5


@dataclass(frozen=True)
class PlannedTask:
    """One circuit that would be sent if all before it in its part found nothing.

    ``success`` is the chance of a proper coloring in one shot: the emulator's value if no error strikes,
    random bits otherwise. It is None if the emulator cannot count the part, or if a QPU publishes no
    error rates. ``start_success`` is p, the
    chance with no iteration and no error, which a classical sampler reaches too.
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
        most_cost: the most dollars that the run can cost within the limits given, or None if billed by time.
        routed: whether the device couples only some pairs of qubits, so that it adds gates to those listed.
        searches: with costs, the most searches of one part, of which ``tasks`` shows the first and one other.
    """

    device: str
    presolve: str
    tasks: tuple[PlannedTask, ...]
    most_cost: float | None
    routed: bool = False
    searches: int = 1

    def to_dict(self) -> dict[str, Any]:
        """The attributes as data that JSON can hold."""
        return asdict(self)

    def _title(self) -> str:
        price = "billed by time" if self.most_cost is None else f"at most ${self.most_cost:.2f}"
        work = (
            f"{plural(len(self.tasks), 'task')} and {plural(sum(task.shots for task in self.tasks), 'shot')}"
        )
        return (
            (
                f"Dry run on {self.device}; nothing was sent. Up to {work}; {price}.\n"
                f"Presolve: {self.presolve}. Success is predicted classically, by the emulator and any error rates."
            )
            + _ROUTING * self.routed
            + _DESCENT.format(self.searches) * (self.searches > 1)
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


def dry_run(
    problem: Problem,
    device: Any = "auto",
    seed: int | None = None,
    presolve: bool | str | Iterable[str] = True,
    *,
    strategy: str | None = None,
    max_wires: int | None = None,
    parents: Parents | None = None,
    shots: int | None = None,
    miss_probability: float = 1e-3,
    weights: Weights | None = None,
    solutions: int | None = None,
    exact: bool = False,
    min_fraction: float | None = None,
    success: float = 0.99,
    costs: CostTable | None = None,
    **options: Unpack[DeviceOptions],
) -> DryRun:
    """List the tasks, shots, gates, predicted success and cost of :func:`solve` with the same arguments.

    It reads the device's description from AWS, and sends no task. No ``max_cost`` is needed.

    With ``costs`` it is the dry run of :func:`minimize`. The thresholds are not known beforehand, so it lists the
    search for any coloring and one below the middle of the totals, and prices the most searches that there can be.
    """
    arguments = locals()
    with called_with(arguments):
        session = Session(Options.among(arguments))
        if costs is not None and any(hint is not None for hint in (weights, solutions, min_fraction)):
            raise InputError(
                "minimize takes no weights, solutions or min_fraction, so neither does its dry run"
            )
        presolved = (
            Presolved(problem, session.options)
            if costs is None
            else PresolvedCosts(problem, costs, session.options)
        )
        return _priced(session, presolved)


def _priced(session: Session, presolved: Presolved) -> DryRun:
    limits, tasks = session.options.device_options, []
    worst: Counter[float] = Counter()  # how many tasks there may be at each price
    searches = 1
    for part, runner in enumerate(session.runners([*map(presolved.request, presolved.open_parts)])):
        threshold = runner.layout.threshold
        totals = 1 if threshold is None else threshold.costs.span + 1
        searches = max(searches, totals)
        for limit in [None] if threshold is None else dict.fromkeys((totals, (totals + 1) // 2)):
            stage = runner if limit is None else runner.with_limit(limit)
            prediction = _Prediction(stage, presolved.weights_for(runner.layout.problem))
            planned = [prediction.task(part, trial) for trial in presolved.trials(stage, session.seed, part)]
            tasks += planned
            if limit in (None, totals):  # the first search has the shortest circuits, and so the most tasks
                for task in planned:
                    worst[task.cost] += totals
    most = sum(Decimal(str(price)) * number for price, number in worst.items())
    if limits.get("max_tasks") is not None:
        most = min(most, Decimal(str(max(worst, default=0))) * (limits["max_tasks"] or 0))
    if limits.get("max_cost") is not None:
        most = min(most, Decimal(str(limits["max_cost"])))
    most_cost = None if session.backend.billed_by_time else float(most)
    routed = bool(tasks) and session.backend.routed
    return DryRun(session.backend.name, str(presolved.reduction), tuple(tasks), most_cost, routed, searches)


class _Prediction:
    """The figures of one part's tasks, from the emulator and the device's error rates."""

    def __init__(self, runner: Runner, weights: Weights) -> None:
        self.runner, self.weights = runner, weights
        self.emulator = Backend(ExactDevice(max_seconds=_PREDICTION_SECONDS))
        self.ideal = self.emulated(runner.request)
        self.resources: dict[tuple[bool, bool], Resources] = {}

    def emulated(self, request: LayoutRequest) -> Any:
        """The QNode of the success probability, or None if the emulator cannot count."""
        twin = Runner(
            self.emulator, request._replace(strategy=None, max_wires=None, limit=self.runner.layout.limit), 0
        )
        node = twin.node(lambda: qml.expval(ProperProjector(twin.layout)), None)
        try:
            node(0)
        except LimitError:
            return None
        return node

    @cached_property
    def by_accident(self) -> float:
        """The chance that random bits are a proper coloring; 0 if that is not known."""
        layout = self.runner.layout
        uniform = self.emulated(self.runner.request._replace(start=StartSpec()))
        return float(uniform(0)) * (layout.problem.size / 2 ** len(layout.vertex_wires)) if uniform else 0.0

    def two_qubit_gates(self, trial: Trial, weights: Weights | None) -> int:
        iterations, phi = trial.amplification
        if np.ndim(phi):
            return search_resources(self.runner.layout, trial.amplification, weights).two_qubit_gates
        kind = is_half_turn(phi), trial.weighted
        if kind not in self.resources:
            self.resources[kind] = search_resources(self.runner.layout, trial.amplification, weights)
        parts = self.resources[kind]
        each = parts.oracle.two_qubit_gates + parts.diffusion.two_qubit_gates
        return parts.preparation.two_qubit_gates + iterations * each

    def task(self, part: int, trial: Trial) -> PlannedTask:
        weights = self.weights if trial.weighted else None
        sent = self.runner.forecast(trial.amplification, weights)
        survival = 1.0 if sent is None else sent.survival
        success = None
        if self.ideal is not None and survival is not None:
            harmed = (1 - survival) * self.by_accident if survival < 1 else 0
            success = survival * float(self.ideal(trial.amplification, weights)) + harmed
        return PlannedTask(
            part=part,
            iterations=trial.amplification.iterations,
            shots=trial.shots,
            wires=len(self.runner.layout.wires),
            gates=None if sent is None else sent.gates,
            two_qubit_gates=self.two_qubit_gates(trial, weights),
            success=success,
            cost=self.runner.backend.price(trial.shots),
            start_success=None if self.ideal is None else float(self.ideal(0, weights)),
        )
