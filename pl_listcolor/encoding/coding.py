"""Which code stands for which color, and on which wires it lies."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from .numbering import Numbering
from .rules import Rule

# Rows are checked so many entries at a time, which keeps the temporaries to some tens of MiB.
_BATCH = 1 << 22


@dataclass(frozen=True, eq=False)
class Coding:
    """The codes of a layout. A *row* holds one code for each vertex.

    Attributes:
        numbering: the problem.
        orders: each vertex's color numbers, by code.
        registers: each vertex's places among the vertex wires, high bit first.
    """

    numbering: Numbering
    orders: tuple[tuple[int, ...], ...]
    registers: tuple[tuple[int, ...], ...]

    @cached_property
    def sizes(self) -> list[int]:
        """The length of each list."""
        return [len(order) for order in self.orders]

    @cached_property
    def places(self) -> list[tuple[int, ...]]:
        """For each vertex and each code, the place of that color in the vertex's list."""

        @cache
        def places(given: tuple[int, ...], order: tuple[int, ...]) -> tuple[int, ...]:
            place = {color: i for i, color in enumerate(given)}
            return tuple(place[color] for color in order)

        return list(map(places, self.numbering.lists, self.orders))

    def colors(self, v: int) -> tuple[Any, ...]:
        """Return the user's labels of one vertex's colors, by code."""
        return tuple(self.numbering.labels[v][place] for place in self.places[v])

    def coloring(self, row: np.ndarray) -> dict[Any, Any]:
        """Translate one row within the lists into the user's labels."""
        columns = zip(
            self.numbering.vertices, self.numbering.labels, self.places, row.tolist(), strict=True
        )
        return {vertex: labels[places[code]] for vertex, labels, places, code in columns}

    def colorings(self, rows: np.ndarray) -> list[dict[Any, Any] | None]:
        """Translate each row into the user's labels, or into None if a code is outside the
        lists.
        """
        return [
            self.coloring(row) if inside else None
            for row, inside in zip(rows, self.inside(rows), strict=True)
        ]

    @cached_property
    def owners(self) -> np.ndarray:
        """For each vertex wire, its vertex."""
        return np.array(
            [v for v, register in enumerate(self.registers) for _ in register], dtype=int
        )

    @cached_property
    def shifts(self) -> np.ndarray:
        """For each vertex wire, which bit of the code it holds."""
        return np.array(
            [shift for wires in self.registers for shift in reversed(range(len(wires)))], dtype=int
        )

    def rows(self, bits: np.ndarray) -> np.ndarray:
        """Read samples of the vertex wires as rows."""
        rows = np.zeros((len(bits), len(self.orders)), dtype=np.int16)
        for shift in np.unique(self.shifts).tolist():
            wires = self.shifts == shift
            rows[:, self.owners[wires]] += bits[:, wires].astype(np.int16) << shift
        return rows

    def inside(self, rows: np.ndarray) -> np.ndarray:
        """Say which rows hold only codes of the lists."""
        return np.asarray((rows < self._sizes).all(axis=1))

    def conflicts(self, rows: np.ndarray) -> np.ndarray:
        """Count the edges whose ends have one color, for each row within the lists."""
        first, second = self._ends
        counts = np.zeros(len(rows), dtype=int)
        step = _BATCH // (len(first) + len(self.orders) + 1) + 1
        for start in range(0, len(rows), step):
            colors = self.look_up(self._flat_colors, rows[start : start + step]).T.copy()
            counts[start : start + step] = (colors[first] == colors[second]).sum(axis=0)
        return counts

    @cached_property
    def rules(self) -> list[Rule]:
        """The problem's rules, on these codes."""
        return [rule.within(self.orders) for rule in self.numbering.rules]

    def proper(self, rows: np.ndarray) -> np.ndarray:
        """Say which rows within the lists have no conflict and break no rule."""
        proper = self.conflicts(rows) == 0
        for rule in self.rules:
            proper &= rule.holds_in(rows)
        return np.asarray(proper)

    def look_up(self, flat: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Replace each code by its entry in ``flat``, which holds all vertices' values one after
        another.
        """
        return flat[self._offsets + rows]

    def differ(self, u: int, v: int) -> np.ndarray:
        """Tabulate for which codes of u and v the colors differ."""
        return np.not_equal.outer(self.orders[u], self.orders[v])

    @cached_property
    def _sizes(self) -> np.ndarray:
        return np.array(self.sizes, dtype=int)

    @cached_property
    def _offsets(self) -> np.ndarray:
        return np.cumsum(self._sizes) - self._sizes

    @cached_property
    def _flat_colors(self) -> np.ndarray:
        return np.array([color for order in self.orders for color in order], dtype=np.int32)

    @cached_property
    def _ends(self) -> np.ndarray:
        return np.array(self.numbering.edges, dtype=int).reshape(-1, 2).T
