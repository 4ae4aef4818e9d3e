"""Catalyst pins JAX, so these run in an environment of their own: ``make test-catalyst``."""

import jax.numpy as jnp
import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from tests.helpers import K3, SMALL, STRATEGIES

catalyst = pytest.importorskip("catalyst")
pytestmark = pytest.mark.parametrize("strategy", STRATEGIES)
WEIGHTS = np.array([0.5, 0.3, 0.2])


def success(layout, body):
    @qml.qnode(qml.device("lightning.qubit", len(layout.wires)), diff_method="parameter-shift")
    def circuit(*arguments):
        body(*arguments)
        return qml.probs(wires=layout.vertex_wires)

    proper = lc.ProperProjector(layout).eigvals()
    return lambda *arguments: circuit(*arguments) @ proper


def test_the_whole_search(strategy):
    layout = lc.Layout(K3, strategy)
    assert qml.qjit(success(layout, lambda: lc.ColoringGrover(layout, 1)))() == pytest.approx(
        0.990398
    )


def test_weights_phase_and_iterations_as_arguments(strategy):
    layout = lc.Layout(SMALL, strategy)

    def body(weights, phi, iterations):
        lc.ColoringSuperposition(layout, {"a": weights})

        @qml.for_loop(iterations)
        def repeat(_):
            lc.ColoringOracle(layout, phi)
            lc.ColoringDiffusion(layout, {"a": weights}, phi)

        repeat()

    compiled, emulator = qml.qjit(success(layout, body)), lc.GroverSearch(SMALL, "listcolor.exact")
    for iterations in (1, 3):
        expected = emulator.success_probability(lc.Amplification(iterations, 0.7), {"a": WEIGHTS})
        assert compiled(jnp.array(WEIGHTS), 0.7, iterations) == pytest.approx(expected, abs=1e-9)


def test_the_gradient_in_the_phase(strategy):
    layout, emulator = lc.Layout(SMALL, strategy), lc.GroverSearch(SMALL, "listcolor.exact")
    function = success(layout, lambda phi: lc.ColoringGrover(layout, 1, phi=phi))
    up, down = (
        emulator.success_probability(lc.Amplification(1, 0.7 + step)) for step in (1e-6, -1e-6)
    )
    assert qml.qjit(catalyst.grad(function))(0.7) == pytest.approx((up - down) / 2e-6, abs=1e-6)


def test_the_gradient_in_the_weights_by_finite_differences(strategy):
    layout, emulator = lc.Layout(SMALL, strategy), lc.GroverSearch(SMALL, "listcolor.exact")
    function = success(layout, lambda weights: lc.ColoringGrover(layout, 1, {"a": weights}))
    gradient = qml.qjit(catalyst.grad(function, method="fd"))(jnp.array(WEIGHTS))
    up, down = (
        np.array(
            [
                emulator.success_probability(1, {"a": WEIGHTS + step})
                for step in sign * 1e-6 * np.eye(3)
            ]
        )
        for sign in (1, -1)
    )
    np.testing.assert_allclose(gradient, (up - down) / 2e-6, atol=1e-5)
