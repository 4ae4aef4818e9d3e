"""The select lines of a conditional U_v, which tell it which of its vertex's colors are taken.

They are either the parents' own wires, which takes no work wire but a rotation for every
combination of their colors, or one flag for each color. A selector holds no vertex numbers, so
vertices in the same situation share one circuit.

A set of codes is a bit mask here. The select lines are numbered from 0, and bit i of a *state* is
line i.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from ...start.distribution import Start
from ..circuit import bit_width

# Six flags take 64 rotations, which is about what their counters would cost.
_LONGEST_UNCOUNTED = 6
_IMPOSSIBLE = -1


@dataclass(frozen=True)
class ParentSelector:
    """Read the wires of the competitors, which are the parents that may or may not take a color.

    Attributes:
        colors: the length of the list.
        sure: the codes that are taken in any case.
        competitors: for each of them and each of its codes, what that takes; -1 if it never has the
            code. A competitor's wires are controls in turn, low bit first.
        coins: whether the vertex draws by coins.
    """

    colors: int
    sure: int
    competitors: tuple[tuple[int, ...], ...]
    coins: bool = False

    @property
    def width(self) -> int:
        """The number of controls."""
        return sum(bit_width(len(competitor)) for competitor in self.competitors)

    def states(self) -> Iterator[tuple[int, int]]:
        """Yield each state that can occur, with what is taken in it."""
        options = [
            [code for code, takes in enumerate(competitor) if takes != _IMPOSSIBLE]
            for competitor in self.competitors
        ]
        for codes in product(*options):
            state = 0
            for competitor, code in zip(self.competitors[::-1], codes[::-1], strict=True):
                state = state << bit_width(len(competitor)) | code
            yield state, self._taken[state]

    def reading(self, halves: tuple[range, range]) -> tuple[list[int], list[int]]:
        """Return the lines that decide between two halves, and what is taken at each of their
        values.
        """
        return list(range(self.width)), self._taken

    @cached_property
    def _taken(self) -> list[int]:
        taken = [self.sure]
        for competitor in self.competitors:
            padded = [*competitor, *[0] * (2 ** bit_width(len(competitor)) - len(competitor))]
            taken = [before | max(takes, 0) for takes in padded for before in taken]
        return taken


@dataclass(frozen=True)
class FlagSelector:
    """Read one flag for each contested code, which is 1 if it is not free.

    With even weights only the number of free colors in each half of a list matters. So a long list
    is read through counters of flags, which follow the flags among the controls and keep the
    circuit polynomial.

    Attributes:
        colors: the length of the list.
        sure: the codes that are taken in any case.
        contested: the codes that have a flag.
        most: the most flags that can be 1 together.
        coins: whether the vertex draws by coins.
        counted: whether counters may be used.
    """

    colors: int
    sure: int
    contested: tuple[int, ...]
    most: int
    coins: bool = False
    counted: bool = True

    @cached_property
    def counters(self) -> dict[tuple[int, ...], range]:
        """The lines that hold the count of each counted group of flags, low bit first."""
        counters: dict[tuple[int, ...], range] = {}
        if not self.counted or len(self.contested) <= _LONGEST_UNCOUNTED:
            return counters
        used = len(self.contested)
        for bit in range(bit_width(self.colors)):
            for _, halves in branches(self.colors, bit):
                for flags in map(self._flags_of, halves):
                    width = min(len(flags), self.most).bit_length()
                    if len(flags) > 2 and flags not in counters:
                        counters[flags] = range(used, used + width)
                        used += width
        return counters

    @property
    def width(self) -> int:
        """The number of controls."""
        return len(self.contested) + sum(map(len, self.counters.values()))

    def states(self) -> Iterator[tuple[int, int]]:
        """Yield each state that can occur, with what is taken in it. There must be no counters."""
        _, taken = self.reading((range(self.colors), range(0)))
        return (
            (state, codes) for state, codes in enumerate(taken) if state.bit_count() <= self.most
        )

    def reading(self, halves: tuple[range, range]) -> tuple[list[int], list[int]]:
        """Return the lines that decide between two halves, and what is taken at each of their
        values.

        A count of n stands for the first n flags.
        """
        controls: list[int] = []
        taken = [self.sure]
        for flags in map(self._flags_of, halves):
            masks = [1 << self.contested[flag] for flag in flags]
            if flags in self.counters:
                controls += self.counters[flags]
                firsts = [sum(masks[:count]) for count in range(2 ** len(self.counters[flags]))]
                taken = [before | first for first in firsts for before in taken]
            else:
                controls += flags
                for mask in masks:
                    taken += [before | mask for before in taken]
        return controls, taken

    def _flags_of(self, codes: range) -> tuple[int, ...]:
        first = bisect_left(self.contested, codes.start)
        stop = bisect_left(self.contested, codes.stop)
        return tuple(range(first, stop))


Selector = ParentSelector | FlagSelector


def branches(colors: int, bit: int) -> Iterator[tuple[int, tuple[range, range]]]:
    """Yield each value of the bits above ``bit`` that begins a code, with its two halves.

    The halves are the codes that go on with a 0, and those that go on with a 1.
    """
    half = 1 << (bit_width(colors) - bit - 1)
    for prefix, low in enumerate(range(0, colors, 2 * half)):
        zero = range(low, min(low + half, colors))
        one = range(low + half, min(low + 2 * half, colors))
        yield prefix, (zero, one)


def code_mask(codes: range) -> int:
    """Return a run of codes as a set."""
    return ((1 << len(codes)) - 1) << codes.start


def reading_parents(
    start: Start, v: int, lists: Sequence[tuple[int, ...]] | None = None
) -> ParentSelector:
    """Take the parents' own wires as the selector of v.

    The codes are those of ``lists``, or by default the start's.
    """
    domains = start.domains
    lists = lists or start.lists
    masks = {color: 1 << code for code, color in enumerate(lists[v]) if color in domains[v].left}
    takes = tuple(
        tuple(
            masks.get(color, 0) if color in domains[u].possible else _IMPOSSIBLE
            for color in lists[u]
        )
        for u in domains[v].competitors
    )
    colors = len(lists[v])
    sure = code_mask(range(colors)) - sum(masks.values())
    return ParentSelector(colors, sure, takes, start.coins)


def reading_flags(start: Start, v: int) -> FlagSelector:
    """Take one flag for each contested color as the selector of v."""
    domain = start.domains[v]
    order = start.lists[v]
    of_competitors = {start.domains[u].possible for u in domain.competitors}
    wanted = domain.reserved.union(*of_competitors) & domain.left
    contested = tuple(code for code, color in enumerate(order) if color in wanted)
    sure = sum(1 << code for code, color in enumerate(order) if color not in domain.left)
    most = min(domain.most_taken, len(contested))
    return FlagSelector(len(order), sure, contested, most, start.coins)
