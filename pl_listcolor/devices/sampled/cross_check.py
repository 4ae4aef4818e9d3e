"""Look for a branch that carries much of p, and that all runs of particles have lost.

The runs share one method, so their agreement says nothing about such a branch. Here it is sought by
methods that fail in other ways. Each is unbiased, and by Markov's inequality an unbiased estimate
is seldom much too high, while it can easily be much too low. So a clearly higher figure is the
better supported one, and a lower figure shows nothing.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...encoding.formula import Formula
from ...support.interrupts import in_background
from .completable import completable_drawing
from .interval import LogProbability, from_runs
from .particles import Batch, Particles, Sample, Tactic
from .runs import SAMPLING, Runs

# A group of scouts is anchored at so many of the most influential vertices. One anchor suits a
# single hub, and many suit a chain of them.
_ANCHORS = (1, 4, 16, 64)
_SCOUTS_PER_TACTIC = 8
SCOUTS = _SCOUTS_PER_TACTIC * (len(_ANCHORS) + 1)
# These two are in log10 p, above the interval that is checked. The best of several small groups is
# often a little high by luck, so it is run afresh unless it only widens the interval a little. Luck
# explains a factor of 100 once in 100 times.
_WORTH_A_SECOND_LOOK = 0.1
_BEYOND_LUCK = 2.0
# Several scouts took a color with this share, so it is odd if no coloring that was found has it.
_LIKELY_SHARE = 1 / 8
_DRAWINGS_PER_COLOR = 3
# On layered graphs, runs of 64 particles agreed on figures that were too low by up to ten orders of
# magnitude, and runs of this many that weigh the room were within one.
_ENOUGH_FOR_RIVAL_BRANCHES = 256


class Opinion(NamedTuple):
    """An estimate of p, with the samples behind it."""

    log_p: LogProbability
    samples: Sequence[Sample]


def pooled(samples: Sequence[Sample], size: int, method: str) -> Opinion:
    """Pool independent runs of ``size`` particles each."""
    logs = np.array([sample.log_p for sample in samples])
    return Opinion(from_runs(logs, len(samples) * size, method), samples)


class _Group(NamedTuple):
    """The scouts of one tactic."""

    particles: Particles
    tactic: Tactic
    size: int
    opinion: Opinion


def second_opinions(
    runs: Runs, size: int, cliques: Sequence[Sequence[int]], rng: np.random.Generator
) -> Iterator[Opinion]:
    """Yield the estimates to hold against that of ``runs``.

    *Scouts* are a few runs of ``size`` particles with each of several other tactics.
    """
    particles = runs.particles
    by_influence = np.argsort(-runs.influence, kind="stable").tolist()
    tactics = [Tactic(anchors=by_influence[:count]) for count in _ANCHORS]
    groups, scouts = _scouted(particles, [*tactics, Tactic(by_room=True)], size, rng)
    if not particles.start.guided:
        # Without parents any order will do, and the room says most once the busiest are drawn.
        start = particles.start
        by_degree = sorted(particles.order, key=lambda v: -len(start.neighbors[v]))
        reordered = Particles(start, particles.weights, by_degree, cliques)
        groups += _scouted(reordered, [Tactic(by_room=True)], len(_ANCHORS) * size, rng)[0]

    best = max(groups, key=lambda group: group.opinion.log_p.value)
    excess = best.opinion.log_p.value - runs.log_p.high
    if 0 < excess <= _WORTH_A_SECOND_LOOK or excess > _BEYOND_LUCK:
        yield best.opinion
    if excess > _WORTH_A_SECOND_LOOK:
        afresh = Runs(best.particles, best.tactic)
        afresh.add(min(max(runs.size // 2, 2 * best.size), afresh.largest_step), rng)
        yield Opinion(afresh.log_p, afresh.samples)

    # A few particles cannot follow many rival branches, however well their runs agree.
    if runs.has_rival_branches and runs.log_p.reliable and not particles.start.guided:
        crowd = Runs(particles, Tactic(by_room=True))
        crowd.add(min(_ENOUGH_FOR_RIVAL_BRANCHES, crowd.largest_step), rng)
        yield Opinion(crowd.log_p, crowd.samples)

    hub_turn = by_influence[0]
    for code in _vanished_codes(particles, hub_turn, scouts, runs.samples):
        drawings = partial(_drawings_with, particles, particles.order[hub_turn], code, cliques, rng)
        if samples := in_background(SAMPLING, drawings):
            yield pooled(samples, 1, "completable drawings")


def _scouted(
    particles: Particles, tactics: Sequence[Tactic], size: int, rng: np.random.Generator
) -> tuple[list[_Group], Batch]:
    """Run the scouts of these tactics side by side."""
    of_each_scout = [tactic for tactic in tactics for _ in range(_SCOUTS_PER_TACTIC)]
    batch = in_background(SAMPLING, partial(particles.batch, size, of_each_scout, rng))
    groups = []
    for number, tactic in enumerate(tactics):
        first = number * _SCOUTS_PER_TACTIC
        opinion = pooled(batch.samples[first : first + _SCOUTS_PER_TACTIC], size, "particles")
        groups.append(_Group(particles, tactic, size, opinion))
    return groups, batch


def _vanished_codes(
    particles: Particles, turn: int, scouts: Batch, others: Iterable[Sample]
) -> list[int]:
    """Return the codes that are often drawn at a turn, and with which every particle has died."""
    v = particles.order[turn]
    rows = (sample.row for sample in [*scouts.samples, *others])
    survived = {int(row[v]) for row in rows if row is not None}
    likely = np.flatnonzero(scouts.drawn.get(turn, np.zeros(0)) >= _LIKELY_SHARE)
    return [code for code in likely.tolist() if code not in survived]


def _drawings_with(
    particles: Particles,
    v: int,
    code: int,
    cliques: Sequence[Sequence[int]],
    rng: np.random.Generator,
) -> list[Sample]:
    """Estimate the part of p in which v has this code, if the SAT solver soon finds any."""
    start = particles.start
    with Formula(start.lists, start.edges, cliques, start.rules) as formula:
        formula.require(v, code)
        if not formula.attempt():
            return []
        return [
            completable_drawing(start, particles.weights, particles.order, formula, rng)
            for _ in range(_DRAWINGS_PER_COLOR)
        ]
