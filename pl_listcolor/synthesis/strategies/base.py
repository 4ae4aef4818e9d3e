"""What the strategies share. They see vertices and colors as numbers.

The vertex registers take the first wires, in order, and the work wires follow.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, chain, pairwise
from typing import Any

from ...errors import LimitError
from ...start import Start
from ..circuit import Block, Gate, Item, Literal, Step, around, bit_width, controlled_x
from ..precision import Array
from ..walks import constant_phase
from .vertex_blocks import recognition_block, uniform_block, unitary_block

Angles = Mapping[int, Callable[[Callable[[Array], Array]], Array]]
"""For each weighted vertex: apply a JAX function to its weights, taken in the order of the codes."""


class Strategy(ABC):
    """The circuits of one problem.

    Attributes:
        orders: each vertex's colors, by code.
        registers: each vertex's wires, high bit first.
        work: the work wires.
    """

    work: range

    def __init__(self, start: Start, max_wires: int | None):
        self.start = start
        self.orders = list(start.lists)
        bounds = list(accumulate((bit_width(len(colors)) for colors in start.lists), initial=0))
        self.registers = [tuple(range(low, high)) for low, high in pairwise(bounds)]
        self.vertex_wires = bounds[-1]
        self.width = self.vertex_wires + self.plan(
            None if max_wires is None else max_wires - self.vertex_wires
        )
        self.work = range(self.vertex_wires, self.width)
        if max_wires is not None and self.width > max_wires:
            raise LimitError(
                f"max_wires={max_wires} is too few: the minimum for this strategy is {self.width}"
            )

    @abstractmethod
    def plan(self, budget: int | None) -> int:
        """Return the number of work wires: within ``budget`` if possible, else the fewest."""

    @abstractmethod
    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        """Multiply the proper colorings by e^{i phi}, where the wires ``flags`` are all 1."""

    @abstractmethod
    def phase_on_zeros(self, wires: Sequence[int], phi: Any) -> list[Item]:
        """Multiply by e^{i phi} where these vertex wires are all 0."""

    def preparation(self, angles: Angles) -> list[Item]:
        """A, as the product of all U_v."""
        return self.per_vertex(angles, unitary_block)

    def recognition(self, angles: Angles) -> tuple[list[Item], Sequence[int]]:
        """A circuit, and the wires that it clears for the start state alone."""
        return self.per_vertex(angles, recognition_block, False), range(self.vertex_wires)

    def diffusion(self, angles: Angles, phi: Any) -> list[Item]:
        """(1 - e^{i phi}) A|0><0|A^dagger - I."""
        recognize, tested = self.recognition(angles)
        return around(recognize, self.phase_on_zeros(tested, phi)) + constant_phase(math.pi, self.width)

    def per_vertex(self, angles: Angles, build: Callable[..., Block], *options: bool) -> list[Item]:
        return [
            Step(
                build(len(order), angles[v], *options)
                if v in angles
                else uniform_block(build, len(order), *options),
                self.registers[v],
                vertices=(v,) if build is unitary_block else (),
            )
            for v, order in enumerate(self.orders)
            if len(order) > 1
        ]

    def flip(self, controls: Sequence[Literal], target: int) -> Gate:
        # Neighboring wires are borrowed first, so that distant gates can still run side by side.
        start = controls[0][0] if controls and controls[0][0] < self.vertex_wires else 0
        return controlled_x(controls, target, chain(range(start, self.width), range(start)))

    def kick(self, literals: Sequence[Literal], phi: Any, clean: int) -> list[Item]:
        flip = self.flip(literals, clean)
        return [flip, Gate("PhaseShift", (clean,), phi), flip]
