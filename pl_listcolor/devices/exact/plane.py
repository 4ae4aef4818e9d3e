"""The search as motion in a plane.

With s the start state and P the projector on proper colorings, the state is always α Ps + β (I - P)s.
Only p = <s|P|s> enters, so the cost does not depend on the width of the circuit.
"""

import cmath
from collections.abc import Sequence
from functools import reduce
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from ...synthesis.gram_schmidt import normalized
from ...synthesis.precision import Array, safe_sqrt
from ...synthesis.walks import is_half_turn
from .engine import Engine
from .program import Program


def success(program: Program, p: Any, mp: Any) -> float:
    """The probability of a proper coloring, in mpmath, so that neither r nor p is bounded by a float."""
    if p in (0, 1):
        return float(p)

    def turn(phi: float) -> Any:
        return -1 if is_half_turn(abs(phi)) else mp.expj(phi)

    alpha = beta = mp.mpf(1)
    if np.ndim(program.phi):  # phases for each iteration: at most a million, so plain floats are enough
        alpha = beta = 1.0
        for mark, reflect in np.asarray(program.phi).tolist():
            alpha, beta = _reflect(alpha * cmath.exp(1j * mark), beta, float(p), cmath.exp(1j * reflect))
    elif is_half_turn(float(program.phi)):
        theta = mp.asin(mp.sqrt(p))
        angle = (2 * program.iterations + 1) * theta
        alpha, beta = mp.sin(angle) / mp.sin(theta), mp.cos(angle) / mp.cos(theta)
    else:
        phase = turn(float(program.phi))
        step = mp.matrix([_reflect(phase, 0, p, phase), _reflect(0, 1, p, phase)]).T
        alpha, beta = step**program.iterations * mp.matrix([1, 1])
    for start, phi in program.tail:
        phase = turn(float(phi))
        alpha, beta = (alpha * phase, beta) if start is None else _reflect(alpha, beta, p, phase)
    return min(1.0, float(abs(alpha) ** 2 * p))


def traced_outcome(
    program: Program, engine: Engine, sizes: Sequence[int], keep: Sequence[int] | None
) -> Array:
    """In JAX, the success probability, or with ``keep`` the probabilities of those vertices' codes.

    Each separately traced start state s_i adds a pair of coefficients, which keeps every gradient exact.
    """
    starts = [
        [normalized(start[v]) if v in start else jnp.full(size, 1 / size) for v, size in enumerate(sizes)]
        for start in program.starts
    ]

    def overlaps(vertices: Sequence[int]) -> tuple[Array, Array]:
        """<s_i|P|s_j> and <s_i|s_j>, resolved by the codes of ``vertices``."""
        proper, whole = [], []
        for first in starts:
            for second in starts:
                mixed = (
                    first
                    if first is second
                    else [safe_sqrt(a * b) for a, b in zip(first, second, strict=True)]
                )
                proper.append(engine.joint(mixed, vertices, jnp)[0].ravel())
                parts = (
                    vector if v in vertices else vector.sum(keepdims=True) for v, vector in enumerate(mixed)
                )
                whole.append(reduce(jnp.kron, parts, jnp.ones(1)))
        return jnp.reshape(jnp.stack(proper), (len(starts), len(starts), -1)), jnp.reshape(
            jnp.stack(whole), (len(starts), len(starts), -1)
        )

    proper, whole = (table[:, :, 0] for table in overlaps(()))
    alpha, beta = (
        jnp.zeros(len(starts), complex).at[0].set(x) for x in _traced_grover(program, proper[0, 0])
    )
    for start, phi in program.tail:
        if start is None:
            alpha = alpha * jnp.exp(1j * phi)
        else:
            push = (1 - jnp.exp(1j * phi)) * (proper[start] @ alpha + (whole - proper)[start] @ beta)
            alpha, beta = (-alpha).at[start].add(push), (-beta).at[start].add(push)
    if keep is None:
        return jnp.real(alpha.conj() @ proper @ alpha)
    proper, whole = overlaps(keep)
    terms = ((alpha, proper), (beta, whole - proper))
    return sum(jnp.real(jnp.einsum("i,ijx,j->x", c.conj(), table, c)) for c, table in terms)


def _reflect(alpha: Any, beta: Any, p: Any, phase: Any) -> list[Any]:
    push = (1 - phase) * (alpha * p + beta * (1 - p))
    return [push - alpha, push - beta]


def _traced_grover(program: Program, p: Array) -> Sequence[Array]:
    r = program.iterations
    if np.ndim(program.phi):

        def step(state: list[Array], phases: Array) -> tuple[list[Array], None]:
            return _reflect(state[0] * phases[0], state[1], p, phases[1]), None

        return jax.lax.scan(step, [jnp.ones((), complex)] * 2, jnp.exp(1j * program.phi))[0]
    if r > 64 and is_half_turn(program.phi):
        # The closed form stays accurate for any r, but needs its limits at p = 0 and p = 1.
        theta = jnp.arcsin(jnp.sqrt(jnp.where((p > 0) & (p < 1), p, 0.5)))
        odd, sign = float(2 * r + 1), (-1.0) ** (r % 2)
        return (
            jnp.where(p <= 0, odd, jnp.where(p >= 1, sign, jnp.sin(odd * theta) / jnp.sin(theta))),
            jnp.where(p <= 0, 1.0, jnp.where(p >= 1, sign * odd, jnp.cos(odd * theta) / jnp.cos(theta))),
        )
    phase = jnp.exp(1j * program.phi)
    matrix = jnp.array([_reflect(phase, 0, p, phase), _reflect(0, 1, p, phase)]).T
    return jnp.linalg.matrix_power(matrix, r) @ jnp.ones(2)
