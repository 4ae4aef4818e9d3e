"""The longest path through a circuit, in gates or in T gates, without unrolling its iterations."""

import math
from collections.abc import Iterable, Sequence
from operator import add
from typing import Any, NamedTuple

import numpy as np

from ..support.interrupts import checkpoint
from ..synthesis.circuit import Block, Step, inverse
from ..synthesis.primitives.rotations import AND
from ..synthesis.tape import Tape, Taped
from ..templates.gate_counter import kinds_of
from ..templates.lowering import lowered

# Finding a block's paths takes a pass for each of its wires. A wider block is seldom used that
# often, so its gates are gone through at each use instead.
_WIDEST_SUMMARIZED = 10

Timeline = list[tuple[Sequence[int], Any]]
"""Wires, each time with one gate's length, or with the longest paths from each of them to each of
them.

A tuple holds the longest path from each wire, where that is the same to all. A wide block
has its own timeline instead. A tape names its own wires, and is measured in T gates.
"""
Front = list[float]
"""Each wire's depth so far."""


class _Opened(NamedTuple):
    """The timeline of a block, on the block's own wires."""

    timeline: Timeline


class Ruler:
    """A ruler turns circuits into timelines.

    With ``t_only``, only T gates have a length, and an AND is undone without any.
    """

    def __init__(self, t_only: bool) -> None:
        self.t_only = t_only
        self._paths: dict[Any, Any] = {}

    def timeline(self, items: Iterable[Taped]) -> Timeline:
        """Turn a circuit into a timeline. Each distinct block is measured once."""
        timeline: Timeline = []
        for item in items:
            if isinstance(item, Step):
                timeline.append(
                    (item.wires, self._paths_of(item.block, item.inverse, len(item.wires)))
                )
            elif isinstance(item, Tape):
                timeline += [((), item)] if self.t_only else self.timeline(item.gates())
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

    def _paths_of(self, block: Block, inverted: bool, width: int) -> Any:
        if (block, inverted) not in self._paths:
            inner = self.timeline(inverse(block.items) if inverted else block.items)
            is_wide = width > _WIDEST_SUMMARIZED
            self._paths[block, inverted] = (
                _Opened(inner) if is_wide else _longest_paths(inner, width)
            )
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
    return paths.tolist()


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
        elif type(length) is Tape:
            _advance_by_tape(front, length)
        else:
            before = [front[wire] for wire in wires]
            if isinstance(length, list):
                after = [max(map(add, paths, before)) for paths in length]
            else:
                after = advanced(before, length.timeline)
            for wire, depth in zip(wires, after, strict=True):
                front[wire] = depth
    return front


def _advance_by_tape(front: Front, tape: Tape) -> None:
    """Move each wire's T depth past a tape's gates.

    A CNOT brings its two wires to the later of their depths, and so does an undone AND with its
    three. An AND adds one layer, and its target has a T gate before that.
    """
    checkpoint()
    backwards = tape.inverse
    for sources, target, values in reversed(tape.entries) if backwards else tape.entries:
        depth = front[target]
        if values is None:
            for source in reversed(sources) if backwards else sources:
                if front[source] > depth:
                    depth = front[source]
                else:
                    front[source] = depth
        else:
            a, b = sources
            if backwards:
                depth = max(front[a], front[b], depth)
            else:
                depth = max(front[a], front[b], depth + 1) + 1
            front[a] = front[b] = depth
        front[target] = depth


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
