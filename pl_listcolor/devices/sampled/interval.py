"""From independent unbiased estimates of p to an interval."""

import math
from typing import NamedTuple

import numpy as np

from ...support.text import power_of_ten

CONFIDENCE = 0.95
METHODS = ("exact", "particles", "completable drawings", "lower bound", "unknown")
"""The ways to find p, from the one that tells most to the one that tells least."""
# An interval is trusted if it reaches at most this far in log10 p on either side, which is a factor
# of three.
_WIDEST_TRUSTED = 0.5
# The runs must also be worth this many of equal weight, which is a third of all sixteen.
_LEAST_TRUSTED_RUNS = 5.3


class LogProbability(NamedTuple):
    """What is known of p, in logarithms to base 10.

    Attributes:
        value: the estimate, or -inf if no proper coloring has been seen.
        low: the lower end of the interval.
        high: its upper end.
        reliable: whether there were enough samples to trust the interval.
        method: one of ``METHODS``.
        disputed: whether two methods disagreed, so that the higher figure was taken.
    """

    value: float
    low: float
    high: float
    reliable: bool
    method: str
    disputed: bool = False

    @classmethod
    def exactly(cls, value: float) -> "LogProbability":
        """Wrap a value that was counted."""
        return cls(value, value, value, True, "exact")

    @property
    def width(self) -> float:
        """The width of the interval."""
        return 0.0 if self.low == self.high else self.high - self.low

    def __str__(self) -> str:
        if self.method == "unknown":
            return "not known"
        value = power_of_ten(self.value)
        if self.method == "exact":
            return f"{value}, exact"
        if self.method == "lower bound":
            return f"at least {value}, the chance of the colorings that are known"
        doubt = "" if self.reliable else ", not to be trusted"
        ends = f"{power_of_ten(self.low)} to {power_of_ten(self.high)}"
        return f"{value} ({CONFIDENCE:.0%} interval {ends}{doubt})"

    def checked_against(self, rival: "LogProbability") -> "LogProbability":
        """Take account of an unbiased estimate by another method, which counts only if it is
        higher.

        A small excess that the rival's own noise explains widens the interval. After any other, the
        rival's figure is taken. It may have lost a branch too, so p may be as far above it again.
        """
        if rival.value <= self.value:
            return self
        gap = rival.value - self.value
        is_noise = gap <= _WIDEST_TRUSTED and rival.low <= self.high
        if rival.value <= self.high or is_noise:
            reach = min(rival.high, self.value + _WIDEST_TRUSTED)
            return self._replace(high=max(self.high, reach))
        # By Markov's inequality, an unbiased estimate is 20 times too high at most once in 20.
        by_markov = rival.value + math.log10(1 - CONFIDENCE)
        low = max(self.low, min(rival.low, by_markov))
        high = min(max(rival.high, rival.value + gap), 0.0)
        return LogProbability(rival.value, low, high, False, rival.method, disputed=True)

    def at_least(self, bound: float) -> "LogProbability":
        """Add the knowledge that log10 p is no less than ``bound``."""
        if bound <= self.low:
            return self
        if self.value == -math.inf or bound > self.high:
            refuted = self.value > -math.inf
            return LogProbability(bound, bound, 0.0, False, "lower bound", disputed=refuted)
        return self._replace(value=max(self.value, bound), low=bound)


DISPUTE = (
    "Two ways of sampling disagreed about p. The higher figure was taken, since sampling errs on "
    "the low side, and the interval was widened"
)
UNKNOWN = LogProbability(-math.inf, -math.inf, 0.0, False, "unknown")


def from_runs(logs: np.ndarray, samples: int, method: str) -> LogProbability:
    """Pool independent runs into an estimate with an interval.

    ``logs`` holds the natural logarithm of each run's estimate, and ``samples`` is what all drew
    together.

    The mean of the runs is unbiased, but a run is about log-normal, and Student's interval would be
    too narrow above. So the margin is the larger of Student's and Cox's for the mean of a
    log-normal. On top of it comes the share 3/n that n samples can overlook entirely.
    """
    from scipy.special import logsumexp, stdtrit  # This is slow to import.

    runs = len(logs)
    alive = logs[np.isfinite(logs)]
    if not len(alive):
        return UNKNOWN
    log_mean = float(logsumexp(alive)) - math.log(runs)
    relative = np.exp(logs - log_mean)
    spread = float(alive.var(ddof=1)) if len(alive) > 1 else 0.0
    students_variance = float(relative.var(ddof=1)) / runs
    coxs_variance = spread / runs + spread**2 / (2 * (runs - 1))
    deviation = math.sqrt(max(students_variance, coxs_variance))
    quantile = stdtrit(runs - 1, (1 + CONFIDENCE) / 2)
    margin = float(quantile * deviation + 3 / samples) / math.log(10)
    effective_runs = runs / float((relative**2).mean())
    reliable = effective_runs >= _LEAST_TRUSTED_RUNS and margin <= _WIDEST_TRUSTED
    value = min(log_mean / math.log(10), 0.0)
    return LogProbability(value, value - margin, min(value + margin, 0.0), reliable, method)
