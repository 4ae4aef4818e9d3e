"""The logic that controls the draw of one vertex under ``clifford_t``, from the colors that it has
lost.

With coins, each bit of the code has two signals. One says that a coin is tossed, because both
halves of what is still in question hold a free color. The other says that the bit is 1 for sure,
because only the second half does.
"""

from collections.abc import Sequence

from ...support.interrupts import checkpoint
from ..primitives.logic import FALSE, Network, Signal, negated, parity
from .free_colors import FreeColors
from .selector import branches, reading_flags


def draw_signals(colors: FreeColors, v: int, lost: list[Signal]) -> list[Signal]:
    """What the draw of v is controlled by: with coins two signals for each bit, else its selector's
    lines.
    """
    checkpoint()
    network = colors.network
    start = colors.start
    if not start.coins:
        selector = reading_flags(start, v)
        flags = [lost[code] for code in selector.contested]
        counts = (
            [*network.total([flags[flag]] for flag in group), *[FALSE] * len(bits)][: len(bits)]
            for group, bits in selector.counters.items()
        )
        return [*flags, *(bit for count in counts for bit in count)]
    may_be_stuck = colors.domains[v].can_stick and not colors.inner
    signals = []
    for bit in range(len(colors.registers[v])):
        tosses = []
        ones = []
        for prefix, halves in branches(len(lost), bit):
            if halves[1]:
                here = colors.begins(v, prefix, bit)
                first, second = (
                    none_free(network, lost[half.start : half.stop]) for half in halves
                )
                tosses.append(network.both(here, negated(first ^ second)))
                ones.append(
                    network.both(
                        here, first ^ network.both(first, second) if may_be_stuck else first
                    )
                )
        signals += [parity(tosses), parity(ones)]
    return signals


def none_free(network: Network, lost: Sequence[Signal]) -> Signal:
    """The AND over a run of codes, along the coins' own tree, so that each half's is computed
    once.
    """
    if len(lost) == 1:
        return lost[0]
    cut = 1 << (len(lost) - 1).bit_length() - 1
    return network.both(none_free(network, lost[:cut]), none_free(network, lost[cut:]))
