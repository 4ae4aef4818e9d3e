"""U_v: the Gram-Schmidt matrix whose first column is a vertex's start state, and its gates.

Orthonormalizing (χ, |1>, |2>, ...) leaves column j supported on rows 0 and j, j+1, .... A matrix of
that shape is a product of plane rotations G(0, k-1) ... G(0, 2) G(0, 1), so a list of k colors
takes k - 1 rotations rather than the k²/2 of a general matrix.
"""

from collections.abc import Sequence

import jax
import jax.numpy as jnp

from ..circuit import Gate, Item, around, bit_width, cnot, controlled_x
from ..precision import Array, safe_arctan2, safe_sqrt

# Gram-Schmidt takes cubic time, which is seconds for a list of this length.
MAX_CIRCUIT_COLORS = 1024
# A smaller probability counts as 0. A squared residual below the next figure is then only rounding,
# and shows that a vector depends on those before it.
_NEGLIGIBLE_WEIGHT = 1e-40
_DEPENDENT = 1e-50


def normalized(weights: Array) -> Array:
    """Turn relative weights into probabilities.

    Under ``jit`` negative weights cannot be refused, so they give NaN.
    """
    scaled = weights / jax.lax.stop_gradient(jnp.max(weights))
    return scaled / jnp.sum(scaled) * jnp.where(jnp.any(weights < 0), jnp.nan, 1.0)


def start_column(weights: Array) -> Array:
    """Return the first column of U_v, which is the vertex's start state.

    It decides all the other columns, so every angle can be read off it.
    """
    probabilities = normalized(weights)
    return safe_sqrt(jnp.where(probabilities < _NEGLIGIBLE_WEIGHT, 0.0, probabilities))


@jax.jit
def unitary(weights: Array) -> Array:
    """Return U_v, padded with the identity to a power of two.

    If the first color has weight zero, the paper's basis is singular: one |j> lies in the span of
    the vectors before it. Then -|0> takes its place, which is the limit of a small first weight.
    """
    colors = weights.shape[0]
    start = start_column(weights)
    basis = jnp.eye(colors, dtype=start.dtype)

    def add_column(j: Array, done: Array) -> Array:
        residual = basis[j]
        for _ in range(3):  # Repeating the projection keeps nearly dependent vectors orthogonal.
            residual = residual - (done @ residual) @ done
        residual = jnp.where(residual @ residual < _DEPENDENT, -basis[0], residual)
        return done.at[j].set(residual / jnp.sqrt(residual @ residual))

    columns = jax.lax.fori_loop(1, colors, add_column, jnp.zeros_like(basis).at[0].set(start))
    return jnp.eye(2 ** bit_width(colors), dtype=start.dtype).at[:colors, :colors].set(columns.T)


@jax.jit
def plane_angles(weights: Array) -> Array:
    """Read the angle of each rotation G(0, j) off the matrix's first column."""
    start = start_column(weights)
    from_here_on = jnp.cumsum(start[::-1] ** 2)[::-1]
    beyond = jnp.concatenate([from_here_on[2:], jnp.zeros(1)])
    return safe_arctan2(start[1:], safe_sqrt(start[0] ** 2 + beyond))


@jax.jit
def branch_angles(masses: Array) -> Array:
    """Return, for each row of two weights, the RY angle of their Gram-Schmidt matrix."""
    columns = jax.vmap(start_column)(masses)
    return 2 * safe_arctan2(columns[:, 1], columns[:, 0])


def plane_rotations(colors: int, angles: Sequence[Array]) -> list[Item]:
    """Return gates equal to U_v; wire 0 is the high bit."""
    width = bit_width(colors)
    gates: list[Item] = []
    for j in range(1, colors):
        pivot, *others = (wire for wire in range(width) if j >> (width - 1 - wire) & 1)
        angle = angles[j - 1]
        rotation = [Gate("RY", (pivot,), 2 * angle)]
        if width > 1:
            flip = controlled_x([(wire, 0) for wire in range(width) if wire != pivot], pivot)
            rotation = [Gate("RY", (pivot,), angle), flip, Gate("RY", (pivot,), -angle), flip]
        gates += around([cnot(pivot, wire) for wire in others], rotation)
    return gates
