"""The constraints that a user adds to a problem, beside its edges."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from .encoding.rules import Rule, SumRule, TableRule
from .errors import InputError, LimitError
from .support.checks import whole_number
from .support.text import in_full
from .tables.sources import is_pandas

MAX_TABLE = 2**16
"""The most combinations of colors that one :class:`Constraint` may have."""
MAX_TOTAL_SIZE = 2**28
"""The most that the sizes of one :class:`AtMost` may add up to. The same adder serves costs."""

_MOST_VERTICES = 32  # NumPy's arrays take a limited number of axes.
_NAMED_VERTICES = 6

_Lists = Mapping[Any, tuple[Any, ...]]


@dataclass(frozen=True, init=False, repr=False)
class Constraint:
    """Any test of the colors of a few vertices.

    When a problem is built, the test is called once for each combination of colors, and the problem
    keeps the answers. There may be at most 65,536 combinations.

    Args:
        vertices: the vertices that the test reads.
        test: takes their colors, one argument for each, and returns whether they are allowed.

    Raises:
        InputError: a vertex is named twice, or ``test`` cannot be called.

    >>> import operator
    >>> problem = lc.Problem(["ab", "bc"], 2, constraints=[Constraint(("a", "c"), operator.lt)])
    >>> problem.is_proper({"a": 0, "b": 1, "c": 0})
    False
    """

    vertices: tuple[Any, ...]
    test: Callable[..., Any]

    def __init__(self, vertices: Iterable[Hashable], test: Callable[..., Any]) -> None:
        if isinstance(vertices, str | bytes | set | frozenset) or not isinstance(
            vertices, Iterable
        ):
            raise InputError(
                f"a constraint takes a list or a tuple of vertices, in the order of the test's "
                f"arguments, not {vertices!r}"
            )
        object.__setattr__(self, "vertices", tuple(vertices))
        object.__setattr__(self, "test", test)
        if not callable(test):
            raise InputError(f"the test of {self!r} must be a function, not {test!r}")
        if not self.vertices or not all(isinstance(v, Hashable) for v in self.vertices):
            raise InputError(f"{self!r} must name one or more vertices")
        if len(set(self.vertices)) < len(self.vertices):
            raise InputError(f"{self!r} names a vertex twice")

    def rule(self, lists: _Lists) -> Rule:
        """Call the test on every combination of colors.

        :meta private:
        """
        _require_vertices(self, self.vertices, lists)
        colors = tuple(lists[v] for v in self.vertices)
        shape = [len(own) for own in colors]
        if math.prod(shape) > MAX_TABLE or len(shape) > _MOST_VERTICES:
            raise LimitError(
                f"{self!r} has {len(shape):,} vertices and {in_full(math.prod(shape))} "
                f"combinations of colors, and the limits are {_MOST_VERTICES} and {MAX_TABLE:,}. "
                "Split it into smaller constraints, or use AtMost for a count"
            )
        answers = [self._answer(choice) for choice in product(*colors)]
        return TableRule(
            f"constraint on {self._named}",
            self.vertices,
            colors,
            np.reshape(answers, shape).astype(bool),
        )

    def _answer(self, choice: tuple[Any, ...]) -> bool:
        try:
            answer = self.test(*choice)
        except Exception as error:
            raise InputError(
                f"the test of {self!r} raised {error!r} for the colors {choice!r}"
            ) from error
        # None is most likely a forgotten return, which would silently forbid the choice.
        if not isinstance(answer, int | np.bool_ | np.integer):
            raise InputError(
                f"the test of {self!r} must return True or False, but for the colors {choice!r} it "
                f"returned {answer!r}"
            )
        return bool(answer)

    @property
    def _named(self) -> str:
        named = [repr(v) for v in self.vertices[:_NAMED_VERTICES]]
        if len(self.vertices) > _NAMED_VERTICES:
            named.append("…")
        return ", ".join(named)

    def __repr__(self) -> str:
        return f"Constraint({self._named})"


@dataclass(frozen=True, init=False, repr=False)
class AtMost:
    """A bound on how much takes one color, such as the seats in a time slot.

    Args:
        limit: the most that the sizes of the vertices with that color may add up to.
        color: the color.
        sizes: ``{vertex: a whole number}``. A vertex that is left out counts 0. With no sizes,
            every vertex counts 1.

    Raises:
        InputError: the limit or a size is negative or not whole.

    >>> problem = lc.Problem(["ab", "bc"], ["red", "blue"], constraints=[AtMost(1, "red")])
    >>> lc.solve(problem, seed=1).coloring
    {'a': 'blue', 'b': 'red', 'c': 'blue'}
    """

    limit: int
    color: Any
    sizes: Mapping[Any, int] | None

    def __init__(self, limit: int, color: Hashable, sizes: Mapping[Any, int] | None = None) -> None:
        object.__setattr__(self, "limit", whole_number("the limit of AtMost", limit))
        object.__setattr__(self, "color", color)
        if sizes is not None:
            if not isinstance(sizes, Mapping) and not is_pandas(sizes, "Series"):
                raise InputError(f"sizes must be {{vertex: a whole number}}, not {sizes!r}")
            pairs = list(sizes.items())
            sizes = {v: whole_number(f"the size of {v!r}", size) for v, size in pairs}
            if len(sizes) < len(pairs):
                raise InputError(f"the sizes of {self!r} name a vertex twice")
        object.__setattr__(self, "sizes", sizes)

    def rule(self, lists: _Lists) -> Rule:
        """Find the vertices that may take the color.

        :meta private:
        """
        sizes = dict.fromkeys(lists, 1) if self.sizes is None else self.sizes
        _require_vertices(self, sizes, lists)
        if not any(self.color in colors for colors in lists.values()):
            raise InputError(f"the color of {self!r} is in no list")
        counted = {v: sizes[v] for v in lists if sizes.get(v) and self.color in lists[v]}
        total = sum(counted.values())
        if total > MAX_TOTAL_SIZE:
            raise LimitError(
                f"the sizes of {self!r} add up to {in_full(total)}, and the limit is "
                f"{MAX_TOTAL_SIZE:,}. Give them in a larger unit"
            )
        colors = tuple(lists[v] for v in counted)
        codes = tuple(own.index(self.color) for own in colors)
        # Any limit past the total says the same, and this one fits NumPy's integers.
        limit = min(self.limit, total)
        return SumRule(
            f"constraint {self!r}", tuple(counted), colors, tuple(counted.values()), codes, limit
        )

    def __hash__(self) -> int:
        return hash((self.limit, self.color))

    def __repr__(self) -> str:
        return f"AtMost({self.limit}, {self.color!r})"


AnyConstraint = Constraint | AtMost


@dataclass(frozen=True)
class KeptAnswers:
    """The test of a constraint that has been stored, which knows only the colors of that time."""

    colors: tuple[tuple[Any, ...], ...]
    allowed: frozenset[tuple[Any, ...]]

    def __call__(self, *choice: Any) -> bool:
        for color, known in zip(choice, self.colors, strict=True):
            if color not in known:
                raise LookupError(f"the stored constraint says nothing of the color {color!r}")
        return choice in self.allowed


def allowed_choices(rule: TableRule) -> list[tuple[Any, ...]]:
    """List the combinations of colors that a table allows."""
    return [
        tuple(colors[code] for colors, code in zip(rule.colors, codes, strict=True))
        for codes in np.argwhere(rule.allowed).tolist()
    ]


class _AsConstraint:
    """Words a rule as a constraint that needs none of the user's functions."""

    def __init__(self, given: Any) -> None:
        self.given = given

    def table(self, rule: TableRule) -> AnyConstraint:
        return Constraint(rule.vertices, KeptAnswers(rule.colors, frozenset(allowed_choices(rule))))

    def bounded_sum(self, rule: SumRule) -> AnyConstraint:
        if self.given is not None:
            return self.given
        # Presolve has made this rule, and has left in it only vertices that may take the color.
        color = rule.colors[0][rule.codes[0] or 0]
        return AtMost(rule.limit, color, dict(zip(rule.vertices, rule.sizes, strict=True)))


def storable(rule: Rule, given: AnyConstraint | None = None) -> AnyConstraint:
    """Return a constraint that means the rule and holds only data. ``given`` made the rule."""
    return rule.compiled(_AsConstraint(given))


def checked_constraints(constraints: Any) -> tuple[AnyConstraint, ...]:
    """Check the argument ``constraints``."""
    if isinstance(constraints, Constraint | AtMost):
        return (constraints,)
    if not isinstance(constraints, Iterable) or isinstance(constraints, str | Mapping):
        raise InputError(f"constraints must be a list of them, not {constraints!r}")
    given = tuple(constraints)
    for constraint in given:
        if not isinstance(constraint, Constraint | AtMost):
            raise InputError(
                f"a constraint must be lc.Constraint(vertices, test) or lc.AtMost(limit, color), "
                f"not {constraint!r}"
            )
    return given


def _require_vertices(constraint: AnyConstraint, vertices: Iterable[Any], lists: _Lists) -> None:
    for v in vertices:
        if v not in lists:
            raise InputError(f"{constraint!r} names {v!r}, which is not a vertex of the problem")
