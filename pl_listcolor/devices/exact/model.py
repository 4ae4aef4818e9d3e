"""One problem inside the emulator, with its engine and the distribution that a program leaves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...layout import Layout
from ...start.sampler import Sampler, given_weights
from ...support.interrupts import in_background
from ...synthesis.amplification import arithmetic
from ...synthesis.precision import Array
from .contraction import Contraction
from .costed_contraction import CostedContraction
from .engine import Bounds, Engine, TooHard, Weighed
from .enumeration import Enumeration
from .factors import StartFactors
from .improper import Improper
from .listing import Listing
from .plane import success
from .program import Program
from .refusal import affordable

COUNTING = "counting colorings for listcolor.exact"
# Past so many radians turned, the rounding in p would show in the ninth digit.
_DOUBLE_IS_ENOUGH = 1e4
# The start's own marginals have no other engine to fall back on, so short bounds do not apply to
# them.
_LEAST_MARGINAL_BOUNDS = Bounds(30, 2**30)


@dataclass
class _Weighting:
    """The start state under one set of weights, and its proper part once that has been counted."""

    factors: StartFactors
    sampler: Sampler
    improper: Improper
    proper: Weighed | None = None


class Model:
    """A model counts once for each start state, and then serves any number of iterations and
    shots.
    """

    def __init__(self, layout: Layout, listing: Listing, previous: "Model | None" = None) -> None:
        self.layout = layout
        self.sizes = layout.coding.sizes
        self.listing = listing
        self.bounds = listing.bounds
        self._engine: Engine | None = None
        self._inherited = None if previous is None else previous._contraction_for(layout)
        self._weightings: dict[tuple[tuple[int, bytes], ...], _Weighting] = {}
        self._marginals: dict[frozenset[int], Engine] = {}

    def _contraction_for(self, layout: Layout) -> CostedContraction | None:
        """Hand this model's tables on, if ``layout`` differs from its own only by a lower limit."""
        engine = self._engine or self._inherited
        limit = layout.limit
        if not isinstance(engine, CostedContraction) or limit is None or limit > engine.limit:
            return None
        return engine.with_lower_limit(limit) if self.layout.with_limit(limit) == layout else None

    @property
    def engine(self) -> Engine:
        """The first engine that can count the problem."""
        if self._engine is None:
            self._engine = in_background(COUNTING, self._chosen_engine)
        return self._engine

    def _contraction(self) -> Engine:
        if self.layout.costs_bind:
            return self._inherited or CostedContraction(self.layout, self.bounds)
        bounds = self.bounds
        if bounds.plain_seconds is not None:
            bounds = bounds._replace(seconds=bounds.plain_seconds)
        return Contraction(self.layout, bounds)

    def _chosen_engine(self) -> Engine:
        try:
            return self._contraction()
        except TooHard as too_wide:
            try:
                return Enumeration(self.layout, self.listing.rows())
            except TooHard as too_many:
                enough = affordable(too_wide.enough) or too_many.enough
                raise TooHard(f"{too_wide}, and {too_many}", enough) from None

    def _weighting(self, program: Program) -> _Weighting:
        given = {v: np.asarray(weights, dtype=float) for v, weights in program.starts[0].items()}
        key = tuple((v, vector.tobytes()) for v, vector in given.items())
        if key not in self._weightings:
            if len(self._weightings) > 1:  # The loop alternates between at most two start states.
                del self._weightings[next(iter(self._weightings))]
            weights = given_weights(self.layout.start, given)
            sampler = Sampler(self.layout.start, weights)
            factors = StartFactors(self.layout.start, weights)
            self._weightings[key] = _Weighting(factors, sampler, Improper(self.layout, sampler))
        return self._weightings[key]

    def _proper(self, weighting: _Weighting) -> Weighed:
        if weighting.proper is not None:
            return weighting.proper
        always_proper = weighting.improper.impossible
        one = arithmetic().mpf(1)
        if always_proper and self._engine is None:
            weighting.proper = Weighed(one, weighting.sampler.draw)
        else:
            weigh = partial(self.engine.weigh, weighting.factors, arithmetic())
            weighed = in_background(COUNTING, weigh)
            total = one if always_proper else min(weighed.total, one)
            weighting.proper = weighed._replace(total=total)
        return weighting.proper

    def require_engine(self, program: Program) -> None:
        """Choose the engine now, if the program needs one."""
        if not self._weighting(program).improper.impossible:
            _ = self.engine

    def start_success(self, program: Program) -> Any:
        """Return p as an mpmath number."""
        return self._proper(self._weighting(program)).total

    def success(self, program: Program) -> float:
        """Return the probability of a proper coloring."""
        p = self.start_success(program)
        mp = arithmetic(2 * program.iterations.bit_length())
        if 0 < p < 1 and program.iterations * mp.sqrt(p / (1 - p)) > _DOUBLE_IS_ENOUGH:
            given = (program.starts[0].get(v, np.ones(size)) for v, size in enumerate(self.sizes))
            exact = [np.array([mp.mpf(float(weight)) for weight in weights]) for weights in given]
            factors = StartFactors(
                self.layout.start, [vector / mp.fsum(vector) for vector in exact]
            )
            p = min(in_background(COUNTING, partial(self.engine.precise_total, factors, mp)), 1)
        return success(program, mp.mpf(p), mp)

    def proper_part(self, factors: StartFactors, keep: Sequence[int], xp: Any) -> Array:
        """Weigh the proper colorings in JAX for each choice of codes on ``keep``, and flatten the
        table.
        """
        if self.layout.marks_everything:
            return self.whole(factors, keep, xp)
        table, _ = self.engine.joint(factors, keep, xp)
        return table.ravel()

    def whole(self, factors: StartFactors, keep: Sequence[int], xp: Any) -> Array:
        """Weigh all rows, proper or not, for each choice of codes on ``keep``.

        For a single start state, only those vertices and their ancestors matter.
        """
        start = self.layout.start
        involved = set(keep if factors.partner is None else start.order)
        for v in reversed(start.order):
            if v in involved:
                involved.update(start.reads[v])
        key = frozenset(involved)
        if key not in self._marginals:
            least = _LEAST_MARGINAL_BOUNDS
            bounds = Bounds(
                max(self.bounds.seconds, least.seconds), max(self.bounds.memory, least.memory)
            )
            self._marginals[key] = Contraction(self.layout, bounds, only=key)
        table, power = self._marginals[key].joint(factors, keep, xp)
        return table.ravel() * 2.0**power

    def probabilities(self, program: Program, keep: Sequence[int]) -> np.ndarray:
        """Return the joint probabilities of the codes of the ascending vertices ``keep``,
        flattened.
        """
        weighting = self._weighting(program)
        whole = self.whole(weighting.factors, keep, np)
        if program.is_start or self._proper(weighting).total in (0, 1):
            return whole
        p = float(self._proper(weighting).total)
        chance = self.success(program)
        table, _ = self.engine.joint(weighting.factors, keep, np)
        proper = table.ravel() / table.sum()
        improper = np.maximum(whole - p * proper, 0)
        return chance * proper + (1 - chance) * improper / (improper.sum() or 1)

    def draw(self, program: Program, shots: int, rng: np.random.Generator) -> np.ndarray:
        """Draw one row of codes for each shot. The start state alone needs no count."""
        weighting = self._weighting(program)
        if program.is_start and self._engine is None:
            return weighting.sampler.draw(shots, rng)
        proper_part = self._proper(weighting)
        proper = rng.random(shots) < self.success(program)
        hits = int(proper.sum())
        rows = np.empty((shots, len(self.sizes)), dtype=np.int16)
        if hits:
            rows[proper] = proper_part.draw(hits, rng)
        if hits < shots:
            rows[~proper] = weighting.improper.draw(
                shots - hits, float(1 - proper_part.total), self.engine, rng
            )
        return rows
