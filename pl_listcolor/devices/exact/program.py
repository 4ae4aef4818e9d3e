"""Read a circuit as a start state and a sequence of reflections, or refuse it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
import pennylane as qml
from pennylane.exceptions import DeviceError
from pennylane.operation import Operator

from ...layout import Layout
from ...synthesis.precision import Array
from ...templates.diffusion import ColoringDiffusion
from ...templates.grover import ColoringGrover
from ...templates.oracle import ColoringOracle
from ...templates.parameters import is_traced, known_value
from ...templates.superposition import ColoringSuperposition


@dataclass
class Program:
    """``ColoringGrover``, then single oracles and diffusions.

    Attributes:
        starts: the weights of the start state, by vertex number and in code order. Further entries
            are weights of a diffusion that are traced separately, so that their gradient may
            differ.
        tail: for an oracle None, for a diffusion its place in ``starts``; and the phase.
    """

    layout: Layout
    iterations: int
    phi: Array
    starts: list[dict[int, Array]]
    tail: list[tuple[int | None, Array]] = field(default_factory=list)

    @property
    def is_start(self) -> bool:
        """Whether the circuit only prepares the start state."""
        return not self.iterations and not self.tail

    def parameters(self) -> list[Array]:
        """Return every number that the circuit depends on."""
        tail_phases = [phi for _, phi in self.tail]
        vectors = [vector for start in self.starts for vector in start.values()]
        return [self.phi, *tail_phases, *vectors]

    def with_parameters(self, values: Iterable[Array]) -> "Program":
        """Return the same circuit with other :meth:`parameters`."""
        rest = iter(values)
        phi = next(rest)
        tail = [(start, next(rest)) for start, _ in self.tail]
        starts = [{v: next(rest) for v in start} for start in self.starts]
        return Program(self.layout, self.iterations, phi, starts, tail)


def refuse(what: object, why: str) -> NoReturn:
    """Raise the error for something that cannot be treated exactly."""
    raise DeviceError(
        f"listcolor.exact cannot run {getattr(what, 'name', what)}: {why}. "
        "Use lightning.qubit, which simulates any circuit gate by gate."
    )


def read_program(operations: Iterable[Operator]) -> Program:
    """Check that the operations never leave the plane of the search."""
    steps = _unwrapped(operations)
    first, sign = next(steps, ("an empty circuit", 1))
    if not isinstance(first, ColoringSuperposition | ColoringGrover) or sign < 0:
        refuse(
            first, "a circuit must begin with ColoringSuperposition or ColoringGrover, not inverted"
        )
    layout = first.layout
    sources = [first.weights]
    program = Program(
        layout, first.hyperparameters.get("iterations", 0), getattr(first, "phi", math.pi), []
    )
    for op, sign in steps:
        if not isinstance(op, ColoringOracle | ColoringDiffusion):
            refuse(op, "only ColoringOracle and ColoringDiffusion may follow the start state")
        if op.layout != layout or op.wires != layout.wires:
            refuse(op, "it has another layout than the start state, or flags")
        start = None
        if isinstance(op, ColoringDiffusion):
            start = _place(op, sources)
        program.tail.append((start, op.data[-1] if sign > 0 else -op.data[-1]))
    program.starts = [layout.weights_by_code(weights) for weights in sources]
    return program


def _unwrapped(operations: Iterable[Operator], sign: int = 1) -> Iterator[tuple[Any, int]]:
    for op in operations:
        if isinstance(op, qml.ops.Adjoint):
            yield from _unwrapped([op.base], -sign)
        elif not isinstance(op, qml.Barrier | qml.Identity | qml.GlobalPhase):
            yield op, sign


def _place(op: ColoringDiffusion, sources: list[dict[Any, Array]]) -> int:
    """Find the diffusion's weights among ``sources``, and add them if they are traced apart."""
    mine = op.weights
    for place, theirs in enumerate(sources):
        if mine.keys() == theirs.keys() and all(mine[v] is theirs[v] for v in mine):
            return place
    of_the_start = sources[0]
    traced = False
    for v in mine | of_the_start:
        even = np.ones(len(op.layout.problem.lists[v]))
        pair = mine.get(v, even), of_the_start.get(v, even)
        traced = traced or any(map(is_traced, pair))
        a, b = map(known_value, pair)
        if a is None or b is None:
            continue
        if not np.allclose(a / a.sum(), b / b.sum(), rtol=1e-12, atol=0):
            refuse(op, f"its weights for vertex {v!r} differ from those of the start state")
    if not traced:
        return 0
    sources.append(mine)
    return len(sources) - 1
