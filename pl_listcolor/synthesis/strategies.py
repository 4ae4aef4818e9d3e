"""The three ways to build the search: ``paper``, ``qubits`` and ``gates``.

A strategy sees vertices and colors as numbers. The vertex registers take the first wires, in order,
and the work wires follow.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property, lru_cache
from itertools import accumulate, chain, count, islice, pairwise
from typing import Any

from ..errors import InputError, LimitError
from .circuit import Block, Gate, Item, Literal, Step, around, bit_width, controlled_x, count_cnots, inverse
from .codes import choose_codes
from .conjunction import FREE_FAN_IN, Check, Conjunction, Merge, Shape, conjoin
from .graph_checks import cover, edge_check, lean_checks
from .gram_schmidt import plane_angles, plane_rotations
from .overlap import Overlap
from .precision import Array
from .reduction import affordable, reduce_overlap
from .start_state import start_state, uniform_angles
from .walks import constant_phase, flip_unless, flip_where, flip_where_both, is_half_turn, phase_where

Angles = Mapping[int, Callable[[Callable[[Array], Array]], Array]]
"""For each weighted vertex: apply a JAX function to its weights, taken in the order of the codes."""

_LONGEST_CHAIN = 8
_TUNED_CHECKS = 500


class Strategy(ABC):
    """The circuits of one problem.

    Attributes:
        orders: each vertex's colors, by code.
        registers: each vertex's wires, high bit first.
        work: the work wires.
    """

    work: range

    def __init__(
        self, lists: Sequence[tuple[int, ...]], edges: Sequence[tuple[int, int]], max_wires: int | None
    ):
        self.orders = list(lists)
        self.edges = edges
        bounds = list(accumulate((bit_width(len(colors)) for colors in lists), initial=0))
        self.registers = [tuple(range(low, high)) for low, high in pairwise(bounds)]
        self.vertex_wires = bounds[-1]
        self.width = self.vertex_wires + self._plan(
            None if max_wires is None else max_wires - self.vertex_wires
        )
        self.work = range(self.vertex_wires, self.width)
        if max_wires is not None and self.width > max_wires:
            raise LimitError(
                f"max_wires={max_wires} is too few: the minimum for this strategy is {self.width}"
            )

    @abstractmethod
    def _plan(self, budget: int | None) -> int:
        """Return the number of work wires: within ``budget`` if possible, else the fewest."""

    @abstractmethod
    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        """Multiply the proper colorings by e^{i phi}, where the wires ``flags`` are all 1."""

    @abstractmethod
    def _phase_on_zeros(self, wires: Sequence[int], phi: Any) -> list[Item]:
        """Multiply by e^{i phi} where these vertex wires are all 0."""

    def preparation(self, angles: Angles) -> list[Item]:
        """A, as the product of all U_v."""
        return self._per_vertex(angles, _unitary_block)

    def _recognition(self, angles: Angles) -> tuple[list[Item], Sequence[int]]:
        """A circuit, and the wires that it clears for the start state alone."""
        return self._per_vertex(angles, _recognition_block, False), range(self.vertex_wires)

    def diffusion(self, angles: Angles, phi: Any) -> list[Item]:
        """(1 - e^{i phi}) A|0><0|A^dagger - I."""
        recognize, tested = self._recognition(angles)
        return around(recognize, self._phase_on_zeros(tested, phi)) + constant_phase(math.pi, self.width)

    def _per_vertex(self, angles: Angles, build: Callable[..., Block], *options: bool) -> list[Item]:
        return [
            Step(
                build(len(order), angles[v], *options)
                if v in angles
                else _uniform(build, len(order), *options),
                self.registers[v],
                vertices=(v,) if build is _unitary_block else (),
            )
            for v, order in enumerate(self.orders)
            if len(order) > 1
        ]

    def _overlapping_edges(self) -> list[tuple[int, int]]:
        return [(u, v) for u, v in self.edges if not set(self.orders[u]).isdisjoint(self.orders[v])]

    def _controlled_x(self, controls: Sequence[Literal], target: int) -> Gate:
        # Neighboring wires are borrowed first, so that distant gates can still run side by side.
        start = controls[0][0] if controls and controls[0][0] < self.vertex_wires else 0
        return controlled_x(controls, target, chain(range(start, self.width), range(start)))

    def _kick(self, literals: Sequence[Literal], phi: Any, clean: int) -> list[Item]:
        flip = self._controlled_x(literals, clean)
        return [flip, Gate("PhaseShift", (clean,), phi), flip]


class Paper(Strategy):
    """One wire an edge and one for phase kickback, as in the paper's Theorem 2."""

    def _plan(self, budget: int | None) -> int:
        return len(self.edges) + 1

    @cached_property
    def _overlaps(self) -> list[Overlap]:
        return [Overlap.of(self.orders[u], self.orders[v]) for u, v in self.edges]

    @cached_property
    def edge_method(self) -> str:
        """The paper's reduction, unless the lists overlap in too many ways to solve them all."""
        return "paper" if affordable(self._overlaps) else "direct"

    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        marks = [
            Step(
                edge_block(overlap, self.edge_method),
                (*self.registers[u], *self.registers[v], wire),
                vertices=(u, v),
            )
            for (u, v), overlap, wire in zip(self.edges, self._overlaps, self.work, strict=False)
        ]
        return [*marks, *self._phase([(wire, 1) for wire in (*self.work[:-1], *flags)], phi), *marks]

    def _recognition(self, angles: Angles) -> tuple[list[Item], Sequence[int]]:
        return inverse(self.preparation(angles)), range(self.vertex_wires)

    def _phase_on_zeros(self, wires: Sequence[int], phi: Any) -> list[Item]:
        return self._phase([(wire, 0) for wire in wires], phi)

    def _phase(self, literals: Sequence[Literal], phi: Any) -> list[Item]:
        ancilla = self.work[-1]
        if not is_half_turn(phi):
            return self._kick(literals, phi, ancilla)
        minus = [Gate("Hadamard", (ancilla,)), Gate("PauliZ", (ancilla,))]
        return around(minus, [self._controlled_x(literals, ancilla)])


