"""The proper colorings of a problem as a formula for the SAT solver CaDiCaL."""

import time
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate, combinations, pairwise
from typing import Self

from pysat.solvers import Solver

from ..support.interrupts import checkpoint
from .clauses import RuleClauses
from .numbering import Edge
from .rules import Rule

# The solver holds Python's lock, so nothing can stop it within a slice of conflicts. A slice begins
# at this size, and is halved while it takes longer than these seconds.
_FIRST_SLICE = 5000
_LONGEST_SLICE = 0.5
# Saying that a vertex has only one color takes a clause for each pair, which for a longer list
# costs more than it prunes.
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
        rules: Iterable[Rule] = (),
    ) -> None:
        self._first = list(accumulate(map(len, lists), initial=1))
        self._choices = [range(first, end) for first, end in pairwise(self._first)]
        self._solver = Solver(name="cadical153")
        self._conflicts = _FIRST_SLICE
        self._add_vertices()
        self._add_edges(lists, edges)
        self._add_cliques(lists, cliques)
        clauses = RuleClauses(self._choices, self._first[-1] - 1)
        for rule in rules:
            checkpoint()
            self._solver.append_formula(list(rule.within(lists).compiled(clauses)))

    def _add_vertices(self) -> None:
        for variables in self._choices:
            checkpoint()
            self._solver.add_clause(list(variables))
            if len(variables) <= _LONGEST_EXCLUSIVE:  # The answer is right without it.
                self._solver.append_formula([[-a, -b] for a, b in combinations(variables, 2)])

    def _add_edges(self, lists: Sequence[tuple[int, ...]], edges: Iterable[Edge]) -> None:
        @cache
        def codes_of(colors: tuple[int, ...]) -> dict[int, int]:
            return {color: code for code, color in enumerate(colors)}

        for u, v in edges:
            checkpoint()
            code_at_v = codes_of(lists[v])
            not_both = [
                [-(self._first[u] + code), -(self._first[v] + code_at_v[color])]
                for code, color in enumerate(lists[u])
                if color in code_at_v
            ]
            self._solver.append_formula(not_both)

    def _add_cliques(
        self, lists: Sequence[tuple[int, ...]], cliques: Iterable[Sequence[int]]
    ) -> None:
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
        """Say whether some coloring gives these vertices these codes, or None if one slice did not
        tell.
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
        """Answer the question of :meth:`attempt`, however long it takes."""
        while (answer := self.attempt(given)) is None:
            pass
        return answer

    def row(self) -> list[int]:
        """Return the codes of the coloring that was just found."""
        model = self._solver.get_model()
        row = []
        for variables in self._choices:
            chosen = next(variable for variable in variables if model[variable - 1] > 0)
            row.append(chosen - variables.start)
        return row

    def require(self, v: int, code: int) -> None:
        """Rule out the colorings in which v has another code."""
        for other, variable in enumerate(self._choices[v]):
            if other != code:
                self._solver.add_clause([-variable])

    def exclude(self, row: Sequence[int]) -> None:
        """Rule out one coloring."""
        self._solver.add_clause(
            [-first - code for first, code in zip(self._first, row, strict=False)]
        )

    @property
    def propagations(self) -> int:
        """A measure of the work so far that is the same on every machine."""
        return int(self._solver.accum_stats()["propagations"])
