"""List all proper colorings with a SAT solver, or find out early that there are too many."""

import math
import time
from functools import cache

import numpy as np
from scipy.special import logsumexp

from ...encoding.cliques import tight_cliques
from ...encoding.coding import Coding
from ...encoding.formula import Formula
from ...encoding.numbering import neighbor_sets
from ...start.sampler import Sampler, even_weights
from ...start.spec import StartSpec
from ...synthesis.oracle.overlap import Overlap
from .engine import USUAL_BOUNDS, Bounds, TooHard

# Each coloring that is listed adds a clause, so listing slows down, and so many take about the
# usual time.
MAX_SOLUTIONS = 100_000
# These three are rough measurements of CaDiCaL through python-sat.
_PROPAGATIONS_PER_SECOND = 3e6
_ENTRIES_PER_SECOND = 1e6
_BYTES_PER_CLAUSE = 100
# Sampling asks whether the colorings are too many to list: before a formula of so many clauses is
# written, and otherwise once so many colorings have come up. Its work and shots keep it to a small
# part of a second.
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
        """Return one row of codes for each proper coloring, sorted."""
        if self._outcome is None:
            try:
                self._outcome = self._listed()
            except TooHard as reason:
                self._outcome = reason.with_traceback(None)
        if isinstance(self._outcome, TooHard):
            raise TooHard(str(self._outcome), self._outcome.enough)
        return self._outcome

    def _listed(self) -> np.ndarray:
        coding = self.coding
        deadline = time.monotonic() + self.bounds.seconds
        clauses = _edge_clauses(coding)
        is_large = clauses > _LARGE_FORMULA
        if is_large:
            _refuse_if_plentiful(coding)
        most, roomy = self._room(clauses)

        rows: list[list[int]] = []
        cliques = tight_cliques(coding.numbering)
        with Formula(coding.orders, coding.numbering.edges, cliques, coding.rules) as formula:
            while True:
                if len(rows) > most:
                    enough = roomy if most < MAX_SOLUTIONS else None
                    raise TooHard(f"it has more than {most:,} colorings, too many to list", enough)
                self._require_time(formula, len(rows), deadline)
                satisfiable = formula.attempt()
                if satisfiable is False:
                    table = np.array(sorted(rows), dtype=np.int16)
                    return table.reshape(len(rows), len(coding.sizes))
                if satisfiable:
                    rows.append(formula.row())
                    formula.exclude(rows[-1])
                    if len(rows) == 1:
                        _refuse_if_many_nearby(coding, rows[0])
                    if len(rows) == _LISTED_BEFORE_ESTIMATE and not is_large:
                        _refuse_if_plentiful(coding)

    def _room(self, clauses: int) -> tuple[int, Bounds]:
        """Return how many colorings fit in memory, and bounds in which the most would."""
        formula_bytes = _BYTES_PER_CLAUSE * clauses
        bytes_per_row = 32 * len(self.coding.sizes) + _BYTES_PER_CLAUSE
        most = min(MAX_SOLUTIONS, int((self.bounds.memory - formula_bytes) / bytes_per_row))
        roomy = Bounds(self.bounds.seconds, formula_bytes + bytes_per_row * MAX_SOLUTIONS)
        if most < 1:
            raise TooHard("its SAT formula does not fit the memory bound", roomy)
        return most, roomy

    def _require_time(self, formula: Formula, listed: int, deadline: float) -> None:
        bounds = self.bounds
        if bounds.listing_work is None:
            time_is_up = time.monotonic() > deadline
        else:
            solving = formula.propagations / _PROPAGATIONS_PER_SECOND
            reading = listed * sum(self.coding.sizes) / _ENTRIES_PER_SECOND
            time_is_up = solving + reading > bounds.listing_work
        if time_is_up:
            raise TooHard(
                f"a SAT solver had listed {listed:,} colorings, but not all, "
                f"after {bounds.seconds:g} s",
                Bounds(max(10 * bounds.seconds, USUAL_BOUNDS.seconds), bounds.memory),
            )


def _edge_clauses(coding: Coding) -> int:
    """Count the formula's clauses for edges, which is one for each shared color."""
    overlap = cache(Overlap.of)
    orders = coding.orders
    return sum(len(overlap(orders[u], orders[v]).pairs) for u, v in coding.numbering.edges)


def _refuse_if_many_nearby(coding: Coding, row: list[int]) -> None:
    """Refuse if one coloring proves that there are too many.

    Vertices that are no neighbors of each other, and that no rule reads, can each change to any
    color that their neighbors lack. Every combination of such changes is another coloring.
    """
    neighbors = neighbor_sets(len(row), coding.numbering.edges)
    colors = [order[code] for order, code in zip(coding.orders, row, strict=True)]
    held = {v for rule in coding.rules for v in rule.vertices}
    nearby = 1
    for v, order in enumerate(coding.orders):
        if v not in held:
            choices = len(set(order).difference(colors[u] for u in neighbors[v]))
            if choices > 1:
                nearby *= choices
                held |= neighbors[v]
        if nearby > MAX_SOLUTIONS:
            raise TooHard(f"it has more than {MAX_SOLUTIONS:,} colorings, too many to list")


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
    stands_for = -sampler.log_chances(rows[coding.proper(rows)])
    if not len(stands_for):
        return
    log_count = logsumexp(stands_for) - math.log(shots)
    carriers = math.exp(2 * logsumexp(stands_for) - logsumexp(2 * stands_for))
    margin = 3 if carriers > 30 else 1000
    if log_count > math.log(MAX_SOLUTIONS * margin):
        raise TooHard(
            f"sampling shows some 1e{log_count / math.log(10):.0f} colorings, too many to list"
        )
