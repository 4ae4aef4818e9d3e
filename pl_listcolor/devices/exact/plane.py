"""The search as motion in a plane.

With s the start state and P the projector on proper colorings, the state is always α Ps + β (I -
P)s. Only p = <s|P|s> enters, so the cost does not depend on the width of the circuit.
"""

import cmath
from typing import Any

import numpy as np

from ...synthesis.primitives.relative_phase import is_half_turn
from .program import Program


def success(program: Program, p: Any, mp: Any) -> float:
    """Return the probability of a proper coloring.

    In mpmath, neither r nor p is bounded by a float.
    """
    if p in (0, 1):
        return float(p)

    def turn(phi: float) -> Any:
        return -1 if is_half_turn(abs(phi)) else mp.expj(phi)

    alpha = beta = mp.mpf(1)
    # With phases for each iteration there are at most a million, so plain floats are enough.
    if np.ndim(program.phi):
        alpha = beta = 1.0
        for mark, reflect in np.asarray(program.phi).tolist():
            alpha, beta = reflected(
                alpha * cmath.exp(1j * mark), beta, float(p), cmath.exp(1j * reflect)
            )
    elif is_half_turn(float(program.phi)):
        theta = mp.asin(mp.sqrt(p))
        angle = (2 * program.iterations + 1) * theta
        alpha = mp.sin(angle) / mp.sin(theta)
        beta = mp.cos(angle) / mp.cos(theta)
    else:
        phase = turn(float(program.phi))
        step = mp.matrix([reflected(phase, 0, p, phase), reflected(0, 1, p, phase)]).T
        alpha, beta = step**program.iterations * mp.matrix([1, 1])
    for start, phi in program.tail:
        phase = turn(float(phi))
        alpha, beta = (alpha * phase, beta) if start is None else reflected(alpha, beta, p, phase)
    return min(1.0, float(abs(alpha) ** 2 * p))


def reflected(alpha: Any, beta: Any, p: Any, phase: Any) -> list[Any]:
    """Return α and β after a diffusion."""
    push = (1 - phase) * (alpha * p + beta * (1 - p))
    return [push - alpha, push - beta]
