"""List all proper colorings with a SAT solver, or find out early that there are too many."""

import math
import time
from functools import cache

import numpy as np
from scipy.special import logsumexp

from ...encoding.cliques import tight_cliques
from ...encoding.coding import Coding
from ...encoding.formula import Formula
from ...start.sampler import Sampler, even_weights
from ...start.spec import StartSpec
from ...synthesis.oracle.overlap import Overlap
from .engine import Bounds, TooHard

MAX_SOLUTIONS = 100_000
_PROPAGATIONS_PER_SECOND = 3e6
_ENTRIES_PER_SECOND = 1e6
_BYTES_PER_CLAUSE = 100
_LARGE_FORMULA = 100_000
_LISTED_BEFORE_ESTIMATE = 100
_ESTIMATE_WORK = 4_000_000
_ESTIMATE_SHOTS = (16, 4000)


class Listing:
    """The colorings of one problem, listed when first asked for. A failure is remembered too."""

    def __init__(self, coding: Coding, bounds: Bounds) -> None:
        self.coding = coding
        self.bounds = bounds
        self._outcome: np.ndarray | TooHard | None = None

    def rows(self) -> np.ndarray:
        """One row of codes for each proper coloring, sorted."""
        if self._outcome is None:
            try:
                self._outcome = self._listed()
            except TooHard as reason:
                self._outcome = reason.with_traceback(None)
        if isinstance(self._outcome, TooHard):
            raise TooHard(str(self._outcome), self._outcome.enough)
        return self._outcome

    def _listed(self) -> np.ndarray:
        bounds = self.bounds
        sizes = self.coding.sizes
        deadline = time.monotonic() + self.bounds.seconds
        overlap = cache(Overlap.of)
        orders = self.coding.orders
        clauses = sum(
            len(overlap(orders[u], orders[v]).pairs) for u, v in self.coding.numbering.edges
        )
        if clauses > _LARGE_FORMULA:
            _refuse_if_plentiful(self.coding)
        bytes_per_row = 32 * len(sizes) + _BYTES_PER_CLAUSE
        most = min(
            MAX_SOLUTIONS, int((bounds.memory - _BYTES_PER_CLAUSE * clauses) / bytes_per_row)
        )
        roomy = Bounds(bounds.seconds, _BYTES_PER_CLAUSE * clauses + bytes_per_row * MAX_SOLUTIONS)
        if most < 1:
            raise TooHard("its SAT formula does not fit the memory bound", roomy)

        rows: list[list[int]] = []
        with Formula(
            self.coding.orders, self.coding.numbering.edges, tight_cliques(self.coding.numbering)
        ) as formula:
            while True:
                if len(rows) > most:
                    enough = roomy if most < MAX_SOLUTIONS else None
                    raise TooHard(f"it has more than {most:,} colorings, too many to list", enough)
                work = (
                    formula.propagations / _PROPAGATIONS_PER_SECOND
                    + len(rows) * sum(sizes) / _ENTRIES_PER_SECOND
                )
                if (
                    time.monotonic() > deadline
                    if bounds.listing_work is None
                    else work > bounds.listing_work
                ):
                    raise TooHard(
                        f"a SAT solver had listed {len(rows):,} colorings, but not all, after"
                        f" {bounds.seconds:g} s",
                        Bounds(max(10 * bounds.seconds, 30), bounds.memory),
                    )
                satisfiable = formula.attempt()
                if satisfiable is False:
                    return np.array(sorted(rows), dtype=np.int16).reshape(len(rows), len(sizes))
                if satisfiable:
                    rows.append(formula.row())
                    formula.exclude(rows[-1])
                    if len(rows) == _LISTED_BEFORE_ESTIMATE and clauses <= _LARGE_FORMULA:
                        _refuse_if_plentiful(self.coding)


def _refuse_if_plentiful(coding: Coding) -> None:
    """Estimate the count as Knuth does: each proper coloring drawn with chance q stands for 1/q of
    them.

    The estimate is unbiased, so it is a thousand times too high in at most one case in a thousand.
    Where many draws carry it, a smaller margin does. It decides only whether to go on listing, and
    enters no result.
    """
    start = StartSpec("all").chosen(coding.numbering).recoded(coding.orders)
    sampler = Sampler(start, even_weights(start))
    shots = int(np.clip(_ESTIMATE_WORK // (sum(coding.sizes) + len(start.edges)), *_ESTIMATE_SHOTS))
    rows = sampler.draw(shots, np.random.default_rng(0))
    stands_for = -sampler.log_chances(rows[coding.conflicts(rows) == 0])
    if not len(stands_for):
        return
    log_count = logsumexp(stands_for) - math.log(shots)
    carriers = math.exp(2 * logsumexp(stands_for) - logsumexp(2 * stands_for))
    if log_count > math.log(MAX_SOLUTIONS * (3 if carriers > 30 else 1000)):
        raise TooHard(
            f"sampling shows some 1e{log_count / math.log(10):.0f} colorings, too many to list"
        )
