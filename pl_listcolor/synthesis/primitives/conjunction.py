"""The AND of many checks on few wires.

It uses the conditionally clean ancillas of Khattar and Gidney (arXiv:2407.17966). After the first
AND, both flags are known to say "fine" wherever `all` is 1. So they serve again, as if they were
clean, without being uncomputed:

    flag 1  --check 1--o--check 3--o--
    flag 2  --check 2--o--check 4--o--
    all     -----------X-----------|--
    more    -----------------------X--

The phase is applied only where `all` and `more` are both 1, and there every wire was as clean as
assumed. In every other branch the circuit and its inverse cancel, whatever it did. So m checks need
about log m wires, and each is computed only once.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from ..circuit import Block, Gate, Item, Literal, Step
from .relative_phase import flip_unless, flip_where, flip_where_both, is_half_turn

Flip = Callable[[Sequence[Literal], int], Item]
"""Flips a wire where all literals hold."""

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
        direct: how many checks may join an AND, or the final phase, for want of a wire of their
            own. With no bound on either, w wires take 2^w checks.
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
    plan = planner.plan
    queue = planner.queue
    most_held = 1 if shape.last_or else shape.fan_in
    saved_for_last = 1 if shape.last_or else 0
    levels = len(work) + len(checks).bit_length()
    while len(queue) > saved_for_last and len(plan.held) < most_held:
        keep = saved_for_last
        if not keep and not shape.direct:
            # The final phase takes three literals more cheaply than an AND would merge them.
            places_left = max(FREE_FAN_IN - 1 - len(plan.held), 0)
            keep = min(places_left, len(queue) - 1)
        tree = planner.gather(keep, levels)
        if tree is None:
            break
        plan.held.append(tree.root)
    if len(queue) == 1 and queue[0].violations and (planner.direct or shape.last_or):
        plan.last = planner.take()
    return None if queue else plan


def narrowest(
    checks: Sequence[Check], first_wire: int, shape: Shape
) -> Iterator[tuple[int, Conjunction]]:
    """Yield each number of work wires that is enough, from the fewest, with its plan."""
    for wires in count():
        plan = conjoin(checks, range(first_wire, first_wire + wires), shape)
        if plan is not None:
            yield wires, plan


def fewest_wires(checks: int) -> int:
    """Return the work wires that :func:`narrow_conjunction` takes."""
    return max(checks - 1, 0).bit_length()


def narrow_conjunction(checks: Sequence[Check], work: Sequence[int]) -> Conjunction:
    """Plan checks that spell out their violations on the fewest wires, with ANDs of any
    width.
    """
    plan = conjoin(checks, work, Shape(fan_in=len(checks) + len(work) + 1, direct=len(checks)))
    assert plan is not None
    return plan


def plain_gates(plan: Conjunction, flip: Flip) -> list[Item]:
    """Build a :func:`narrow_conjunction`, with one ``flip`` for each AND and each violation."""
    gates: list[Item] = []
    for merge in plan.events:
        assert isinstance(merge, Merge)
        if merge.inputs:
            gates.append(flip(merge.inputs, merge.target))
        if merge.check is not None:  # With inputs, each violation takes that flip back.
            for pattern in merge.check.violations:
                gates.append(flip([*pattern, *merge.inputs], merge.target))
    return gates


def few_cnot_gates(plan: Conjunction) -> list[Item]:
    """Build the events in few CNOTs. They are right up to a phase."""
    gates: list[Item] = []
    for event in plan.events:
        gates += _few_cnot_merge(event) if isinstance(event, Merge) else event
    return gates


def final_phase(
    plan: Conjunction,
    phi: Any,
    flags: Sequence[int],
    phase: Callable[[Sequence[Literal], Any], list[Item]],
) -> list[Item]:
    """Apply the phase where all is held, and take it back where the last check is violated."""
    held = [*plan.held, *((wire, 1) for wire in flags)]
    gates = phase(held, phi)
    if plan.last is not None:
        back = phi if is_half_turn(phi) else -phi
        for pattern in plan.last.violations:
            gates = gates + phase([*pattern, *held], back)
    return gates


def _few_cnot_merge(merge: Merge) -> list[Item]:
    target, inputs, check = merge
    if check is None:
        return [flip_where(inputs, target)]
    if len(inputs) == 1 and check.is_or:
        return [flip_unless(inputs[0], check.violations[0], target)]
    assert check.flag is not None
    flag = Step(check.flag, (*check.wires, target))
    if not inputs:
        return [flag]
    return flip_where_both([flip_where(inputs, target)], [flag, Gate("PauliX", (target,))], target)


class _Tree(NamedTuple):
    """A literal that holds if some checks all do, and the levels of ANDs below it."""

    root: Literal
    height: int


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

    def single(self) -> _Tree | None:
        """Take the next check alone, if it has a wire or one is free."""
        literal = self.queue[0].literal
        if literal is not None:
            self.take()
        elif self.free:
            literal = self.free.popleft()
            wire, _ = literal
            self.plan.events.append(Merge(wire, (), self.take()))
        else:
            return None
        return _Tree(literal, 0)

    def gather(self, keep: int, levels: int) -> _Tree | None:
        """Collect as many checks as fit, but for the last ``keep``, into one literal."""
        if not self.free or levels == 0 or len(self.queue) - keep < 2:
            return self.single()
        # Set aside first: the wire must not be clean merely because an input holds.
        wire, known = self.free.popleft()
        branches, joined = self.branches(keep, levels - 1)
        if len(branches) < 2 and joined is None:
            self.free.appendleft((wire, known))
            return branches[0] if branches else self.single()
        inputs = tuple(branch.root for branch in branches)
        self.plan.events.append(Merge(wire, inputs, joined))
        self.free.extend(inputs)
        return _Tree((wire, 1 - known), 1 + max(branch.height for branch in branches))

    def branches(self, keep: int, levels: int) -> tuple[list[_Tree], Check | None]:
        """Collect the inputs of one AND, and any check that joins it with no wire of its own."""
        branches: list[_Tree] = []
        while len(self.queue) > keep:
            coming = self.queue[0]
            if len(branches) >= (FREE_FAN_IN if coming.literal else self.shape.fan_in):
                break
            if len(branches) == 1 and branches[0].height < self.shape.chain and coming.is_or:
                return branches, self.take()
            branch = self.gather(keep, levels)
            if branch is None:
                if branches and self.direct:
                    self.direct -= 1
                    return branches, self.take()
                break
            branches.append(branch)
        return branches, None
