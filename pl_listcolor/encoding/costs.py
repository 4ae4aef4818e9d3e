"""What each color costs at each vertex, scaled exactly to whole steps."""

import hashlib
import json
import math
import sys
import warnings
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Rational, Real
from operator import sub
from typing import Any

import numpy as np

from ..errors import InputError
from ..support.advice import spelled, takes
from ..support.text import in_full
from .coding import Coding
from .numbering import Numbering
from .rounding import CostRows, on_grid, roundings, without_noise

CostTable = Mapping[Any, Any]
"""``{vertex: {color: cost}}``, or ``{color: cost}`` for every vertex. What is left out costs 0."""

# Sums of steps stay well within 32-bit integers, and the adder's angles within a float's precision.
MAX_STEPS = 2**28
# This is somewhat past the range of a float, and keeps 1e999999 from filling the memory.
_MAX_EXPONENT = 400


def exact(name: str, number: object) -> Fraction:
    """Take a number as it is written, so that the float 0.1 is a tenth."""
    if isinstance(number, Rational) and not isinstance(number, bool):
        return Fraction(int(number.numerator), int(number.denominator))
    if isinstance(number, Real | Decimal) and not isinstance(number, bool):
        written = Decimal(str(number))
        if written.is_finite() and abs(written.adjusted()) <= _MAX_EXPONENT:
            return Fraction(written)
    raise InputError(f"{name} must be a finite number, not {number!r}")


