"""Which circuits to try, and how sure we are after each that a coloring was not missed.

A schedule is a plain sequence of trials; it ends when the miss probability is low enough. It knows
a lower bound on p and nothing about the solutions, so it can be tested, and priced, without a
device.
"""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import cycle
from typing import NamedTuple

from ...synthesis.amplification import Amplification, arithmetic, least_angle

# This is the factor that Boyer, Brassard, Høyer and Tapp give.
GROWTH = Fraction(6, 5)
# A hint that is right has all but surely succeeded by then, since each trial does more often than
# not.
_MAX_HINTED_TRIALS = 20


class Trial(NamedTuple):
    """One circuit, or if ``classical`` the same draws from the start state with no device.

    If a coloring exists, this trial and all before it miss with at most ``miss``.
    """

    amplification: Amplification
    shots: int
    miss: float = 1.0
    weighted: bool = False
    hinted: bool = False
    classical: bool = False

    @property
    def queries(self) -> int:
        """The oracle calls that it takes."""
        return self.amplification.iterations * self.shots


def adaptive(size: int, shots: int, miss: float, rng: random.Random) -> Iterator[Trial]:
    """Schedule a search for an unknown p that is 0 or at least 1 / ``size``.

    For the paper's start, ``size`` is N.
    """
    if size == 1:
        return iter([Trial(Amplification(0), shots, 0.0)])
    return _one_shot(size, miss, rng) if shots == 1 else _ladder(size, shots, miss)


def _one_shot(size: int, miss: float, rng: random.Random) -> Iterator[Trial]:
    """Draw the iterations from a growing range, after Boyer, Brassard, Høyer and Tapp.

    By Lemma 2 of quant-ph/9605034, a count drawn evenly below m succeeds with probability at least
    1/2 - 1/(4 m sin 2θ), and sin 2θ ≥ 2 sqrt(N - 1)/N for 0 < M < N. Stopping the growth near
    0.6 sqrt(N) spends the fewest queries for a given bound.
    """
    mp = arithmetic()
    sine = 2 * mp.sqrt(size - 1) / size
    top = int(mp.ceil(1.2 / sine))
    reach = mp.mpf(1)
    bound = 1.0
    while bound > miss:
        m = min(int(mp.ceil(reach)), top)
        bound *= min(1.0, float(0.5 + 1 / (4 * m * sine)))
        yield Trial(Amplification(rng.randrange(m)), 1, bound)
        reach = reach * GROWTH.numerator / GROWTH.denominator


def _ladder(size: int, shots: int, miss: float) -> Iterator[Trial]:
    """Climb through 0, 1, 2, 4, ... iterations with many shots each, as deep as one solution needs.

    From rung to rung 2r + 1 at most triples, so whatever M is, some rung turns by an angle between
    min((2r + 1) θ_1, π/6) and π/2, where r is the top rung and sin²θ_1 = 1/N. All shots there miss
    with probability at most cos^(2 shots) of that angle.
    """
    mp, theta = least_angle(size)
    enough = min(math.acos(miss ** (1 / (2 * shots))) * (1 + 1e-9), math.pi / 6)
    top = max(0, int(mp.ceil((enough / theta - 1) / 2)))
    rungs = [0]
    if top:
        rungs += [2**i for i in range((top - 1).bit_length())]
        rungs.append(top)
    before = 1.0
    for iterations in cycle(rungs):
        bound = before * math.cos(min((2 * iterations + 1) * theta, math.pi / 6)) ** (2 * shots)
        yield Trial(Amplification(iterations), shots, bound)
        if bound <= miss:
            return
        if iterations == top:
            before = bound


def hinted(
    amplification: Amplification, success: float, shots: int, miss: float
) -> Iterator[Trial]:
    """Repeat the circuit that a user's knowledge calls for.

    The hint may be wrong, so it bounds nothing.
    """
    failure = max(1 - success, 1e-12) ** shots
    repeats = math.ceil(math.log(miss) / math.log(failure)) if miss < failure < 1 else 1
    return iter([Trial(amplification, shots, hinted=True)] * min(repeats, _MAX_HINTED_TRIALS))


def mixed(weighted: Iterable[Trial], uniform: Iterable[Trial]) -> Iterator[Trial]:
    """Interleave two schedules so that the weighted one never gets ahead in cost.

    Useless weights then at most double the work, and the bound comes from the uniform trials alone.
    """
    waiting = iter(weighted)
    candidate = next(waiting, None)
    credit = 0
    bound = 1.0
    for trial in uniform:
        credit += trial.queries + trial.shots
        while candidate is not None and candidate.queries + candidate.shots <= credit:
            credit -= candidate.queries + candidate.shots
            yield candidate._replace(miss=bound, weighted=True)
            candidate = next(waiting, None)
        yield trial
        bound = trial.miss


def circuits_first(
    schedule: Iterable[Trial], can_iterate: bool, is_paid_for: Callable[[Trial], bool]
) -> Iterator[Trial]:
    """Rearrange a schedule for a device on which a trial with no iteration would be wasted.

    Such trials become classical and go last, so that the device has its chance first. The circuits
    begin with one iteration, after any hint. A trial that ``is_paid_for`` stays where it is.
    """
    draws: list[Trial] = []
    has_begun = not can_iterate
    bound = 1.0

    def one_iteration(shots: int) -> Trial:
        return Trial(Amplification(1), shots, weighted=any(draw.weighted for draw in draws))

    for trial in schedule:
        iterations = trial.amplification.iterations
        bound = min(bound, trial.miss)
        if iterations == 0 and not is_paid_for(trial):
            draws.append(trial._replace(miss=1.0, classical=True))
            continue
        if not has_begun and (iterations == 1 or not trial.hinted):
            has_begun = True
            if iterations > 1:
                yield one_iteration(trial.shots)
        # A bound counts on all earlier trials, so it waits for the draws that were put off.
        yield trial._replace(miss=1.0) if draws else trial
    if draws:
        if not has_begun:
            yield one_iteration(draws[0].shots)
        yield from draws[:-1]
        yield draws[-1]._replace(miss=bound)


def first_circuits(schedule: Iterable[Trial], most: int | None) -> Iterator[Trial]:
    """Leave out the trials with an iteration past the first ``most``. The draws all stay."""
    circuits = 0
    for trial in schedule:
        is_a_draw = trial.amplification.iterations == 0
        if not is_a_draw:
            circuits += 1
        if most is None or circuits <= most:
            yield trial
        elif is_a_draw:
            yield trial._replace(miss=1.0)


def bulk(size: int, draws: int, largest: int) -> Iterator[Trial]:
    """Schedule the start state alone, ``draws`` times in all, in batches that grow to
    ``largest``.
    """
    done = 0
    batch = 1
    while done < draws:
        batch = min(8 * batch, largest, draws - done)
        done += batch
        fits_a_float = size < 2**1000
        yield Trial(Amplification(0), batch, math.exp(-done / size) if fits_a_float else 1.0)
