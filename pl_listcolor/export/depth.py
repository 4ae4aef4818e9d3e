"""The longest path through a circuit, in gates or in T gates, without unrolling its iterations."""

import math
from collections.abc import Iterable, Sequence
from operator import add
from typing import Any

import numpy as np

from ..support.interrupts import checkpoint
from ..synthesis.circuit import Block, Item, Step, expand, inverse
from ..synthesis.primitives.rotations import AND
from ..templates.gate_counter import kinds_of
from ..templates.lowering import lowered

_WIDEST_SUMMARIZED = 48
_WIDEST_IN_PYTHON = 10

Timeline = list[tuple[Sequence[int], Any]]
"""Wires, each time with one gate's length, or with the longest paths from each of them to each of
them.

A tuple holds the longest path from each wire, where that is the same to all.
"""
Front = list[float]
"""Each wire's depth so far."""


class Ruler:
    """Turns circuits into timelines. With ``t_only``, only T gates have a length, and an AND is
    undone without any.
    """

    def __init__(self, t_only: bool) -> None:
        self.t_only = t_only
        self._paths: dict[Any, Any] = {}

    def timeline(self, items: Iterable[Item]) -> Timeline:
        """Each distinct block is measured once."""
        timeline: Timeline = []
        step = int(not self.t_only)
        for item in items:
            if isinstance(item, Step):
                if len(item.wires) > _WIDEST_SUMMARIZED:
                    timeline += self.timeline(expand(item))
                else:
                    timeline.append(
                        (item.wires, self._paths_of(item.block, item.inverse, len(item.wires)))
                    )
            elif item.name == "CNOT" or (item.name == "UnAnd" and self.t_only):
                timeline.append((item.wires, step))
            elif item.name == "And" and self.t_only:
                timeline.append((item.wires, self._paths_of(AND, False, 3)))
            elif item.values:
                timeline += self.timeline(lowered(item))
            elif item.wires and (length := step or kinds_of(item.name, item.angle).count("T")):
                timeline.append((item.wires, length))
        return timeline

    def _paths_of(self, block: Block, inverted: bool, width: int) -> Any:
        if (block, inverted) not in self._paths:
            inner = self.timeline(inverse(block.items) if inverted else block.items)
            starts = (
                [0 if wire == source else -math.inf for wire in range(width)]
                for source in range(width)
            )
            paths = np.array([advanced(front, inner) for front in starts]).T
            if (paths == paths[:1]).all() and width:
                self._paths[block, inverted] = tuple(paths[0].tolist())
            else:
                self._paths[block, inverted] = (
                    paths if width > _WIDEST_IN_PYTHON else paths.tolist()
                )
        return self._paths[block, inverted]


def advanced(front: Sequence[float], timeline: Timeline) -> Front:
    """Move each wire's depth past the gates."""
    checkpoint()
    front = list(front)
    depth_of = front.__getitem__
    for wires, length in timeline:
        if type(length) is int and len(wires) == 2:
            a, b = wires
            # max is slower
            front[a] = front[b] = (front[a] if front[a] > front[b] else front[b]) + length
        elif type(length) in (int, tuple):
            depths = map(depth_of, wires)
            latest = max(depths) + length if type(length) is int else max(map(add, depths, length))
            for wire in wires:
                front[wire] = latest
        else:
            before = [front[wire] for wire in wires]
            in_python = isinstance(length, list)
            after = (
                [max(map(add, row, before)) for row in length]
                if in_python
                else (length + before).max(axis=1).tolist()
            )
            for wire, depth in zip(wires, after, strict=True):
                front[wire] = depth
    return front


def repeated(start: Front, timeline: Timeline, times: int) -> tuple[Front, int]:
    """The wires' depths after so many repetitions, less a constant, and that constant.

    The reflection ties all busy wires together, so their depths soon repeat up to a constant. Any
    other wire has a few one-qubit gates at most, and falls behind.
    """
    front = np.array(start, dtype=float)
    seen: dict[bytes, tuple[int, int]] = {}
    done = skipped = 0
    while done < times:
        before = front
        front = np.array(advanced(front.tolist(), timeline), dtype=float)
        done = done + 1
        depth = int(front.max(initial=0))
        busy = front - before > (depth - before.max(initial=0)) / 2
        pattern = np.where(busy, front - depth, math.inf).tobytes()
        if pattern in seen and not skipped:
            done_then, depth_then = seen[pattern]
            period = done - done_then
            gain = depth - depth_then
            cycles = (times - done) // period
            done = done + cycles * period
            skipped = cycles * gain
            front = np.where(busy, front, front - min(skipped, 2**50))
        seen[pattern] = done, depth
    return front.tolist(), skipped
