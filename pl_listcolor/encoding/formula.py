"""The proper colorings of a problem as a formula for the SAT solver CaDiCaL."""

import time
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate, combinations
from typing import Self

from pysat.solvers import Solver

from ..support.interrupts import checkpoint
from .numbering import Edge

_FIRST_SLICE = 5000  # conflicts
# seconds; the solver holds Python's lock, so nothing can stop it within a slice
_LONGEST_SLICE = 0.5
_LONGEST_EXCLUSIVE = 32


class Formula:
    """One variable for each vertex and code. Use it in a ``with`` block, which frees the solver.

    ``cliques`` must each need all their colors. Saying so changes no answer, but spares the solver
    much work.
    """

    def __init__(
        self,
        lists: Sequence[tuple[int, ...]],
        edges: Iterable[Edge],
        cliques: Iterable[Sequence[int]] = (),
    ) -> None:
        self._first = list(accumulate(map(len, lists), initial=1))
        self._choices = [
            range(first, first + len(colors))
            for first, colors in zip(self._first, lists, strict=False)
        ]
        self._solver = Solver(name="cadical153")
        self._conflicts = _FIRST_SLICE
        for variables in self._choices:
            checkpoint()
            self._solver.add_clause(list(variables))
            if len(variables) <= _LONGEST_EXCLUSIVE:  # not needed for a right answer, but it prunes
                self._solver.append_formula([[-a, -b] for a, b in combinations(variables, 2)])
        code = cache(lambda colors: {color: i for i, color in enumerate(colors)})
        for u, v in edges:
            checkpoint()
            theirs = code(lists[v])
            shared = ((i, theirs[color]) for i, color in enumerate(lists[u]) if color in theirs)
            self._solver.append_formula(
                [[-self._first[u] - i, -self._first[v] - j] for i, j in shared]
            )
        for clique in cliques:
            places: dict[int, list[int]] = {}
            for v in clique:
                for variable, color in zip(self._choices[v], lists[v], strict=True):
                    places.setdefault(color, []).append(variable)
            self._solver.append_formula(list(places.values()))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def attempt(self, given: Iterable[tuple[int, int]] = ()) -> bool | None:
        """Whether some coloring has these vertices with these codes; None if a slice of time did
        not tell.
        """
        checkpoint()
        self._solver.conf_budget(self._conflicts)
        began = time.monotonic()
        answer: bool | None = self._solver.solve_limited(
            [self._first[v] + code for v, code in given]
        )
        if time.monotonic() - began > _LONGEST_SLICE:
            self._conflicts = max(self._conflicts // 2, 100)
        return answer

    def decide(self, given: Sequence[tuple[int, int]] = ()) -> bool:
        """The same, however long it takes."""
        while (answer := self.attempt(given)) is None:
            pass
        return answer

    def row(self) -> list[int]:
        """The codes of the coloring that was just found."""
        model = self._solver.get_model()
        return [
            next(x for x in variables if model[x - 1] > 0) - variables.start
            for variables in self._choices
        ]

    def exclude(self, row: Sequence[int]) -> None:
        """Rule out one coloring."""
        self._solver.add_clause(
            [-first - code for first, code in zip(self._first, row, strict=False)]
        )

    @property
    def propagations(self) -> int:
        """A measure of the work so far that is the same on every machine."""
        return int(self._solver.accum_stats()["propagations"])
