"""What each color costs at each vertex, scaled exactly to whole steps."""

import hashlib
import json
import math
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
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
from ..support.text import magnitude
from .coding import Coding
from .numbering import Numbering
from .rounding import Prices, on_grid, usual_grid, without_noise

CostTable = Mapping[Any, Any]
"""``{vertex: {color: cost}}``, or ``{color: cost}`` for every vertex. What is left out costs 0."""

MAX_STEPS = 2**28
_MAX_EXPONENT = 400


def exact(name: str, number: object) -> Fraction:
    """A number as it is written: the float 0.1 is a tenth."""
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
        """Check and scale a user's table. It is rounded to ``grid``, or if it has too many digits
        to be taken whole.
        """
        rows = by_vertex(numbering, table)
        prices = [
            [exact(f"the cost of {color!r} at vertex {v!r}", row.get(color, 0)) for color in colors]
            for v, colors, row in zip(numbering.vertices, numbering.labels, rows, strict=True)
        ]
        kind = _kind([number for row in rows for number in row.values()])
        for rounded in _roundings(prices, kind, grid):
            if (costs := cls._scaled(rounded, kind)).span < MAX_STEPS:
                break
        else:
            step = f"{Decimal(costs.unit.numerator) / costs.unit.denominator:.3g}"
            way = (
                f"round them with a coarse {spelled('cost_grid')}"
                if takes("cost_grid")
                else "round the costs to fewer digits"
            )
            raise InputError(
                f"the totals span {magnitude(costs.span)} steps of {step}, and the limit is"
                f" {MAX_STEPS:,} steps: {way}"
            )
        if rounded != prices:
            costs = replace(
                costs,
                errors=tuple(tuple(map(sub, *rows)) for rows in zip(prices, rounded, strict=True)),
            )
        if costs.kind is float:
            costs.require_floats()
        return costs

    def require_floats(self, times: int = 1) -> None:
        """Refuse costs whose totals, so many times over, a float cannot hold."""
        largest = max(abs(self.least), abs(self.least + self.unit * self.span))
        if largest * times > sys.float_info.max:
            raise InputError(
                f"the totals reach {magnitude(int(largest))}, too much for a float; scale the costs"
                " down"
            )

    def within(self, whole: Numbering, part: Numbering) -> "Costs":
        """The costs of a part of the problem, whose lists may have become shorter."""
        prices = []
        for label, colors in zip(part.vertices, part.labels, strict=True):
            v = whole.index[label]
            steps = dict(zip(whole.labels[v], self.steps[v], strict=True))
            prices.append([self.cheapest[v] + self.unit * steps[color] for color in colors])
        return self._scaled(prices, self.kind)

    @classmethod
    def _scaled(cls, prices: list[list[Fraction]], kind: type) -> "Costs":
        cheapest = [min(row, default=Fraction(0)) for row in prices]
        extras = [[price - low for price in row] for row, low in zip(prices, cheapest, strict=True)]
        distinct = {extra for row in extras for extra in row}
        denominator = math.lcm(*(extra.denominator for extra in distinct))
        unit = Fraction(
            math.gcd(*(int(extra * denominator) for extra in distinct)) or 1, denominator
        )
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

    def total(self, steps: int) -> Any:
        """The total at so many steps, in the user's kind of number."""
        return self.as_given(self.least + self.unit * steps)

    def as_given(self, value: Fraction) -> Any:
        """An exact total in the user's kind of number."""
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
        """The sum of the user's own costs of a coloring."""
        rows = zip(numbering.vertices, numbering.labels, self.errors, strict=False)
        error = sum(errors[colors.index(coloring[v])] for v, colors, errors in rows)
        return self.as_given(self.least + self.unit * self.steps_of(numbering, coloring) + error)

    def bound(self, steps: int) -> Any:
        """A total that the user's own costs of a coloring with so many steps are not below."""
        return self.as_given(
            self.least + self.unit * steps + sum(min(row, default=0) for row in self.errors)
        )

    def steps_of(self, numbering: Numbering, coloring: Mapping[Any, Any]) -> int:
        """The steps of a coloring."""
        rows = zip(numbering.vertices, numbering.labels, self.steps, strict=True)
        return sum(steps[colors.index(coloring[v])] for v, colors, steps in rows)

    def by_code(self, places: Iterable[Iterable[int]]) -> list[tuple[int, ...]]:
        """Each vertex's steps, given for each of its codes the place of that color in its list."""
        return [
            tuple(steps[place] for place in row)
            for steps, row in zip(self.steps, places, strict=True)
        ]

    def limit(self, below: object) -> int:
        """The steps from which a total is no longer below ``below``, held between 0 and one past
        the span.
        """
        if isinstance(below, Real) and below in (math.inf, -math.inf):
            return (self.span + 1) * (below == math.inf)
        wanted = without_noise(exact("below", below)) if self.errors else exact("below", below)
        return min(max(math.ceil((wanted - self.least) / self.unit), 0), self.span + 1)

    def table(self, numbering: Numbering) -> dict[Any, dict[Any, Fraction]]:
        """The costs again, as exact fractions."""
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
    """The arguments ``costs`` and ``below`` as a value and a limit in steps."""
    if (table is None) != (below is None):
        raise InputError(
            "costs and below go together: the oracle marks the totals below that number"
        )
    costs = None if table is None else Costs.of(numbering, table)
    if costs is not None and costs.rounding > costs.unit / 10**6:
        unit, most = (f"{float(number):.3g}" for number in (costs.unit, costs.rounding))
        warnings.warn(
            f"the oracle adds the costs in steps of {unit}, which can move a total by {most}",
            stacklevel=3,
        )
    return costs, None if costs is None else costs.limit(below)


