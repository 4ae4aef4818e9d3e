"""The plan of a search for the cheapest coloring."""

import math
from dataclasses import replace
from typing import Any

from ...devices.layout_request import LayoutRequest
from ...encoding.costs import Costs, CostTable
from ...layout import Layout
from ...presolve import keeping_rules
from ...problem import Coloring, Problem, require_problem
from .options import Options
from .presolved import Presolved


class PresolvedCosts(Presolved):
    """Applies only the rules that keep the optimum. A part of one vertex takes its cheapest color.

    Attributes:
        costs: those of the whole problem.
    """

    def __init__(self, problem: Problem, table: CostTable, options: Options) -> None:
        numbering = require_problem(problem).numbering
        self.costs = Costs.of(numbering, table)
        rows = zip(numbering.vertices, numbering.labels, self.costs.steps, strict=True)
        self.steps = {v: dict(zip(colors, steps, strict=True)) for v, colors, steps in rows}
        rules = keeping_rules(options.presolve, "optimum")
        super().__init__(problem, replace(options, presolve=rules))
        self._lone = [part for part in self.open_parts if len(part.lists) == 1 and "components" in rules]
        self.open_parts = [
            part for part in self.open_parts if len(part.lists) > 1 or "components" not in rules
        ]

    def settled(self) -> Coloring:
        lone = {
            v: min(colors, key=self.steps[v].__getitem__)
            for part in self._lone
            for v, colors in part.lists.items()
        }
        return super().settled() | lone

    def request(self, part: Problem) -> LayoutRequest:
        """The circuit of one part with the tightest limit, which takes the most gates."""
        steps = {v: {color: self.steps[v][color] for color in colors} for v, colors in part.lists.items()}
        return super().request(part)._replace(costs=steps, below=self.floor(part) + 1)

    def floor(self, part: Problem) -> int:
        """The steps of a part if each vertex could have its cheapest color that presolve left."""
        return sum(min(self.steps[v][color] for color in colors) for v, colors in part.lists.items())

    def steps_of(self, coloring: Coloring) -> int:
        """The steps of the vertices that are colored."""
        return sum(self.steps[v][color] for v, color in coloring.items())

    def part_total(self, coloring: Coloring) -> Any:
        """What the vertices that are colored cost together."""
        index = self.reduction.problem.numbering.index
        return self.costs.total(self.steps_of(coloring), [index[v] for v in coloring])

    def searches(self, layout: Layout) -> float:
        """Each find leaves a uniformly random share of the weight below it, so about log(1/p) finds use it up."""
        assert layout.threshold is not None
        return min(layout.threshold.costs.span + 1, 2 + math.log(layout.start.max_inverse_p))
