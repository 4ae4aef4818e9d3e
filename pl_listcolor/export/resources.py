"""Wires, gates and depth of the search circuit, with no device and without unrolling the iterations."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..layout import Layout
from ..start.distribution import Weights
from ..support.text import html_table, magnitude, plural, text_table
from ..synthesis.amplification import Amplification
from ..synthesis.circuit import Block, Item, Step, expand, inverse
from ..templates.base import angle_sources
from ..templates.parameters import known_value, plain_weights
from .lowering import lowered

_WIDEST_SUMMARIZED = 48
_HEADER = ("part", "two-qubit gates", "Toffoli-level gates", "depth")


@dataclass(frozen=True)
class GateCounts:
    """The cost of a circuit once it is decomposed into one-qubit gates and CNOTs.

    Attributes:
        two_qubit_gates: the CNOTs.
        toffoli_gates: the two-input ANDs that it computes or uncomputes; an AND of n counts n - 1.
        depth: the layers of one- and two-qubit gates, none of them merged.
    """

    two_qubit_gates: int
    toffoli_gates: int
    depth: int


@dataclass(frozen=True)
class Resources(GateCounts):
    """The cost of a whole search, and of one application of each of its parts.

    Attributes:
        strategy: the layout's strategy.
        wires: the width, work wires included.
        iterations: how often oracle and diffusion count toward the totals.
        preparation: the cost of A.
        oracle: the cost of one oracle; with a table of phases, of the first.
        diffusion: the cost of one diffusion. Where ``gates`` keeps its flags, A and its inverse count toward
            the oracle instead.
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
        return f"{self.strategy}: {plural(self.wires, 'wire')}, {plural(self.iterations, 'iteration')}"

    def _rows(self) -> list[tuple[str, ...]]:
        parts = {
            "preparation": self.preparation,
            "one oracle": self.oracle,
            "one diffusion": self.diffusion,
            "total": self,
        }
        return [(name, *map(magnitude, (c.two_qubit_gates, c.toffoli_gates, c.depth))) for name, c in parts.items()]

    def __str__(self) -> str:
        return f"{self._title()}\n{text_table(_HEADER, self._rows())}"

    def _repr_html_(self) -> str:
        return html_table(self._title(), _HEADER, self._rows())


def search_resources(layout: Layout, amplification: Amplification, weights: Weights | None = None) -> Resources:
    """Count what ``ColoringGrover`` decomposes into."""
    circuits, angles = layout.circuits, angle_sources(layout, plain_weights(layout.problem, weights))
    meter, idle = _Meter(), np.zeros(circuits.width)

    def measured(items: Sequence[Item]) -> _Part:
        timeline = meter.compile(items)
        return _Part(GateCounts(*meter.count(items), int(_advance(idle, timeline).max(initial=0))), timeline)

    @cache
    def iteration(mark: float, reflect: float) -> list[_Part]:
        return [*map(measured, circuits.iteration(angles, layout.limit, mark, reflect))]

    start, runs = measured(circuits.preparation(angles)), _runs(amplification)
    front, cnots, ands, skipped = idle, 0, 0, 0
    for parts, times in circuits.in_order([([start], 1)], [[(iteration(*run.phases), run.times) for run in runs]]):
        cnots += times * sum(part.cost.two_qubit_gates for part in parts)
        ands += times * sum(part.cost.toffoli_gates for part in parts)
        front, more = _repeated(front, [moment for part in parts for moment in part.timeline], times)
        skipped += more
    oracle, diffusion = iteration(*runs[0].phases)
    return Resources(
        two_qubit_gates=cnots,
        toffoli_gates=ands,
        depth=int(front.max(initial=0)) + skipped,
        strategy=layout.strategy,
        wires=circuits.width,
        iterations=amplification.iterations,
        preparation=start.cost,
        oracle=oracle.cost,
        diffusion=diffusion.cost,
    )