def _roundings(prices: Prices, kind: type, grid: object) -> Iterator[Prices]:
    """The prices to try in turn, from the most faithful on."""
    if grid is not None:
        if (step := without_noise(exact(spelled("cost_grid"), grid))) <= 0:
            raise InputError(f"{spelled('cost_grid')} must be above 0, not {grid!r}")
        yield on_grid(prices, step)
        return
    yield prices
    if kind is not int:
        simple = [[*map(without_noise, row)] for row in prices]
        denominators = {price.denominator for row in simple for price in row}
        # else their common multiple has too many digits to be worth working out
        if len(denominators) < 1000:
            yield simple
        yield on_grid(prices, usual_grid(prices))


def by_vertex(numbering: Numbering, table: CostTable) -> list[Mapping[Any, Any]]:
    """Each vertex's ``{color: cost}``. Costs of colors that are in no list are likely a slip."""
    if not isinstance(table, Mapping):
        raise InputError(
            "costs must be {vertex: {color: cost}}, {color: cost} or a DataFrame, not"
            f" {type(table).__name__}"
        )
    nested = {isinstance(entry, Mapping) for entry in table.values()}
    if len(nested) > 1:
        raise InputError(
            "costs mixes {vertex: {color: cost}} with {color: cost}; give one or the other"
        )
    if True in nested:
        given = {numbering.number_of(v): row for v, row in table.items()}
        rows = [given.get(v, {}) for v in range(len(numbering.vertices))]
    else:
        rows = [table] * len(numbering.vertices)
    priced = dict.fromkeys(
        color for row in (table.values() if True in nested else [table]) for color in row
    )
    listed = {color for colors in set(numbering.labels) for color in colors}
    if foreign := [color for color in priced if color not in listed]:
        complaint = f"there is a cost for the color {foreign[0]!r}, which is in no list"
        if len(foreign) == len(priced):
            raise InputError(complaint)
        warnings.warn(complaint, stacklevel=4)
    return rows


def _kind(numbers: list[Any]) -> type:
    kinds = {int if isinstance(number, Integral) else type(number) for number in numbers} - {int}
    return kinds.pop() if kinds in ({Decimal}, {Fraction}) else float if kinds else int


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
        """The steps of each row."""
        return np.asarray(self.coding.look_up(self._flat_steps, rows).sum(axis=1))

    @cached_property
    def _flat_steps(self) -> np.ndarray:
        return np.array([step for steps in self.steps for step in steps], dtype=np.int64)
