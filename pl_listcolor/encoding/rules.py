"""Constraints as the layers of the package see them.

A *rule* is a constraint that is tied to its vertices' lists. There are two kinds, a table and a
bounded sum, and nothing outside this module asks which it has. Vertices and colors are either the
user's labels or their numbers. A *code* is a color's place in the rule's own list for its vertex.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, compress
from typing import Any, NamedTuple, Protocol, Self, TypeVar

import numpy as np

DEAD = -1
"""The state of a reading that can no longer satisfy its rule."""

Lists = Mapping[Any, Sequence[Any]] | Sequence[Sequence[Any]]
_Compiled = TypeVar("_Compiled", covariant=True)


class Target(Protocol[_Compiled]):
    """Something that rules are compiled into, such as clauses, gates or a file."""

    def table(self, rule: "TableRule") -> _Compiled:
        """Compile a table."""

    def bounded_sum(self, rule: "SumRule") -> _Compiled:
        """Compile a bounded sum."""


class Transition(NamedTuple):
    """One step of reading a coloring vertex by vertex, which begins in the state 0.

    ``following`` maps states to a row for each, with the next state or ``DEAD`` for each code.
    """

    vertex: Any
    following: Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """A condition on the colors of some vertices.

    Attributes:
        name: what messages call it.
        vertices: those that it reads.
        colors: the list of each.
    """

    name: str
    vertices: tuple[Any, ...]
    colors: tuple[tuple[Any, ...], ...]

    @abstractmethod
    def holds(self, codes: Sequence[Any]) -> np.ndarray:
        """Say where it holds, given an array of codes for each of its vertices. They broadcast."""

    @property
    @abstractmethod
    def always(self) -> bool:
        """Whether every choice from the lists satisfies it."""

    @abstractmethod
    def viable(self) -> list[np.ndarray]:
        """Say for each vertex which of its codes occur in some choice that satisfies it."""

    @abstractmethod
    def transitions(self, order: Iterable[Any]) -> list[Transition]:
        """Return the steps of reading its vertices as they come in ``order``."""

    @abstractmethod
    def blockers(self, v: Any, color: Any, held: Mapping[Any, Any]) -> list[Any]:
        """Return vertices that must give up their ``held`` colors before v can take ``color``.

        Where there is a choice, those that come first in ``held`` are taken.
        """

    @abstractmethod
    def compiled(self, target: Target[_Compiled]) -> _Compiled:
        """Hand itself to the method of ``target`` that takes its kind."""

    @abstractmethod
    def content(self) -> list[Any]:
        """Return what it says of its codes, as plain numbers."""

    @abstractmethod
    def _selected(self, codes: Sequence[Sequence[int]]) -> Self:
        """Keep these codes of each vertex, in this order. ``colors`` is left to the caller."""

    @abstractmethod
    def _without(self, kept: Sequence[bool]) -> Self:
        """Let the vertices that are not kept take whatever suits it best."""

    def _matters(self) -> list[bool]:
        """Say of each vertex whether its color may make a difference."""
        return [len(colors) > 1 for colors in self.colors]

    @cached_property
    def never(self) -> bool:
        """Whether no choice from the lists satisfies it."""
        if not self.vertices:
            return not self.always
        return not all(codes.any() for codes in self.viable())

    @cached_property
    def _codes(self) -> dict[Any, dict[Any, int]]:
        return {
            v: {color: code for code, color in enumerate(colors)}
            for v, colors in zip(self.vertices, self.colors, strict=True)
        }

    def holds_for(self, coloring: Mapping[Any, Any]) -> bool:
        """Say whether it holds for a choice from the lists."""
        return bool(self.holds([self._codes[v][coloring[v]] for v in self.vertices]))

    def holds_in(self, rows: np.ndarray) -> np.ndarray:
        """Say in which rows of codes it holds. Its vertices must be numbers."""
        return self.holds([rows[:, v] for v in self.vertices])

    def restrains(self, v: Any, color: Any) -> bool:
        """Say quickly whether it may ever keep one of its vertices from taking a color."""
        return True

    def within(self, lists: Lists) -> Self:
        """Return the same rule on lists that are shorter, or in another order."""
        colors = tuple(tuple(lists[v]) for v in self.vertices)
        if colors == self.colors:
            return self
        codes = [[self._codes[v][color] for color in lists[v]] for v in self.vertices]
        return replace(self._selected(codes), colors=colors)

    def given(self, fixed: Mapping[Any, Any], lists: Mapping[Any, Sequence[Any]]) -> Self:
        """Return what it asks of the vertices in ``lists``, once some others have ``fixed`` colors.

        It assumes the best of any vertex that is in neither.
        """
        narrowed: dict[Any, Sequence[Any]] = {}
        for v, colors in zip(self.vertices, self.colors, strict=True):
            narrowed[v] = lists.get(v, [fixed[v]] if v in fixed else colors)
        return self.within(narrowed)._reading([v in lists for v in self.vertices])

    def simplified(self) -> Self:
        """Leave out the vertices whose colors make no difference, such as those with only one."""
        return self._reading(self._matters())

    def numbered(self, index: Mapping[Any, int], lists: Sequence[tuple[int, ...]]) -> Self:
        """Replace the labels by the numbers of a problem that has the same lists."""
        vertices = tuple(index[v] for v in self.vertices)
        return replace(self, vertices=vertices, colors=tuple(lists[v] for v in vertices))

    def _reading(self, kept: Sequence[bool]) -> Self:
        if all(kept):
            return self
        vertices = tuple(compress(self.vertices, kept))
        colors = tuple(compress(self.colors, kept))
        return replace(self._without(kept), vertices=vertices, colors=colors)

    def _places_in(self, order: Iterable[Any]) -> list[int]:
        place = {v: i for i, v in enumerate(self.vertices)}
        return [place[v] for v in order if v in place]


@dataclass(frozen=True, eq=False)
class TableRule(Rule):
    """A rule with an entry for each choice of colors. ``allowed`` has an axis for each vertex."""

    allowed: np.ndarray

    def holds(self, codes: Sequence[Any]) -> np.ndarray:
        return self.allowed[tuple(codes)]

    @property
    def always(self) -> bool:
        return bool(self.allowed.all())

    def viable(self) -> list[np.ndarray]:
        axes = set(range(self.allowed.ndim))
        return [np.asarray(self.allowed.any(axis=tuple(axes - {axis}))) for axis in sorted(axes)]

    def transitions(self, order: Iterable[Any]) -> list[Transition]:
        """Read the vertices. A state is the number of the choice so far."""
        places = self._places_in(order)
        table = self.allowed.transpose(places)
        steps = []
        for read, place in enumerate(places, start=1):
            choices = math.prod(table.shape[:read])
            is_alive = table.reshape(choices, -1).any(axis=1)
            states = np.where(is_alive, np.arange(choices), DEAD).reshape(-1, table.shape[read - 1])
            steps.append(Transition(self.vertices[place], states.__getitem__))
        return steps

    def blockers(self, v: Any, color: Any, held: Mapping[Any, Any]) -> list[Any]:
        fixed = {u: own for u, own in held.items() if u in self._codes} | {v: color}

        def is_possible() -> bool:
            index = [self._codes[u][fixed[u]] if u in fixed else slice(None) for u in self.vertices]
            return bool(self.allowed[tuple(index)].any())

        leaving = []
        for u in list(fixed):
            if u != v and not is_possible():
                del fixed[u]
                leaving.append(u)
        return leaving

    def compiled(self, target: Target[_Compiled]) -> _Compiled:
        return target.table(self)

    def content(self) -> list[Any]:
        return ["table", np.packbits(self.allowed).tolist()]

    def _selected(self, codes: Sequence[Sequence[int]]) -> Self:
        return replace(self, allowed=self.allowed[np.ix_(*(np.array(own, int) for own in codes))])

    def _without(self, kept: Sequence[bool]) -> Self:
        axes = tuple(axis for axis, is_kept in enumerate(kept) if not is_kept)
        return replace(self, allowed=np.asarray(self.allowed.any(axis=axes)))


@dataclass(frozen=True, eq=False)
class SumRule(Rule):
    """The rule that the ``sizes`` of the vertices that take one color add up to at most ``limit``.

    Attributes:
        sizes: each is above 0.
        codes: the code of that color at each vertex, or None where the list lacks it.
    """

    sizes: tuple[int, ...]
    codes: tuple[int | None, ...]
    limit: int

    @cached_property
    def loads(self) -> list[np.ndarray]:
        """What each code of each vertex adds to the sum."""
        return [
            np.where(np.arange(len(colors)) == code, size, 0)
            for colors, code, size in zip(self.colors, self.codes, self.sizes, strict=True)
        ]

    @cached_property
    def _forced(self) -> list[int]:
        """What each vertex adds in any case."""
        rows = zip(self.colors, self.codes, self.sizes, strict=True)
        return [size if code is not None and len(colors) == 1 else 0 for colors, code, size in rows]

    def holds(self, codes: Sequence[Any]) -> np.ndarray:
        total = sum(loads[own] for loads, own in zip(self.loads, codes, strict=True))
        return np.asarray(total <= self.limit)

    @property
    def always(self) -> bool:
        pairs = zip(self.codes, self.sizes, strict=True)
        return sum(size for code, size in pairs if code is not None) <= self.limit

    def viable(self) -> list[np.ndarray]:
        room = self.limit - sum(self._forced)
        pairs = zip(self.loads, self._forced, strict=True)
        return [loads - forced <= room for loads, forced in pairs]

    def transitions(self, order: Iterable[Any]) -> list[Transition]:
        """Read the vertices. A state is the sum so far."""

        def adding(loads: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
            def following(states: np.ndarray) -> np.ndarray:
                sums = states[:, None] + loads
                return np.where(sums <= self.limit, sums, DEAD)

            return following

        places = self._places_in(order)
        return [Transition(self.vertices[place], adding(self.loads[place])) for place in places]

    @cached_property
    def _loads_by_label(self) -> dict[tuple[Any, Any], int]:
        rows = zip(self.vertices, self.colors, self.codes, self.sizes, strict=True)
        return {(v, colors[code]): size for v, colors, code, size in rows if code is not None}

    def restrains(self, v: Any, color: Any) -> bool:
        return (v, color) in self._loads_by_label

    def blockers(self, v: Any, color: Any, held: Mapping[Any, Any]) -> list[Any]:
        loads = self._loads_by_label
        holders = {u: loads[u, own] for u, own in held.items() if (u, own) in loads and u != v}
        excess = loads.get((v, color), 0) + sum(holders.values()) - self.limit
        if excess <= 0:
            return []
        for u, size in holders.items():
            if size >= excess:
                return [u]
        too_few = sum(freed < excess for freed in accumulate(holders.values()))
        return list(holders)[: too_few + 1]

    def compiled(self, target: Target[_Compiled]) -> _Compiled:
        return target.bounded_sum(self)

    def content(self) -> list[Any]:
        return ["sum", self.sizes, self.codes, self.limit]

    def _selected(self, codes: Sequence[Sequence[int]]) -> Self:
        pairs = zip(self.codes, codes, strict=True)
        moved = (kept.index(code) if code in kept else None for code, kept in pairs)
        return replace(self, codes=tuple(moved))

    def _matters(self) -> list[bool]:
        pairs = zip(self.colors, self.codes, strict=True)
        return [code is not None and len(colors) > 1 for colors, code in pairs]

    def _without(self, kept: Sequence[bool]) -> Self:
        dropped = [not is_kept for is_kept in kept]
        return replace(
            self,
            sizes=tuple(compress(self.sizes, kept)),
            codes=tuple(compress(self.codes, kept)),
            limit=self.limit - sum(compress(self._forced, dropped)),
        )


def binding(rules: Iterable[Rule]) -> tuple[Rule, ...]:
    """Return the rules that some choice breaks, each on the vertices that make a difference."""
    return tuple(rule.simplified() for rule in rules if not rule.always)


def read_by(rules: Collection[Rule]) -> set[Any]:
    """Return the vertices that any of the rules reads."""
    return {v for rule in rules for v in rule.vertices}
