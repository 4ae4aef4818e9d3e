"""The plan of a search for the cheapest coloring."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...devices.layout_request import LayoutRequest
from ...encoding.costs import Costs, CostTable
from ...presolve import keeping_rules
from ...problem import Coloring, Problem, require_problem
from ...tables.arguments import costs_as_mapping
from .options import Options
from .reduced import ReducedProblem

if TYPE_CHECKING:
    from ...layout import Layout


class ReducedProblemWithCosts(ReducedProblem):
    """Applies only the rules that keep the optimum. A part of one vertex takes its cheapest color.

    Attributes:
        costs: those of the whole problem.
    """

    def __init__(self, problem: Problem, table: CostTable, options: Options) -> None:
        numbering = require_problem(problem).numbering
        self.costs = Costs.of(numbering, costs_as_mapping(table, problem.lists), options.cost_grid)
        rules = keeping_rules(options.presolve, "optimum")
        super().__init__(problem, replace(options, presolve=rules))
        self._lone = [
            part for part in self.open_parts if len(part.lists) == 1 and "components" in rules
        ]
        self.open_parts = [
            part for part in self.open_parts if len(part.lists) > 1 or "components" not in rules
        ]

    def costs_of(self, part: Problem) -> Costs:
        """The costs of the colors that presolve has left in a part."""
        return self.costs.within(self.reduction.problem.numbering, part.numbering)

    def settled(self) -> Coloring:
        lone = {
            v: colors[self.costs_of(part).steps[0].index(0)]
            for part in self._lone
            for v, colors in part.lists.items()
        }
        return super().settled() | lone

    def request(self, part: Problem) -> LayoutRequest:
        """The circuit of one part, with the tightest limit."""
        return super().request(part)._replace(costs=self.costs_of(part), limit=1)

    def lower_bound(self) -> Any:
        """The total if each vertex could have its cheapest color that presolve left."""
        cheapest = self.reduction.fixed | self.settled()
        for part in self.open_parts:
            rows = zip(part.lists.items(), self.costs_of(part).steps, strict=True)
            cheapest |= {v: colors[steps.index(0)] for (v, colors), steps in rows}
        return self.costs.bound(self.costs.steps_of(self.reduction.problem.numbering, cheapest))

    def searches(self, layout: Layout) -> float:
        """Each find leaves a uniformly random share of the weight below it, so about log(1/p) finds
        use it up.
        """
        assert layout.threshold is not None
        return min(layout.threshold.costs.span + 1, 2 + math.log(layout.start.max_inverse_p))
