"""From the options of a run to the trials of one part.

The loop runs them, and a dry run prices them.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING, Any

from ...errors import LimitError
from ...start.distribution import Weights
from ...synthesis.amplification import (
    Amplification,
    best_iterations,
    fixed_point,
    least_angle,
    phase_matched,
    solution_fraction,
    success_after,
)
from .options import Options
from .reduced import ReducedProblem
from .schedule import Trial, adaptive, circuits_first, hinted, mixed

if TYPE_CHECKING:
    from ...layout import Layout
    from .runner import Runner


def trials_for(reduced: ReducedProblem, runner: Runner, seed: int, name: str) -> Iterator[Trial]:
    """Return the circuits to try on one part, cut off where depth no longer helps on the device.

    The trials follow from the seed and the search's ``name`` alone, so that a resumed run asks for
    the very tasks that its journal holds.

    Raises:
        LimitError: the device cannot run even the shallowest useful circuit.
    """
    layout = runner.layout
    shots = runner.backend.shots(reduced.options.shots, 1)
    miss = _risk_of_a_search(reduced, layout)
    rng = random.Random(f"{seed}/{name}")
    always_proper = layout.start.guided and layout.marks_everything
    inverse_p = 1 if always_proper else layout.start.max_inverse_p

    schedule: Iterator[Trial] = chain(
        _hinted_trials(reduced.options, layout, shots, miss), adaptive(inverse_p, shots, miss, rng)
    )
    weights = reduced.weights_for(layout.problem)
    if weights:
        schedule = mixed(adaptive(inverse_p, shots, miss, rng), schedule)
    can_iterate = inverse_p > 1 and not layout.marks_everything
    depth_is_free = runner.forecast(Amplification(0)) is None
    if not depth_is_free:
        schedule = _shallow(schedule, runner, weights)
        one_iteration = runner.forecast(Amplification(1), weights or None)
        if one_iteration is not None and one_iteration.refusal:
            can_iterate = False
    if runner.source.ideal and not runner.backend.paid:
        return schedule

    def is_paid_for(trial: Trial) -> bool:
        own_weights = weights if trial.weighted else None
        return runner.is_paid_for(trial.amplification, trial.shots, own_weights)

    return circuits_first(schedule, can_iterate, is_paid_for)


def most_trials(reduced: ReducedProblem, layout: Layout, shots: int) -> int:
    """Bound the circuits of one search with no hint, whatever the limits on costs and on depth.

    Where a circuit of one iteration is put in front, the first trial has become classical.
    """
    miss = _risk_of_a_search(reduced, layout)
    schedule = adaptive(layout.start.max_inverse_p, shots, miss, random.Random(0))
    return sum(1 for _ in schedule)


def most_circuits(reduced: ReducedProblem, layout: Layout, shots: int) -> int:
    """Bound the circuits of one search with its hint and its weights, whatever the seed."""
    miss = _risk_of_a_search(reduced, layout)
    with_hint = sum(1 for _ in _hinted_trials(reduced.options, layout, shots, miss))
    schedules = 2 if reduced.weights_for(layout.problem) else 1
    return with_hint + schedules * most_trials(reduced, layout, shots)


def _risk_of_a_search(reduced: ReducedProblem, layout: Layout) -> float:
    """Share the miss probability out, since any search of any part could be the one that misses."""
    parts = len(reduced.reduction.parts)
    return reduced.options.miss_probability / parts / reduced.searches(layout)


def _hinted_trials(options: Options, layout: Layout, shots: int, miss: float) -> Iterator[Trial]:
    if options.min_fraction is not None:
        # Neither presolve nor parents lower p. Coins can, but a hint bounds nothing.
        circuit = fixed_point(options.min_fraction, options.success)
        return hinted(circuit, options.success, shots, miss)
    if options.solutions is None or not layout.start.uniform:
        return iter(())
    size = layout.problem.size
    fraction = solution_fraction(min(options.solutions, size), size)
    if options.exact:
        return hinted(phase_matched(fraction), 1.0, shots, miss)
    best = best_iterations(fraction)
    return hinted(Amplification(best), success_after(best, fraction), shots, miss)


def _shallow(schedule: Iterable[Trial], runner: Runner, weights: Weights) -> Iterator[Trial]:
    """Replace each trial that is too deep by the deepest useful one, unless that has been run."""
    mp, theta = least_angle(runner.layout.start.max_inverse_p)
    # A guided start is worth drawing from, even if no iteration fits.
    fewest_iterations = 0 if runner.layout.start.guided else 1

    @cache
    def chance(iterations: int, weighted: bool) -> Any:
        """Return the chance of a lone solution in a shot with no error, held flat past its peak.

        It is 0 if the circuit does not fit.
        """
        forecast = runner.forecast(Amplification(iterations), weights if weighted else None)
        assert forecast is not None
        if forecast.refusal and iterations <= fewest_iterations:
            shallowest = "one iteration" if fewest_iterations else "the start state"
            raise LimitError(f"even {shallowest} is too long: {forecast.refusal}")
        # Without error rates, nothing shows that depth pays.
        deep_without_rates = forecast.survival is None and iterations > 1
        if forecast.refusal or deep_without_rates:
            return 0
        ideal = mp.sin(min((2 * iterations + 1) * theta, mp.pi / 2)) ** 2
        return ideal if forecast.survival is None else forecast.survival * ideal

    def useful_depth(trial: Trial) -> int:
        for depth in range(trial.amplification.iterations):
            deeper = chance(depth + 1, trial.weighted)
            # The first iteration is run if it fits at all, since with none the device has no work.
            if not deeper or (depth > 0 and deeper < chance(depth, trial.weighted)):
                return depth
        return trial.amplification.iterations

    def trials() -> Iterator[Trial]:
        tried: set[tuple[int, bool]] = set()
        # A trial's bound on missing counts on all the plain trials before it.
        bounds_hold = True
        for trial in schedule:
            depth = useful_depth(trial)
            if depth == trial.amplification.iterations:
                yield trial if bounds_hold else trial._replace(miss=1.0)
            else:
                if not trial.weighted and not trial.hinted:
                    bounds_hold = False
                if (depth, trial.weighted) not in tried:
                    yield trial._replace(amplification=Amplification(depth), miss=1.0)
            tried.add((depth, trial.weighted))

    chance(fewest_iterations, bool(weights))  # Refuse before the first task, and not after it.
    return trials()
