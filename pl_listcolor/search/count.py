"""Estimate the number of proper colorings from samples."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Unpack

from ..devices.layout_request import LayoutRequest
from ..devices.options import DeviceOptions
from ..presolve import Reduction, is_lone_vertex, keeping_rules
from ..presolve import presolve as reduce_problem
from ..problem import Problem, require_problem
from ..start.spec import Lookahead, Parents
from ..support.advice import called_with
from ..support.checks import probability
from ..support.interrupts import DeadEnd
from ..support.text import plural
from ..synthesis.amplification import Amplification
from .engine.amplitude_estimation import CountInterval, estimates
from .engine.callbacks import Callback
from .engine.noisy_count import Look, widened
from .engine.options import Options
from .engine.plan import Goal, backend_of, plan
from .engine.schedule import Trial
from .engine.session import Session, load_pennylane
from .engine.verdicts import how_to_see_the_circuit
from .findings import together
from .results import Count, Status

if TYPE_CHECKING:
    from .engine.runner import Runner


_START = ("parents", "lookahead", "coins")
_LEAST_SURVIVAL = 0.5  # Below this, most shots meet an error.


def count(
    problem: Problem,
    rel_error: float = 0.1,
    confidence: float = 0.95,
    device: Any = "auto",
    seed: int | None = None,
    presolve: bool | str | Iterable[str] = True,
    *,
    strategy: str | None = None,
    max_wires: int | None = None,
    parents: Parents | None = None,
    lookahead: Lookahead = False,
    coins: bool = False,
    max_queries: int | None = None,
    max_seconds: float | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
    **options: Unpack[DeviceOptions],
) -> Count:
    """Estimate the number of proper colorings by iterative amplitude estimation.

    Queries grow as sqrt(N/M) / rel_error, up to logarithms. The arguments not listed are as in
    :func:`solve`.

    Args:
        problem: the problem.
        rel_error: the estimate is within this share of every count in the interval.
        confidence: the interval holds the true count with at least this probability.
        presolve: only ``singletons``, ``disjoint`` and ``components`` keep the count, so only they
            apply.
        parents: only the paper's start gives a count, so any other is refused, as are look-ahead
            and coins.

    >>> counted = count(lc.Problem([(0, 1), (1, 2), (0, 2)], 3), seed=1)
    >>> counted.estimate, counted.interval
    (6, (6, 6))
    """
    arguments = locals()
    require_problem(problem)
    # No refusal should advise another start, since only the paper's gives a count.
    changeable = {name: value for name, value in arguments.items() if name not in _START}
    with called_with(changeable):
        session = Session(Options.among(arguments))
        return _counted(
            problem,
            probability("rel_error", rel_error),
            probability("confidence", confidence),
            session,
        )


def _counted(problem: Problem, rel_error: float, confidence: float, session: Session) -> Count:
    session.options.start.require_uniform("counting")
    rules = keeping_rules(session.options.presolve, "count")
    session.backend.require_budget()
    problem = session.as_recorded("count", problem)
    reduction = reduce_problem(problem, rules)
    known_factor, parts = _known_factor(reduction)
    intervals = [CountInterval(0, 0, part.size) for part in parts]

    def count_parts() -> None:
        # The parts' counts multiply, so they share the error and the risk.
        error = (1 + rel_error) ** (1 / len(parts)) - 1
        risk = (1 - confidence) / len(parts)
        runners = deque(_runner(session, part, index) for index, part in enumerate(parts))
        with together() as may_wait:
            for index in range(len(parts)):
                runner = runners.popleft()  # Its memory is freed with the next part.
                with may_wait(), session.backend.for_part(index):
                    for interval in _intervals(session, runner, index, error, risk):
                        intervals[index] = interval
                if intervals[index].high == 0:
                    break

    call = session.call("count", problem, rel_error, confidence)
    session.run(call, count_parts if parts else None)
    if parts:
        how = "estimated from samples"
        ideal = all(record.source.ideal for record in session.rounds)
        assured = confidence if ideal else None
        if not ideal:
            session.note(
                "The interval allows for the predicted noise, and is as wide as the lists allow "
                "where nothing predicts it, so it need not meet rel_error"
            )
    else:
        how = "counted by presolve: no circuit was needed"
        if known_factor:
            how += how_to_see_the_circuit()
        assured = 1.0
    low = known_factor * math.prod(interval.low for interval in intervals)
    high = known_factor * math.prod(interval.high for interval in intervals)
    return session.result(
        Count,
        Status.STOPPED if session.stopped else Status.COUNTED,
        session.stopped or how,
        presolve=reduction,
        estimate=known_factor * math.prod(interval.value for interval in intervals),
        interval=(low, high),
        confidence=assured,
    )


def _known_factor(reduction: Reduction) -> tuple[int, list[Problem]]:
    """Return the product of the counts that need no circuit, and the parts that need one."""
    if reduction.infeasible is not None:
        return 0, []
    factor = 1
    open_parts = []
    for part in reduction.parts:
        if part.size == 1:
            only_candidate = {v: colors[0] for v, colors in part.lists.items()}
            if not part.is_proper(only_candidate):
                return 0, []
        elif is_lone_vertex(part) and "components" in reduction.rules:
            factor *= part.size
        else:
            open_parts.append(part)
    return factor, open_parts


def _runner(session: Session, part: Problem, index: int) -> Runner:
    load_pennylane()
    request = LayoutRequest(part, session.options.strategy, session.options.max_wires)
    [stage] = plan(Goal.CIRCUIT, request, session.options, session.backend)
    if stage.name not in session.route:
        session.route.append(stage.name)
    return session.runner(request, backend_of(stage, session.backend), index)


def _intervals(
    session: Session, runner: Runner, part: int, rel_error: float, risk: float
) -> Iterator[CountInterval]:
    """Yield ever better estimates of one part's count, widened by the device's noise."""
    size = runner.layout.problem.size
    looks: list[Look] = []

    def measure(iterations: int, shots_wanted: int) -> tuple[int, int]:
        look = _look(session, runner, part, iterations, shots_wanted)
        looks.append(look)
        return look.proper, look.shots

    if runner.emulator is not None:
        runner.emulator.count(runner.layout)
    for interval in estimates(size, rel_error, risk, measure):
        yield interval if runner.source.ideal else widened(interval, size, looks, risk)


def _look(session: Session, runner: Runner, part: int, iterations: int, shots_wanted: int) -> Look:
    """Run one circuit, unless it is too deep for the device."""
    trial = Trial(Amplification(iterations), session.backend.shots(None, shots_wanted))
    forecast = runner.forecast(trial.amplification)
    if forecast is not None:
        if forecast.refusal:
            raise DeadEnd(forecast.refusal)
        if forecast.survival is None and iterations > 1:
            raise DeadEnd(
                "the device publishes no error rates, so no more than one iteration is run"
            )
        if forecast.survival is not None and forecast.survival < _LEAST_SURVIVAL:
            raise DeadEnd(f"at {plural(iterations, 'iteration')} most shots would meet an error")
    samples = session.attempt(runner, part, trial)
    survival = None if forecast is None else forecast.survival
    return Look(iterations, samples.proper, samples.shots, survival)
