"""Estimate p by drawing many colorings side by side (sequential Monte Carlo).

A *particle* is a partial coloring with a weight. At each vertex it draws only among the colors that
may still lead to a proper coloring, and its weight is multiplied by the chance that the start gives
those colors. When the weights have grown uneven, the particles are *resampled*: the heavy ones are
copied and the others dropped, in such a way that each keeps its weight on average. So the mean of
the final weights is an unbiased estimate of p.

Sets of colors are bit masks, with one row for each vertex, in the order of drawing, and one column
for each particle.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...encoding.rules import DEAD, Transition
from ...start.distribution import Start
from ...support.interrupts import checkpoint

# The particles are resampled once their effective share falls below this. A half is usual, and more
# suits weights that drop to 0 at a stroke.
_EVEN_ENOUGH = 0.7


class Sample(NamedTuple):
    """One unbiased estimate of p, as its natural logarithm, and a proper row of codes unless it is
    0.
    """

    log_p: float
    row: np.ndarray | None


class Particles:
    """The fixed data of the drawing.

    ``order`` is the start's own if it is guided, and else any good one.
    """

    def __init__(
        self,
        start: Start,
        weights: Sequence[np.ndarray],
        order: Sequence[int],
        cliques: Sequence[Sequence[int]],
    ) -> None:
        self.start = start
        self.weights = weights
        self.order = order
        self.place = {v: place for place, v in enumerate(order)}
        palette = {color: bit for bit, color in enumerate(sorted(set().union(*start.lists)))}
        # Beyond 64 colors, the masks are Python's integers.
        self.mask_type = np.min_scalar_type(2 ** len(palette) - 1)
        self.bits = [
            np.array([1 << palette[color] for color in start.lists[v]], self.mask_type)
            for v in order
        ]
        self.whole = np.array([np.bitwise_or.reduce(bits) for bits in self.bits], self.mask_type)
        children: list[list[int]] = [[] for _ in order]
        for child in order:
            for parent in start.parents[child]:
                children[parent].append(child)
        self.neighbors = [self._places(start.neighbors[v]) for v in order]
        self.children = [self._places(children[v]) for v in order]
        self.watched = [self._places(start.watched.get(v, ())) for v in order]
        self.cliques = [*map(self._places, cliques)]
        # For each turn, these are the rules that read its vertex, each with its next step.
        self.steps: list[list[tuple[int, Transition]]] = [[] for _ in order]
        for number, rule in enumerate(start.rules):
            for step in rule.transitions(order):
                self.steps[self.place[step.vertex]].append((number, step))

    def _places(self, vertices: Sequence[int] | set[int]) -> np.ndarray:
        return np.array(sorted(self.place[v] for v in vertices), dtype=int)

    def samples(self, runs: int, size: int, rng: np.random.Generator) -> list[Sample]:
        """Make independent runs of ``size`` particles each."""
        swarm = _Swarm(self, runs, size, rng)
        for turn in range(len(self.order)):
            checkpoint()
            swarm.draw(turn)
            swarm.propagate(turn)
            if not swarm.weight.any():
                return [Sample(-np.inf, None)] * runs
            if swarm.uneven:
                swarm.resample(turn)
        return swarm.samples()


class _Swarm:
    """The particles of several runs.

    Attributes:
        viable: the colors that may still lead to a proper coloring. A drawn vertex has its own
            color alone.
        left: the colors that the drawn parents have left, from which the start's chances follow.
        weight: each particle's, one row a run, in units of ``exp(log_unit)``.
        changed: the vertices whose viable colors have changed since they were last looked at.
        states: for each rule, how far each particle has come in reading it.
    """

    def __init__(self, plan: Particles, runs: int, size: int, rng: np.random.Generator) -> None:
        self.plan = plan
        self.rng = rng
        self.viable = np.repeat(plan.whole[:, None], runs * size, axis=1)
        self.left = self.viable.copy() if plan.start.guided else plan.whole[:, None].copy()
        self.weight = np.ones((runs, size))
        self.log_unit = np.zeros(runs)
        self.changed = np.zeros(len(plan.order), dtype=bool)
        self.states = np.zeros((len(plan.start.rules), runs * size), dtype=int)

    def draw(self, turn: int) -> None:
        """Give each particle a color for this vertex: a viable one that is no later neighbor's
        last.
        """
        plan = self.plan
        bits = plan.bits[turn]
        neighbors = plan.neighbors[turn]
        later = neighbors[neighbors > turn]
        free = self.left[turn] & ~_last_colors(self.left[plan.watched[turn]])
        allowed = self.viable[turn] & ~_last_colors(self.viable[later])

        # The start's chances are worked out once for each set of free colors that occurs.
        distinct, which = _distinct(free)
        is_free = (distinct[:, None] & bits) != 0
        chances = plan.start.chances_among(is_free, plan.weights[plan.order[turn]])
        is_allowed = (allowed & bits[:, None]) != 0
        following = {rule: step.following(self.states[rule]) for rule, step in plan.steps[turn]}
        for states in following.values():
            is_allowed &= (states != DEAD).T
        running_sums = chances.T[:, which] * is_allowed
        for code in range(1, len(bits)):
            running_sums[code] += running_sums[code - 1]
        allowed_chance = running_sums[-1]
        marks = allowed_chance * self.rng.random(len(allowed))
        codes = (running_sums[:-1] <= marks).sum(axis=0)
        color = bits[codes]
        for rule, states in following.items():
            # A particle with no color left weighs nothing from now on, and may be in any state.
            self.states[rule] = np.maximum(states[np.arange(len(codes)), codes], 0)

        self.viable[turn] = color
        self.viable[later] &= ~color
        if len(plan.children[turn]):
            self.left[plan.children[turn]] &= ~color
        self.changed[later] = True
        self._scale(allowed_chance)

    def propagate(self, turn: int) -> None:
        """Narrow the viable colors in one sweep, and drop the particles that cannot be
        completed.
        """
        alive = np.ones(self.viable.shape[1], dtype=bool)
        for clique in self.plan.cliques:
            if self.changed[clique].any():
                alive &= self._place_colors(clique)
        for v in range(turn + 1, len(self.viable)):
            if self.changed[v]:
                self.changed[v] = False
                alive &= self.viable[v] != 0
                self._reserve_last_color(v, turn)
        self.changed[: turn + 1] = False
        self._scale(alive)

    def _place_colors(self, clique: np.ndarray) -> np.ndarray:
        """Give each color of a tight clique to its only place, and say where all still have one."""
        masks = self.viable[clique]
        seen_once = np.bitwise_or.accumulate(masks)
        seen_twice = np.bitwise_or.reduce(masks[1:] & seen_once[:-1])
        only_here = masks & ~seen_twice
        self._narrow(clique, masks, np.where(only_here, only_here, masks))
        return np.bitwise_count(seen_once[-1]) == len(clique)

    def _reserve_last_color(self, v: int, turn: int) -> None:
        """Where v has one color left, take that from its neighbors that are still to be drawn."""
        last = _only_if_single(self.viable[v])
        if last.any():
            neighbors = self.plan.neighbors[v]
            others = neighbors[neighbors > turn]
            masks = self.viable[others]
            self._narrow(others, masks, masks & ~last)

    def _narrow(self, vertices: np.ndarray, before: np.ndarray, after: np.ndarray) -> None:
        self.changed[vertices] |= (before != after).any(axis=1)
        self.viable[vertices] = after

    def _scale(self, factors: np.ndarray) -> None:
        self.weight *= factors.reshape(self.weight.shape)
        largest = self.weight.max(axis=1)
        self.weight /= np.where(largest > 0, largest, 1)[:, None]
        self.log_unit += np.log(largest, where=largest > 0, out=np.zeros(len(largest)))

    @property
    def uneven(self) -> bool:
        """Whether a few particles carry most of the weight, in the runs that are alive."""
        weight = self.weight[self.weight.any(axis=1)]
        effective_shares = weight.mean(axis=1) ** 2 / (weight**2).mean(axis=1)
        return bool(effective_shares.mean() < _EVEN_ENOUGH)

    def resample(self, turn: int) -> None:
        """Resample systematically, by evenly spaced marks along the running sum of the weights."""
        runs, size = self.weight.shape
        sums = np.cumsum(self.weight, axis=1)
        marks = (self.rng.random((runs, 1)) + np.arange(size)) / size * sums[:, -1:]
        chosen = np.minimum(
            [np.searchsorted(*each, side="right") for each in zip(sums, marks, strict=True)],
            size - 1,
        )
        self.weight = np.repeat(sums[:, -1:] / size, size, axis=1)
        columns = (chosen + size * np.arange(runs)[:, None]).ravel()
        self.viable = self.viable.take(columns, axis=1)
        self.states = self.states.take(columns, axis=1)
        if self.plan.start.guided:
            self.left[turn + 1 :] = self.left[turn + 1 :].take(columns, axis=1)

    def samples(self) -> list[Sample]:
        found = []
        plan = self.plan
        for run, weights in enumerate(self.weight):
            if not weights.any():
                found.append(Sample(-np.inf, None))
                continue
            colors = self.viable[
                :, run * len(weights) + self.rng.choice(len(weights), p=weights / weights.sum())
            ]
            row = np.empty(len(colors), dtype=np.int16)
            row[list(plan.order)] = [
                (bits == color).argmax() for bits, color in zip(plan.bits, colors, strict=True)
            ]
            found.append(Sample(float(self.log_unit[run] + np.log(weights.mean())), row))
        return found


def _only_if_single(masks: np.ndarray) -> np.ndarray:
    """Clear the masks that hold more than one color. Multiplying is faster than ``np.where``."""
    is_single = (masks & (masks - 1)) == 0
    return masks * is_single


def _last_colors(masks: np.ndarray) -> np.ndarray:
    """Return, for each particle, the colors that are the only one in some row."""
    return np.bitwise_or.reduce(_only_if_single(masks), axis=0, initial=0)


def _distinct(masks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the masks that occur, and for each particle which of them it has."""
    if masks.dtype == object or masks.max() > len(masks):
        return np.unique(masks, return_inverse=True)
    return np.arange(int(masks.max()) + 1, dtype=masks.dtype), masks
