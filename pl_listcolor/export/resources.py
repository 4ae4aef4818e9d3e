"""Wires, gates and depth of the search circuit, with no device and without unrolling the
iterations.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields
from functools import cache
from typing import Any, NamedTuple

import pennylane as qml

from ..layout import Layout
from ..start.distribution import Weights
from ..support.text import html_table, magnitude, plural, text_table
from ..synthesis.amplification import Amplification
from ..synthesis.circuit import Item
from ..synthesis.primitives.rotations import AND
from ..synthesis.tape import Taped
from ..templates.base import angle_sources
from ..templates.gate_counter import (
    ROTATION,
    SPELLED_OUT_ANDS,
    GateCounter,
    multiplied,
    repetitions,
)
from ..templates.grover import ColoringGrover
from ..templates.parameters import known_value, plain_weights
from .depth import Front, Ruler, Timeline, advanced, repeated

_HEADER = (
    "part",
    "two-qubit gates",
    "Toffoli-level gates",
    "depth",
    "T gates",
    "rotations",
    "T depth",
)


@dataclass(frozen=True)
class GateCounts:
    """The cost of a circuit once it is decomposed into one-qubit gates and CNOTs.

    Attributes:
        two_qubit_gates: the CNOTs.
        toffoli_gates: the two-input ANDs that it computes or uncomputes; an AND of n counts n - 1.
            Under ``clifford_t`` uncomputing is free, and not counted.
        depth: the layers of one- and two-qubit gates, none of them merged.
        t_gates: the T gates and their inverses. A rotation by an odd multiple of π/4 is one. A
            ``TemporaryAND`` is four, and its adjoint none.
        rotations: the rotations by other angles, each of which would take some 44 more T gates.
        t_depth: the most of ``t_gates`` on any path through the circuit.
    """

    two_qubit_gates: int
    toffoli_gates: int
    depth: int
    # These three are None in a pickle of release 0.1.
    t_gates: Any = field(default=None, kw_only=True)
    rotations: Any = field(default=None, kw_only=True)
    t_depth: Any = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Resources(GateCounts):
    """The cost of a whole search, and of one application of each of its parts.

    Attributes:
        strategy: the layout's strategy.
        wires: the width, work wires included.
        iterations: how often oracle and diffusion count toward the totals.
        preparation: the cost of A.
        oracle: the cost of one oracle; with a table of phases, of the first.
        diffusion: the cost of one diffusion. Where ``gates`` keeps its flags, A and its inverse
            count toward the oracle instead.
    """

    strategy: str
    wires: int
    iterations: int
    preparation: GateCounts
    oracle: GateCounts
    diffusion: GateCounts

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain data."""
        return asdict(self)

    def _title(self) -> str:
        return (
            f"{self.strategy}: {plural(self.wires, 'wire')}, {plural(self.iterations, 'iteration')}"
        )

    def _rows(self) -> list[tuple[str, ...]]:
        parts = {
            "preparation": self.preparation,
            "one oracle": self.oracle,
            "one diffusion": self.diffusion,
            "total": self,
        }
        names = [each.name for each in fields(GateCounts)]
        figures = {
            name: [getattr(counts, figure) for figure in names] for name, counts in parts.items()
        }
        return [
            (name, *("-" if n is None else magnitude(n) for n in row))
            for name, row in figures.items()
        ]

    def __str__(self) -> str:
        return f"{self._title()}\n{text_table(_HEADER, self._rows())}"

    def _repr_html_(self) -> str:
        return html_table(self._title(), _HEADER, self._rows())