class Qubits(Strategy):
    """ceil(log2 m) work wires, with multi-controlled gates that simulators apply in one pass."""

    def _plan(self, budget: int | None) -> int:
        self.edges = self._overlapping_edges()
        return _fewest_work_wires(len(self.edges))

    @cached_property
    def _conjunction(self) -> tuple[list[Item], Conjunction]:
        checks = [
            Check(
                violations=Overlap.of(self.orders[u], self.orders[v]).conflicts(
                    self.registers[u] + self.registers[v]
                )
            )
            for u, v in self.edges
        ]
        plan = conjoin(checks, self.work, Shape(fan_in=self.width + 1, direct=len(checks)))
        assert plan is not None
        compute: list[Item] = []
        for merge in plan.events:
            assert isinstance(merge, Merge)
            patterns = [*([()] if merge.inputs else []), *(merge.check.violations if merge.check else ())]
            compute += [self._controlled_x([*pattern, *merge.inputs], merge.target) for pattern in patterns]
        return compute, plan

    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        compute, plan = self._conjunction
        return around(compute, _final_phase(plan, phi, flags, self._phase))

    def _phase_on_zeros(self, wires: Sequence[int], phi: Any) -> list[Item]:
        literals = [(wire, 0) for wire in wires]
        return (
            self._kick(literals, phi, self.work[0])
            if self.work and not is_half_turn(phi)
            else self._phase(literals, phi)
        )

    def _phase(self, literals: Sequence[Literal], phi: Any) -> list[Item]:
        if not literals:
            return constant_phase(phi, self.width)
        *others, (target, value) = literals
        flip = self._controlled_x(others, target)
        frame = [] if value else [Gate("PauliX", (target,))]
        if not others:
            return around(frame, [Gate("PhaseShift", (target,), phi)])
        if is_half_turn(phi):
            return around([*frame, Gate("Hadamard", (target,))], [flip])
        turn = [Gate("RZ", (target,), phi / 2), flip, Gate("RZ", (target,), -phi / 2), flip]
        return around(frame, turn) + self._phase(others, phi / 2)


