"""One problem inside the emulator: its engine, and the distribution that a program leaves behind."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from ...errors import LimitError
from ...layout import Layout
from ...synthesis.phases import arithmetic
from ...text import magnitude
from .contraction import Contraction
from .engine import Bounds, Engine, TooHard, Weighed, choose
from .enumeration import Enumeration
from .plane import success
from .program import Program

_DOUBLE_IS_ENOUGH = 1e4  # radians turned: past this, rounding in p would show at 1e-9
_BATCH = 1 << 22


class Model:
    """Counts once for each start state, then serves any number of iterations and shots."""

    def __init__(self, layout: Layout, bounds: Bounds) -> None:
        self.sizes = layout.coding.sizes
        self.edges = [(u, v, layout.coding.differ(u, v)) for u, v in layout.start.open_edges]
        self.engine = self._engine(bounds)
        self._weighed: dict[bytes, Weighed] = {}

    def _engine(self, bounds: Bounds) -> Engine:
        reasons = []
        for engine in (Contraction, Enumeration):
            try:
                return engine(self.sizes, self.edges, bounds)
            except TooHard as reason:
                reasons.append(str(reason))
        raise too_hard(", and ".join(reasons), bounds)

    def start(self, program: Program) -> tuple[list[np.ndarray], Weighed]:
        """Each vertex's probabilities in the start state, and its proper part."""
        given = {v: np.asarray(weights, dtype=float) for v, weights in program.starts[0].items()}
        scaled = [
            given[v] / given[v].max() if v in given else np.ones(size) for v, size in enumerate(self.sizes)
        ]
        vectors = [vector / vector.sum() for vector in scaled]
        key = b"".join(vector.tobytes() for vector in vectors)
        if key not in self._weighed:
            if len(self._weighed) > 1:  # the loop alternates between at most two start states
                del self._weighed[next(iter(self._weighed))]
            weighed = self.engine.weigh(vectors, arithmetic())
            total = min(weighed.total, 1) if any(self._conflict_odds(vectors)) else arithmetic().mpf(1)
            self._weighed[key] = weighed._replace(total=total)
        return vectors, self._weighed[key]

    def success(self, program: Program) -> float:
        """The probability of a proper coloring."""
        p = self.start(program)[1].total
        mp = arithmetic(2 * program.iterations.bit_length())
        if 0 < p < 1 and program.iterations * mp.sqrt(p / (1 - p)) > _DOUBLE_IS_ENOUGH:
            given = (program.starts[0].get(v, np.ones(size)) for v, size in enumerate(self.sizes))
            exact = [np.array([mp.mpf(float(weight)) for weight in weights]) for weights in given]
            p = self.engine.precise_total([vector / mp.fsum(vector) for vector in exact], mp)
        return success(program, mp.mpf(p), mp)

    def probabilities(self, program: Program, keep: Sequence[int]) -> np.ndarray:
        """The joint probabilities of the codes of the ascending vertices ``keep``, flattened."""
        (vectors, weighed), chance = self.start(program), self.success(program)
        whole: Any = reduce(np.kron, [np.ones(1), *(vectors[v] for v in keep)])
        p = float(weighed.total)
        if weighed.total in (0, 1):
            return whole
        proper = self.engine.joint(vectors, keep, np)[0].ravel()
        proper = proper / proper.sum()
        return chance * proper + (1 - chance) * np.maximum(whole - p * proper, 0) / (1 - p)

    def draw(self, program: Program, shots: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Rows of codes, and which of them are proper."""
        vectors, weighed = self.start(program)
        proper = rng.random(shots) < self.success(program)
        codes = np.empty((shots, len(self.sizes)), dtype=np.int16)
        if proper.any():
            codes[proper] = weighed.draw(int(proper.sum()), rng)
        missing = np.flatnonzero(~proper)
        while len(missing):
            tries = min(2 * len(missing) + 4, _BATCH // len(self.sizes) + 1)
            found = self._improper(vectors, tries, rng)[: len(missing)]
            codes[missing[: len(found)]], missing = found, missing[len(found) :]
        return codes, proper

    def _conflict_odds(self, vectors: Sequence[np.ndarray]) -> list[float]:
        return [vectors[u] @ ~differ @ vectors[v] for u, v, differ in self.edges]

    def _improper(self, vectors: Sequence[np.ndarray], tries: int, rng: np.random.Generator) -> np.ndarray:
        """Draw from the start state and keep the improper rows.

        Where conflicts are rare, each row is given one and kept with probability 1 / (its conflicts),
        as in Karp and Luby's sampler for a union of sets.
        """
        codes = np.column_stack([choose(np.broadcast_to(w, (tries, len(w))), rng) for w in vectors])
        odds = np.array(self._conflict_odds(vectors))
        if rare := odds.sum() < 1:
            planted = rng.choice(len(odds), tries, p=odds / odds.sum())
            for edge in np.unique(planted):
                (u, v, differ), rows = self.edges[edge], planted == edge
                clashes = (np.outer(vectors[u], vectors[v]) * ~differ).ravel()
                cells = rng.choice(len(clashes), rows.sum(), p=clashes / clashes.sum())
                codes[rows, u], codes[rows, v] = np.divmod(cells, len(vectors[v]))
        conflicts: Any = sum(~differ[codes[:, u], codes[:, v]] for u, v, differ in self.edges)
        return codes[conflicts * rng.random(tries) < 1 if rare else conflicts > 0]


def too_hard(reason: str, bounds: Bounds) -> LimitError:
    """The refusal of a problem that no engine can count within the bounds."""
    return LimitError(
        f"listcolor.exact cannot count this problem within {bounds.seconds:g} s and "
        f"{magnitude(math.ceil(bounds.memory / 2**20))} MiB: {reason}. Raise max_seconds or max_memory in "
        "qml.device('listcolor.exact', ...), turn presolve on, or use a classical solver"
    )
