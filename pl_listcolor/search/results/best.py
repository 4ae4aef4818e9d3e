"""What a search for the best coloring returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from numbers import Real
from typing import Any

from ...devices.source import Source
from ...problem import Problem
from ...support.text import plural, rounded_up
from .found import Result
from .run import EMPTY_BOUND, Status
from .stored import json_number, require_numbers

# More steps than this would not fit on a line.
_STEPS_SHOWN = 6


@dataclass(frozen=True)
class Improvement:
    """A coloring that was better than all before it.

    Attributes:
        total: its cost, or its number of colors.
        queries: those spent until it was found.
        source: what found it.
    """

    total: Any
    queries: int
    source: Source


@dataclass(frozen=True, repr=False)
class Best(Result):
    """The answer of :func:`minimize` and :func:`fewest_colors`.

    It has the attributes of :class:`Result` too.

    With the status ``"found"``, ``miss_probability`` bounds the chance that a better coloring was
    missed, and is 0 if that is proved. If the costs were rounded, better means by more than
    ``rounding``. With ``"stopped"``, ``coloring`` is the best so far, if
    there is one.

    Attributes:
        goal: ``"cost"`` or ``"colors"``.
        total: the coloring's cost, or its number of colors.
        lower_bound: a total that no coloring is below, proved classically.
        improvements: each better coloring on the way.
        rounding: if the costs were rounded for the search, the most by which that can leave
            ``total`` above the optimum; else 0.
    """

    _MARK = "goal"

    goal: str = "cost"
    total: Any = None
    lower_bound: Any = None
    improvements: tuple[Improvement, ...] = ()
    rounding: float = field(default=0.0, kw_only=True)

    @property
    def proved(self) -> bool:
        """Whether the total meets the lower bound."""
        return self.total is not None and self.total == self.lower_bound

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as data that JSON can hold. Vertices become strings."""
        return super().to_dict() | {
            "goal": self.goal,
            "total": json_number(self.total),
            "lower_bound": json_number(self.lower_bound),
            "proved": self.proved,
            "rounding": self.rounding,
            "improvements": [
                asdict(step) | {"total": json_number(step.total)} for step in self.improvements
            ],
        }

    @classmethod
    def _restored(cls, data: Mapping[str, Any], problem: Any) -> dict[str, Any]:
        if data["goal"] == "colors":
            colors = sorted(set((data["coloring"] or {}).values()))
            problem = Problem(problem.graph if isinstance(problem, Problem) else problem, colors)
        elif data["goal"] != "cost":
            raise ValueError(f"the goal is {data['goal']!r}")
        require_numbers(data, Real, "total", "lower_bound", optional=data["coloring"] is None)
        for step in data["improvements"]:
            require_numbers(step, Real, "total", "queries")
        steps = (
            Improvement(**step | {"source": Source(step["source"])})
            for step in data["improvements"]
        )
        return super()._restored(data, problem) | {"improvements": tuple(steps)}

    def facts(self) -> list[tuple[str, str]]:
        shared = super().facts()
        if self.goal == "colors":  # Each number of colors had a presolve of its own.
            shared = [(name, text) for name, text in shared if name != "presolve"]
        if self.total is None:
            return shared
        steps = [
            f"{step.total} ({step.source}, {_queries(step.queries)})" for step in self.improvements
        ]
        if len(steps) > _STEPS_SHOWN:
            steps[2:-2] = [f"{len(steps) - 4:,} more"]
        total = str(self.total) if self.goal == "cost" else plural(self.total, "color")
        return [("total", f"{total}, {self._standing()}"), ("steps", ", ".join(steps)), *shared]

    def _standing(self) -> str:
        best = "cheapest" if self.goal == "cost" else "fewest"
        if self.proved:
            return f"proved the {best}"
        if self.rounding:
            best += f" to within the rounding of {rounded_up(self.rounding)}"
        risk = self.miss_probability
        if self.status == Status.FOUND and risk is not None and risk < EMPTY_BOUND:
            standing = f"the {best}"
            if risk:
                standing += (
                    ", unless the search missed a better one (probability at most "
                    f"{rounded_up(risk)})"
                )
        elif self.windows:
            standing = f"not known to be the {best} (a heuristic)"
        else:
            standing = f"not known to be the {best}"
        return f"{standing}; none is below {self.lower_bound}"

    def __repr__(self) -> str:
        return f"<Best {self.status}: total {self.total} after {_queries(self.queries)}>"


def _queries(number: int) -> str:
    return plural(number, "query", "queries")
