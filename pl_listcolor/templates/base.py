"""What the templates share: one decomposition for both of PennyLane's systems, and wire mapping."""

import copy
import math
import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Sized
from functools import cache, partial
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
import pennylane as qml
from pennylane.operation import Operation, Operator
from pennylane.ops.functions import bind_new_parameters
from pennylane.wires import Wires

from ..errors import InputError
from ..layout import Layout
from ..start.distribution import Weights
from ..start.spec import require_no_weights
from ..synthesis.circuit import Gate, Item, flatten
from ..synthesis.precision import Array
from ..synthesis.preparation.turns import Angles
from ..synthesis.primitives.relative_phase import is_half_turn
from .estimator import tell_the_estimator
from .gate_counter import GateCounter, multiplied
from .parameters import batch_size, checked_weights, known_value, over_a_batch, phase_axes
from .whole_boxes import warn_if_left_whole


class Template(Operation):
    """An operation that is its decomposition.

    Subclasses write ``compute_decomposition`` and ``symbol``.
    """

    symbol: str
    grad_method = None
    resource_keys = {"outline"}

    def set_up(self, data: Sequence[Array], wires: Any, **hyperparameters: Hashable) -> None:
        self._hyperparameters = hyperparameters
        Operation.__init__(self, *data, wires=wires)

    @property
    def work_wires(self) -> Wires:
        """Those of its wires that must start in |0> and end there."""
        return Wires([])

    @property
    def name(self) -> str:
        warn_if_left_whole(type(self).__name__, sys._getframe(1))
        return type(self).__name__

    @classmethod
    def _unflatten(cls, data: Iterable[Array], metadata: Any) -> Self:
        wires, hyperparameters = metadata
        # The data may be placeholders, which the constructor would refuse.
        template = object.__new__(cls)
        template.set_up(tuple(data), wires, **dict(hyperparameters))
        return template

    @property
    def resource_params(self) -> dict[str, Any]:
        shapes = tuple(
            None if is_half_turn(value) else qml.math.shape(value) for value in self.data
        )
        # Resources do not depend on labels, and PennyLane looks them up again after mapping wires.
        numbered = (
            self._renumbered() if self.wires.labels != tuple(range(len(self.wires))) else self
        )
        return {"outline": Outline(type(self), shapes, numbered._flatten()[1])}

    def _renumbered(self) -> Self:
        with qml.QueuingManager.stop_recording():
            return self.map_wires({wire: i for i, wire in enumerate(self.wires)})

    @property
    def hash(self) -> int:
        return hash((super().hash, tuple(self.hyperparameters.values())))

    def label(
        self, decimals: int | None = None, base_label: str | None = None, cache: Any = None
    ) -> str:
        return base_label or self.symbol


@bind_new_parameters.register
def _with_parameters(template: Template, data: Sequence[Array]) -> Template:
    """Rebuild the template. PennyLane's own way would copy the batch size along with the rest."""
    return template._unflatten(data, template._flatten()[1])


class ProblemTemplate(Template):
    """A template on all wires of a layout. Its data are the weight vectors, then any phase."""

    def set_up_on(
        self,
        layout: Layout,
        weights: Weights | None,
        phases: Sequence[Array],
        extra: Any = (),
        **options: Hashable,
    ) -> None:
        vectors = checked_weights(require_layout(layout).problem, weights, batch=True)
        require_no_weights(layout.coins, vectors)
        data = (*vectors.values(), *phases)
        wires = layout.wires + Wires(extra)
        self.set_up(data, wires, layout=layout, weighted=tuple(vectors), **options)
        batch_size(self.data, self.ndim_params)  # This refuses batches of different sizes.

    @property
    def ndim_params(self) -> tuple[int, ...]:
        """The axes of each parameter without a batch: 1 for weights, 0 for a phase, 2 for a
        table.
        """
        vectors = len(self.hyperparameters["weighted"])
        phases = tuple(map(phase_axes, self.data[vectors:]))
        return (1,) * vectors + phases

    @property
    def work_wires(self) -> Wires:
        """The layout's work wires, which must start in |0> and end there."""
        return self.layout.work_wires

    @property
    def layout(self) -> Layout:
        """The layout that the template acts on."""
        return self.hyperparameters["layout"]

    @property
    def weights(self) -> dict[Any, Array]:
        """The weights of each vertex that has them."""
        return dict(zip(self.hyperparameters["weighted"], self.data, strict=False))

    def circuits(self, angles: Angles, phi: np.ndarray | None) -> Iterator[tuple[list[Item], int]]:
        """Yield its parts, each with how often it is applied.

        :meta private:
        """
        raise NotImplementedError

    def gate_kinds(self) -> Counter[str]:
        """Count its gates of each kind. Nothing is unrolled.

        :meta private:
        """
        # What is traced, or differs within a batch, is counted as some arbitrary number.
        known = [
            known_value(value) if qml.math.ndim(value) == ndim else None
            for value, ndim in zip(self.data, self.ndim_params, strict=True)
        ]
        weights = {}
        for v, vector in zip(self.weights, known, strict=False):
            arbitrary = np.arange(1.0, len(self.layout.problem.lists[v]) + 1)
            weights[v] = arbitrary if vector is None else vector
        has_phase = len(known) > len(weights)
        phi = known[-1] if has_phase else np.array(math.pi)
        counter = GateCounter()
        kinds: Counter[str] = Counter()
        for items, times in self.circuits(angle_sources(self.layout, weights), phi):
            kinds.update(multiplied(counter.of(items), times))
        return kinds

    def map_wires(self, wire_map: Mapping[Any, Any]) -> Self:
        mapped = copy.copy(self)
        mapped._wires = Wires([wire_map.get(wire, wire) for wire in self.wires])
        mapped._hyperparameters["layout"] = self.layout.map_wires(wire_map)
        return mapped


