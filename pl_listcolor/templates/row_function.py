"""Differentiate a function whose Jacobian is worked out directly, in one step of autodiff.

Outside ``jit`` JAX takes about a millisecond to follow one operation, which is as long as Lightning
takes for a small circuit. So a :class:`RowFunction` brings its own Jacobian, and JAX follows only
the product of that with the tangents.

Its arguments lie side by side in a *row*, and a batch has one row for each member.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, Protocol

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qml

from ..synthesis.precision import Array, enable_x64, is_tracer
from .parameters import batch_size, is_traced, is_trainable, known_value, through_jax_together


class RowFunction(Protocol):
    """A function from a row of numbers to a row of results.

    It takes rows in float64, either as a NumPy array or traced by JAX, and answers in kind.
    """

    def values(self, rows: Array) -> Array:
        """Return a row of results for each row."""

    def values_and_jacobians(self, rows: Array) -> tuple[Array, Array]:
        """Return the same, and for each row the derivative of each result in each number."""


def apply_to(function: RowFunction, arguments: Sequence[Array], axes: Sequence[int]) -> list[Array]:
    """Return the function's results one by one, differentiable in the arguments' own library.

    ``axes`` gives the axes of each argument without a batch. With one, each result is a batch too.
    """
    batch = batch_size(arguments, axes)
    if any(map(is_tracer, arguments)):
        return _in_jax(function, arguments, tuple(axes), batch)
    if not any(map(is_traced, arguments)):
        plain = list(map(known_value, arguments))
        results = function.values(_rows(plain, axes, batch))
        if any(map(is_trainable, arguments)):
            results = qml.numpy.array(results)
        return _columns(results, batch)

    def stacked(values: list[Array]) -> Array:
        return jnp.stack(_in_jax(function, values, tuple(axes), batch))

    return list(through_jax_together(stacked, list(arguments)))


def array_module(*arrays: Array) -> Any:
    """Return JAX's NumPy if it traces any of the arrays, and else NumPy, which is quicker."""
    return jnp if any(map(is_tracer, arrays)) else np


def _in_jax(
    function: RowFunction, arguments: Sequence[Array], axes: tuple[int, ...], batch: int | None
) -> list[Array]:
    """Apply the function in float64, and answer in the caller's precision."""
    precision = jnp.result_type(float)
    places = [place for place, argument in enumerate(arguments) if is_tracer(argument)]
    widths = [_width(argument, own) for argument, own in zip(arguments, axes, strict=True)]
    traced_columns = np.flatnonzero(np.isin(np.repeat(range(len(widths)), widths), places))

    def rows_with(traced: Sequence[Array]) -> Array:
        given = dict(enumerate(arguments)) | dict(zip(places, traced, strict=True))
        return _rows(list(given.values()), axes, batch)

    @jax.custom_jvp
    def results(traced: list[Array]) -> list[Array]:
        with enable_x64(True):
            return _columns(function.values(rows_with(traced)).astype(precision), batch)

    @results.defjvp
    def derivative(primals: tuple[list[Array]], tangents: tuple[list[Array]]) -> Any:
        with enable_x64(True):
            values, jacobians = function.values_and_jacobians(rows_with(*primals))
            values = values.astype(precision)
            jacobians = jacobians[:, :, traced_columns].astype(precision)
        traced_axes = tuple(axes[place] for place in places)
        return _columns(values, batch), _pushed(jacobians, *tangents, traced_axes, batch)

    return results([_floating(arguments[place]) for place in places])


@partial(jax.jit, static_argnums=(2, 3))
def _pushed(
    jacobians: Array, tangents: list[Array], axes: tuple[int, ...], batch: int | None
) -> list[Array]:
    changes = _rows(tangents, axes, batch, jacobians.dtype)
    return _columns(jnp.einsum("brc,bc->br", jacobians, changes), batch)


def _floating(tracer: Array) -> Array:
    return tracer if jnp.issubdtype(tracer.dtype, jnp.floating) else tracer.astype(float)


def _width(argument: Array, own_axes: int) -> int:
    shape = qml.math.shape(argument)
    return int(np.prod(shape[len(shape) - own_axes :]))


def _rows(
    arguments: Sequence[Array], axes: Sequence[int], batch: int | None, dtype: Any = np.float64
) -> Array:
    xp = array_module(*arguments)
    blocks = []
    for argument, own_axes in zip(arguments, axes, strict=True):
        members = len(argument) if np.ndim(argument) > own_axes else 1
        width = _width(argument, own_axes)
        block = xp.asarray(argument, dtype=dtype).reshape(members, width)
        blocks.append(xp.broadcast_to(block, (batch or 1, width)))
    return xp.concatenate(blocks, axis=1)


def _columns(rows: Array, batch: int | None) -> list[Array]:
    return list(rows[0] if batch is None else rows.T)