class _Run(NamedTuple):
    """Iterations in a row that cost the same."""

    phases: tuple[float, ...]
    times: int


def _runs(amplification: Amplification) -> list[_Run]:
    """Every phase but π costs the same as 1."""
    known = known_value(amplification.phi)
    typical = np.where(known == math.pi, math.pi, 1.0) if known is not None else np.ones(())
    if typical.ndim == 0 or not amplification.iterations:
        return [_Run((float(typical.min(initial=math.pi)),) * 2, amplification.iterations)]
    return [_Run(tuple(map(float, row)), len(list(rows))) for row, rows in groupby(map(tuple, typical))]


_Timeline = list[tuple[Any, np.ndarray | None]]
"""Wires, each time with the longest paths from each of them to each of them, or None for one gate."""


class _Part(NamedTuple):
    cost: GateCounts
    timeline: _Timeline


class _Meter:
    """Measures each distinct block once."""

    def __init__(self) -> None:
        self._counts: dict[Block, tuple[int, int]] = {}
        self._paths: dict[tuple[Block, bool], np.ndarray] = {}

    def count(self, items: Iterable[Item]) -> tuple[int, int]:
        cnots = ands = 0
        for item in items:
            if isinstance(item, Step):
                if item.block not in self._counts:
                    inner = self.count(item.block.items)
                    self._counts[item.block] = inner[0], inner[1] + item.block.ands
                more = self._counts[item.block]
            else:
                more = self.count(lowered(item)) if item.values else (int(item.name == "CNOT"), 0)
            cnots, ands = cnots + more[0], ands + more[1]
        return cnots, ands

    def compile(self, items: Iterable[Item]) -> _Timeline:
        timeline: _Timeline = []
        for item in items:
            if not isinstance(item, Step):
                if item.values:
                    timeline += self.compile(lowered(item))
                elif item.wires:
                    timeline.append((item.wires, None))
            elif len(item.wires) > _WIDEST_SUMMARIZED:
                timeline += self.compile(expand(item))
            else:
                key = item.block, item.inverse
                if key not in self._paths:
                    unmoved = np.where(np.eye(len(item.wires), dtype=bool), 0, -math.inf)
                    inner: Sequence[Item] = inverse(item.block.items) if item.inverse else item.block.items
                    self._paths[key] = _advance(unmoved, self.compile(inner))
                timeline.append((np.array(item.wires), self._paths[key]))
        return timeline


def _advance(front: np.ndarray, timeline: _Timeline) -> np.ndarray:
    """Move each wire's depth, a number or a row of path lengths, past the gates."""
    front = front.copy()
    for wires, paths in timeline:
        if paths is not None:
            front[wires] = ((paths if front.ndim == 1 else paths[:, :, None]) + front[wires]).max(axis=1)
        elif len(wires) == 1:
            front[wires[0]] += 1
        else:
            front[wires[0]] = front[wires[1]] = np.maximum(front[wires[0]], front[wires[1]]) + 1
    return front


def _repeated(front: np.ndarray, timeline: _Timeline, iterations: int) -> tuple[np.ndarray, int]:
    """The wires' depths after all iterations, less a constant, and that constant.

    The reflection ties all busy wires together, so their depths soon repeat up to a constant.
    """
    seen: dict[bytes, tuple[int, int]] = {}
    done = skipped = 0
    while done < iterations:
        before, front, done = front, _advance(front, timeline), done + 1
        depth = int(front.max(initial=0))
        pattern = np.where(front > before, front - depth, math.inf).tobytes()
        if pattern in seen and not skipped:
            done_then, depth_then = seen[pattern]
            period, gain = done - done_then, depth - depth_then
            cycles = (iterations - done) // period
            done, skipped = done + cycles * period, cycles * gain
            front = np.where(front > before, front, front - min(skipped, 2**50))  # idle wires fall behind
        seen[pattern] = done, depth
    return front, skipped
