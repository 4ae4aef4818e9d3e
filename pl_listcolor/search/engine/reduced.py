"""From the options of a run to the trials of each part. The loop runs them; a dry run prices
them.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING, Any

from ...devices.layout_request import LayoutRequest
from ...errors import InputError, LimitError
from ...presolve import chosen_rules, presolve
from ...problem import Coloring, Problem, require_problem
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
from .schedule import Trial, adaptive, hinted, mixed

if TYPE_CHECKING:
    from ...layout import Layout
    from .runner import Runner


class ReducedProblem:
    """What presolve leaves of a problem, and the circuits to try on it.

    Attributes:
        reduction: what presolve did.
        infeasible: why no coloring exists, if that is plain with no circuit.
        open_parts: the parts that have more than one candidate.
    """

    def __init__(self, problem: Problem, options: Options) -> None:
        self.options = options
        self._ratings = _ratings(require_problem(problem), options.weights)
        options.start.require_vertices(problem.numbering)
        rules = chosen_rules(options.presolve)
        self.reduction = presolve(problem, rules, self._ratings)
        if options.solutions is not None and self.reduction.infeasible is None:
            solution_fraction(options.solutions, problem.size)
            if self.reduction.parts:  # the count must still be that of what is searched
                self.reduction = presolve(
                    problem, tuple(rule for rule in rules if rule in ("singletons", "disjoint"))
                )
        self.infeasible = self.reduction.infeasible or _plain_conflict(self.reduction.parts)
        self.open_parts = (
            [] if self.infeasible else [part for part in self.reduction.parts if part.size > 1]
        )

    def settled(self) -> Coloring:
        """The colors of the parts that need no search."""
        return {
            v: color
            for part in self.reduction.parts
            if part.size == 1
            for v, (color,) in part.lists.items()
        }

    def restore(self, found: Iterable[Coloring]) -> Coloring:
        """The checked coloring of the whole problem, from one of each open part."""
        coloring = self.reduction.restore([self.settled(), *found])
        if not self.reduction.problem.is_proper(coloring):
            raise AssertionError(
                "presolve restored an improper coloring; please report this problem"
            )
        return coloring

    def request(self, part: Problem) -> LayoutRequest:
        """The circuit of one part."""
        options = self.options
        return LayoutRequest(
            part, options.strategy, options.max_wires, options.start.within(part.numbering)
        )

    def weights_for(self, part: Problem) -> dict[Any, list[float]]:
        """The weights of the colors that presolve left. A vertex with none left is uniform."""
        kept = {
            v: [self._ratings[v][c] for c in colors]
            for v, colors in part.lists.items()
            if v in self._ratings
        }
        return {v: weights for v, weights in kept.items() if any(weights)}

    def searches(self, layout: Layout) -> float:
        """A bound on how many searches of one part, on average, have a coloring to find."""
        return 1

    def trials(self, runner: Runner, seed: int, part: int | str) -> Iterator[Trial]:
        """The circuits to try on one part, cut off where the device says that depth no longer
        helps.
        """
        start = runner.layout.start
        shots = runner.backend.shots(self.options.shots, 1)
        inverse_p = 1 if start.guided and runner.layout.marks_everything else start.max_inverse_p
        miss = self._risk_of_a_search(runner.layout)
        rng = random.Random(f"{seed}/{part}")
        weights = self.weights_for(runner.layout.problem)
        trials = chain(
            self._hinted(runner.layout, shots, miss), adaptive(inverse_p, shots, miss, rng)
        )
        schedule = mixed(adaptive(inverse_p, shots, miss, rng), trials) if weights else trials

        if runner.forecast(Amplification(0)) is None:  # depth is free here
            return schedule
        return _shallow(schedule, runner, weights)

    def most_trials(self, layout: Layout, shots: int) -> int:
        """A bound on the trials of one search with no hint, whatever the limit on costs and on
        depth.
        """
        schedule = adaptive(
            layout.start.max_inverse_p, shots, self._risk_of_a_search(layout), random.Random(0)
        )
        return sum(1 for _ in schedule)

    def _risk_of_a_search(self, layout: Layout) -> float:
        """Any one search of any one part could be the one that misses."""
        return self.options.miss_probability / len(self.reduction.parts) / self.searches(layout)

    def _hinted(self, layout: Layout, shots: int, miss: float) -> Iterator[Trial]:
        options = self.options
        size = layout.problem.size
        if options.min_fraction is not None:
            # Neither presolve nor parents lower p. Coins can, but a hint bounds nothing.
            return hinted(
                fixed_point(options.min_fraction, options.success), options.success, shots, miss
            )
        if options.solutions is None or not layout.start.uniform:
            return iter(())
        fraction = solution_fraction(min(options.solutions, size), size)
        if options.exact:
            return hinted(phase_matched(fraction), 1.0, shots, miss)
        best = best_iterations(fraction)
        return hinted(Amplification(best), success_after(best, fraction), shots, miss)


def _plain_conflict(parts: Iterable[Problem]) -> str | None:
    """An edge with a conflict in a part that has a single candidate."""
    for part in parts:
        for u, v in part.graph.edges if part.size == 1 else ():
            if part.lists[u] == part.lists[v]:
                return f"the neighbors {u!r} and {v!r} both need {part.lists[u][0]!r}"
    return None


def _ratings(problem: Problem, weights: Weights | None) -> dict[Any, dict[Any, float]]:
    """Checked weights, by vertex and color."""
    if weights is None:
        return {}
    if not isinstance(weights, Mapping):
        raise InputError(
            f"weights must be {{vertex: one number a color}}, not {type(weights).__name__}"
        )
    from ...templates.parameters import plain_weights  # with it come PennyLane and JAX

    return {
        v: dict(zip(problem.lists[v], row.tolist(), strict=True))
        for v, row in plain_weights(problem, weights).items()
    }


def _shallow(schedule: Iterable[Trial], runner: Runner, weights: Weights) -> Iterator[Trial]:
    """Replace each trial that is too deep by the deepest useful one, and leave it out if that has
    been run.
    """
    mp, theta = least_angle(runner.layout.start.max_inverse_p)
    needed = 0 if runner.layout.start.guided else 1  # a guided start is worth running by itself

    @cache
    def chance(iterations: int, weighted: bool) -> Any:
        """Of a lone solution in a shot with no error, flat past its peak; 0 if the circuit does not
        fit.
        """
        start = weights if weighted else None
        forecast = runner.forecast(Amplification(iterations), start)
        assert forecast is not None
        if forecast.refusal and iterations <= needed:
            raise LimitError(
                f"even {'one iteration' if needed else 'the start state'} is too long:"
                f" {forecast.refusal}"
            )
        ideal = mp.sin(min((2 * iterations + 1) * theta, mp.pi / 2)) ** 2
        # nothing shows that depth pays
        deep_without_rates = forecast.survival is None and iterations > 1
        if forecast.refusal or deep_without_rates:
            return 0
        return ideal if forecast.survival is None else forecast.survival * ideal

    def trials() -> Iterator[Trial]:
        tried: set[tuple[int, bool]] = set()
        whole = True  # each trial's bound counts on all the trials before it
        for trial in schedule:
            depth = 0
            wanted = trial.amplification.iterations
            weighted = trial.weighted
            while depth < wanted and chance(depth + 1, weighted) >= chance(depth, weighted):
                depth += 1
            whole &= depth == wanted or weighted or trial.hinted
            if depth == wanted:
                yield trial if whole else trial._replace(miss=1.0)
            elif (depth, weighted) not in tried:
                yield Trial(Amplification(depth), trial.shots, weighted=weighted)
            tried.add((depth, weighted))

    chance(needed, bool(weights))  # refuse before the first task, not after it
    return trials()
