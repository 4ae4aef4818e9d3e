"""The logic that controls the draw of one vertex under ``clifford_t``.

With coins, each bit of the code has two signals. One says that a coin is tossed, because both
halves of what is still in question hold a free color. The other says that the bit is 1 for sure,
because only the second half does.
"""

from collections.abc import Sequence

from ...support.interrupts import checkpoint
from ..circuit import bit_width
from ..primitives.logic import FALSE, Network, Signal, negated, parity, xor
from .free_colors import FreeColors
from .selector import branches, reading_flags


def draw_signals(colors: FreeColors, v: int, lost: list[Signal]) -> list[Signal]:
    """Return the signals that control the draw of v, given the colors that it has lost."""
    checkpoint()
    if colors.start.coins:
        return _coin_signals(colors, v, lost)
    return _select_lines(colors, v, lost)


def _select_lines(colors: FreeColors, v: int, lost: list[Signal]) -> list[Signal]:
    """Return the flags of the vertex's selector, and then the bits of its counters."""
    selector = reading_flags(colors.start, v)
    flags = [lost[code] for code in selector.contested]
    lines = list(flags)
    for group, counter in selector.counters.items():
        count = colors.network.total([flags[flag]] for flag in group)
        padded = [*count, *[FALSE] * len(counter)]
        lines += padded[: len(counter)]
    return lines


def _coin_signals(colors: FreeColors, v: int, lost: list[Signal]) -> list[Signal]:
    """Return for each bit whether a coin is tossed, and whether the bit is 1 for sure."""
    network = colors.network
    may_be_stuck = colors.domains[v].can_stick and not colors.inner
    signals = []
    for bit in range(len(colors.registers[v])):
        tosses = []
        ones = []
        for prefix, (zero, one) in branches(len(lost), bit):
            if not one:
                continue
            here = colors.begins(v, prefix, bit)
            first_lost = none_free(network, lost[zero.start : zero.stop])
            second_lost = none_free(network, lost[one.start : one.stop])
            # A vertex that has lost both halves is stuck, and tosses as if it had lost neither.
            tosses.append(network.both(here, negated(xor(first_lost, second_lost))))
            only_first_lost = first_lost
            if may_be_stuck:
                only_first_lost = xor(first_lost, network.both(first_lost, second_lost))
            ones.append(network.both(here, only_first_lost))
        signals += [parity(tosses), parity(ones)]
    return signals


def none_free(network: Network, lost: Sequence[Signal]) -> Signal:
    """Return the AND over a run of codes.

    It follows the coins' own tree, so that each half's AND is computed once.
    """
    if len(lost) == 1:
        return lost[0]
    cut = 1 << (bit_width(len(lost)) - 1)
    return network.both(none_free(network, lost[:cut]), none_free(network, lost[cut:]))