class Gates(Strategy):
    """The fewest CNOTs, and for those the fewest wires."""

    def _plan(self, budget: int | None) -> int:
        edges = self._overlapping_edges()
        self.orders = [tuple(sorted(colors)) for colors in self.orders]
        groups = cover(self.orders, edges)
        neighbors: list[list[int]] = [[] for _ in self.orders]
        for u, v in edges:
            neighbors[u].append(v)
            neighbors[v].append(u)
        self.orders = choose_codes(self.orders, neighbors, {v for g in groups if len(g) > 2 for v in g})
        self._tested = [
            register[bit]
            for order, register in zip(self.orders, self.registers, strict=True)
            if register
            for bit in start_state(len(order), True, True).tested
        ]

        checks = lean_checks(groups, self.orders, self.registers)
        options = [option for shape in _free_shapes(checks) for option in self._options(checks, shape)]
        if budget is not None and all(wires > budget for _, wires, _ in options):
            plain = [edge_check(u, v, self.orders, self.registers) for u, v in edges]
            for some in (checks, plain):
                options += [
                    option for shape in _narrow_shapes(len(some)) for option in self._options(some, shape)
                ]
        fitting = [option for option in options if budget is None or option[1] <= budget]
        if not fitting:
            return min(option[1] for option in options)
        _, wires, self._top = min(fitting, key=lambda option: option[:2])
        self._compute = list(_lean_gates(self._top))
        # One clean wire lets the reflection take any number of vertices at the lowest price.
        return max(wires, int(len(self._tested) > FREE_FAN_IN and budget != 0))

    def _options(self, checks: Sequence[Check], shape: Shape) -> Iterator[tuple[int, int, Conjunction]]:
        """The CNOTs, work wires and plan of this shape at its narrowest; long chains gain from a few more wires."""
        plans = (
            (wires, conjoin(checks, range(self.vertex_wires, self.vertex_wires + wires), shape))
            for wires in count()
        )
        feasible = ((wires, plan) for wires, plan in plans if plan is not None)
        for wires, plan in islice(feasible, _LONGEST_CHAIN if shape.chain == _LONGEST_CHAIN else 1):
            phase = _final_phase(plan, math.pi, (), lambda bits, phi: phase_where(bits, phi) if bits else [])
            yield 2 * count_cnots(_lean_gates(plan)) + count_cnots(phase), wires, plan

    def preparation(self, angles: Angles) -> list[Item]:
        return self._per_vertex(angles, _first_column_block)

    def _recognition(self, angles: Angles) -> tuple[list[Item], Sequence[int]]:
        return self._per_vertex(angles, _recognition_block, True), self._tested

    def oracle(self, phi: Any, flags: Sequence[int] = ()) -> list[Item]:
        return around(self._compute, _final_phase(self._top, phi, flags, self._phase))

    def _phase_on_zeros(self, wires: Sequence[int], phi: Any) -> list[Item]:
        literals = [(wire, 0) for wire in wires]
        plan = conjoin([Check(literal=literal) for literal in literals], self.work, Shape())
        if plan is None:
            return self._phase(literals, phi)
        return around(list(_lean_gates(plan)), self._phase(plan.held, phi))

    def _phase(self, literals: Sequence[Literal], phi: Any) -> list[Item]:
        if not literals:
            return constant_phase(phi, self.width)
        local = [(i, value) for i, (_, value) in enumerate(literals)]
        block = Block(tuple(phase_where(local, phi)), ands=int(len(literals) > 2) * min(len(literals) - 2, 3))
        return [Step(block, tuple(wire for wire, _ in literals))]


