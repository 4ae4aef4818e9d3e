"""Wires, gates and depth of the search circuit, with no device and without unrolling the iterations."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..layout import Layout
from ..synthesis.circuit import Block, Item, Step, expand, inverse
from ..synthesis.phases import Amplification
from ..text import html_table, magnitude, plural, text_table
from .base import angle_sources
from .lowering import lowered
from .parameters import Weights, checked_weights

_WIDEST_SUMMARIZED = 48
_HEADER = ("part", "two-qubit gates", "Toffoli-level gates", "depth")


@dataclass(frozen=True)
class Cost:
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
class Resources(Cost):
    """The cost of a whole search, and of one application of each of its parts.

    Attributes:
        strategy: the layout's strategy.
        wires: the width, work wires included.
        iterations: how often oracle and diffusion count toward the totals.
        preparation: the cost of A.
        oracle: the cost of one oracle.
        diffusion: the cost of one diffusion. Where ``gates`` keeps its flags, A and its inverse count toward
            the oracle instead.
    """

    strategy: str
    wires: int
    iterations: int
    preparation: Cost
    oracle: Cost
    diffusion: Cost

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
        return [
            (name, *map(magnitude, (c.two_qubit_gates, c.toffoli_gates, c.depth)))
            for name, c in parts.items()
        ]

    def __str__(self) -> str:
        return f"{self._title()}\n{text_table(_HEADER, self._rows())}"

    def _repr_html_(self) -> str:
        return html_table(self._title(), _HEADER, self._rows())


def search_resources(
    layout: Layout, amplification: Amplification, weights: Weights | None = None
) -> Resources:
    """Count what ``ColoringGrover`` decomposes into."""
    iterations, phi = amplification
    phi = phi if isinstance(phi, float) else 1.0  # every phase but π costs the same
    circuits, angles = layout.circuits, angle_sources(layout, checked_weights(layout.problem, weights))
    parts = circuits.preparation(angles), *circuits.iteration(angles, phi, phi)
    meter = _Meter()
    programs = [meter.compile(part) for part in parts]
    start, oracle, diffusion = (
        Cost(*meter.count(part), int(_advance(np.zeros(circuits.width), program).max(initial=0)))
        for part, program in zip(parts, programs, strict=True)
    )
    preparing, iterating = programs[0], programs[1] + programs[2]
    before, after = ([], preparing) if circuits.prepares_last else (preparing, [])
    front, skipped = _repeated(_advance(np.zeros(circuits.width), before), iterating, iterations)
    return Resources(
        start.two_qubit_gates + iterations * (oracle.two_qubit_gates + diffusion.two_qubit_gates),
        start.toffoli_gates + iterations * (oracle.toffoli_gates + diffusion.toffoli_gates),
        int(_advance(front, after).max(initial=0)) + skipped,
        layout.strategy,
        circuits.width,
        iterations,
        start,
        oracle,
        diffusion,
    )


_Program = list[tuple[Any, np.ndarray | None]]
"""Wires, each time with the longest paths from each of them to each of them, or None for one gate."""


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

    def compile(self, items: Iterable[Item]) -> _Program:
        program: _Program = []
        for item in items:
            if not isinstance(item, Step):
                if item.values:
                    program += self.compile(lowered(item))
                elif item.wires:
                    program.append((item.wires, None))
            elif len(item.wires) > _WIDEST_SUMMARIZED:
                program += self.compile(expand(item))
            else:
                key = item.block, item.inverse
                if key not in self._paths:
                    unmoved = np.where(np.eye(len(item.wires), dtype=bool), 0, -math.inf)
                    inner: Sequence[Item] = inverse(item.block.items) if item.inverse else item.block.items
                    self._paths[key] = _advance(unmoved, self.compile(inner))
                program.append((np.array(item.wires), self._paths[key]))
        return program


def _advance(front: np.ndarray, program: _Program) -> np.ndarray:
    """Move each wire's depth, a number or a row of path lengths, past the gates."""
    front = front.copy()
    for wires, paths in program:
        if paths is not None:
            front[wires] = ((paths if front.ndim == 1 else paths[:, :, None]) + front[wires]).max(axis=1)
        elif len(wires) == 1:
            front[wires[0]] += 1
        else:
            front[wires[0]] = front[wires[1]] = np.maximum(front[wires[0]], front[wires[1]]) + 1
    return front


def _repeated(front: np.ndarray, program: _Program, iterations: int) -> tuple[np.ndarray, int]:
    """The wires' depths after all iterations, less a constant, and that constant.

    The reflection ties all busy wires together, so their depths soon repeat up to a constant.
    """
    seen: dict[bytes, tuple[int, int]] = {}
    done = skipped = 0
    while done < iterations:
        before, front, done = front, _advance(front, program), done + 1
        depth = int(front.max(initial=0))
        pattern = np.where(front > before, front - depth, math.inf).tobytes()
        if pattern in seen and not skipped:
            done_then, depth_then = seen[pattern]
            period, gain = done - done_then, depth - depth_then
            cycles = (iterations - done) // period
            done, skipped = done + cycles * period, cycles * gain
        seen[pattern] = done, depth
    return front, skipped
