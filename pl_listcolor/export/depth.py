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

# The paths of a block take the square of its width, so a wider one is opened instead.
_WIDEST_SUMMARIZED = 48
# Up to this width, Python's lists are faster than NumPy's calls.
_WIDEST_IN_PYTHON = 10

Timeline = list[tuple[Sequence[int], Any]]
"""Wires, each time with one gate's length, or with the longest paths from each of them to each of
them.

A tuple holds the longest path from each wire, where that is the same to all.
"""
Front = list[float]
"""Each wire's depth so far."""


class Ruler:
    """A ruler turns circuits into timelines.

    With ``t_only``, only T gates have a length, and an AND is undone without any.
    """

    def __init__(self, t_only: bool) -> None:
        self.t_only = t_only
        self._paths: dict[Any, Any] = {}

    def timeline(self, items: Iterable[Item]) -> Timeline:
        """Turn a circuit into a timeline. Each distinct block is measured once."""
        timeline: Timeline = []
        for item in items:
            if isinstance(item, Step):
                timeline += self._of_step(item)
            elif item.name == "CNOT" or (item.name == "UnAnd" and self.t_only):
                timeline.append((item.wires, 0 if self.t_only else 1))
            elif item.name == "And" and self.t_only:
                timeline.append((item.wires, self._paths_of(AND, False, 3)))
            elif item.values:
                timeline += self.timeline(lowered(item))
            elif item.wires:
                length = kinds_of(item.name, item.angle).count("T") if self.t_only else 1
                if length:
                    timeline.append((item.wires, length))
        return timeline

    def _of_step(self, step: Step) -> Timeline:
        if len(step.wires) > _WIDEST_SUMMARIZED:
            return self.timeline(expand(step))
        return [(step.wires, self._paths_of(step.block, step.inverse, len(step.wires)))]

    def _paths_of(self, block: Block, inverted: bool, width: int) -> Any:
        if (block, inverted) not in self._paths:
            inner = self.timeline(inverse(block.items) if inverted else block.items)
            self._paths[block, inverted] = _longest_paths(inner, width)
        return self._paths[block, inverted]


def _longest_paths(timeline: Timeline, width: int) -> Any:
    """Return the longest path to each wire from each, in the quickest form that holds them."""
    from_each_wire = []
    for source in range(width):
        front = [0 if wire == source else -math.inf for wire in range(width)]
        from_each_wire.append(advanced(front, timeline))
    paths = np.array(from_each_wire).T
    if width and (paths == paths[:1]).all():
        return tuple(paths[0].tolist())
    return paths if width > _WIDEST_IN_PYTHON else paths.tolist()


def advanced(front: Sequence[float], timeline: Timeline) -> Front:
    """Move each wire's depth past the gates. This is the inner loop of every count of depth."""
    checkpoint()
    front = list(front)
    depth_of = front.__getitem__
    for wires, length in timeline:
        if type(length) is int and len(wires) == 2:
            a, b = wires
            later = front[a] if front[a] > front[b] else front[b]  # This is faster than max.
            front[a] = front[b] = later + length
        elif type(length) in (int, tuple):
            depths = map(depth_of, wires)
            latest = max(depths) + length if type(length) is int else max(map(add, depths, length))
            for wire in wires:
                front[wire] = latest
        else:
            before = [front[wire] for wire in wires]
            if isinstance(length, list):
                after = [max(map(add, paths, before)) for paths in length]
            else:
                after = (length + before).max(axis=1).tolist()
            for wire, depth in zip(wires, after, strict=True):
                front[wire] = depth
    return front


def repeated(start: Front, timeline: Timeline, times: int) -> tuple[Front, int]:
    """Return the wires' depths after so many repetitions, less a constant, and that constant.

    The reflection ties all busy wires together, so their depths soon repeat up to a constant. Any
    other wire has a few one-qubit gates at most, and falls behind.
    """
    front = np.array(start, dtype=float)
    seen: dict[bytes, tuple[int, int]] = {}
    done = 0
    skipped = 0
    while done < times:
        before = front
        front = np.array(advanced(before.tolist(), timeline), dtype=float)
        done += 1
        depth = int(front.max(initial=0))
        busy = front - before > (depth - before.max(initial=0)) / 2
        pattern = np.where(busy, front - depth, math.inf).tobytes()
        if pattern in seen and not skipped:
            done_then, depth_then = seen[pattern]
            period = done - done_then
            cycles = (times - done) // period
            done += cycles * period
            skipped = cycles * (depth - depth_then)
            # The idle wires fall behind by as much, or by as much as a float holds exactly.
            front = np.where(busy, front, front - min(skipped, 2**50))
        seen[pattern] = done, depth
    return front.tolist(), skipped
