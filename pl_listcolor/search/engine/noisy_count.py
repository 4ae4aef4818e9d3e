"""The counts that a noisy device's samples still allow.

If a share s of the shots meets no error, the others may be anything. A measured chance c of a
proper shot then says only that the ideal chance lies between (c - (1 - s))/s and c/s.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .amplitude_estimation import CountInterval, chance_interval, tail_of_look

Span = tuple[float, float]


class Look(NamedTuple):
    """One circuit of a count. ``survival`` is None if nothing predicts the noise."""

    iterations: int
    proper: int
    shots: int
    survival: float | None


def widened(found: CountInterval, size: int, looks: Sequence[Look], risk: float) -> CountInterval:
    """Widen an interval to every count that agrees with all the looks.

    If the noise is not known, or if no count agrees, nothing is ruled out.
    """
    angles: list[Span] = [(0, math.pi / 2)]  # These hold θ, where sin²θ = M/N.
    proper: Counter[int] = Counter()
    shots: Counter[int] = Counter()
    for number, look in enumerate(looks, 1):
        if not look.survival:
            continue
        depth = look.iterations
        proper[depth] += look.proper
        shots[depth] += look.shots
        least, most = chance_interval(proper[depth], shots[depth], tail_of_look(number, risk))
        with_errors = 1 - look.survival
        ideal = max((least - with_errors) / look.survival, 0), min(most / look.survival, 1)
        angles = [piece for span in angles for piece in _agreeing(span, 2 * depth + 1, ideal)]

    counts = [_whole_counts(span, size) for span in angles]
    counts = [(low, high) for low, high in counts if low <= high] or [(0, size)]
    low = counts[0][0]
    high = counts[-1][1]
    return CountInterval(min(max(found.value, low), high), low, high)


def _agreeing(span: Span, turns: int, chances: Span) -> Iterator[Span]:
    """Yield, in order, the pieces of a span of θ in which sin²(turns θ) is among the chances."""
    quarter = math.pi / 2
    least, most = (math.asin(math.sqrt(chance)) for chance in chances)
    for index in range(int(span[0] * turns / quarter), int(span[1] * turns / quarter) + 1):
        falling = index % 2 == 1
        first, last = (quarter - most, quarter - least) if falling else (least, most)
        low = max((index * quarter + first) / turns, span[0])
        high = min((index * quarter + last) / turns, span[1])
        if low <= high:
            yield low, high


def _whole_counts(span: Span, size: int) -> tuple[int, int]:
    low, high = (size * math.sin(angle) ** 2 for angle in span)
    return math.ceil(low * (1 - 1e-12)), min(math.floor(high * (1 + 1e-12)), size)
