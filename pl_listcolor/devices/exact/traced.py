"""The motion in the plane as a JAX function, for gradients, ``jit`` and ``vmap``."""

from collections.abc import Callable, Mapping, Sequence

import jax
import jax.numpy as jnp
import numpy as np

from ...synthesis.precision import Array
from ...synthesis.preparation.gram_schmidt import normalized
from ...synthesis.primitives.relative_phase import is_half_turn
from .factors import StartFactors
from .model import Model
from .plane import reflected
from .program import Program

_MOST_MULTIPLIED = 64  # Past so many iterations, a power of the matrix begins to lose digits.


def traced_outcome(program: Program, model: Model, keep: Sequence[int] | None) -> Array:
    """Return the success probability, or with ``keep`` the probabilities of those vertices' codes.

    Each separately traced start state s_i adds a pair of coefficients, which keeps every gradient
    exact.
    """
    starts = [_all_weights(given, model.sizes) for given in program.starts]

    def overlaps(weigh: Callable[..., Array], vertices: Sequence[int]) -> Array:
        """Return <s_i|P|s_j> or <s_i|s_j> for all i and j, by the codes of ``vertices``."""
        pairs = [
            StartFactors(model.layout.start, a, None if a is b else b)
            for a in starts
            for b in starts
        ]
        stacked = jnp.stack([weigh(factors, vertices, jnp) for factors in pairs])
        return stacked.reshape(len(starts), len(starts), -1)

    proper = overlaps(model.proper_part, ())[:, :, 0]
    improper = overlaps(model.whole, ())[:, :, 0] - proper
    first_alpha, first_beta = _traced_grover(program, proper[0, 0])
    alpha = jnp.zeros(len(starts), complex).at[0].set(first_alpha)
    beta = jnp.zeros(len(starts), complex).at[0].set(first_beta)
    for start, phi in program.tail:
        if start is None:
            alpha = alpha * jnp.exp(1j * phi)
        else:
            push = (1 - jnp.exp(1j * phi)) * (proper[start] @ alpha + improper[start] @ beta)
            alpha = (-alpha).at[start].add(push)
            beta = (-beta).at[start].add(push)
    if keep is None:
        return jnp.real(alpha.conj() @ proper @ alpha)

    def weighted(coefficients: Array, table: Array) -> Array:
        return jnp.real(jnp.einsum("i,ijx,j->x", coefficients.conj(), table, coefficients))

    proper = overlaps(model.proper_part, keep)
    improper = overlaps(model.whole, keep) - proper
    return weighted(alpha, proper) + weighted(beta, improper)


def _all_weights(given: Mapping[int, Array], sizes: Sequence[int]) -> list[Array]:
    return [
        normalized(given[v]) if v in given else jnp.full(size, 1 / size)
        for v, size in enumerate(sizes)
    ]


def _traced_grover(program: Program, p: Array) -> Sequence[Array]:
    """Return α and β of :mod:`.plane` after the program's iterations."""
    if np.ndim(program.phi):

        def step(state: list[Array], phases: Array) -> tuple[list[Array], None]:
            alpha, beta = state
            return reflected(alpha * phases[0], beta, p, phases[1]), None

        state, _ = jax.lax.scan(step, [jnp.ones((), complex)] * 2, jnp.exp(1j * program.phi))
        return state
    if program.iterations > _MOST_MULTIPLIED and is_half_turn(program.phi):
        return _closed_form(program.iterations, p)
    phase = jnp.exp(1j * program.phi)
    matrix = jnp.array([reflected(phase, 0, p, phase), reflected(0, 1, p, phase)]).T
    return jnp.linalg.matrix_power(matrix, program.iterations) @ jnp.ones(2)


def _closed_form(iterations: int, p: Array) -> tuple[Array, Array]:
    """Return α and β for any number of plain iterations, with their limits at p = 0 and p = 1."""
    theta = jnp.arcsin(jnp.sqrt(jnp.where((p > 0) & (p < 1), p, 0.5)))
    odd = float(2 * iterations + 1)
    sign = -1.0 if iterations % 2 else 1.0
    alpha = jnp.sin(odd * theta) / jnp.sin(theta)
    beta = jnp.cos(odd * theta) / jnp.cos(theta)
    alpha = jnp.where(p <= 0, odd, jnp.where(p >= 1, sign, alpha))
    beta = jnp.where(p <= 0, 1.0, jnp.where(p >= 1, sign * odd, beta))
    return alpha, beta
