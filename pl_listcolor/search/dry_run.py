"""A dry run: what ``solve`` would send, and the most that it could cost."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Unpack

from ..devices.options import DeviceOptions
from ..encoding.costs import CostTable
from ..errors import InputError
from ..problem import Problem
from ..start.distribution import Weights
from ..start.spec import Lookahead, Parents
from ..support.advice import called_with
from .engine.options import Options
from .engine.reduced import ReducedProblem
from .engine.reduced_with_costs import ReducedProblemWithCosts
from .engine.session import Session
from .results import DryRun, PlannedTask


def dry_run(
    problem: Problem,
    device: Any = "auto",
    seed: int | None = None,
    presolve: bool | str | Iterable[str] = True,
    *,
    strategy: str | None = None,
    max_wires: int | None = None,
    parents: Parents | None = None,
    lookahead: Lookahead = False,
    coins: bool = False,
    windows: bool | None = None,
    shots: int | None = None,
    miss_probability: float = 1e-3,
    weights: Weights | None = None,
    solutions: int | None = None,
    exact: bool = False,
    min_fraction: float | None = None,
    success: float = 0.99,
    costs: CostTable | None = None,
    cost_grid: float | None = None,
    **options: Unpack[DeviceOptions],
) -> DryRun:
    """List the tasks, shots, gates, predicted success and cost of :func:`solve` with the same
    arguments.

    It reads the device's description from AWS, and sends no task. No ``max_cost`` is needed.

    With ``costs`` it is the dry run of :func:`minimize`. The thresholds are not known beforehand,
    so it lists the search for any coloring and one below the middle of the totals, and prices the
    most searches that there can be.

    With ``windows`` it lists the tasks of one rehearsal on the emulator, and prices the most that
    any run can take.
    """
    arguments = locals()
    with called_with(arguments):
        session = Session(Options.among(arguments))
        if costs is not None and any(
            hint is not None for hint in (weights, solutions, min_fraction)
        ):
            raise InputError(
                "minimize takes no weights, solutions or min_fraction, so neither does its dry run"
            )
        reduced = (
            ReducedProblem(problem, session.options)
            if costs is None
            else ReducedProblemWithCosts(problem, costs, session.options)
        )
        return _priced(session, reduced)


def _priced(session: Session, reduced: ReducedProblem) -> DryRun:
    if reduced.open_parts and session.options.windows:
        return _rehearsed(session, reduced)
    if reduced.open_parts:
        from .engine.prediction import Prediction  # with it come PennyLane and JAX

    tasks: list[PlannedTask] = []
    worst: Counter[float] = Counter()  # how many tasks there may be at each price
    searches = 1
    for part, runner in enumerate(session.runners([*map(reduced.request, reduced.open_parts)])):
        threshold = runner.layout.threshold
        totals = 1 if threshold is None else threshold.costs.span + 1
        searches = max(searches, totals)
        for limit in [None] if threshold is None else dict.fromkeys((totals, (totals + 1) // 2)):
            stage = runner if limit is None else runner.with_limit(limit)
            prediction = Prediction(stage, reduced.weights_for(runner.layout.problem))
            planned = [
                prediction.task(part, trial) for trial in reduced.trials(stage, session.seed, part)
            ]
            tasks += planned
            if limit is None:
                worst.update(task.cost for task in planned)
        # each search lowers the limit, and none takes more than a schedule with no cut
        if threshold is not None:
            shots = session.backend.shots(session.options.shots, 1)
            worst[session.backend.price(shots)] += totals * reduced.most_trials(
                runner.layout, shots
            )
    return _summary(session, reduced, tasks, worst, searches)


def _rehearsed(session: Session, reduced: ReducedProblem) -> DryRun:
    from .windows.rehearsal import Rehearsal

    requests = map(reduced.request, reduced.open_parts)
    rehearsals = [
        Rehearsal(session, reduced, index, request.costs) for index, request in enumerate(requests)
    ]
    tasks = [task for rehearsal in rehearsals for task in rehearsal.run()]
    backend = session.backend
    price = backend.price(backend.shots(session.options.shots, 1))
    return _summary(
        session, reduced, tasks, Counter({price: sum(each.most_tasks for each in rehearsals)})
    )


def _summary(
    session: Session,
    reduced: ReducedProblem,
    tasks: list[PlannedTask],
    worst: Counter[float],
    searches: int = 1,
) -> DryRun:
    limits = session.options.device_options
    most = sum(Decimal(str(price)) * number for price, number in worst.items())
    if limits.get("max_tasks") is not None:
        most = min(most, Decimal(str(max(worst, default=0))) * (limits["max_tasks"] or 0))
    if limits.get("max_cost") is not None:
        most = min(most, Decimal(str(limits["max_cost"])))
    most_cost = None if session.backend.billed_by_time else float(most)
    routed = bool(tasks) and session.backend.routed
    return DryRun(
        session.backend.name,
        str(reduced.reduction),
        tuple(tasks),
        most_cost,
        routed,
        searches,
        len(session.windows),
    )
