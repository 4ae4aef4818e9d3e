"""How two lists overlap: all that an edge's circuit depends on, and so the key of its caches."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..circuit import Literal, bit_width, code_literals


class Overlap(NamedTuple):
    """Two list lengths, and for each shared color its code at either end."""

    colors_u: int
    colors_v: int
    pairs: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, list_u: Sequence[Hashable], list_v: Sequence[Hashable]) -> "Overlap":
        """Return the overlap of two lists whose colors are coded by position."""
        code_v = {color: j for j, color in enumerate(list_v)}
        pairs = tuple((i, code_v[color]) for i, color in enumerate(list_u) if color in code_v)
        return cls(len(list_u), len(list_v), pairs)

    @property
    def bits(self) -> int:
        """The wires of both vertices."""
        return bit_width(self.colors_u) + bit_width(self.colors_v)

    @property
    def aligned(self) -> bool:
        """Whether both ends have the same colors under the same codes."""
        same_colors = self.colors_u == self.colors_v == len(self.pairs)
        return same_colors and all(i == j for i, j in self.pairs)

    def state(self, i: int, j: int) -> int:
        """Return the basis state in which the ends hold the codes i and j."""
        return i << bit_width(self.colors_v) | j

    def conflicts(self, wires: Sequence[int]) -> list[list[Literal]]:
        """Return, for each shared color, the bits that say that both ends hold it."""
        cut = bit_width(self.colors_u)
        return [
            code_literals(i, self.colors_u, wires[:cut])
            + code_literals(j, self.colors_v, wires[cut:])
            for i, j in self.pairs
        ]
