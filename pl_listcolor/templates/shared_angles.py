"""The angles of a weighted start state, worked out once for all the gates that use them.

A search applies the same few rotations again and again. So a strategy is given :class:`Angle`
values in place of numbers, each of which names an *entry* of one vector. A single compiled function
gives that vector from the weights, and is all that an autodiff library has to follow.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from ..layout import Layout
from ..synthesis.circuit import Gate, Item, flatten
from ..synthesis.precision import Array, enable_x64, is_tracer
from ..synthesis.preparation.turns import Angles
from .base import angle_sources
from .parameters import is_traced
from .row_function import RowFunction, apply_to

AngleFunction = Callable[[Array], Array]


@dataclass(frozen=True)
class Angle:
    """``factor`` times the entry ``index`` of a vector that is not known yet."""

    index: int
    factor: float = 1.0

    def __mul__(self, number: float) -> "Angle":
        return Angle(self.index, self.factor * number)

    __rmul__ = __mul__

    def __truediv__(self, number: float) -> "Angle":
        return self * (1 / number)

    def __neg__(self) -> "Angle":
        return self * -1


class _Request(NamedTuple):
    """A function of one vertex's weights, and the places of those in a row, in the codes' order."""

    function: AngleFunction
    places: tuple[int, ...]


class SharedAngles:
    """Collects the angles that a strategy asks for.

    It is then the :class:`RowFunction` from the weights, in list order, to all entries.

    Args:
        layout: the wires and codes.
        weighted: the vertices that have weights.

    Attributes:
        sources: what the strategy takes as its ``angles``.
        size: the number of entries so far.
        width: the number of weights.
    """

    def __init__(self, layout: Layout, weighted: Iterable[Any]) -> None:
        self.size = 0
        self.width = 0
        self._entries: dict[_Request, range] = {}
        sources = {}
        for label in weighted:
            v = layout.problem.numbering.index[label]
            places = tuple(self.width + int(place) for place in layout.coding.places[v])
            sources[v] = partial(self._angles, places)
            self.width += len(places)
        self.sources: Angles = sources

    def _angles(self, places: tuple[int, ...], function: AngleFunction) -> list[Angle]:
        request = _Request(function, places)
        if request not in self._entries:
            count = _count(function, len(places))
            self._entries[request] = range(self.size, self.size + count)
            self.size += count
        return [Angle(index) for index in self._entries[request]]

    def values(self, rows: Array) -> Array:
        """Return the entries for each row of weights."""
        return self._run(_entries, rows)

    def values_and_jacobians(self, rows: Array) -> tuple[Array, Array]:
        """Return the entries and their derivatives for each row of weights."""
        return self._run(_entries_and_jacobians, rows)

    def _run(self, compiled: Any, rows: Array) -> Any:
        requests = tuple(self._entries)
        if is_tracer(rows):
            return compiled(requests, rows)
        with enable_x64(True), jax.core.eval_context():
            return jax.device_get(compiled(requests, rows))

    def filled_in(
        self, circuits: Iterable[Iterable[Item]], weights: Mapping[Any, Array]
    ) -> list[list[Gate]]:
        """Put numbers that keep their gradient in the place of each :class:`Angle`.

        Equal angles become one and the same number.
        """
        flat = [list(flatten(items)) for items in circuits]
        used = (gate.angle for gates in flat for gate in gates)
        angles = list(dict.fromkeys(angle for angle in used if isinstance(angle, Angle)))
        if not angles:
            return flat
        results = apply_to(_Multiples(self, angles), list(weights.values()), [1] * len(weights))
        numbers = dict(zip(angles, results, strict=True))

        def filled(gate: Gate) -> Gate:
            if isinstance(gate.angle, Angle):
                return gate._replace(angle=numbers[gate.angle])
            return gate

        return [list(map(filled, gates)) for gates in flat]


def with_shared_angles(
    build: Callable[[Angles], Iterable[Iterable[Item]]],
    layout: Layout,
    weights: Mapping[Any, Array],
) -> list[list[Gate]]:
    """Build some circuits, with the angles of all traced weights worked out in one step.

    The angles of other weights stay plain numbers, which the parameter-shift rule need not shift.
    """
    traced = {v: vector for v, vector in weights.items() if is_traced(vector)}
    plain = {v: vector for v, vector in weights.items() if v not in traced}
    shared = SharedAngles(layout, traced)
    return shared.filled_in(build({**angle_sources(layout, plain), **shared.sources}), traced)


class _Multiples:
    """The :class:`RowFunction` from the weights to some angles."""

    def __init__(self, entries: RowFunction, angles: Sequence[Angle]) -> None:
        self._entries = entries
        self._indices = np.array([angle.index for angle in angles])
        self._factors = np.array([angle.factor for angle in angles])

    def values(self, rows: Array) -> Array:
        return self._entries.values(rows)[:, self._indices] * self._factors

    def values_and_jacobians(self, rows: Array) -> tuple[Array, Array]:
        entries, jacobians = self._entries.values_and_jacobians(rows)
        values = entries[:, self._indices] * self._factors
        return values, jacobians[:, self._indices] * self._factors[:, None]


@lru_cache(maxsize=4096)
def _count(function: AngleFunction, colors: int) -> int:
    """Count the angles that a function gives, without running it."""
    with enable_x64(True):
        return int(jax.eval_shape(function, np.ones(colors)).size)


def _entries_of_a_row(requests: Sequence[_Request], weights: Array) -> Array:
    """Apply each function once, to all the vertices that ask for it. That compiles sooner."""
    alike: dict[tuple[AngleFunction, int], list[_Request]] = {}
    for request in requests:
        alike.setdefault((request.function, len(request.places)), []).append(request)
    entries: dict[_Request, Array] = {}
    for (function, _), group in alike.items():
        places = np.array([request.places for request in group])
        entries.update(zip(group, jax.vmap(function)(weights[places]), strict=True))
    return jnp.concatenate([weights[:0], *(entries[request] for request in requests)])


@partial(jax.jit, static_argnums=0)
def _entries(requests: Sequence[_Request], rows: Array) -> Array:
    return jax.vmap(partial(_entries_of_a_row, requests))(rows)


@partial(jax.jit, static_argnums=0)
def _entries_and_jacobians(requests: Sequence[_Request], rows: Array) -> tuple[Array, Array]:
    def twice(weights: Array) -> tuple[Array, Array]:
        entries = _entries_of_a_row(requests, weights)
        return entries, entries

    jacobians, entries = jax.vmap(jax.jacfwd(twice, has_aux=True))(rows)
    return entries, jacobians
