"""Rules as clauses for the SAT solver. A literal is a variable's number, negated for "not"."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np
from pysat.card import CardEnc, EncType

from .rules import SumRule, TableRule

Clause = list[int]

# A counter in unary lets the solver reason best, and takes the vertices times the limit in clauses.
# Past this many, a binary adder is used, which grows with the logarithm of the limit.
_LARGEST_COUNTER = 50_000


class RuleClauses:
    """Writes the clauses of rules.

    Args:
        choices: for each vertex, the variable of each code.
        last_variable: the highest that is in use. Further ones are made as they are needed.
    """

    def __init__(self, choices: Sequence[range], last_variable: int) -> None:
        self._choices = choices
        self._last_variable = last_variable

    def table(self, rule: TableRule) -> Iterator[Clause]:
        """Forbid each choice that the table forbids."""
        for codes in np.argwhere(~rule.allowed).tolist():
            yield [-self._choices[v][code] for v, code in zip(rule.vertices, codes, strict=True)]

    def bounded_sum(self, rule: SumRule) -> Iterator[Clause]:
        """Add the sizes up, and forbid a total past the limit."""
        sizes = {
            self._choices[v][code]: size
            for v, code, size in zip(rule.vertices, rule.codes, rule.sizes, strict=True)
            if code is not None
        }
        common = max(sizes.values())
        most_vertices = rule.limit // common
        all_equal = min(sizes.values()) == common
        if all_equal and len(sizes) * most_vertices <= _LARGEST_COUNTER:
            counter = CardEnc.atmost(
                list(sizes), most_vertices, self._last_variable, encoding=EncType.seqcounter
            )
            self._last_variable = max(self._last_variable, counter.nv)
            yield from counter.clauses
        else:
            yield from self._by_adder(sizes, rule.limit)

    def _by_adder(self, sizes: dict[int, int], limit: int) -> Iterator[Clause]:
        zero = self._new_variable()
        yield [-zero]
        # The total has at most these bits, so the last column carries nothing.
        places = range(max(sum(sizes.values()), limit).bit_length())
        total = []
        carries: list[int] = []
        for place in places:
            column = deque(variable for variable, size in sizes.items() if (size >> place) & 1)
            column.extend(carries)
            carries = []
            while len(column) > 1:
                inputs = [column.popleft() if column else zero for _ in range(3)]
                column.append(self._new_variable())
                carries.append(self._new_variable())
                yield from _full_adder(inputs, column[-1], carries[-1])
            total.append(column[0] if column else zero)

        # A total is past the limit if it has a 1 where the limit has a 0, and all its higher 1s.
        for place in places:
            if not (limit >> place) & 1:
                higher = [above for above in places[place + 1 :] if (limit >> above) & 1]
                yield [-total[bit] for bit in (place, *higher)]

    def _new_variable(self) -> int:
        self._last_variable += 1
        return self._last_variable


def _full_adder(inputs: Sequence[int], parity: int, majority: int) -> Iterator[Clause]:
    for values in product((0, 1), repeat=3):
        other_values = [-bit if value else bit for bit, value in zip(inputs, values, strict=True)]
        yield [*other_values, parity if sum(values) % 2 else -parity]
    for first, second in combinations(inputs, 2):
        yield [-first, -second, majority]
        yield [first, second, -majority]
