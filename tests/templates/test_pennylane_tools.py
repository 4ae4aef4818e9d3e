"""The templates with PennyLane's observables, noise tools and optimizers."""

import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from tests.helpers import K3, SMALL

GATES = {"CNOT", "RX", "RY", "RZ", "GlobalPhase"}
NOISE = qml.NoiseModel(
    {qml.noise.op_eq("CNOT"): lambda op, **_: qml.DepolarizingChannel(0.004, op.wires[1])}
)


def success(device, problem=K3):
    layout = lc.Layout(problem)

    @qml.qnode(qml.device(device, wires=len(layout.wires)))
    def circuit(weights=None):
        lc.ColoringGrover(layout, 1, weights)
        return qml.expval(lc.ProperProjector(layout))

    return circuit


@pytest.mark.parametrize(
    "device",
    ["lightning.qubit", "default.qubit", "default.mixed", "braket.local.qubit", "listcolor.exact"],
)
def test_one_expression_for_success_on_every_device(device):
    circuit, exact = (
        success(device, SMALL),
        lc.GroverSearch(SMALL, "listcolor.exact").success_probability(1),
    )
    assert circuit() == pytest.approx(exact)
    assert qml.set_shots(circuit, 2000)() == pytest.approx(exact, abs=0.07)


def test_its_gradient_on_lightning():
    point = qml.numpy.array([1.0, 2.0])
    ours, exact = (
        qml.grad(lambda w, device=device: success(device, SMALL)({"b": w}))(point)
        for device in ("lightning.qubit", "listcolor.exact")
    )
    np.testing.assert_allclose(ours, exact, atol=1e-9)


def test_noise_tools_warn_of_a_whole_template():
    circuit = success("default.mixed")
    with pytest.warns(
        UserWarning, match="adds no noise to the gates inside ColoringGrover.*qml.decompose"
    ):
        assert qml.add_noise(circuit, NOISE)() == pytest.approx(0.990398)
    with pytest.warns(UserWarning, match="folds whole operations"):
        qml.noise.fold_global(circuit, 2)()


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_recipe_for_noise_and_its_extrapolation():
    gates = qml.decompose(success("default.mixed"), gate_set=GATES)
    noisy = qml.add_noise(gates, NOISE)()
    mitigated = qml.noise.mitigate_with_zne(
        gates, [1, 3, 5], qml.noise.fold_global, qml.noise.richardson_extrapolate
    )
    assert noisy < 0.95
    assert abs(qml.add_noise(mitigated, NOISE)() - 0.990398) < (0.990398 - noisy) / 3


def test_an_optimizer_on_raw_weights_is_told_what_to_do():
    search = lc.GroverSearch(SMALL, "listcolor.exact")
    with pytest.raises(lc.InputError, match="train their logarithms"):
        qml.grad(lambda w: search.success_probability(0, {"b": w}))(qml.numpy.array([1.0, -0.1]))


def test_default_tensor_says_why_not():
    with pytest.raises(lc.InputError, match="neither samples nor probabilities"):
        lc.solve(K3, "default.tensor", presolve=False)


def test_presolve_says_how_to_run_the_circuit_anyway():
    assert "presolve=False" in lc.solve(K3, "lightning.qubit").message


def test_a_whole_array_of_samples_is_decoded():
    layout = lc.Layout(lc.Problem([(0, 1)], ["r", "g", "b"], fixed={1: "g"}), "qubits")
    expected = [{0: "b", 1: "g"}, None]
    assert layout.decode(np.array([[1, 0], [1, 1]])) == layout.decode([[1, 0], [1, 1]]) == expected
    assert layout.decode({"10": 5, "11": 2}) == expected
    assert layout.decode(np.zeros((0, 2))) == []
    with pytest.raises(lc.InputError, match="expected 2 bits"):
        layout.decode(np.zeros((5, 3)))


@pytest.mark.parametrize(
    "bits", ["10", np.str_("10"), ["1", "0"], (True, False), np.array([1.0, 0.0])]
)
def test_one_sample_is_decoded_in_any_spelling(bits):
    assert lc.Layout(lc.Problem([], {0: ["r", "g", "b"]})).decode(bits) == {0: "b"}


def test_the_counts_of_one_wire_are_rows():
    assert lc.Layout(lc.Problem([], {0: ["r", "g"]})).decode({"1": 5}) == [{0: "g"}]
