"""Which colors a vertex has lost, as Boolean logic on the wires of earlier vertices.

This is the one place where look-ahead is written as reversible logic; every strategy compiles it in
its own way.

    has(u, c)       a product of the bits of u's code
    taken(w, c)     the OR of has(u, c) over the parents of w that are drawn
    last(w, c)      the AND of taken(w, d) over the other colors d, and not taken(w, c)
    lost(v, c)      taken(v, c), or last(w, c) for a watched child w
"""

from bisect import bisect_left
from collections.abc import Sequence

from ...start.distribution import Start
from ..primitives.logic import FALSE, TRUE, Network, Signal, bits_of_number, negated, parity, wire


class FreeColors:
    """The signals of one start state.

    With ``inner`` they have to be right only up to a drawing's first conflict (see
    :mod:`.kept_flags`). Adjacent parents then differ, so the OR over a clique is an XOR, and a
    child with no color left needs no case of its own.
    """

    def __init__(
        self, start: Start, registers: Sequence[tuple[int, ...]], network: Network, inner: bool
    ) -> None:
        self.start = start
        self.registers = registers
        self.network = network
        self.inner = inner
        self.domains = start.unstuck_domains if inner else start.domains
        self._sure = {v for v, domain in enumerate(self.domains) if len(domain.possible) == 1}
        self._has: dict[tuple[int, int], Signal] = {}
        self._numbers: dict[tuple[int, tuple[int, ...]], list[Signal]] = {}
        self._takers: dict[tuple[int, int], list[int]] = {}
        self._latest: dict[tuple[int, int], tuple[int, Signal]] = {}
        self._cliques: dict[tuple[int, ...], list[list[int]]] = {}

    def begins(self, v: int, prefix: int, bits: int) -> Signal:
        """Tell whether the first ``bits`` of the code of v are ``prefix``.

        That is the XOR of the products of bits that contain the prefix's ones. A product that no
        code of the list contains is left out, so lists of two or three colors take no AND at all.
        """
        shift = len(self.registers[v]) - bits
        last_code = len(self.start.lists[v]) - 1
        prefixes = range(prefix, (last_code >> shift) + 1)
        return parity(
            self._product(v, other << shift) for other in prefixes if other & prefix == prefix
        )

    def _product(self, v: int, ones: int) -> Signal:
        if not ones:
            return TRUE
        lowest = ones & -ones
        lowest_bit = wire(self.registers[v][-lowest.bit_length()])
        return self.network.both(self._product(v, ones ^ lowest), lowest_bit)

    def has(self, v: int, color: int) -> Signal:
        """Tell whether a vertex that is drawn has a color."""
        if (v, color) not in self._has:
            possible = self.domains[v].possible
            if color not in possible or len(possible) == 1:
                self._has[v, color] = TRUE if color in possible else FALSE
            else:
                code = self.start.lists[v].index(color)
                self._has[v, color] = self.begins(v, code, len(self.registers[v]))
        return self._has[v, color]

    def number(self, v: int, numbers: tuple[int, ...]) -> list[Signal]:
        """Return the bits of the number that v's color has, given one for each possible color."""
        if (v, numbers) not in self._numbers:
            signals = [self.has(v, color) for color in self.domains[v].possible]
            self._numbers[v, numbers] = bits_of_number(list(zip(numbers, signals, strict=True)))
        return self._numbers[v, numbers]

    def lost(self, v: int) -> list[Signal]:
        """Tell for each code of v whether it is not free at its turn.

        The turns must be asked for in their order.
        """
        ways = {color: [self._taken(v, color, v)] for color in self.start.lists[v]}
        for child in self.start.watched.get(v, ()):
            colors = self.start.lists[child]
            taken = [self._taken(child, color, v) for color in colors]
            others_taken = self.network.all_others(taken)
            for color, own, others in zip(colors, taken, others_taken, strict=True):
                if color in self.domains[v].reserved:
                    is_last = others if self.inner else self.network.both(others, negated(own))
                    ways[color].append(is_last)
        return [self.network.any_of(signals) for signals in ways.values()]

    def _taken(self, w: int, color: int, v: int) -> Signal:
        """Tell whether a parent of w that is drawn before v has the color.

        The signal builds on that of an earlier turn, if that takes fewer ANDs.
        """
        if (w, color) not in self._takers:
            parents = self.start.drawn_parents(w, w)
            for each in self.start.lists[w]:
                self._takers[w, each] = [u for u in parents if each in self.domains[u].possible]
        candidates = self._takers[w, color]
        places = self.start.places
        takers = candidates[: bisect_left(candidates, places[v], key=places.__getitem__)]
        counted, before = self._latest.get((w, color), (0, FALSE))
        if counted == len(takers):
            return before
        if not self._sure.isdisjoint(takers):
            return TRUE
        groups = self._exclusive(takers)
        further = self._exclusive(takers[counted:]) if counted else groups
        builds_on_earlier = len(further) + 1 < len(groups)
        if builds_on_earlier:
            groups = further
        signals = [self._any_has(group, color) for group in groups]
        if builds_on_earlier:
            signals.append(before)
        taken = self.network.any_of(signals)
        self._latest[w, color] = len(takers), taken
        return taken

    def _any_has(self, group: list[int], color: int) -> Signal:
        """Tell whether one of a group has the color, where no two can."""
        if len(group) == 1:  # A large problem cannot afford a copy of each such signal.
            return self.has(group[0], color)
        return parity([self.has(u, color) for u in group])

    def _exclusive(self, vertices: list[int]) -> list[list[int]]:
        """Divide vertices into groups of which at most one member has any one color."""
        if not self.inner or len(vertices) < 2:
            return [[u] for u in vertices]
        key = tuple(vertices)
        if key not in self._cliques:
            self._cliques[key] = self.start.cliques(vertices)
        return self._cliques[key]
