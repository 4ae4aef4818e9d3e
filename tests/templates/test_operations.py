import pickle

import numpy as np
import pennylane as qml
import pytest
from pennylane.ops.functions import assert_valid

import pl_listcolor as lc
from tests.helpers import K3, SMALL, STRATEGIES, basis_index, brute_count, candidates, ideal, proper

WEIGHTS = {"a": np.array([1.0, 2.0, 3.0])}
TINY = lc.Problem(["ab"], {"a": [1, 2, 3], "b": [3, 1]})


def templates(strategy):
    layout = lc.Layout(TINY, strategy)
    return [
        lc.ColoringSuperposition(layout),
        lc.ColoringSuperposition(layout, WEIGHTS),
        lc.ColoringOracle(layout),
        lc.ColoringOracle(layout, 0.3, flags=[9]),
        lc.ColoringDiffusion(layout),
        lc.ColoringDiffusion(layout, WEIGHTS, 0.7),
        lc.ColoringGrover(layout, 2),
        lc.ColoringGrover(layout, 1, WEIGHTS, phi=[[0.3, 0.9]]),
    ]


ALL = [
    lc.ListSuperposition([1, 2, 3], [0, 1]),
    lc.ListSuperposition([1, 2], [0]),
    lc.ListSuperposition([5, 1, 2, 3, 1], [0, 1, 2]),
    lc.EdgeOracle([1, 2, 3], [3, 4, 5], range(5)),
    lc.EdgeOracle([1], [1, 2], range(2), "minimal"),
    *(op for strategy in STRATEGIES for op in templates(strategy)),
]
every_template = pytest.mark.parametrize(
    "op", ALL, ids=lambda op: f"{op.name}-{getattr(op, 'layout', '')}"
)


@pytest.mark.sweep(3)
@every_template
def test_pennylane_finds_it_valid(op):
    assert_valid(op, skip_capture=True)


def test_the_projector_is_valid():
    assert_valid(lc.ProperProjector(lc.Layout(TINY)), skip_capture=True)


@pytest.mark.sweep(3)
@every_template
def test_adjoint_and_control_beside_other_wires(op, decomposition_system):
    labels = {wire: ("q", wire) if wire % 2 else f"w{wire}" for wire in op.wires}
    mapped, matrix = qml.map_wires(pickle.loads(pickle.dumps(op)), labels), qml.matrix(op)
    np.testing.assert_allclose(qml.matrix(mapped), matrix, atol=1e-12)
    state = np.random.default_rng(0).normal(size=(2, len(matrix)))
    state /= np.linalg.norm(state)
    wires = ["control", *mapped.wires]
    for name in ("default.qubit", "lightning.qubit"):
        for wrapped, expected in [
            (qml.adjoint(mapped), state @ matrix.conj()),
            (qml.ctrl(mapped, "control"), [state[0], matrix @ state[1]]),
        ]:
            tape = qml.tape.QuantumScript(
                [qml.StatePrep(state.ravel(), wires), wrapped], [qml.state()]
            )
            np.testing.assert_allclose(
                qml.execute([tape], qml.device(name, wires))[0], np.ravel(expected), atol=1e-10
            )


@pytest.mark.sweep(3)
@every_template
def test_decomposing_to_a_gate_set(op, decomposition_system):
    gate_set = {
        "CNOT",
        "RX",
        "RY",
        "RZ",
        "Hadamard",
        "PauliX",
        "PhaseShift",
        "GlobalPhase",
        "Identity",
    }
    [tape], _ = qml.transforms.decompose(qml.tape.QuantumScript([op]), gate_set=gate_set)
    assert {gate.name for gate in tape.operations} <= gate_set
    np.testing.assert_allclose(qml.matrix(tape, wire_order=op.wires), qml.matrix(op), atol=1e-7)


@every_template
def test_drawing_specs_and_the_estimator(op):
    @qml.qnode(qml.device("lightning.qubit", op.wires))
    def circuit():
        qml.apply(op)
        return qml.probs()

    assert len(op.label(decimals=2)) <= 12
    assert op.label() in qml.draw(circuit)()
    assert qml.specs(circuit, level="device")().resources.num_gates >= 1
    assert qml.estimator.estimate(circuit)().total_gates >= 1


def test_different_problems_make_different_operations():
    first, second = (
        lc.ColoringOracle(lc.Layout(lc.Problem([(0, 1)], {0: [1, 2], 1: c})))
        for c in ([1, 2], [2, 1])
    )
    assert first != second
    assert first.hash != second.hash


