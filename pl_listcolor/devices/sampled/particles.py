"""Estimate p by drawing many colorings side by side (sequential Monte Carlo).

A *particle* is a partial coloring with a weight. At each vertex it draws only among the colors that
may still lead to a proper coloring, and its weight is multiplied by the chance that the start gives
those colors. When the weights have grown uneven, the particles are *resampled*: the heavy ones are
copied and the others dropped, in such a way that each keeps its weight on average. So the mean of
the final weights is an unbiased estimate of p.

A run may have *anchors*, which are vertices at which all its particles use the same random number.
They then take the same branch, and no other can crowd it out. Each particle still draws with the
right chances, so the estimate stays unbiased.

Sets of colors are bit masks, with one row for each vertex, in the order of drawing, and one column
for each particle.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ...encoding.rules import DEAD, Transition
from ...start.distribution import Start
from ...support.interrupts import checkpoint
from .resampling import are_uneven, resampled, shares_of_copies


class Sample(NamedTuple):
    """One unbiased estimate of p, and a proper row of codes unless that is 0.

    Attributes:
        log_p: the estimate's natural logarithm.
        row: the codes.
        log_chance: the natural logarithm of the chance that the start draws this very row.
    """

    log_p: float
    row: np.ndarray | None
    log_chance: float = -np.inf


class Tactic(NamedTuple):
    """How one run differs from the plain kind.

    Attributes:
        anchors: the turns of its anchors.
        by_room: whether a particle is copied by its weight times its room, which looks ahead.
    """

    anchors: Collection[int] = ()
    by_room: bool = False


class Batch(NamedTuple):
    """What some runs side by side have found.

    Attributes:
        samples: one for each run.
        influence: for each turn, how many vertices lost a color by it, on average.
        drawn: for each turn with an anchor, the share of the particles that took each code.
        spread: how far apart the logarithms of the rooms in a typical run have been.
    """

    samples: list[Sample]
    influence: np.ndarray
    drawn: dict[int, np.ndarray]
    spread: float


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
        self._tables: dict[tuple[bytes, bytes], np.ndarray] = {}
        self.log_counts = np.log(np.maximum(np.arange(len(palette) + 1), 1))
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

    @property
    def bytes_per_mask(self) -> int:
        """The size of one mask. A Python integer counts for more, since it is slow as well."""
        return 200 if self.mask_type.hasobject else self.mask_type.itemsize

    @property
    def bytes_per_particle(self) -> int:
        """The size of one particle's masks, and of its numbers for the widest turn."""
        widest_turn = max(map(len, [*self.start.lists, *self.neighbors]))
        return len(self.order) * self.bytes_per_mask + 8 * widest_turn

    def _places(self, vertices: Sequence[int] | set[int]) -> np.ndarray:
        return np.array(sorted(self.place[v] for v in vertices), dtype=int)

    def chances(self, turn: int, free: np.ndarray) -> np.ndarray:
        """Return the start's chances at a turn, with a row for each mask of free colors."""
        bits = self.bits[turn]
        weights = self.weights[self.order[turn]]
        if self.mask_type != np.uint8:
            return np.asarray(self.start.chances_among((free[:, None] & bits) != 0, weights))
        # So few masks fit into a table, which vertices with the same list share.
        key = bits.tobytes(), weights.tobytes()
        if key not in self._tables:
            every_mask = np.arange(2**8, dtype=np.uint8)
            self._tables[key] = self.start.chances_among((every_mask[:, None] & bits) != 0, weights)
        return self._tables[key][free]

    def batch(self, size: int, tactics: Sequence[Tactic], rng: np.random.Generator) -> Batch:
        """Make a run of ``size`` particles for each tactic."""
        swarm = _Swarm(self, size, tactics, rng)
        for turn in range(len(self.order)):
            checkpoint()
            swarm.draw(turn)
            swarm.propagate(turn)
            if not swarm.weight.any():
                break
            swarm.resample_if_uneven(turn)
        return Batch(swarm.samples(), swarm.influence, swarm.drawn, swarm.spread)


