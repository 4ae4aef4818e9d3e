"""From the arguments of ``solve`` to the trials of each part. The loop runs them; a dry run prices them."""

import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from ..checks import probability, whole_number
from ..errors import InputError, LimitError
from ..presolve import Reduction, chosen_rules, presolve
from ..problem import Problem, require_problem
from ..synthesis import phases
from ..synthesis.phases import Amplification
from ..templates.parameters import Weights, checked_weights, known_value
from .schedule import Trial, adaptive, hinted, mixed
from .wrapper import GroverSearch, solution_fraction


@dataclass
class Plan:
    """The checked arguments of :func:`solve` that decide which circuits run."""

    problem: Problem
    rules: bool | str | Iterable[str]
    miss_probability: float
    shots: int | None
    weights: Weights | None
    solutions: int | None
    exact: bool
    min_fraction: float | None
    success: float
    reduction: Reduction = field(init=False)

    def __post_init__(self) -> None:
        problem = require_problem(self.problem)
        self.miss_probability = probability("miss_probability", self.miss_probability)
        self.success = probability("success", self.success)
        if self.shots is not None:
            self.shots = whole_number("shots", self.shots, 1)
        if sum(hint is not None for hint in (self.weights, self.solutions, self.min_fraction)) > 1:
            raise InputError("give only one of weights, solutions and min_fraction")
        if self.exact and self.solutions is None:
            raise InputError("exact search needs the number of solutions")
        if self.min_fraction is not None:
            self.min_fraction = probability("min_fraction", self.min_fraction, allow_one=True)
        self._ratings = {
            v: dict(zip(problem.lists[v], np.asarray(known_value(vector), dtype=float).tolist(), strict=True))
            for v, vector in checked_weights(problem, self.weights).items()
        }
        rules = chosen_rules(self.rules)
        self.reduction = presolve(problem, rules, self._ratings)
        if self.solutions is not None and self.reduction.infeasible is None:
            solution_fraction(self.solutions, problem.size)
            if self.reduction.parts:  # the count must still be that of what is searched
                self.reduction = presolve(
                    problem, tuple(rule for rule in rules if rule in ("singletons", "disjoint"))
                )

    def weights_for(self, part: Problem) -> dict[Any, list[float]]:
        """The weights of the colors that presolve left. A vertex with none left is uniform."""
        kept = {
            v: [self._ratings[v][c] for c in colors] for v, colors in part.lists.items() if v in self._ratings
        }
        return {v: weights for v, weights in kept.items() if any(weights)}

    def trials(self, search: GroverSearch, seed: int, part: int) -> Iterator[Trial]:
        """The circuits to try on one part, cut off where the device says that depth no longer helps."""
        target, size = search._target, search.problem.size
        shots = target.shots(self.shots, 1)
        miss = self.miss_probability / len(self.reduction.parts)  # any one part could be the one missed
        rng = random.Random(f"{seed}/{part}")
        weights = self.weights_for(search.problem)
        trials = chain(self._hinted(size, shots, miss), adaptive(size, shots, miss, rng))
        schedule = mixed(adaptive(size, shots, miss, rng), trials) if weights else trials

        @cache
        def gain(iterations: int, weighted: bool) -> float:
            """How well one solution is amplified, as far as no error strikes; 0 if the circuit does not fit."""
            forecast = target.forecast(
                search._binding, Amplification(iterations), weights if weighted else None
            )
            if forecast is not None and forecast.refusal and iterations <= 1:
                raise LimitError(f"even one iteration is too long: {forecast.refusal}")
            return (
                0 if forecast is None or forecast.refusal else forecast.survival * (2 * iterations + 1) ** 2
            )

        if target.forecast(search._binding, Amplification(0), None) is None:  # depth is free here
            return schedule
        gain(1, bool(weights))  # refuse before the first task, not after it

        def capped(trial: Trial) -> Trial:
            depth = 0
            while depth < trial.amplification.iterations and gain(depth + 1, trial.weighted) > gain(
                depth, trial.weighted
            ):
                depth += 1
            if depth == trial.amplification.iterations:
                return trial
            return Trial(Amplification(depth), shots, weighted=trial.weighted)

        return _shallow(schedule, capped)

    def _hinted(self, size: int, shots: int, miss: float) -> Iterator[Trial]:
        if self.min_fraction is not None:  # no presolve rule lowers M/N, so the bound holds for each part
            return hinted(phases.fixed_point(self.min_fraction, self.success), self.success, shots, miss)
        if self.solutions is None:
            return iter(())
        fraction = solution_fraction(min(self.solutions, size), size)
        if self.exact:
            return hinted(phases.phase_matched(fraction), 1.0, shots, miss)
        best = phases.best_iterations(fraction)
        return hinted(Amplification(best), phases.success_after(best, fraction), shots, miss)


def _shallow(schedule: Iterable[Trial], capped: Callable[[Trial], Trial]) -> Iterator[Trial]:
    """Replace each trial that is too deep by the deepest useful one, and leave it out if that has been run."""
    tried: set[tuple[int, bool]] = set()
    for wanted in schedule:
        trial = capped(wanted)
        key = trial.amplification.iterations, trial.weighted
        if trial is wanted or key not in tried:
            tried.add(key)
            yield trial
