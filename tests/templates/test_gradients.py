import itertools

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from tests.helpers import SMALL, STRATEGIES, candidates, proper, reference_state

DEVICES = ("default.qubit", "lightning.qubit", "listcolor.exact")
POINT = np.array([0.5, 1.2, 0.8, 0.3, 0.9, 2.1, 1.3])  # the weights of a and of b, then both phases


@pytest.fixture(params=[False, True])
def x64(request):
    """The global switch: the context manager does not reach the threads in which jit calls a
    device.
    """
    jax.config.update("jax_enable_x64", request.param)
    yield request.param
    jax.config.update("jax_enable_x64", False)


def reference(x):
    state = reference_state(SMALL, {"a": x[:3], "b": x[3:5]}, [x[5:]])
    return sum(
        abs(a) ** 2 for a, c in zip(state, candidates(SMALL), strict=True) if proper(SMALL, c)
    )


def finite_differences(x):
    return np.array(
        [(reference(x + step) - reference(x - step)) / 2e-6 for step in 1e-6 * np.eye(len(x))]
    )


def through_the_wrapper(device, strategy, shots=None):
    search = lc.GroverSearch(SMALL, device, strategy, seed=1)
    return lambda x: search.success_probability(
        lc.Amplification(1, x[None, 5:]), {"a": x[:3], "b": x[3:5]}, shots=shots
    )


def composed_by_hand(device, strategy, diff_method="best"):
    layout = lc.Layout(SMALL, strategy)
    mask = lc.ProperProjector(layout).eigvals()

    @qml.qnode(qml.device(device, wires=layout.wires), diff_method=diff_method)
    def circuit(x):
        lc.ColoringSuperposition(layout, {"a": x[:3], "b": [x[3], x[4]]})
        lc.ColoringOracle(layout, x[5])
        lc.ColoringDiffusion(layout, {"a": x[:3], "b": x[3:5]}, x[6])
        return qml.probs(wires=layout.vertex_wires)

    return lambda x: circuit(x) @ mask


@pytest.mark.sweep(3)
@pytest.mark.parametrize(
    ("device", "strategy"),
    [("default.qubit", "gates"), *itertools.product(DEVICES[1:], STRATEGIES)],
)
def test_jax_grad_in_float64(device, strategy):
    with jax.enable_x64(True):
        value, gradient = jax.value_and_grad(composed_by_hand(device, strategy))(jnp.array(POINT))
        assert float(value) == pytest.approx(reference(POINT), abs=1e-12)
        np.testing.assert_allclose(gradient, finite_differences(POINT), atol=1e-8)


@pytest.mark.sweep(3)
@pytest.mark.parametrize(("device", "strategy"), list(zip(DEVICES, STRATEGIES[::-1], strict=True)))
def test_jit_and_vmap(device, strategy, x64):
    function, batch = through_the_wrapper(device, strategy), np.array([POINT, POINT[::-1]])
    tolerance = 1e-8 if x64 else 1e-5
    gradient = jax.jit(jax.grad(function))(jnp.array(POINT))
    values = jax.vmap(function)(jnp.array(batch))
    np.testing.assert_allclose(gradient, finite_differences(POINT), atol=tolerance)
    np.testing.assert_allclose(values, [reference(x) for x in batch], atol=tolerance)


@pytest.mark.sweep(3)
@pytest.mark.parametrize("device", DEVICES)
def test_pennylanes_numpy(device):
    for function in (through_the_wrapper(device, "gates"), composed_by_hand(device, "paper")):
        np.testing.assert_allclose(
            qml.grad(function)(qml.numpy.array(POINT)), finite_differences(POINT), atol=1e-8
        )


@pytest.mark.sweep(3)
@pytest.mark.parametrize(
    ("device", "strategy"),
    [("default.qubit", "gates"), ("lightning.qubit", "gates"), ("lightning.qubit", "paper")],
)
def test_the_adjoint_method(device, strategy):
    layout = lc.Layout(SMALL, strategy)

    def gradient(name, method):
        @qml.qnode(qml.device(name, wires=layout.wires), diff_method=method)
        def circuit(x):
            lc.ColoringGrover(layout, 1, {"a": x[:3], "b": x[3:5]}, phi=x[5])
            return qml.expval(qml.Z(0))

        return jax.grad(circuit)(jnp.array(POINT))

    np.testing.assert_allclose(
        gradient(device, "adjoint"), gradient("listcolor.exact", "best"), atol=1e-5
    )


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_parameter_shift_with_shots(strategy):
    gradient = jax.grad(through_the_wrapper("lightning.qubit", strategy, shots=20_000))(
        jnp.array(POINT)
    )
    np.testing.assert_allclose(gradient, finite_differences(POINT), atol=0.03)


@pytest.mark.sweep(4)
@pytest.mark.parametrize(
    ("device", "strategy"),
    [
        ("default.qubit", "gates"),
        ("default.qubit", "qubits"),
        ("lightning.qubit", "paper"),
        ("listcolor.exact", None),
    ],
)
@pytest.mark.parametrize("zeros", [[0], [2], [0, 1], [0, 2]])
@pytest.mark.slow
def test_a_zero_weight_leaves_the_other_gradients_right(device, strategy, zeros):
    point = POINT.copy()
    point[zeros] = 0
    value, gradient = jax.value_and_grad(through_the_wrapper(device, strategy))(jnp.array(point))
    others = [i for i in range(len(point)) if i not in zeros]
    assert np.isfinite(gradient).all()
    assert float(value) == pytest.approx(reference(point), abs=1e-5)
    with np.errstate(invalid="ignore"):
        np.testing.assert_allclose(
            np.array(gradient)[others], finite_differences(point)[others], atol=1e-5
        )


def test_bad_weights_under_jax():
    function, bad = through_the_wrapper("listcolor.exact", None), jnp.array(POINT).at[0].set(-1)
    with pytest.raises(lc.InputError, match="vertex 'a'"):
        jax.grad(function)(bad)
    assert np.isnan(jax.jit(function)(bad))  # the values are unknown when jit traces