@dataclass(frozen=True)
class Costs:
    """A coloring's total is ``least`` plus ``unit`` times the sum of its steps.

    Attributes:
        steps: for each vertex and each color of its list, how much more that costs than the list's
            cheapest.
        unit: what one step costs.
        cheapest: the cost of each vertex's cheapest color. Their sum is ``least``.
        kind: the type in which totals are given back: int, float, Decimal or Fraction.
        errors: if the costs were rounded, by how much the user's own exceed them, in the shape of
            ``steps``.
    """

    steps: tuple[tuple[int, ...], ...]
    unit: Fraction
    cheapest: tuple[Fraction, ...]
    kind: type
    errors: tuple[tuple[Fraction, ...], ...] = ()

    @classmethod
    def of(cls, numbering: Numbering, table: CostTable, grid: object = None) -> "Costs":
        """Check and scale a user's table.

        It is rounded if ``grid`` is given, or if it has too many digits to be taken whole.
        """
        rows = by_vertex(numbering, table)
        given = [
            [exact(f"the cost of {color!r} at vertex {v!r}", row.get(color, 0)) for color in colors]
            for v, colors, row in zip(numbering.vertices, numbering.labels, rows, strict=True)
        ]
        kind = _kind([number for row in rows for number in row.values()])
        for rounded in _roundings(given, kind, grid):
            costs = cls._scaled(rounded, kind)
            if costs.span < MAX_STEPS:
                break
        else:
            raise _too_many_steps(costs)
        if rounded != given:
            errors = (tuple(map(sub, *pair)) for pair in zip(given, rounded, strict=True))
            costs = replace(costs, errors=tuple(errors))
        if costs.kind is float:
            costs.require_floats()
        return costs

    def require_floats(self, times: int = 1) -> None:
        """Refuse costs whose totals, so many times over, a float cannot hold."""
        largest = max(abs(self.least), abs(self.least + self.unit * self.span))
        if largest * times > sys.float_info.max:
            raise InputError(
                f"the totals reach {in_full(int(largest))}, too much for a float; scale the "
                "costs down"
            )

    def within(self, whole: Numbering, part: Numbering) -> "Costs":
        """Return the costs of a part of the problem, whose lists may have become shorter."""
        rows = []
        for label, colors in zip(part.vertices, part.labels, strict=True):
            v = whole.index[label]
            steps = dict(zip(whole.labels[v], self.steps[v], strict=True))
            rows.append([self.cheapest[v] + self.unit * steps[color] for color in colors])
        return self._scaled(rows, self.kind)

    @classmethod
    def _scaled(cls, rows: CostRows, kind: type) -> "Costs":
        """Take as the unit the greatest common divisor of what colors cost beyond the cheapest."""
        cheapest = [min(row, default=Fraction(0)) for row in rows]
        extras = [[cost - low for cost in row] for row, low in zip(rows, cheapest, strict=True)]
        distinct = {extra for row in extras for extra in row}
        denominator = math.lcm(*(extra.denominator for extra in distinct))
        numerator = math.gcd(*(int(extra * denominator) for extra in distinct))
        unit = Fraction(numerator or 1, denominator)
        steps = tuple(tuple(int(extra / unit) for extra in row) for row in extras)
        return cls(steps, unit, tuple(cheapest), kind)

    @cached_property
    def span(self) -> int:
        """The steps of the dearest choice from the lists."""
        return sum(max(row, default=0) for row in self.steps)

    @cached_property
    def least(self) -> Fraction:
        """The total if every vertex could have its cheapest color."""
        return sum(self.cheapest, Fraction(0))

    @cached_property
    def fingerprint(self) -> str:
        """A digest that is the same in every process and release. Journals are filed under it."""
        return hashlib.sha256(
            json.dumps([self.steps, str(self.unit), str(self.least)]).encode()
        ).hexdigest()

    @cached_property
    def unrounded(self) -> "Costs":
        """The user's own costs, which are the same on every grid."""
        if not self.errors:
            return self
        rows = [
            [low + self.unit * step + error for step, error in zip(steps, errors, strict=True)]
            for low, steps, errors in zip(self.cheapest, self.steps, self.errors, strict=True)
        ]
        return self._scaled(rows, self.kind)

    def total(self, steps: int) -> Any:
        """Return the total at so many steps, in the user's kind of number."""
        return self.as_given(self.least + self.unit * steps)

    def as_given(self, value: Fraction) -> Any:
        """Convert an exact total to the user's kind of number."""
        if self.kind is Decimal:
            with localcontext(prec=4 * _MAX_EXPONENT):
                return Decimal(value.numerator) / value.denominator
        return self.kind(value)

    @property
    def rounding(self) -> Fraction:
        """The most by which a coloring that is cheapest on the rounded costs can be dearer than the
        true cheapest.
        """
        return sum((max(row) - min(row) for row in self.errors if row), Fraction(0))

    def total_of(self, numbering: Numbering, coloring: Mapping[Any, Any]) -> Any:
        """Add up the user's own costs of a coloring."""
        rows = zip(numbering.vertices, numbering.labels, self.errors, strict=False)
        error = sum(errors[colors.index(coloring[v])] for v, colors, errors in rows)
        return self.as_given(self.least + self.unit * self.steps_of(numbering, coloring) + error)

    def bound(self, steps: int) -> Any:
        """Return a total that no coloring of so many steps is below, in the user's own costs."""
        least_error = sum(min(row, default=0) for row in self.errors)
        return self.as_given(self.least + self.unit * steps + least_error)

    def steps_of(self, numbering: Numbering, coloring: Mapping[Any, Any]) -> int:
        """Add up the steps of a coloring."""
        rows = zip(numbering.vertices, numbering.labels, self.steps, strict=True)
        return sum(steps[colors.index(coloring[v])] for v, colors, steps in rows)

    def by_code(self, places: Iterable[Iterable[int]]) -> list[tuple[int, ...]]:
        """Return each vertex's steps by code, given the place in its list of each code's color."""
        return [
            tuple(steps[place] for place in row)
            for steps, row in zip(self.steps, places, strict=True)
        ]

    def limit(self, below: object) -> int:
        """Return the fewest steps whose total is not below ``below``, from 0 to one past the
        span.
        """
        if isinstance(below, Real) and below in (math.inf, -math.inf):
            return self.span + 1 if below == math.inf else 0
        wanted = exact("below", below)
        if self.errors:
            wanted = without_noise(wanted)
        steps = math.ceil((wanted - self.least) / self.unit)
        return min(max(steps, 0), self.span + 1)

    def table(self, numbering: Numbering) -> dict[Any, dict[Any, Fraction]]:
        """Return the costs again, as exact fractions."""
        rows = zip(numbering.vertices, numbering.labels, self.steps, self.cheapest, strict=True)
        return {
            v: {
                color: cheapest + self.unit * step
                for color, step in zip(colors, steps, strict=True)
            }
            for v, colors, steps, cheapest in rows
        }