STRATEGIES: dict[str, type[Strategy]] = {"paper": Paper, "qubits": Qubits, "gates": Gates}


def strategy_class(name: object) -> type[Strategy]:
    """Look a strategy up by name."""
    if not isinstance(name, str) or name not in STRATEGIES:
        raise InputError(f"unknown strategy {name!r}: choose from {', '.join(STRATEGIES)}")
    return STRATEGIES[name]


@lru_cache(maxsize=65_536)
def edge_block(overlap: Overlap, method: str) -> Block:
    """O_uv on the wires of u, of v, and the target."""
    reduced = reduce_overlap(overlap, method, tuple(range(overlap.bits + 1)), method != "paper")
    gates = tuple(controlled_x(gate, overlap.bits, range(overlap.bits)) for gate in reduced.gates)
    return Block(gates)


def _fewest_work_wires(edges: int) -> int:
    return max((edges - 1).bit_length(), 1) if edges else 0


def _free_shapes(checks: Sequence[Check]) -> list[Shape]:
    """The trees that cost no more than one wire a check would."""
    small = len(checks) <= _TUNED_CHECKS
    chains = (
        ((0, 1, 2, 4, _LONGEST_CHAIN) if small else (0, 4)) if any(check.is_or for check in checks) else (0,)
    )
    lasts = (False, True) if checks and checks[-1].is_or and small else (False,)
    return [Shape(chain=chain, last_or=last) for chain in chains for last in lasts]


def _narrow_shapes(checks: int) -> list[Shape]:
    """The trees that spend gates to save wires."""
    direct = sorted({0, 1, 2, checks // 16, checks // 4, checks})
    return [Shape(fan_in=FREE_FAN_IN + 1), *(Shape(checks + FREE_FAN_IN, allowed) for allowed in direct)]


def _final_phase(
    plan: Conjunction, phi: Any, flags: Sequence[int], phase: Callable[[Sequence[Literal], Any], list[Item]]
) -> list[Item]:
    """The phase on all that is held, taken back where the last check is violated."""
    held = [*plan.held, *((wire, 1) for wire in flags)]
    back = phi if is_half_turn(phi) else -phi
    violations = plan.last.violations if plan.last else ()
    return phase(held, phi) + [item for pattern in violations for item in phase([*pattern, *held], back)]


def _lean_gates(plan: Conjunction) -> Iterator[Item]:
    for event in plan.events:
        if not isinstance(event, Merge):
            yield from event
            continue
        target, inputs, check = event
        if check is None:
            yield flip_where(inputs, target)
        elif len(inputs) == 1 and check.is_or:
            yield flip_unless(inputs[0], check.violations[0], target)
        else:
            assert check.flag is not None
            flag = Step(check.flag, (*check.wires, target))
            if inputs:
                yield from flip_where_both(
                    [flip_where(inputs, target)], [flag, Gate("PauliX", (target,))], target
                )
            else:
                yield flag


@cache
def _uniform(build: Callable[..., Block], colors: int, *options: bool) -> Block:
    return build(colors, None, *options)


def _angles(function: Callable[[Array], Array], colors: int, weighted: Any) -> Sequence[Array]:
    return uniform_angles(function, colors) if weighted is None else weighted(function)


def _unitary_block(colors: int, weighted: Any) -> Block:
    gates = plane_rotations(colors, _angles(plane_angles, colors, weighted))
    return Block(tuple(gates))


def _first_column_block(colors: int, weighted: Any) -> Block:
    circuits = start_state(colors, weighted is None, True)
    return Block(tuple(circuits.prepare(_angles(circuits.angles, colors, weighted))))


def _recognition_block(colors: int, weighted: Any, shortcut: bool) -> Block:
    circuits = start_state(colors, weighted is None, shortcut)
    return Block(tuple(circuits.recognize(_angles(circuits.angles, colors, weighted))))
