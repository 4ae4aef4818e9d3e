"""Collect many checks into a few wires, reusing wires that are clean *if all is well so far*.

Once a wire holds the AND of some inputs, those inputs have known values in the only branch that will
receive a phase. They can then serve as fresh work wires without being uncomputed: in every other branch
the circuit and its inverse cancel, whatever it did. (Such conditionally clean wires are from Khattar
and Gidney, arXiv:2407.17966.) So m checks need about log m wires, and each is computed only once.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .circuit import Block, Item, Literal

FREE_FAN_IN = 3
"""Up to this many inputs, an AND costs 3 CNOTs for each wire that it saves."""


class Check(NamedTuple):
    """One condition that a proper coloring meets, once ``setup`` has run.

    It is either a ``literal`` that already stands on a wire, or needs a wire of its own, which
    ``flag`` (on ``wires`` and that wire) flips on a violation. ``violations`` spells the same out
    as bit patterns that exclude each other.
    """

    setup: tuple[Item, ...] = ()
    literal: Literal | None = None
    flag: Block | None = None
    wires: tuple[int, ...] = ()
    violations: Sequence[Sequence[Literal]] = ()

    @property
    def is_or(self) -> bool:
        """Whether just one pattern of two bits violates it."""
        return len(self.violations) == 1 and len(self.violations[0]) == 2


class Merge(NamedTuple):
    """Write ``inputs`` AND ``check`` to ``target``.

    With inputs, the target flips if all is well; with a check alone, it flips on a violation.
    """

    target: int
    inputs: tuple[Literal, ...]
    check: Check | None


class Shape(NamedTuple):
    """What kind of tree to build.

    Attributes:
        fan_in: the most inputs of one AND, and of the final phase.
        direct: how many checks may join an AND, or the final phase, for want of a wire of their own.
            With no bound on either, w wires take 2^w checks.
        chain: up to which height in the tree an OR check joins a single input directly.
        last_or: whether a final OR check goes straight into the phase.
    """

    fan_in: int = FREE_FAN_IN
    direct: int = 0
    chain: int = 0
    last_or: bool = False


@dataclass
class Conjunction:
    """After ``events``, every check holds exactly if the ``held`` literals and ``last`` do."""

    events: list[Merge | tuple[Item, ...]] = field(default_factory=list)
    held: list[Literal] = field(default_factory=list)
    last: Check | None = None


def conjoin(checks: Sequence[Check], work: Sequence[int], shape: Shape) -> Conjunction | None:
    """Plan the conjunction on the ``work`` wires, or return None if they are too few."""
    planner = _Planner(checks, work, shape)
    plan, queue = planner.plan, planner.queue
    literals, keep_last = (1, 1) if shape.last_or else (shape.fan_in, 0)
    while len(queue) > keep_last and len(plan.held) < literals:
        # The final phase takes three literals more cheaply than an AND would merge them.
        keep = keep_last or (
            0 if shape.direct else min(max(FREE_FAN_IN - 1 - len(plan.held), 0), len(queue) - 1)
        )
        if (found := planner.gather(keep, len(work) + len(checks).bit_length())) is None:
            break
        plan.held.append(found[0])
    if len(queue) == 1 and queue[0].violations and (planner.direct or shape.last_or):
        plan.last = planner.take()
    return None if queue else plan


class _Planner:
    def __init__(self, checks: Sequence[Check], work: Sequence[int], shape: Shape) -> None:
        self.plan = Conjunction()
        self.queue = deque(checks)
        self.free: deque[Literal] = deque((wire, 0) for wire in work)
        self.shape = shape
        self.direct = shape.direct

    def take(self) -> Check:
        check = self.queue.popleft()
        if check.setup:
            self.plan.events.append(check.setup)
        return check

    def single(self) -> tuple[Literal, int] | None:
        if (literal := self.queue[0].literal) is not None:
            self.take()
        elif self.free:
            literal = self.free.popleft()
            self.plan.events.append(Merge(literal[0], (), self.take()))
        else:
            return None
        return literal, 0

    def gather(self, keep: int, levels: int) -> tuple[Literal, int] | None:
        """Collect as many checks as fit, but for the last ``keep``, into one literal; give its height too."""
        queue, free = self.queue, self.free
        if not free or levels == 0 or len(queue) - keep < 2:
            return self.single()
        slot = free.popleft()  # set aside first: it must not be clean merely because an input holds
        inputs: list[Literal] = []
        height, check = 0, None
        while len(queue) > keep and len(inputs) < (FREE_FAN_IN if queue[0].literal else self.shape.fan_in):
            if len(inputs) == 1 and height < self.shape.chain and queue[0].is_or:
                check = self.take()
                break
            if (found := self.gather(keep, levels - 1)) is None:
                if inputs and self.direct:
                    self.direct -= 1
                    check = self.take()
                break
            inputs.append(found[0])
            height = max(height, found[1])
        if len(inputs) < 2 and check is None:
            free.appendleft(slot)
            return (inputs[0], height) if inputs else self.single()
        self.plan.events.append(Merge(slot[0], tuple(inputs), check))
        free.extend(inputs)
        return (slot[0], 1 - slot[1]), height + 1