def scaled_costs(
    numbering: Numbering, table: CostTable | None, below: Any
) -> tuple[Costs | None, int | None]:
    """Turn the arguments ``costs`` and ``below`` into scaled costs and a limit in steps."""
    if (table is None) != (below is None):
        raise InputError(
            "costs and below go together: the oracle marks the totals below that number"
        )
    if table is None:
        return None, None
    costs = Costs.of(numbering, table)
    if costs.rounding > costs.unit / 10**6:
        warnings.warn(
            f"the oracle adds the costs in steps of {float(costs.unit):.3g}, which can move a "
            f"total by {float(costs.rounding):.3g}",
            stacklevel=3,
        )
    return costs, costs.limit(below)


def _roundings(costs: CostRows, kind: type, grid: object) -> Iterable[CostRows]:
    """Return the forms of the costs to try in turn. Whole costs are rounded only on request."""
    if grid is None:
        return [costs] if kind is int else roundings(costs)
    step = without_noise(exact(spelled("cost_grid"), grid))
    if step <= 0:
        raise InputError(f"{spelled('cost_grid')} must be above 0, not {grid!r}")
    return [on_grid(costs, step)]


def _too_many_steps(costs: Costs) -> InputError:
    step = Decimal(costs.unit.numerator) / costs.unit.denominator
    if takes("cost_grid"):
        advice = f"round them with a coarse {spelled('cost_grid')}"
    else:
        advice = "round the costs to fewer digits"
    return InputError(
        f"the totals span {in_full(costs.span)} steps of {step:.3g}, and the limit is "
        f"{MAX_STEPS:,} steps: {advice}"
    )


def by_vertex(numbering: Numbering, table: CostTable) -> list[Mapping[Any, Any]]:
    """Return each vertex's ``{color: cost}``."""
    if not isinstance(table, Mapping):
        raise InputError(
            "costs must be {vertex: {color: cost}}, {color: cost} or a DataFrame, "
            f"not {type(table).__name__}"
        )
    is_nested = [isinstance(entry, Mapping) for entry in table.values()]
    if not any(is_nested):
        _check_colors(numbering, table)
        return [table] * len(numbering.vertices)
    if not all(is_nested):
        raise InputError(
            "costs mixes {vertex: {color: cost}} with {color: cost}; give one or the other"
        )
    rows = {numbering.number_of(v): row for v, row in table.items()}
    _check_colors(numbering, dict.fromkeys(color for row in table.values() for color in row))
    return [rows.get(v, {}) for v in range(len(numbering.vertices))]


def _check_colors(numbering: Numbering, with_a_cost: Collection[Any]) -> None:
    """Warn of a cost for a color that is in no list, and refuse costs that are all of that kind."""
    listed = {color for colors in set(numbering.labels) for color in colors}
    foreign = [color for color in with_a_cost if color not in listed]
    if not foreign:
        return
    complaint = f"there is a cost for the color {foreign[0]!r}, which is in no list"
    if len(foreign) == len(with_a_cost):
        raise InputError(complaint)
    warnings.warn(complaint, stacklevel=5)


def _kind(numbers: list[Any]) -> type:
    """Choose the type of the totals: the one exact type that the user wrote, or else float."""
    kinds = {type(number) for number in numbers if not isinstance(number, Integral)}
    if not kinds:
        return int
    return kinds.pop() if kinds in ({Decimal}, {Fraction}) else float


@dataclass(frozen=True, eq=False)
class Threshold:
    """The condition that a row's steps add up to less than ``limit``."""

    costs: Costs
    coding: Coding
    limit: int

    @cached_property
    def steps(self) -> list[tuple[int, ...]]:
        """Each vertex's steps, by code."""
        return self.costs.by_code(self.coding.places)

    @property
    def binds(self) -> bool:
        """Whether any row fails it."""
        return self.limit <= self.costs.span

    def totals(self, rows: np.ndarray) -> np.ndarray:
        """Add up the steps of each row."""
        return np.asarray(self.coding.look_up(self._flat_steps, rows).sum(axis=1))

    @cached_property
    def _flat_steps(self) -> np.ndarray:
        return np.array([step for steps in self.steps for step in steps], dtype=np.int64)