class _Swarm:
    """The particles of several runs.

    Attributes:
        viable: the colors that may still lead to a proper coloring. A drawn vertex has its own
            color alone.
        left: the colors that the drawn parents have left, from which the start's chances follow.
        unclaimed: the colors that the drawn neighbors have left.
        log_room: each particle's room, as :mod:`.resampling` defines it, up to a constant.
        log_chance: the chance that the start draws each particle's colors so far.
        weight: each particle's, one row a run, in units of ``exp(log_unit)``.
        changed: the vertices whose viable colors have changed since they were last looked at.
        cornered: the vertices that have come down to one color or none in some particle.
        states: for each rule, how far each particle has come in reading it.
    """

    def __init__(
        self, plan: Particles, size: int, tactics: Sequence[Tactic], rng: np.random.Generator
    ) -> None:
        runs = len(tactics)
        self.by_room = np.array([[tactic.by_room] for tactic in tactics])
        self.anchored_runs: dict[int, list[int]] = {}
        for run, tactic in enumerate(tactics):
            for turn in tactic.anchors:
                self.anchored_runs.setdefault(turn, []).append(run)
        self.plan = plan
        self.rng = rng
        self.viable = np.repeat(plan.whole[:, None], runs * size, axis=1)
        self.left = self.viable.copy() if plan.start.guided else plan.whole[:, None].copy()
        self.unclaimed = self.viable.copy()
        self.log_room = np.zeros(runs * size)
        self.log_chance = np.zeros(runs * size)
        self.spread = 0.0
        self.weight = np.ones((runs, size))
        self.log_unit = np.zeros(runs)
        self.changed = np.zeros(len(plan.order), dtype=bool)
        self.cornered = self.changed.copy()
        self.influence = np.zeros(len(plan.order))
        self.drawn: dict[int, np.ndarray] = {}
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
        chances = plan.chances(turn, distinct)
        is_allowed = (allowed & bits[:, None]) != 0
        following = {rule: step.following(self.states[rule]) for rule, step in plan.steps[turn]}
        for states in following.values():
            is_allowed &= (states != DEAD).T
        running_sums = chances.T[:, which] * is_allowed
        for code in range(1, len(bits)):
            running_sums[code] += running_sums[code - 1]
        allowed_chance = running_sums[-1]
        marks = allowed_chance * self._random_numbers(turn)
        codes = (running_sums[:-1] <= marks).sum(axis=0)
        color = bits[codes]
        self.log_chance += np.log(np.where(allowed_chance > 0, chances[which, codes], 1))
        if turn in self.anchored_runs:
            self.drawn[turn] = np.bincount(codes, allowed_chance > 0, len(bits)) / len(codes)
        for rule, states in following.items():
            # A particle with no color left weighs nothing from now on, and may be in any state.
            self.states[rule] = np.maximum(states[np.arange(len(codes)), codes], 0)

        self.viable[turn] = color
        masks = self.viable[later]
        self._narrow(turn, later, masks, masks & ~color)
        self._claim(turn, later, color)
        if len(plan.children[turn]):
            self.left[plan.children[turn]] &= ~color
        self.weight *= allowed_chance.reshape(self.weight.shape)

    def _random_numbers(self, turn: int) -> np.ndarray:
        """Return one for each particle.

        The runs that have an anchor here divide the unit interval among them, so that they miss no
        likely color.
        """
        numbers = self.rng.random(self.weight.shape)
        if runs := self.anchored_runs.get(turn):
            spread = (self.rng.permutation(len(runs)) + self.rng.random()) / len(runs)
            numbers[runs] = spread[:, None]
        return numbers.ravel()

    def _claim(self, turn: int, later: np.ndarray, color: np.ndarray) -> None:
        """Take the drawn vertex out of the room, and its color from its later neighbors."""

        def log_counts(masks: np.ndarray) -> np.ndarray:
            return self.plan.log_counts[np.asarray(np.bitwise_count(masks), dtype=np.intp)]

        before = self.unclaimed[later]
        after = before & ~color
        self.unclaimed[later] = after
        self.log_room += (log_counts(after) - log_counts(before)).sum(axis=0)
        self.log_room -= log_counts(self.unclaimed[turn])

    def propagate(self, turn: int) -> None:
        """Narrow the viable colors in one sweep, and drop the particles that cannot be
        completed.
        """
        alive = np.ones(self.viable.shape[1], dtype=bool)
        for clique in self.plan.cliques:
            if self.changed[clique].any():
                alive &= self._place_colors(turn, clique)
        self.changed[:] = False
        self.cornered[: turn + 1] = False
        v = turn
        while v + 1 < len(self.cornered):
            v += 1 + int(self.cornered[v + 1 :].argmax())
            if not self.cornered[v]:
                break
            self.cornered[v] = False
            alive &= self.viable[v] != 0
            self._reserve_last_color(v, turn)
        self._scale(alive)

    def _place_colors(self, turn: int, clique: np.ndarray) -> np.ndarray:
        """Give each color of a tight clique to its only place, and say where all still have one."""
        masks = self.viable[clique]
        seen_once = np.bitwise_or.accumulate(masks)
        seen_twice = np.bitwise_or.reduce(masks[1:] & seen_once[:-1])
        only_here = masks & ~seen_twice
        self._narrow(turn, clique, masks, np.where(only_here, only_here, masks))
        return np.bitwise_count(seen_once[-1]) == len(clique)

    def _reserve_last_color(self, v: int, turn: int) -> None:
        """Where v has one color left, take that from its neighbors that are still to be drawn."""
        last = _only_if_single(self.viable[v])
        neighbors = self.plan.neighbors[v]
        others = neighbors[neighbors.searchsorted(turn, "right") :]
        masks = self.viable.take(others, axis=0)
        self._narrow(turn, others, masks, masks & ~last)

    def _narrow(
        self, turn: int, vertices: np.ndarray, before: np.ndarray, after: np.ndarray
    ) -> None:
        differs = before != after
        narrowed = np.count_nonzero(differs)
        if not narrowed:
            return
        if self.plan.cliques:
            self.changed[vertices] |= differs.any(axis=1)
        self.cornered[vertices] |= (differs & (np.bitwise_count(after) < 2)).any(axis=1)
        self.influence[turn] += narrowed / differs.shape[1]
        self.viable[vertices] = after

    def _scale(self, factors: np.ndarray) -> None:
        self.weight *= factors.reshape(self.weight.shape)
        largest = self.weight.max(axis=1)
        self.weight /= np.where(largest > 0, largest, 1)[:, None]
        self.log_unit += np.log(largest, where=largest > 0, out=np.zeros(len(largest)))

    def resample_if_uneven(self, turn: int) -> None:
        """Copy some particles and drop others, unless nearly all deserve about one copy."""
        runs, size = self.weight.shape
        log_room = self.log_room.reshape(runs, size)
        shares = shares_of_copies(self.weight, log_room, self.by_room, self.plan.start.guided)
        if not are_uneven(shares):
            return
        chosen, self.weight = resampled(self.weight, shares, self.rng)
        columns = (chosen + size * np.arange(runs)[:, None]).ravel()
        self.viable = self.viable.take(columns, axis=1)
        self.states = self.states.take(columns, axis=1)
        self.log_room = self.log_room[columns]
        self.log_chance = self.log_chance[columns]
        spread_of_each_run = np.ptp(self.log_room.reshape(runs, size), axis=1)
        self.spread = max(self.spread, float(np.median(spread_of_each_run)))
        self.unclaimed[turn + 1 :] = self.unclaimed[turn + 1 :].take(columns, axis=1)
        if self.plan.start.guided:
            self.left[turn + 1 :] = self.left[turn + 1 :].take(columns, axis=1)

    def samples(self) -> list[Sample]:
        """Return each run's estimate, with one of its particles."""
        runs, size = self.weight.shape
        alive = np.flatnonzero(self.weight.any(axis=1)).tolist()
        chosen = [
            run * size + self.rng.choice(size, p=self.weight[run] / self.weight[run].sum())
            for run in alive
        ]
        rows = np.empty((len(alive), len(self.viable)), dtype=np.int16)
        for v, bits, colors in zip(self.plan.order, self.plan.bits, self.viable, strict=True):
            rows[:, v] = (colors[chosen, None] == bits).argmax(axis=1)
        found = [Sample(-np.inf, None)] * runs
        for run, row, particle in zip(alive, rows, chosen, strict=True):
            log_p = float(self.log_unit[run] + np.log(self.weight[run].mean()))
            found[run] = Sample(log_p, row, float(self.log_chance[particle]))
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