def search_resources(
    layout: Layout, amplification: Amplification, weights: Weights | None = None
) -> Resources:
    """Count what ``ColoringGrover`` decomposes into."""
    circuits = layout.circuits
    angles = angle_sources(layout, plain_weights(layout.problem, weights))
    counter = GateCounter()
    ruler = Ruler(t_only=False)
    t_ruler = Ruler(t_only=True)

    def measured(items: Sequence[Item]) -> _Part:
        return _Part(counter.of(items), ruler.timeline(items), t_ruler.timeline(items))

    def alone(part: _Part) -> GateCounts:
        depth = _depth_alone(part.timeline, circuits.width)
        t_depth = _depth_alone(part.t_timeline, circuits.width)
        return GateCounts(**_figures(part.kinds, depth, t_depth))

    @cache
    def iteration(mark: float, reflect: float) -> tuple[_Part, _Part]:
        oracle, diffusion = circuits.iteration(angles, layout.limit, mark, reflect)
        return measured(oracle), measured(diffusion)

    start = measured(circuits.preparation(angles))
    repeats = repetitions(amplification.iterations, known_value(amplification.phi))
    amplifying = [(_joined(*iteration(*phases)), times) for phases, times in repeats]
    whole = circuits.in_order([(start, 1)], [amplifying])
    kinds: Counter[str] = Counter()
    for part, times in whole:
        kinds.update(multiplied(part.kinds, times))
    depth = _depth([(part.timeline, times) for part, times in whole], circuits.width)
    t_depth = _depth([(part.t_timeline, times) for part, times in whole], circuits.width)
    oracle, diffusion = iteration(*repeats[0].phases)
    return Resources(
        **_figures(kinds, depth, t_depth),
        strategy=layout.strategy,
        wires=circuits.width,
        iterations=amplification.iterations,
        preparation=alone(start),
        oracle=alone(oracle),
        diffusion=alone(diffusion),
    )


def search_counts(
    layout: Layout, amplification: Amplification, weights: Weights | None = None
) -> dict[str, int]:
    """Return the figures of :class:`GateCounts` without the depths, which take most of the time."""
    with qml.QueuingManager.stop_recording():
        search = ColoringGrover(layout, amplification.iterations, weights, phi=amplification.phi)
    return _figures(search.gate_kinds(), 0, 0)


class FaultTolerantCost(NamedTuple):
    """Some figures of :class:`Resources`."""

    wires: int
    t_gates: int
    rotations: int
    t_depth: int
    two_qubit_gates: int


def fault_tolerant_cost(layout: Layout, iterations: int, rounds: int = 1) -> FaultTolerantCost:
    """Count plain Grover iterations, without making the gates of their logic.

    The iterations may be shared among several ``rounds``, each of which prepares the start once.
    """
    circuits = layout.circuits
    angles = angle_sources(layout, {})
    counter = GateCounter()
    ruler = Ruler(t_only=True)
    start = circuits.taped_preparation(angles)
    iteration: list[Taped] = []
    if iterations:
        oracle, diffusion = circuits.taped_iteration(angles, layout.limit, math.pi, math.pi)
        iteration = [*oracle, *diffusion]

    kinds = multiplied(counter.of(start), rounds) + multiplied(counter.of(iteration), iterations)
    start_timeline = ruler.timeline(start)
    whole = circuits.in_order([(start_timeline, 1)], [[(ruler.timeline(iteration), iterations)]])
    t_depth = _depth(whole, circuits.width)
    if rounds > 1:
        t_depth += (rounds - 1) * _depth_alone(start_timeline, circuits.width)
    figures = _figures(kinds, 0, t_depth)
    return FaultTolerantCost(
        wires=circuits.width,
        t_gates=figures["t_gates"],
        rotations=figures["rotations"],
        t_depth=t_depth,
        two_qubit_gates=figures["two_qubit_gates"],
    )


class _Part(NamedTuple):
    """A circuit's gates by kind, and its timelines in all gates and in T gates."""

    kinds: Counter[str]
    timeline: Timeline
    t_timeline: Timeline


def _joined(first: _Part, second: _Part) -> _Part:
    return _Part(
        first.kinds + second.kinds,
        first.timeline + second.timeline,
        first.t_timeline + second.t_timeline,
    )


def _depth(stretches: Iterable[tuple[Timeline, int]], width: int) -> int:
    """Return the depth of timelines in a row, each repeated so many times."""
    front: Front = [0.0] * width
    skipped = 0
    for timeline, times in stretches:
        front, more = repeated(front, timeline, times)
        skipped += more
    return int(max(front, default=0)) + skipped


def _depth_alone(timeline: Timeline, width: int) -> int:
    return int(max(advanced([0.0] * width, timeline), default=0))


def _figures(kinds: Counter[str], depth: int, t_depth: int) -> dict[str, int]:
    return {
        "two_qubit_gates": kinds["CNOT"] + AND.cnots * (kinds["And"] + kinds["UnAnd"]),
        "toffoli_gates": kinds[SPELLED_OUT_ANDS] + kinds["And"],
        "depth": depth,
        "t_gates": kinds["T"] + 4 * kinds["And"],
        "rotations": kinds[ROTATION],
        "t_depth": t_depth,
    }