tell_the_estimator(ProblemTemplate)


def require_layout(layout: object) -> Layout:
    """Refuse anything but a :class:`Layout`, such as a bare problem."""
    if not isinstance(layout, Layout):
        raise InputError(f"expected a Layout, not {type(layout).__name__}: use lc.Layout(problem)")
    return layout


def flag_numbers(layout: Layout, wires: Sized) -> range:
    """Return the numbers of a template's wires that lie past those of its layout."""
    return range(len(layout.wires), len(wires))


def angle_sources(layout: Layout, weights: Mapping[Any, Array]) -> Angles:
    """Give a strategy access to checked weights, reordered from list order to code order."""

    def apply(vector: Array, function: Callable[[Array], Array]) -> Array:
        return over_a_batch(function, vector, axis=-1)  # One angle is then a whole batch.

    return {v: partial(apply, vector) for v, vector in layout.weights_by_code(weights).items()}


def operators(items: Iterable[Item], wires: Wires) -> list[Operator]:
    """Turn gates on numbered wires into PennyLane operators."""
    labels = wires.labels
    return [_operator(gate, labels) for gate in flatten(items)]


def unqueued_operators(items: Iterable[Item], wires: Wires) -> list[Operator]:
    """Do the same and queue nothing, so that equal gates with no angle can be one operator."""
    made = partial(_operator, labels=wires.labels)
    made_once = cache(made)
    with qml.QueuingManager.stop_recording():
        return [made_once(gate) if gate.angle is None else made(gate) for gate in flatten(items)]


def _operator(gate: Gate, labels: Sequence[Hashable]) -> Operator:
    on = [labels[wire] for wire in gate.wires]
    if gate.name == "MultiControlledX":
        borrowed = [labels[wire] for wire in gate.borrowed]
        return qml.MultiControlledX(on, list(gate.values), borrowed, "borrowed")
    if gate.name == "And":
        return qml.TemporaryAND(on, gate.values)
    if gate.name == "UnAnd":
        return qml.adjoint(qml.TemporaryAND(on, gate.values))
    if gate.name in ("Sdg", "Tdg"):
        return qml.adjoint(getattr(qml, gate.name.removesuffix("dg"))(on))
    kind = getattr(qml, gate.name)
    return kind(wires=on) if gate.angle is None else kind(gate.angle, wires=on)


class Outline(NamedTuple):
    """A template without its numbers: a shape for each parameter, or None for the constant π."""

    kind: Any
    shapes: tuple[tuple[int, ...] | None, ...]
    metadata: Any

    def example(self) -> Any:
        """Make a template of this outline."""
        data = [math.pi if shape is None else np.ones(shape) for shape in self.shapes]
        return self.kind._unflatten(data, self.metadata)

    def gate_counts(self) -> Counter[Any]:
        """Count the operators of its decomposition."""
        with qml.QueuingManager.stop_recording():
            parts = self.example().decomposition()
        return Counter(qml.resource_rep(type(part), **part.resource_params) for part in parts)


_T = TypeVar("_T", bound=type[Template])


def registered(kind: _T) -> _T:
    """Offer a template's decomposition to the graph-based system too."""

    @qml.register_resources(lambda outline: outline.gate_counts())
    def rule(*data: Array, wires: Any, **hyperparameters: Any) -> None:
        kind.compute_decomposition(*data, wires=Wires(wires), **hyperparameters)

    qml.add_decomps(kind, rule)
    return kind
