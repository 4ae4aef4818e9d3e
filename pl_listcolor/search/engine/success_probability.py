"""The success probability of a search, by the quickest way that its device can differentiate."""

from collections.abc import Mapping
from functools import cached_property, lru_cache, partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qml

from ...devices.adjoint import AdjointSuccess, OpenCircuit
from ...devices.backend import EMULATOR
from ...devices.compiled_loop import looped_success
from ...start.distribution import Weights
from ...start.spec import require_no_weights
from ...synthesis.amplification import Amplification
from ...synthesis.precision import Array
from ...synthesis.primitives.relative_phase import is_half_turn
from ...templates.grover import require_writable
from ...templates.parameters import checked_weights, is_batched, is_traced, known_value, phase_axes
from ...templates.projector import ProperProjector
from ...templates.row_function import apply_to
from ...templates.success import success
from .runner import Runner, as_amplification

# A training loop needs one circuit. A few more serve a user who varies which vertices have weights.
_CIRCUITS_KEPT = 8


class SuccessProbability:
    """Runs the circuit of one runner, and returns the probability of a marked coloring."""

    def __init__(self, runner: Runner, diff_method: Any) -> None:
        self._runner = runner
        self._layout = runner.layout
        self._diff_method = diff_method
        self._open_circuit = lru_cache(_CIRCUITS_KEPT)(partial(OpenCircuit, runner.layout))

    def __call__(
        self, iterations: int | Amplification, weights: Weights | None, shots: int | None
    ) -> Array:
        amplification = as_amplification(iterations, batch=True)
        vectors = checked_weights(self._layout.problem, weights, batch=True)
        require_no_weights(self._layout.coins, vectors)
        may_be_adjoint = shots is None and self._diff_method in ("best", "adjoint")
        if may_be_adjoint and self._runner.backend.has_adjoint_method:
            return self._by_adjoint_method(amplification, vectors)
        if shots is None and self._gains_from_a_loop(amplification, vectors):
            return looped_success(self._runner.device, self._layout, amplification, vectors)
        return self._by_qnode(amplification, vectors, shots)

    def _gains_from_a_loop(
        self, amplification: Amplification, vectors: Mapping[Any, Array]
    ) -> bool:
        runner = self._runner
        is_written_in_jax = runner.name == "default.qubit" and runner.source.ideal
        return (
            is_written_in_jax
            and self._diff_method in ("best", "backprop")
            and amplification.iterations > 1
            and _values_are_unknown(amplification, vectors)
            and not is_batched(amplification.phi, vectors.values())
        )

    def _by_adjoint_method(
        self, amplification: Amplification, vectors: Mapping[Any, Array]
    ) -> Array:
        iterations, phi = amplification
        require_writable(iterations)
        device = self._runner.device
        circuit = self._open_circuit(tuple(vectors), not is_half_turn(phi))
        arguments = [*vectors.values(), phi]
        axes = [1] * len(vectors) + [phase_axes(phi)]
        [probability] = apply_to(AdjointSuccess(device, circuit, iterations), arguments, axes)
        # As from a QNode, the answer to JAX's arrays is one of JAX's.
        has_jax_arrays = any(isinstance(argument, jax.Array) for argument in arguments)
        if has_jax_arrays and not is_traced(probability):
            return jnp.asarray(probability)
        return probability

    def _by_qnode(
        self, amplification: Amplification, vectors: Mapping[Any, Array], shots: int | None
    ) -> Array:
        runner = self._runner
        # The adjoint method takes an expectation. All other ways take probabilities, which any
        # device gives at any width.
        takes_expectation = runner.name == EMULATOR or self._diff_method == "adjoint"
        if takes_expectation:
            node = runner.node(lambda: success(self._layout), self._diff_method)
        else:
            node = runner.node(
                lambda: qml.probs(wires=self._layout.vertex_wires), self._diff_method
            )
        runs_in_jax = runner.name in (EMULATOR, "default.qubit") and self._diff_method != "adjoint"
        if not runs_in_jax:
            # PennyLane notices jit but not a bare vmap, under which the device needs callbacks too.
            if _values_are_unknown(amplification, vectors):
                node = node.update(interface="jax-jit")
            # The parameter-shift rule takes no batch.
            if is_batched(amplification.phi, vectors.values()):
                node = qml.transforms.broadcast_expand(node)
        measured = qml.set_shots(node, shots)(amplification, vectors)
        if takes_expectation:
            return measured
        if qml.math.get_interface(measured) == "torch":
            return measured @ measured.new_tensor(self._is_marked)
        return measured @ self._is_marked

    @cached_property
    def _is_marked(self) -> np.ndarray:
        return ProperProjector.compute_eigvals(self._layout)


def _values_are_unknown(amplification: Amplification, vectors: Mapping[Any, Array]) -> bool:
    """Say whether the call is under ``jit`` or ``vmap``."""
    return any(known_value(value) is None for value in (amplification.phi, *vectors.values()))
