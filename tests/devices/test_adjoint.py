"""The wrapper's gradients on Lightning, against finite differences of the emulator's values."""

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from tests.helpers import SMALL, random_problem

STARTS = [
    ("paper", {}),
    ("qubits", {}),
    ("gates", {}),
    ("clifford_t", {}),
    ("qubits", {"parents": "all", "lookahead": True}),
    ("gates", {"parents": 1}),
    ("clifford_t", {"parents": "all"}),
    ("gates", {"costs": {1: 1, 2: 3}, "below": 4}),
]
POINT = np.array([0.5, 1.2, 0.8, 0.3, 0.9, 2.1, 1.3, 0.4, 2.9])


def of_point(search, phases="table"):
    """Two iterations. A point holds the weights of a and of b, and then the phases."""

    def function(x):
        table = qml.math.reshape(x[..., 5:], (*qml.math.shape(x)[:-1], 2, 2))
        phi = {"table": table, "one": x[..., 5], "pi": np.pi}[phases]
        weights = {"b": x[..., 3:5], "a": x[..., :3], "c": [0.1, 0.7]}
        return search.success_probability(lc.Amplification(2, phi), weights)

    return function


def differences(function, x):
    return np.array([function(x + h) - function(x - h) for h in 1e-6 * np.eye(len(x))]) / 2e-6


EMULATED = of_point(lc.GroverSearch(SMALL, "listcolor.exact"))


@pytest.mark.sweep(3)
@pytest.mark.parametrize(("strategy", "start"), STARTS)
@pytest.mark.parametrize("phases", ["table", "one", "pi"])
def test_every_form_of_the_circuit(strategy, start, phases):
    function, emulated = (
        of_point(lc.GroverSearch(SMALL, device, strategy, **start), phases)
        for device in ("lightning.qubit", "listcolor.exact")
    )
    with jax.enable_x64(True):
        value, gradient = jax.value_and_grad(function)(jnp.array(POINT))
        assert float(value) == pytest.approx(emulated(POINT), abs=1e-12)
    assert function(POINT) == pytest.approx(emulated(POINT), abs=1e-12)
    np.testing.assert_allclose(gradient, differences(emulated, POINT), atol=1e-7)


@pytest.mark.sweep(4)
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_random_lists_and_orders_of_codes(seed):
    problem = random_problem(seed, 4, 5, 2)
    ends = np.cumsum([len(colors) for colors in problem.lists.values()])
    point = np.random.default_rng(seed).uniform(0.2, 1, ends[-1])

    def success(device):
        search = lc.GroverSearch(problem, device, "gates")
        return lambda x: search.success_probability(
            seed % 3, dict(enumerate(qml.numpy.split(x, ends[:-1])))
        )

    gradient = qml.grad(success("lightning.qubit"))(qml.numpy.array(point))
    np.testing.assert_allclose(gradient, differences(success("listcolor.exact"), point), atol=1e-7)


@pytest.mark.parametrize(
    "jacobian",
    [
        jax.jacrev,
        lambda function: jax.jit(jax.jacfwd(function)),
        lambda function: lambda x: qml.jacobian(function)(qml.numpy.array(x)),
        lambda function: jax.jacrev(jax.vmap(function)),
    ],
)
@pytest.mark.slow
def test_a_batch(jacobian):
    batch = np.array([POINT, POINT[::-1]])
    found = jacobian(of_point(lc.GroverSearch(SMALL)))(batch)
    expected = np.zeros((2, *batch.shape))
    for member, point in enumerate(batch):
        expected[member, member] = differences(EMULATED, point)
    np.testing.assert_allclose(found, expected, atol=1e-5)


def test_a_local_switch_to_float64_reaches_compiled_code():
    with jax.enable_x64(True):
        value = jax.jit(of_point(lc.GroverSearch(SMALL)))(jnp.array(POINT))
        assert float(value) == pytest.approx(EMULATED(POINT), abs=1e-13)


@pytest.mark.parametrize("wires", [None, 8, list("zyxwvut")])
def test_a_gradient_is_one_run_of_the_users_device(wires):
    device = qml.device("lightning.qubit", wires=wires)
    with qml.Tracker(device) as tracker:
        gradient = jax.grad(of_point(lc.GroverSearch(SMALL, device)))(POINT)
    np.testing.assert_allclose(gradient, differences(EMULATED, POINT), atol=1e-5)
    assert "execute_and_derivative_batches" in tracker.totals
    assert tracker.totals["executions"] <= 2  # Lightning counts each run twice.


@pytest.mark.parametrize(("diff_method", "shots"), [("parameter-shift", None), ("best", 100)])
def test_a_named_method_and_shots_keep_the_parameter_shift_rule(diff_method, shots):
    device = qml.device("lightning.qubit", wires=5)
    search = lc.GroverSearch(SMALL, device, diff_method=diff_method)
    with qml.Tracker(device) as tracker:
        jax.grad(lambda w: search.success_probability(0, {"b": w}, shots=shots))(POINT[:2])
    assert "derivatives" not in tracker.totals
    assert tracker.totals["executions"] == 3


def test_the_adjoint_method_by_name_on_default_qubit():
    function = of_point(lc.GroverSearch(SMALL, "default.qubit", diff_method="adjoint"))
    gradient = qml.grad(function)(qml.numpy.array(POINT))
    np.testing.assert_allclose(gradient, differences(EMULATED, POINT), atol=1e-7)


def test_what_changes_no_angle_has_no_gradient():
    search = lc.GroverSearch(SMALL)
    assert jax.grad(lambda phi: search.success_probability(lc.Amplification(0, phi)))(0.3) == 0


@pytest.mark.sweep(2)
@pytest.mark.parametrize("advised", ["listcolor.exact", "default.qubit"])
@pytest.mark.slow
def test_a_second_derivative_is_refused_with_advice_that_works(advised):
    def success(device):
        search = lc.GroverSearch(lc.Problem(["ab"], 2), device)
        return lambda x: search.success_probability(
            lc.Amplification(1, 0.7), {"a": [x, 1.0], "b": [x, 1.0]}
        )

    for grad, point in ((jax.grad, 0.5), (qml.grad, qml.numpy.array(0.5))):
        with pytest.raises(lc.InputError, match="first derivatives"):
            grad(grad(success("lightning.qubit")))(point)
    plain = success("listcolor.exact")
    expected = (plain(0.501) - 2 * plain(0.5) + plain(0.499)) / 1e-6
    assert float(jax.hessian(success(advised))(0.5)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.sweep(3)
@pytest.mark.parametrize(
    ("strategy", "start", "phases"),
    [("qubits", {}, "table"), ("gates", {}, "pi"), ("clifford_t", {"parents": 1}, "one")],
)
@pytest.mark.slow
def test_the_compiled_loop_on_default_qubit(strategy, start, phases):
    function, emulated = (
        of_point(lc.GroverSearch(SMALL, device, strategy, **start), phases)
        for device in ("default.qubit", "listcolor.exact")
    )
    np.testing.assert_allclose(
        jax.jit(jax.grad(function))(POINT), differences(emulated, POINT), atol=1e-4
    )
