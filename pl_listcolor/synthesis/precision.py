"""Run a JAX function in float64 whatever the caller's setting, and leave that setting alone."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

Array = Any

# JAX 0.7, which Catalyst pins, has the context manager under ``experimental``.
enable_x64 = jax.enable_x64 if hasattr(jax, "enable_x64") else jax.experimental.enable_x64


def is_tracer(value: object) -> bool:
    """Say whether JAX is differentiating, compiling or batching through ``value``."""
    return isinstance(value, jax.core.Tracer)


def in_float64(function: Callable[[Array], Array], vector: Array) -> Array:
    """Apply ``function`` in float64.

    A concrete vector gives a float64 NumPy array, even inside a caller's ``jit``. A traced one
    gives a traced result in the caller's precision.
    """
    if not is_tracer(vector):
        with enable_x64(True), jax.core.eval_context():
            return np.asarray(function(jnp.asarray(np.asarray(vector, dtype=float))))
    if jax.config.jax_enable_x64:
        return function(vector.astype(jnp.float64))

    def narrowed(inner: Callable[[Array], Array], x: Array) -> Array:
        with enable_x64(True):
            return inner(x.astype(jnp.float64)).astype(jnp.float32)

    # JAX runs a backward pass after the context has closed, where float64 no longer exists.
    # So the whole Jacobian is taken inside it, and only a float32 product is left to transpose.
    @jax.custom_jvp
    def wrapped(x: Array) -> Array:
        return narrowed(function, x)

    @wrapped.defjvp
    def derivative(primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
        value = wrapped(*primals)
        jacobian = jax.jacrev if value.size < primals[0].size else jax.jacfwd
        return value, narrowed(jacobian(function), *primals) @ tangents[0]

    return wrapped(vector.astype(jnp.float32))


def safe_sqrt(x: Array) -> Array:
    """Take a square root whose derivative at zero is zero, and not infinite."""
    return jnp.where(x == 0, 0.0, jnp.sqrt(jnp.where(x == 0, 1.0, x)))


def safe_arctan2(y: Array, x: Array) -> Array:
    """Take an ``arctan2`` that is zero at the origin, and has a zero derivative there."""
    return jnp.arctan2(y, jnp.where((x == 0) & (y == 0), 1.0, x))
