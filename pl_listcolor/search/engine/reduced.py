"""A problem after presolve: the parts that are left to search, and the way back to the whole."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import filterfalse
from typing import TYPE_CHECKING, Any

from ...devices.layout_request import LayoutRequest
from ...encoding.costs import Costs, CostTable
from ...presolve import chosen_rules, is_lone_vertex, keeping_rules, presolve
from ...problem import Coloring, Problem, require_problem
from ...start.distribution import Weights
from ...start.spec import require_weights
from ...synthesis.amplification import solution_fraction
from ...tables.arguments import costs_as_mapping
from .options import Options

if TYPE_CHECKING:
    from ...layout import Layout

_RULES_BESIDE_A_COUNT = ("singletons", "disjoint")


class ReducedProblem:
    """What presolve leaves of a problem.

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
            solution_fraction(options.solutions, problem.size)  # This checks the number.
            if self.reduction.parts:  # The user's count must still be that of what is searched.
                fewer_rules = tuple(rule for rule in rules if rule in _RULES_BESIDE_A_COUNT)
                self.reduction = presolve(problem, fewer_rules)
        self.infeasible = self.reduction.infeasible or _plain_conflict(self.reduction.parts)
        self.open_parts: list[Problem] = []
        if not self.infeasible:
            self.open_parts = [part for part in self.reduction.parts if part.size > 1]

    def forced_colors(self) -> Coloring:
        """Return the colors of the parts that need no search."""
        closed_parts = [part for part in self.reduction.parts if part.size == 1]
        return {v: colors[0] for part in closed_parts for v, colors in part.lists.items()}

    def restore(self, found: Iterable[Coloring]) -> Coloring:
        """Join one coloring of each open part into a coloring of the whole problem, and check
        it.
        """
        coloring = self.reduction.restore([self.forced_colors(), *found])
        if not self.reduction.problem.is_proper(coloring):
            raise AssertionError(
                "presolve restored an improper coloring; please report this problem"
            )
        return coloring

    def request(self, part: Problem) -> LayoutRequest:
        """Describe the circuit of one part."""
        options = self.options
        start = options.start.within(part.numbering)
        return LayoutRequest(part, options.strategy, options.max_wires, start)

    def weights_for(self, part: Problem) -> dict[Any, list[float]]:
        """Return the weights of the colors that presolve left. If all are 0, a vertex gets none."""
        weights = {}
        for v, colors in part.lists.items():
            if v in self._ratings:
                kept = [self._ratings[v][color] for color in colors]
                if any(kept):
                    weights[v] = kept
        return weights

    def searches(self, layout: Layout) -> float:
        """Bound how many searches of one part, on average, have a coloring to find."""
        return 1


class ReducedProblemWithCosts(ReducedProblem):
    """What the rules that keep the optimum leave. A part of one vertex takes its cheapest color.

    Attributes:
        costs: those of the whole problem.
    """

    def __init__(self, problem: Problem, table: CostTable, options: Options) -> None:
        table = costs_as_mapping(table, require_problem(problem).lists)
        self.costs = Costs.of(problem.numbering, table, options.cost_grid)
        rules = keeping_rules(options.presolve, "optimum")
        super().__init__(problem, replace(options, presolve=rules))
        self._lone_vertices: list[Problem] = []
        if "components" in rules:
            self._lone_vertices = list(filter(is_lone_vertex, self.open_parts))
            self.open_parts = list(filterfalse(is_lone_vertex, self.open_parts))

    def costs_of(self, part: Problem) -> Costs:
        """Return the costs of the colors that presolve has left in a part."""
        return self.costs.within(self.reduction.problem.numbering, part.numbering)

    def forced_colors(self) -> Coloring:
        return super().forced_colors() | self._cheapest_colors(self._lone_vertices)

    def request(self, part: Problem) -> LayoutRequest:
        """Describe the circuit of one part, with the tightest limit."""
        return super().request(part)._replace(costs=self.costs_of(part), limit=1)

    def lower_bound(self) -> Any:
        """Return the total if each vertex could have the cheapest color that presolve left it."""
        colors = self.reduction.fixed | self.forced_colors()
        colors |= self._cheapest_colors(self.open_parts)
        return self.costs.bound(self.costs.steps_of(self.reduction.problem.numbering, colors))

    def searches(self, layout: Layout) -> float:
        """Bound the searches of a descent.

        Each find leaves a uniformly random share of the weight below it, so about log(1/p) finds
        use it up.
        """
        assert layout.threshold is not None
        possible_totals = layout.threshold.costs.span + 1
        return min(possible_totals, 2 + math.log(layout.start.max_inverse_p))

    def _cheapest_colors(self, parts: Iterable[Problem]) -> Coloring:
        cheapest = {}
        for part in parts:
            rows = zip(part.lists.items(), self.costs_of(part).steps, strict=True)
            for (v, colors), steps in rows:
                cheapest[v] = colors[steps.index(0)]
        return cheapest


def _plain_conflict(parts: Iterable[Problem]) -> str | None:
    """Name an edge with a conflict in a part that has a single candidate, if there is one."""
    for part in parts:
        if part.size > 1:
            continue
        for u, v in part.graph.edges:
            if part.lists[u] == part.lists[v]:
                return f"the neighbors {u!r} and {v!r} both need {part.lists[u][0]!r}"
    return None


def _ratings(problem: Problem, weights: Weights | None) -> dict[Any, dict[Any, float]]:
    """Check the weights, and return them by vertex and color."""
    if weights is None:
        return {}
    require_weights(weights)
    from ...templates.parameters import plain_weights  # This imports PennyLane and JAX.

    return {
        v: dict(zip(problem.lists[v], row.tolist(), strict=True))
        for v, row in plain_weights(problem, weights).items()
    }
