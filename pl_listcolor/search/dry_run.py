"""A dry run, which says what a search would send and the most that it could cost."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from functools import partial
from itertools import takewhile
from typing import TYPE_CHECKING, Any, Unpack

from ..devices.options import DeviceOptions
from ..encoding.costs import CostTable
from ..errors import InputError, UncountableError
from ..problem import Problem, require_problem
from ..start.distribution import Weights
from ..start.spec import Lookahead, Parents
from ..support.advice import called_with
from .engine.options import Options
from .engine.plan import Engine
from .engine.reduced import ReducedProblem, ReducedProblemWithCosts
from .engine.rounds import DrawSearch, RoundSearch
from .engine.route import NoAnswer
from .engine.schedule import Trial
from .engine.session import Session
from .engine.trials import most_circuits, most_trials
from .part_search import PartSearch, part_searches
from .results import DryRun, PlannedTask

if TYPE_CHECKING:
    from .windows.search import WindowSearch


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
    """List the stages, tasks, predicted success and cost of :func:`solve` with the same arguments.

    It reads the device's description from AWS, and sends no task. No ``max_cost`` is needed.

    On the automatic device it follows the plan as far as that can be foreseen. It lists the tasks
    up to the first stage that can run to its end, and its ``route`` names all the stages that may
    run.

    With ``costs`` it is the dry run of :func:`minimize`. The thresholds are not known beforehand,
    so it lists the search for any coloring and one below the middle of the totals, and prices the
    most searches that there can be.

    With windows it lists the tasks of one rehearsal on the emulator, and prices the most that any
    run can take.
    """
    arguments = locals()
    require_problem(problem)
    with called_with(arguments):
        session = Session(Options.among(arguments))
        if costs is None:
            reduced = ReducedProblem(problem, session.options)
        elif weights is not None or session.options.hinted:
            raise InputError(
                "minimize takes no weights, solutions or min_fraction, so neither does its dry run"
            )
        else:
            reduced = ReducedProblemWithCosts(problem, costs, session.options)
        preview = _Preview(session, reduced)
        for part in part_searches(session, reduced):
            preview.add(part)
        return preview.summary()


class _Preview:
    """This follows each part's route as a search would, and lists the tasks in place of running
    them.

    Attributes:
        most_tasks: how many tasks there can be at each price.
        most_searches: how many searches one part can take.
    """

    def __init__(self, session: Session, reduced: ReducedProblem) -> None:
        self.session = session
        self.reduced = reduced
        self.route: dict[str, None] = {}
        self.tasks: list[PlannedTask] = []
        self.most_tasks: Counter[float] = Counter()
        self.most_searches = 1

    def add(self, part: PartSearch) -> None:
        self.route.update(dict.fromkeys(stage.name for stage in part.route.stages))
        part.follow(partial(self._add_stage, part))
        part.release()

    def _add_stage(self, part: PartSearch, search: "RoundSearch | WindowSearch") -> NoAnswer | None:
        if not isinstance(search, RoundSearch):
            self._add_windows(search)
            return None
        costs = part.request.costs
        if costs is None:
            return self._add_search(part, search)

        # A search for any coloring comes first. Each later one lowers the limit, and none takes
        # more trials than a schedule that is not cut off.
        totals = costs.span + 1
        for limit in dict.fromkeys((totals, (totals + 1) // 2)):
            search.tighten(limit)
            if declined := self._add_search(part, search):
                return declined
        backend = self.session.backend
        shots = backend.shots(self.session.options.shots, 1)
        trials = most_trials(self.reduced, search.runner.layout, shots)
        self.most_tasks[backend.price(shots)] += totals * trials
        self.most_searches = max(self.most_searches, totals)
        return None

    def _add_search(self, part: PartSearch, search: RoundSearch) -> NoAnswer | None:
        runner = search.runner
        can_give_way = part.route.stage.engine is Engine.EMULATOR and not part.route.at_last_stage
        if can_give_way and runner.emulator is not None:
            try:
                runner.emulator.require_countable(runner.layout)
            except UncountableError as refusal:
                if runner.layout.start.guided:  # It runs until its first iteration needs a count.
                    start_alone = takewhile(lambda trial: not trial.queries, search.schedule)
                    self._add_trials(part, search, start_alone, countable=False)
                return search.cannot_count(refusal)
        self._add_trials(part, search, search.schedule, not isinstance(search, DrawSearch))
        return None

    def _add_trials(
        self, part: PartSearch, search: RoundSearch, trials: Iterable[Trial], countable: bool
    ) -> None:
        from .engine.prediction import Prediction  # This imports PennyLane and JAX.

        weights = self.reduced.weights_for(part.request.problem)
        prediction = Prediction(search.runner, weights, countable)
        circuits = (trial for trial in trials if not trial.classical)
        tasks = [prediction.task(part.index, part.route.stage.name, trial) for trial in circuits]
        self.tasks += tasks
        if part.request.costs is not None:
            return
        backend = self.session.backend
        shots = backend.shots(self.session.options.shots, 1)
        if shots == 1:  # The schedule is random then, and a run may have another seed than this.
            most = most_circuits(self.reduced, search.runner.layout, shots)
            self.most_tasks[backend.price(shots)] += most
        else:
            self.most_tasks.update(task.cost for task in tasks)

    def _add_windows(self, search: "WindowSearch") -> None:
        from .windows.rehearsal import Rehearsal  # This imports PennyLane and JAX.

        rehearsal = Rehearsal(
            self.session, self.reduced, search.index, search.backend, search.costs
        )
        self.tasks += rehearsal.run()
        backend = self.session.backend
        price = backend.price(backend.shots(self.session.options.shots, 1))
        self.most_tasks[price] += rehearsal.most_tasks

    def summary(self) -> DryRun:
        backend = self.session.backend
        return DryRun(
            device=backend.name,
            presolve=str(self.reduced.reduction),
            tasks=tuple(self.tasks),
            most_cost=None if backend.billed_by_time else self._most_cost(),
            routed=bool(self.tasks) and backend.routed,
            searches=self.most_searches,
            windows=len(self.session.windows),
            route=tuple(self.route),
        )

    def _most_cost(self) -> float:
        """Add the prices up exactly, and hold the sum within the user's limits."""
        most = sum(Decimal(str(price)) * tasks for price, tasks in self.most_tasks.items())
        max_tasks = self.session.options.device_options.get("max_tasks")
        if max_tasks is not None:
            dearest = Decimal(str(max(self.most_tasks, default=0)))
            most = min(most, dearest * max_tasks)
        max_cost = self.session.options.device_options.get("max_cost")
        if max_cost is not None:
            most = min(most, Decimal(str(max_cost)))
        return float(most)
