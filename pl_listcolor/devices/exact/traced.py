"""The motion in the plane as a JAX function, for gradients, ``jit`` and ``vmap``."""

from collections.abc import Callable, Sequence
from typing import Any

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


def traced_outcome(program: Program, model: Model, keep: Sequence[int] | None) -> Array:
    """The success probability, or with ``keep`` the probabilities of those vertices' codes.

    Each separately traced start state s_i adds a pair of coefficients, which keeps every gradient
    exact.
    """
    starts = [
        [
            normalized(start[v]) if v in start else jnp.full(size, 1 / size)
            for v, size in enumerate(model.sizes)
        ]
        for start in program.starts
    ]

    def overlaps(
        part: Callable[[StartFactors, Sequence[int], Any], Array], vertices: Sequence[int]
    ) -> Array:
        """<s_i|P|s_j> or <s_i|s_j>, resolved by the codes of ``vertices``."""
        pairs = [
            StartFactors(model.layout.start, a, None if a is b else b)
            for a in starts
            for b in starts
        ]
        return jnp.stack([part(factors, vertices, jnp) for factors in pairs]).reshape(
            len(starts), len(starts), -1
        )

    proper, whole = (overlaps(part, ())[:, :, 0] for part in (model.proper_part, model.whole))
    alpha, beta = (
        jnp.zeros(len(starts), complex).at[0].set(x) for x in _traced_grover(program, proper[0, 0])
    )
    for start, phi in program.tail:
        if start is None:
            alpha = alpha * jnp.exp(1j * phi)
        else:
            push = (1 - jnp.exp(1j * phi)) * (
                proper[start] @ alpha + (whole - proper)[start] @ beta
            )
            alpha = (-alpha).at[start].add(push)
            beta = (-beta).at[start].add(push)
    if keep is None:
        return jnp.real(alpha.conj() @ proper @ alpha)
    proper = overlaps(model.proper_part, keep)
    whole = overlaps(model.whole, keep)
    terms = ((alpha, proper), (beta, whole - proper))
    return sum(jnp.real(jnp.einsum("i,ijx,j->x", c.conj(), table, c)) for c, table in terms)


def _traced_grover(program: Program, p: Array) -> Sequence[Array]:
    r = program.iterations
    if np.ndim(program.phi):

        def step(state: list[Array], phases: Array) -> tuple[list[Array], None]:
            return reflected(state[0] * phases[0], state[1], p, phases[1]), None

        return jax.lax.scan(step, [jnp.ones((), complex)] * 2, jnp.exp(1j * program.phi))[0]
    if r > 64 and is_half_turn(program.phi):
        # The closed form stays accurate for any r, but needs its limits at p = 0 and p = 1.
        theta = jnp.arcsin(jnp.sqrt(jnp.where((p > 0) & (p < 1), p, 0.5)))
        odd = float(2 * r + 1)
        sign = (-1.0) ** (r % 2)
        return (
            jnp.where(p <= 0, odd, jnp.where(p >= 1, sign, jnp.sin(odd * theta) / jnp.sin(theta))),
            jnp.where(
                p <= 0, 1.0, jnp.where(p >= 1, sign * odd, jnp.cos(odd * theta) / jnp.cos(theta))
            ),
        )
    phase = jnp.exp(1j * program.phi)
    matrix = jnp.array([reflected(phase, 0, p, phase), reflected(0, 1, p, phase)]).T
    return jnp.linalg.matrix_power(matrix, r) @ jnp.ones(2)
