"""What the strategies share. They see vertices and colors as numbers.

The vertex registers take the first wires, in order, and the work wires follow.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate, chain, pairwise
from typing import Any, TypeVar

from ...encoding.costs import Costs
from ...errors import LimitError
from ...start.distribution import Start
from ...support.advice import offer_windows, spelled, try_this
from ..circuit import (
    Block,
    Gate,
    Item,
    Literal,
    Step,
    around,
    bit_width,
    controlled_x,
    inverse,
    ones,
)
from ..oracle.rule_checks import RuleChecks
from ..preparation.turns import Angles, Turn, dependents
from ..preparation.vertex_blocks import recognition_block, uniform_block, unitary_block
from ..primitives import fourier_adder
from ..primitives.fourier_adder import Condition
from ..primitives.relative_phase import constant_phase
from ..primitives.wide_phase import wide_phase
from ..tape import Taped

_T = TypeVar("_T")


class Strategy(ABC):
    """The circuits of one problem.

    Attributes:
        orders: each vertex's colors, by code.
        registers: each vertex's wires, high bit first.
        work: the work wires. The wires of the adders for costs and for rules follow them.
        shares_adders: whether the adders of rules take turns on the same wires.
        costly: the vertices whose colors differ in cost.
        dependents: in drawing order, the vertices whose U_v depends on parents.
        prepares_last: whether a search is its iterations and then A, instead of the other way
            round.
    """

    work: range
    prepares_last = False
    shares_adders = False

    def __init__(self, start: Start, max_wires: int | None, costs: Costs | None = None) -> None:
        self.start = start
        self.costs = costs
        self._lists = start.lists
        self.costly = [v for v, steps in enumerate(costs.steps if costs else ()) if any(steps)]
        self.orders = list(start.lists)
        self.dependents = dependents(start)
        bounds = list(accumulate((bit_width(len(colors)) for colors in start.lists), initial=0))
        self.registers = [tuple(range(low, high)) for low, high in pairwise(bounds)]
        self.vertex_wires = bounds[-1]
        self.shares_adders |= max_wires is not None
        for_rules = self.rule_wires()
        adder = self.adder_wires() + for_rules
        budget = None if max_wires is None else max_wires - self.vertex_wires - adder
        self.work = range(self.vertex_wires, self.vertex_wires + self.plan(budget))
        self.width = self.work.stop + adder
        self._rule_wires = range(self.width - for_rules, self.width)
        if max_wires is not None and self.width > max_wires:
            raise LimitError(
                f"{spelled('max_wires', max_wires)} is too few: the minimum for this strategy is "
                f"{self.width}" + try_this(offer_windows())
            )

    def adder_wires(self) -> int:
        """Return the wires that :meth:`cheap_enough` takes at any limit."""
        return 0 if self.costs is None else fourier_adder.adder_wires(self.costs.span)

    def rule_wires(self) -> int:
        """Return the wires that :meth:`sums_hold` takes. They do not depend on the codes."""
        return RuleChecks(self.start.rules, self.registers, self.shares_adders).adder_wires

    @cached_property
    def rule_checks(self) -> RuleChecks:
        """The rules as gates. It must not be asked for before the codes are chosen."""
        return RuleChecks(self.start.rules, self.registers, self.shares_adders)

    @cached_property
    def sums_hold(self) -> Condition:
        """The condition that the rules hold which the oracle's own checks leave out."""
        return self.rule_checks.adders(self._rule_wires)

    def conditions(self, limit: int | None) -> Condition:
        """Build all that the oracle takes as flags, which are the sums of rules and of costs."""
        cheap = self.cheap_enough(limit)
        sums = self.sums_hold
        return Condition([*cheap.setup, *sums.setup], cheap.flags + sums.flags)

    @abstractmethod
    def plan(self, budget: int | None) -> int:
        """Return the number of work wires: within ``budget`` if possible, else the fewest."""

    @abstractmethod
    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        """Multiply the proper colorings by e^{i phi}, where the wires ``flags`` are all 1."""

    @abstractmethod
    def phase_on_zeros(
        self, wires: Sequence[int], phi: Any, flags: Sequence[int] = ()
    ) -> list[Item]:
        """Multiply by e^{i phi} where these vertex wires are all 0, and the ``flags`` all 1."""

    @property
    def turns(self) -> Sequence[Turn]:
        """The turns of the dependents."""
        return ()

    def independent_part(self, angles: Angles) -> list[Step]:
        """Build the U_v of the vertices that depend on no parent."""
        return self.per_vertex(angles, unitary_block)

    def dependent_part(self, angles: Angles) -> list[Item]:
        """Build the conditional U_v, which leave the work wires clear again."""
        gates: list[Item] = []
        for turn in self.turns:
            gates += around(turn.compute, [turn.rotation(angles)])
        return gates

    def preparation(self, angles: Angles) -> list[Item]:
        """Build A, as the product of all U_v."""
        return [*self.independent_part(angles), *self.dependent_part(angles)]

    def recognition(self, angles: Angles) -> tuple[list[Item], Sequence[int]]:
        """Build a circuit that clears some wires for the start state alone, and name those
        wires.
        """
        undone = [
            *inverse(self.dependent_part(angles)),
            *self.per_vertex(angles, recognition_block, False),
        ]
        return undone, range(self.vertex_wires)

    def cheap_enough(self, limit: int | None) -> Condition:
        """Build the condition that the costs add up to fewer steps than ``limit``, if that is
        given.
        """
        if self.costs is None or limit is None:
            return Condition()
        places = (
            map(given.index, order) for given, order in zip(self._lists, self.orders, strict=True)
        )
        adder = range(self.work.stop, self._rule_wires.start)
        return fourier_adder.below(self.costs.by_code(places), self.registers, limit, adder)

    def marking(self, phi: Any, limit: int | None, flags: Sequence[int] = ()) -> list[Item]:
        """Build the oracle for the proper colorings that cost fewer steps than ``limit``."""
        setup, own_flags = self.conditions(limit)
        return around(setup, self.oracle(phi, (*flags, *own_flags)))

    def iteration(
        self, angles: Angles, limit: int | None, mark: Any, reflect: Any, flags: Sequence[int] = ()
    ) -> tuple[list[Item], list[Item]]:
        """Build the oracle and the diffusion, as a whole search applies them."""
        return self.marking(mark, limit, flags), self.diffusion(angles, reflect, flags)

    def taped_preparation(self, angles: Angles) -> Sequence[Taped]:
        """Build :meth:`preparation` to be counted, with any logic left on its tapes."""
        return self.preparation(angles)

    def taped_iteration(
        self, angles: Angles, limit: int | None, mark: Any, reflect: Any
    ) -> tuple[Sequence[Taped], Sequence[Taped]]:
        """Build :meth:`iteration` to be counted, with any logic left on its tapes."""
        return self.iteration(angles, limit, mark, reflect)

    def in_order(self, preparation: Iterable[_T], iterations: Iterable[Iterable[_T]]) -> list[_T]:
        """Put a whole search together from its parts, be they operators, lines of text or
        counts.
        """
        amplifying = chain.from_iterable(iterations)
        return [*amplifying, *preparation] if self.prepares_last else [*preparation, *amplifying]

    def diffusion(self, angles: Angles, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        """Build (1 - e^{i phi}) A|0><0|A† - I, where the wires ``flags`` are all 1.

        Elsewhere no phase is applied, and the two halves around it cancel.
        """
        recognize, tested = self.recognition(angles)
        return around(recognize, self.phase_on_zeros(tested, phi, flags)) + self.sign(flags)

    def sign(self, flags: Sequence[int]) -> list[Item]:
        """Build the diffusion's factor of -1, which is a global phase only if there is no flag."""
        if not flags:
            return self.minus_one()
        return self.flagged_phase(ones(flags), math.pi)

    def flagged_phase(self, literals: Sequence[Literal], phi: Any) -> list[Item]:
        """Multiply by e^{i phi} where the literals hold, some of which lie outside the layout."""
        return wide_phase(literals, phi, range(self.width))

    def reaches_outside(self, literals: Sequence[Literal]) -> bool:
        """Say whether any of the literals is a flag of the user's, for which nothing is planned."""
        return any(wire >= self.width for wire, _ in literals)

    def minus_one(self) -> list[Item]:
        """Build the global phase that the diffusion has."""
        return constant_phase(math.pi, self.width)

    def per_vertex(self, angles: Angles, build: Callable[..., Block], *options: bool) -> list[Step]:
        """Build one block for each vertex that has a choice and depends on no parent."""
        steps: list[Step] = []
        skipped = set(self.dependents)
        for v, order in enumerate(self.orders):
            if len(order) == 1 or v in skipped:
                continue
            if v in angles:
                block = build(len(order), angles[v], *options)
            else:
                block = uniform_block(build, len(order), *options)
            whole_unitary_of = (v,) if build is unitary_block else ()
            steps.append(Step(block, self.registers[v], vertices=whole_unitary_of, prepares=v))
        return steps

    def flip(self, controls: Sequence[Literal], target: int) -> Gate:
        """Flip ``target`` where the controls hold, by a gate that may borrow the other wires."""
        # Neighboring wires are borrowed first, so that distant gates can still run side by side.
        start = controls[0][0] if controls and controls[0][0] < self.vertex_wires else 0
        return controlled_x(controls, target, chain(range(start, self.width), range(start)))

    def kick(self, literals: Sequence[Literal], phi: Any, clean: int) -> list[Item]:
        """Multiply by e^{i phi} where the literals hold, by way of a clean wire.

        Flags from outside control the phase itself, so that nothing happens without them even if
        that wire is not clean.
        """
        own = [literal for literal in literals if not self.reaches_outside([literal])]
        outside = [literal for literal in literals if literal not in own]
        flip = self.flip(own, clean)
        return [flip, *self.flagged_phase([(clean, 1), *outside], phi), flip]
