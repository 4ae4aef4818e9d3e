"""What makes a row proper, as factors of 0 and 1 for a contraction.

An edge is one factor. A rule may read all vertices, so it is a chain of factors, each of which
joins one vertex to the *state* of the reading before it and after it. The states are further
variables, which are numbered after the vertices. A row decides all of them, so summing them out
counts it once.
"""

from collections.abc import Iterator

import numpy as np

from ...encoding.rules import DEAD, Rule
from ...layout import Layout
from ...support.interrupts import checkpoint
from .engine import TooHard
from .factors import Factor

# A factor has the square of a step's states, so past this many it cannot be stored. The bound on
# all steps together keeps a refusal to about a tenth of a second.
_MOST_STATES_OF_A_STEP = 2**14
_MOST_STATES = 250_000


class Checks:
    """The factors of one layout. Without ``wanted`` there are none.

    Attributes:
        sizes: the number of values of each vertex, and then of each state.
        scopes: the variables of each factor.
    """

    def __init__(self, layout: Layout, wanted: bool = True) -> None:
        self._coding = layout.coding
        self._edges = layout.start.open_edges if wanted else []
        self._steps: list[np.ndarray] = []
        self._states_left = _MOST_STATES
        self.sizes = list(layout.coding.sizes)
        self.scopes: list[tuple[int, ...]] = list(self._edges)
        if wanted:
            for rule in layout.coding.rules:
                self._add_chain(rule)

    @property
    def states(self) -> range:
        """The variables that are no vertices."""
        return range(len(self._coding.sizes), len(self.sizes))

    def factors(self) -> Iterator[Factor]:
        """Yield the factors, whose tables are made only now."""
        edges = len(self._edges)
        for u, v in self._edges:
            yield self._factor((u, v), self._coding.differ(u, v))
        for scope, following in zip(self.scopes[edges:], self._steps, strict=True):
            *_, after = scope
            yield self._factor(scope, following.T[:, :, None] == np.arange(self.sizes[after]))

    def _factor(self, scope: tuple[int, ...], table: np.ndarray) -> Factor:
        return Factor(tuple(v for v in scope if self.sizes[v] > 1), table.squeeze())

    def _add_chain(self, rule: Rule) -> None:
        vertices = sorted(rule.vertices)
        steps = _with_equal_states_merged(self._reachable_steps(rule, vertices))
        first = len(self.sizes)
        self.sizes += [*map(len, steps), 1]
        self._steps += steps
        self.scopes += [(v, first + i, first + i + 1) for i, v in enumerate(vertices)]

    def _reachable_steps(self, rule: Rule, vertices: list[int]) -> list[np.ndarray]:
        """Tabulate each step, with the states that can occur numbered from 0."""
        steps = []
        states = np.zeros(1, dtype=int)
        for step in rule.transitions(vertices):
            checkpoint()
            self._states_left -= len(states)
            if len(states) > _MOST_STATES_OF_A_STEP or self._states_left < 0:
                raise TooHard(f"the {rule.name} has too many partial sums to contract")
            following = step.following(states)
            states = np.unique(following[following != DEAD])
            steps.append(np.where(following == DEAD, DEAD, np.searchsorted(states, following)))
        return steps


def _with_equal_states_merged(steps: list[np.ndarray]) -> list[np.ndarray]:
    """Go backwards, and merge the states that accept the same colors from there on."""
    merged = []
    renumbered = np.zeros(steps[-1].max() + 1, dtype=int)  # Every last state accepts.
    for step in reversed(steps):
        following = np.where(step == DEAD, DEAD, renumbered[step])
        distinct, renumbered = np.unique(following, axis=0, return_inverse=True)
        merged.append(distinct)
    return merged[::-1]
