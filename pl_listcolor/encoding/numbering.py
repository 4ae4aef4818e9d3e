"""Vertices and colors as numbers, which is how all code below the user's labels sees a problem."""

import hashlib
import json
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..errors import InputError
from .rules import Rule

Edge = tuple[int, int]


def neighbor_sets(vertices: int, edges: Iterable[Edge]) -> list[set[int]]:
    """Return each vertex's neighbors."""
    around: list[set[int]] = [set() for _ in range(vertices)]
    for u, v in edges:
        around[u].add(v)
        around[v].add(u)
    return around


@dataclass(frozen=True, eq=False)
class Numbering:
    """Vertices are numbered in the graph's order, and colors in the order of first mention.

    Attributes:
        vertices: the label of each vertex.
        index: the number of each label.
        labels: each vertex's colors, as the user gave them.
        lists: the same colors as numbers.
        edges: pairs u <= v, sorted.
        rules: the constraints that some choice breaks.
    """

    vertices: tuple[Hashable, ...]
    index: Mapping[Hashable, int]
    labels: tuple[tuple[Any, ...], ...]
    lists: tuple[tuple[int, ...], ...]
    edges: tuple[Edge, ...]
    rules: tuple[Rule, ...] = ()

    @classmethod
    def of(
        cls,
        lists: Mapping[Any, tuple[Any, ...]],
        edges: Iterable[tuple[Any, Any]],
        rules: Iterable[Rule] = (),
    ) -> "Numbering":
        """Number a problem. Vertices that share one list object share its numbers too."""
        index = {v: i for i, v in enumerate(lists)}
        number: dict[Hashable, int] = {}
        shared: dict[int, tuple[int, ...]] = {}
        for colors in lists.values():
            if id(colors) not in shared:
                shared[id(colors)] = tuple(
                    number.setdefault(color, len(number)) for color in colors
                )
        pairs = ((index[u], index[v]) for u, v in edges)
        numbered = tuple(shared[id(colors)] for colors in lists.values())
        return cls(
            vertices=tuple(lists),
            index=index,
            labels=tuple(lists.values()),
            lists=numbered,
            edges=tuple(sorted((min(pair), max(pair)) for pair in pairs)),
            rules=tuple(rule.numbered(index, numbered) for rule in rules),
        )

    @cached_property
    def fingerprint(self) -> str:
        """A digest that is the same in every process and release. Journals are filed under it."""
        meaning: list[Any] = [self.lists, self.edges]
        if self.rules:
            meaning.append([[rule.vertices, *rule.content()] for rule in self.rules])
        return hashlib.sha256(json.dumps(meaning).encode()).hexdigest()

    def number_of(self, vertex: Hashable) -> int:
        """Return the number of a vertex that the user named."""
        if not isinstance(vertex, Hashable) or vertex not in self.index:
            raise InputError(f"{vertex!r} is not a vertex of the problem")
        return self.index[vertex]
