"""Estimate the number of proper colorings from samples."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from ..devices.backend import Call
from ..devices.layout_request import LayoutRequest
from ..devices.options import DeviceOptions
from ..presolve import keeping_rules
from ..presolve import presolve as reduce_problem
from ..problem import Problem, require_problem
from ..start.spec import Lookahead, Parents
from ..support.advice import called_with
from ..support.checks import probability
from ..support.interrupts import DeadEnd
from ..synthesis.amplification import Amplification
from .engine.amplitude_estimation import CountInterval, estimates
from .engine.callbacks import Callback
from .engine.options import Options
from .engine.schedule import Trial
from .engine.session import Session
from .engine.verdicts import how_to_see_the_circuit
from .results import Count, Status

if TYPE_CHECKING:
    from .engine.runner import Runner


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
    with called_with(
        {
            name: value
            for name, value in arguments.items()
            if name not in ("parents", "lookahead", "coins")
        }
    ):
        session = Session(Options.among(arguments))
        return _counted(
            problem,
            probability("rel_error", rel_error),
            probability("confidence", confidence),
            session,
        )


def _counted(problem: Problem, rel_error: float, confidence: float, session: Session) -> Count:
    options = session.options
    options.start.require_uniform("counting")
    rules = keeping_rules(options.presolve, "count")
    session.backend.require_budget()
    reduction = reduce_problem(require_problem(problem), rules)

    known = int(reduction.infeasible is None)
    parts = []
    for part in reduction.parts:
        if part.size == 1:
            known *= part.is_proper({v: colors[0] for v, colors in part.lists.items()})
        elif len(part.lists) == 1 and "components" in rules:
            known *= part.size
        else:
            parts.append(part)
    parts = parts if known else []

    def measure(runner: Runner, part: int, iterations: int, wanted: int) -> tuple[int, int]:
        trial = Trial(Amplification(iterations), session.backend.shots(None, wanted))
        forecast = runner.forecast(trial.amplification)
        if forecast is not None and forecast.refusal:
            raise DeadEnd(forecast.refusal)
        if forecast is not None and forecast.survival is None and iterations > 1:
            raise DeadEnd(
                "the device publishes no error rates, so no more than one iteration is run"
            )
        if forecast is not None and forecast.survival is not None and forecast.survival < 0.5:
            raise DeadEnd(f"at {iterations} iterations most shots would meet an error")
        tally = session.attempt(runner, part, trial)
        return tally.proper, tally.shots

    found = [CountInterval(0, 0, part.size) for part in parts]

    def count_parts() -> None:
        # The parts' counts multiply, so they share the error and the risk.
        error = (1 + rel_error) ** (1 / len(parts)) - 1
        risk = (1 - confidence) / len(parts)
        runners = deque(
            session.runners(
                [LayoutRequest(part, options.strategy, options.max_wires) for part in parts]
            )
        )
        for i, part in enumerate(parts):
            runner = runners.popleft()
            if runner.emulator is not None:
                runner.emulator.count(runner.layout)
            for estimate in estimates(part.size, error, risk, partial(measure, runner, i)):
                found[i] = estimate
            if found[i].high == 0:
                break

    session.run(Call("count", problem), count_parts if parts else None)
    value, low, high = (
        known * math.prod(getattr(each, name) for each in found) for name in CountInterval._fields
    )
    ideal = all(r.source.ideal for r in session.rounds)
    how = "estimated from samples" if parts else "counted by presolve: no circuit was needed"
    if not parts and known:
        how += how_to_see_the_circuit()
    return session.result(
        Count,
        Status.STOPPED if session.stopped else Status.COUNTED,
        session.stopped or how,
        presolve=reduction,
        estimate=value,
        interval=(low, high),
        confidence=1.0 if not parts else confidence if ideal else None,
    )
