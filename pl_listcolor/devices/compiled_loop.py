"""The success probability on default.qubit under ``jit``, with the iterations as a compiled loop.

That device is written in JAX, so a QNode has JAX trace and compile every gate of every iteration.
Here the device is given one iteration, with the state before it, and ``jax.lax.scan`` repeats that.
"""

from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any

import jax
import jax.numpy as jnp
import pennylane as qml

from ..layout import Layout
from ..synthesis.amplification import Amplification
from ..synthesis.circuit import Item
from ..synthesis.precision import Array
from ..synthesis.preparation.turns import Angles
from ..synthesis.primitives.relative_phase import is_half_turn
from ..templates.base import unqueued_operators
from ..templates.shared_angles import with_shared_angles
from ..templates.success import success


def looped_success(
    device: Any, layout: Layout, amplification: Amplification, weights: Mapping[Any, Array]
) -> Array:
    """Run the search for checked weights and phases that have no batch."""
    iterations, phi = amplification
    circuits = layout.circuits
    wires = device.wires or layout.wires

    def run(state: Array, gates: list[Any], measure: Callable[[], Any]) -> Array:
        with qml.QueuingManager.stop_recording():
            given_state = qml.StatePrep(state, wires, validate_norm=False)
            tape = qml.tape.QuantumScript([given_state, *gates], [measure()])
        [result] = qml.execute([tape], device, diff_method="backprop", interface="jax")
        return result

    def applied(state: Array, build: Callable[[Angles], list[Item]]) -> Array:
        [gates] = with_shared_angles(lambda angles: [build(angles)], layout, weights)
        return run(state, unqueued_operators(gates, layout.wires), qml.state).astype(state.dtype)

    def prepare(state: Array) -> Array:
        return applied(state, circuits.preparation)

    def iterate(state: Array, pair: Array) -> tuple[Array, None]:
        phases = (phi, phi) if is_half_turn(phi) else pair

        def build(angles: Angles) -> list[Item]:
            return list(chain(*circuits.iteration(angles, layout.limit, *phases)))

        return applied(state, build), None

    def amplify(state: Array) -> Array:
        final_state, _ = jax.lax.scan(iterate, state, jnp.broadcast_to(phi, (iterations, 2)))
        return final_state

    state = jnp.zeros(2 ** len(wires), complex).at[0].set(1)
    for part in circuits.in_order([prepare], [[amplify]]):
        state = part(state)
    return run(state, [], lambda: success(layout))