def test_the_papers_circuit_is_built_from_the_small_templates():
    layout = lc.Layout(K3, "paper")
    assert [op.name for op in lc.ColoringSuperposition(layout).decomposition()] == [
        "ListSuperposition"
    ] * 3
    names = [op.name for op in lc.ColoringOracle(layout).decomposition()]
    assert names.count("EdgeOracle") == 6
    assert names.count("MultiControlledX") == 1


def test_the_edge_oracle_flips_its_target_where_colors_differ():
    matrix = qml.matrix(lc.EdgeOracle([2, 3, 5], [2, 4, 7], range(5)))
    for i, a in enumerate([2, 3, 5]):
        for j, b in enumerate([2, 4, 7]):
            assert matrix[8 * i + 2 * j + (a != b), 8 * i + 2 * j] == pytest.approx(1)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_inside_amplitude_amplification(strategy, decomposition_system):
    layout = lc.Layout(SMALL, strategy)

    @qml.qnode(qml.device("default.qubit"))
    def circuit():
        lc.ColoringSuperposition(layout)
        qml.AmplitudeAmplification(
            lc.ColoringSuperposition(layout), lc.ColoringOracle(layout), iters=2
        )
        return qml.expval(lc.ProperProjector(layout))

    assert circuit() == pytest.approx(ideal(brute_count(SMALL) / SMALL.size, 2))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_inside_quantum_phase_estimation(strategy, decomposition_system):
    # M/N = 1/2: phases of ±1/4
    layout = lc.Layout(lc.Problem([(0, 1)], {0: [1, 2], 1: [1, 2]}), strategy)
    clock = ["c0", "c1"]

    @qml.qnode(qml.device("default.qubit"))
    def circuit():
        lc.ColoringSuperposition(layout)
        step = qml.prod(lc.ColoringDiffusion(layout), lc.ColoringOracle(layout))
        qml.QuantumPhaseEstimation(step, estimation_wires=clock)
        return qml.probs(wires=clock)

    np.testing.assert_allclose(circuit(), [0, 0.5, 0, 0.5], atol=1e-10)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_constraint_of_the_users_own(strategy):
    layout = lc.Layout(K3, strategy)

    def vertex_0_is_2():
        qml.ctrl(qml.X("flag"), layout.wires_of(0), layout.code(0, 2))

    @qml.qnode(qml.device("lightning.qubit", [*layout.wires, "flag"]))
    def circuit():
        lc.ColoringSuperposition(layout)
        for _ in range(2):
            vertex_0_is_2()
            lc.ColoringOracle(layout, flags=["flag"])
            vertex_0_is_2()
            lc.ColoringDiffusion(layout)
        return qml.probs(wires=layout.wires)

    wanted = [basis_index(layout, c) for c in candidates(K3) if proper(K3, c) and c[0] == 2]
    assert circuit()[wanted].sum() == pytest.approx(ideal(2 / 27, 2))


@pytest.mark.parametrize(
    "bad",
    [
        [1, -1, 1],
        [1, np.nan, 1],
        [0, 0, 0],
        [1, 1],
        [[[1, 1, 1]]],
        "abc",
        [1, np.inf, 1],
        [1j, 1, 1],
    ],
)
def test_bad_weights_name_the_vertex(bad):
    with pytest.raises(lc.InputError, match="vertex 'a'"):
        lc.ColoringGrover(lc.Layout(SMALL), 1, {"a": bad})


def test_other_refusals():
    layout = lc.Layout(SMALL)
    for call, cause in [
        (lambda: lc.ColoringSuperposition(layout, {"z": [1]}), "'z'"),
        (lambda: lc.ColoringSuperposition(SMALL), "expected a Layout"),
        (lambda: lc.ColoringGrover(layout, 1.5), "iterations"),
        (lambda: lc.ColoringGrover(layout, 2, phi=[[1, 2]]), "shape"),
        (lambda: lc.ColoringGrover(layout, 10**20).decomposition(), "listcolor.exact"),
        (lambda: lc.ColoringOracle(layout, flags=[0]), "outside the layout"),
        (lambda: lc.ListSuperposition([1, 1, 1], [0]), "need 2 wires"),
        (lambda: lc.EdgeOracle([1, 2], [1, 2], [0, 1]), "need 3 wires"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
