"""Wires, gates and depth of the search circuit, with no device and without unrolling the
iterations.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import pennylane as qml

from ..layout import Layout
from ..start.distribution import Weights
from ..support.text import html_table, magnitude, plural, text_table
from ..synthesis.amplification import Amplification
from ..synthesis.circuit import Item
from ..synthesis.primitives.rotations import AND
from ..templates.base import angle_sources
from ..templates.gate_counter import ROTATION, SPELLED_OUT_ANDS, GateCounter, repetitions
from ..templates.grover import ColoringGrover
from ..templates.parameters import known_value, plain_weights
from .depth import Ruler, Timeline, advanced, repeated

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
    # these three are None in a pickle of release 0.1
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
        """The figures as plain data."""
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
    rulers = (Ruler(t_only=False), Ruler(t_only=True))
    idle = [0.0] * circuits.width

    def measured(items: Sequence[Item]) -> _Part:
        return _Part(counter.of(items), [ruler.timeline(items) for ruler in rulers])

    def alone(part: _Part) -> GateCounts:
        depths = (int(max(advanced(idle, timeline), default=0)) for timeline in part.timelines)
        return GateCounts(**_figures(part.kinds, *depths))

    @cache
    def iteration(mark: float, reflect: float) -> list[_Part]:
        return [*map(measured, circuits.iteration(angles, layout.limit, mark, reflect))]

    start = measured(circuits.preparation(angles))
    repeats = repetitions(amplification.iterations, known_value(amplification.phi))
    kinds: Counter[str] = Counter()
    fronts = [idle, idle]
    skipped = [0, 0]
    for parts, times in circuits.in_order(
        [([start], 1)], [[(iteration(*run.phases), run.times) for run in repeats]]
    ):
        for part in parts:
            kinds.update({kind: times * number for kind, number in part.kinds.items()})
        for i in range(len(rulers)):
            fronts[i], more = repeated(
                fronts[i], [moment for part in parts for moment in part.timelines[i]], times
            )
            skipped[i] += more
    oracle, diffusion = iteration(*repeats[0].phases)
    return Resources(
        **_figures(
            kinds,
            *(
                int(max(front, default=0)) + more
                for front, more in zip(fronts, skipped, strict=True)
            ),
        ),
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
    """The figures of :class:`GateCounts` but for the depths, which take most of the time."""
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
    """Of plain Grover iterations, in a third of the time that :func:`search_resources` takes.

    The iterations may be shared among several ``rounds``, each of which prepares the start once.
    """
    circuits = layout.circuits
    angles = angle_sources(layout, {})
    counter = GateCounter()
    ruler = Ruler(t_only=True)
    start = circuits.preparation(angles)
    iteration = (
        list(chain(*circuits.iteration(angles, layout.limit, math.pi, math.pi)))
        if iterations
        else []
    )
    kinds: Counter[str] = Counter()
    idle = front = [0.0] * circuits.width
    t_depth = 0
    for items, times in circuits.in_order([(start, 1)], [[(iteration, iterations)]]):
        uses = rounds if items is start else times
        timeline = ruler.timeline(items)
        kinds.update({kind: uses * number for kind, number in counter.of(items).items()})
        front, skipped = repeated(front, timeline, times)
        t_depth += skipped + (
            uses > times and (uses - times) * int(max(advanced(idle, timeline), default=0))
        )
    figures = _figures(kinds, 0, t_depth + int(max(front, default=0))) | {"wires": circuits.width}
    return FaultTolerantCost(*(figures[name] for name in FaultTolerantCost._fields))


class _Part(NamedTuple):
    kinds: Counter[str]
    timelines: list[Timeline]


def _figures(kinds: Counter[str], depth: int, t_depth: int) -> dict[str, int]:
    return {
        "two_qubit_gates": kinds["CNOT"] + AND.cnots * (kinds["And"] + kinds["UnAnd"]),
        "toffoli_gates": kinds[SPELLED_OUT_ANDS] + kinds["And"],
        "depth": depth,
        "t_gates": kinds["T"] + 4 * kinds["And"],
        "rotations": kinds[ROTATION],
        "t_depth": t_depth,
    }
