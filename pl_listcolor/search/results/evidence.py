"""Whether a device's iterations gave more proper shots than the start state alone would.

A search stops at its first find, so a test for a fixed number of shots would claim too much. We
bet instead. The *likelihood ratio* of a round says how much likelier its shots are on a device that
amplifies than on one that does not. On a device that does not, the product of these ratios has a
mean of at most 1 whenever the search stops, and so has an average of such products. By Ville's
inequality it then reaches 1/α with probability at most α. So its inverse is a p-value.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...support.text import magnitude, plural, rounded_up
from .round import Round

SIGNIFICANCE = 0.01
# Each bet guesses how much of the ideal gain survives the noise.
_SHARES_OF_THE_GAIN = np.array([0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 0.99])
_LEAST_P_VALUE = 1e-300


@dataclass(frozen=True)
class Evidence:
    """The rounds that had an iteration and ran on gates, set against the start state.

    Attributes:
        shots: the shots of those rounds.
        proper: how many of them were proper.
        expected: how many the start alone would have given, by the emulator's count.
        p_value: a bound on the chance of evidence this strong from a device that does no better
            than the start state or than random bits. It holds wherever the search stops.
    """

    shots: int
    proper: int
    expected: float
    p_value: float

    @property
    def amplified(self) -> bool:
        """Whether the p-value is below 0.01."""
        return self.p_value < SIGNIFICANCE

    def __str__(self) -> str:
        expected = magnitude(self.expected) if self.expected >= 100 else f"{self.expected:.3g}"
        verdict = "amplification" if self.amplified else "no amplification beyond chance"
        return (
            f"{magnitude(self.proper)} of {plural(self.shots, 'shot')} with an iteration "
            f"{'was' if self.proper == 1 else 'were'} proper, where the start alone would give "
            f"{expected}. That shows {verdict} (p-value {rounded_up(self.p_value)})"
        )


def evidence_of(rounds: Iterable[Round]) -> Evidence | None:
    """Pool the rounds that can show amplification, or return None if there are none."""
    telling = [record for record in rounds if record.start_success is not None]
    if not telling:
        return None
    return Evidence(
        shots=sum(record.shots for record in telling),
        proper=sum(record.proper for record in telling),
        expected=sum(record.shots * (record.start_success or 0) for record in telling),
        p_value=_p_value(telling),
    )


def _p_value(rounds: Sequence[Round]) -> float:
    log_ratios = sum(map(_log_ratios, rounds), np.zeros(2 * len(_SHARES_OF_THE_GAIN)))
    log_mean = np.logaddexp.reduce(log_ratios) - math.log(len(log_ratios))
    return max(math.exp(-max(log_mean, 0)), _LEAST_P_VALUE)


def _log_ratios(record: Round) -> np.ndarray:
    """Return the logarithm of one round's likelihood ratio under each bet.

    Half of the bets expect Grover's rotation, which can overshoot. The others expect the success to
    stay at its peak, as it does with matched phases or in fixed-point search.
    """
    p = record.start_success or 0
    unamplified = max(p, record.random_success or 0)
    if not 0 < unamplified < 1 - 1e-9:
        return np.zeros(2 * len(_SHARES_OF_THE_GAIN))
    angle = (2 * record.iterations + 1) * math.asin(math.sqrt(p))
    ideal = np.sin([angle, min(angle, math.pi / 2)]) ** 2
    # A bet never expects less than no amplification, so that a worse device cannot win it.
    gains = np.outer(np.maximum(ideal - unamplified, 0), _SHARES_OF_THE_GAIN).ravel()
    for_a_hit = np.log1p(gains / unamplified)
    for_a_miss = np.log1p(-gains / (1 - unamplified))
    return record.proper * for_a_hit + (record.shots - record.proper) * for_a_miss
