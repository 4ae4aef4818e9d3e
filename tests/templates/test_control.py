"""``qml.ctrl`` of the templates: the same matrix as a control on every gate, for far less."""

import math

import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from tests.helpers import C5, K3, PETERSEN, elementary

STRATEGIES = ("paper", "qubits", "gates", "clifford_t")
TINY = lc.Problem(["ab"], {"a": [1, 2, 3], "b": [3, 1]})
WEIGHTS = {"a": [1.0, 2.0, 4.0]}
CONTROLS = [(1,), (0,), (1, 1), (0, 1, 0)]
FORMS = {
    "oracle": lambda layout: lc.ColoringOracle(layout),
    "diffusion": lambda layout: lc.ColoringDiffusion(layout, WEIGHTS),
    "inverse": lambda layout: qml.adjoint(lc.ColoringDiffusion(layout, WEIGHTS, 0.7)),
    "power": lambda layout: qml.pow(lc.ColoringDiffusion(layout) @ lc.ColoringOracle(layout, 2), 2),
    "search": lambda layout: lc.ColoringGrover(layout, 2, WEIGHTS, phi=0.4),
}


def controlled(op, values):
    return qml.ctrl(op, [f"c{i}" for i in range(len(values))], values)


def state_after(operations, wires):
    device = qml.device("lightning.qubit", wires=wires)
    return qml.execute([qml.tape.QuantumScript(operations, [qml.state()])], device)[0]


@pytest.mark.sweep(3)
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("values", CONTROLS)
def test_each_value_of_the_controls_has_its_state(strategy, form, values, decomposition_system):
    layout = lc.Layout(TINY, strategy)
    op = FORMS[form](layout)
    before = [] if form == "search" else [lc.ColoringSuperposition(layout, {"b": [1, 5]})]
    with_control = controlled(op, values)
    controls = with_control.control_wires
    found = state_after(
        [*map(qml.Hadamard, controls), *before, with_control], controls + layout.wires
    )
    expected = np.tile(state_after(before, layout.wires), (2 ** len(values), 1))
    expected[int("".join(map(str, values)), 2)] = state_after([*before, op], layout.wires)
    np.testing.assert_allclose(found * 2 ** (len(values) / 2), expected.ravel(), atol=1e-10)


def cnots(op):
    gates = {"CNOT", "RX", "RY", "RZ", "H", "X", "Z", "S", "T", "PhaseShift", "GlobalPhase"}
    [tape], _ = qml.decompose(qml.tape.QuantumScript([op]), gate_set=gates)
    return sum(gate.name == "CNOT" for gate in tape.operations)


@pytest.mark.parametrize("template", [lc.ColoringOracle, lc.ColoringDiffusion])
@pytest.mark.parametrize("values", CONTROLS[:3])
def test_the_decomposition_controls_only_the_phase(template, values, decomposition_system):
    op = template(lc.Layout(C5))
    assert cnots(controlled(op, values)) <= 1.25 * cnots(op) + 6 * len(values)


def t_gates(op):
    counts = qml.estimator.estimate(op).gate_counts
    return counts.get("T", 0) + 4 * counts.get("Toffoli", 0)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("template", [lc.ColoringOracle, lc.ColoringDiffusion])
@pytest.mark.parametrize("problem", [K3, PETERSEN])
def test_the_estimator_adds_a_quarter_and_a_few_ands_at_most(problem, template, strategy):
    op = template(lc.Layout(problem, strategy))
    for values in CONTROLS:
        most = 1.25 * t_gates(op) + 28 * len(values)  # That is four Toffolis for each control.
        assert t_gates(op) < t_gates(controlled(op, values)) <= most
        assert t_gates(controlled(qml.adjoint(op), values)) == t_gates(controlled(op, values))


def test_the_estimator_counts_the_cnots_of_the_decomposition():
    op = controlled(lc.ColoringDiffusion(lc.Layout(PETERSEN)), (1, 0))
    counted = sum(gate.name == "CNOT" for gate in elementary(op))
    assert qml.estimator.estimate(op).gate_counts["CNOT"] == counted


def test_a_controlled_search_is_estimated_with_its_start():
    layout = lc.Layout(K3)
    parts = (lc.ColoringSuperposition, lc.ColoringOracle, lc.ColoringDiffusion)
    start, oracle, diffusion = (t_gates(controlled(part(layout), (1,))) for part in parts)
    whole = t_gates(controlled(lc.ColoringGrover(layout, 1000), (1,)))
    assert whole == start + 1000 * (oracle + diffusion)


def test_quantum_counting():
    """A quarter of the choices are proper, so an iteration turns by a sixth of a circle."""
    layout = lc.Layout(lc.Problem(["ab", "bc"], 2))
    counter = list("wxyz")

    @qml.qnode(qml.device("lightning.qubit", wires=[*counter, *layout.wires]))
    def phases():
        lc.ColoringSuperposition(layout)
        iteration = lc.ColoringDiffusion(layout) @ lc.ColoringOracle(layout)
        qml.QuantumPhaseEstimation(iteration, estimation_wires=counter)
        return qml.probs(wires=counter)

    def peak_at(phase):
        offsets = math.pi * (phase - np.arange(16) / 16)
        return (np.sin(16 * offsets) / (16 * np.sin(offsets))) ** 2

    np.testing.assert_allclose(phases(), (peak_at(1 / 6) + peak_at(5 / 6)) / 2, atol=1e-10)


@pytest.mark.parametrize("name", ["default.qubit", "lightning.qubit"])
@pytest.mark.parametrize("values", [(1,), (1, 0)])
def test_gradients_pass_through_the_control(name, values):
    layout = lc.Layout(TINY)

    @qml.qnode(qml.device(name, wires=["c0", "c1", *layout.wires]))
    def hadamard_test(x):
        qml.Hadamard("c0")
        lc.ColoringSuperposition(layout)
        controlled(lc.ColoringDiffusion(layout, {"a": x[:3]}, x[3]), values)
        return qml.expval(qml.X("c0"))

    def expected(x):
        overlap = qml.numpy.sum(qml.numpy.sqrt(x[:3] / x[:3].sum() / 3))
        return (1 - qml.numpy.cos(x[3])) * overlap**2 - 1

    point = qml.numpy.array([1.0, 2.0, 4.0, 0.7])
    np.testing.assert_allclose(qml.grad(hadamard_test)(point), qml.grad(expected)(point), atol=1e-9)
