import math

import networkx as nx
import numpy as np
import openqasm3
import pennylane as qml
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Statevector

import pl_listcolor as lc
from tests.helpers import K3, LISTS, SMALL, STRATEGIES, elementary, random_problem, random_weights


def measured(op):
    gates = [gate for gate in elementary(op) if gate.name not in ("GlobalPhase", "Identity")]
    return sum(gate.name == "CNOT" for gate in gates), qml.tape.QuantumScript(
        gates
    ).graph.get_depth()


@pytest.mark.sweep(4)
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    "problem",
    [K3, lc.Problem(nx.empty_graph(3), 3), *(random_problem(s, 4, 5, 2) for s in range(3))],
)
def test_counts_equal_those_of_the_decomposed_circuit(problem, strategy):
    search = lc.GroverSearch(problem, strategy=strategy)
    layout = search.layout
    for iterations, phi, weights in (
        (0, np.pi, None),
        (5, np.pi, None),
        (1, 0.4, random_weights(problem, 1)),
    ):
        found = search.resources(lc.Amplification(iterations, phi), weights)
        assert (found.two_qubit_gates, found.depth) == measured(
            lc.ColoringGrover(layout, iterations, weights, phi=phi)
        )
    parts = (
        lc.ColoringSuperposition(layout, weights),
        lc.ColoringOracle(layout, phi),
        lc.ColoringDiffusion(layout, weights, phi),
    )
    for cost, op in zip((found.preparation, found.oracle, found.diffusion), parts, strict=True):
        assert (cost.two_qubit_gates, cost.depth) == measured(op)


def test_the_papers_toffoli_count():
    # Three edges of two Toffolis, done and undone, and one gate with three controls.
    assert lc.GroverSearch(K3, strategy="paper").resources(1).oracle.toffoli_gates == 12 + 2


def test_nothing_is_unrolled_or_allocated():
    search = lc.GroverSearch(random_problem(0, 60, 5, 3, density=0.1), strategy="gates")
    few, more, many = map(search.resources, (10, 11, 10 + 10**30))
    assert many.depth == few.depth + 10**30 * (more.depth - few.depth)
    assert many.two_qubit_gates == few.two_qubit_gates + 10**30 * (
        more.two_qubit_gates - few.two_qubit_gates
    )
    assert "oracle" in str(many)
    assert "<table>" in many._repr_html_()
    with pytest.raises(lc.LimitError, match="export stops"):
        search.to_qasm(10**30)


@pytest.mark.parametrize(
    ("problem", "strategy"), [(LISTS, "gates"), *((p, s) for p in (K3, SMALL) for s in STRATEGIES)]
)
def test_qiskit_gets_the_same_distribution(problem, strategy):
    search = lc.GroverSearch(problem, strategy=strategy)
    for iterations, weights in (
        (2, None),
        (search.fixed_point(0.3, 0.8), random_weights(problem, 0)),
    ):
        circuit = qasm2.loads(search.to_qasm(iterations, weights), strict=True)
        assert circuit.count_ops()["cx"] == search.resources(iterations, weights).two_qubit_gates
        assert all(len(step.qubits) == 1 or step.name == "cx" for step in circuit.data)
        circuit.remove_final_measurements()
        probabilities = Statevector(circuit).probabilities(
            range(len(search.layout.vertex_wires))[::-1]
        )
        np.testing.assert_allclose(probabilities, search.qnode(iterations, weights), atol=1e-9)


def test_version_3_has_the_same_gates():
    search = lc.GroverSearch(SMALL, strategy="qubits")
    statements = openqasm3.parse(search.to_qasm(1, version=3)).statements
    gates = [s.name.name for s in statements if isinstance(s, openqasm3.ast.QuantumGate)]
    assert gates == [step.name for step in qasm2.loads(search.to_qasm(1, measure=False)).data]


def test_labels_stay_inside_comments():
    class Sly:
        def __repr__(self):
            return "\nx q[0];\r\u2028h q[0]; //"

    def gates(label):
        return qasm2.loads(
            lc.GroverSearch(lc.Problem([(label, 1)], 2)).to_qasm(1), strict=True
        ).count_ops()

    assert gates(Sly()) == gates(0)


@pytest.mark.parametrize(
    "phi",
    [[[math.pi, math.pi]], [[math.pi, 1], [2, math.pi], [2, math.pi]], qml.numpy.array(math.pi)],
)
def test_resources_equal_the_export_where_a_phase_is_pi(phi):
    search = lc.GroverSearch(lc.Problem(nx.cycle_graph(3), 3), strategy="gates")
    phases = lc.Amplification(len(phi) if np.ndim(phi) else 1, phi)
    circuit, cost = qasm2.loads(search.to_qasm(phases, measure=False)), search.resources(phases)
    assert (circuit.count_ops()["cx"], circuit.depth()) == (cost.two_qubit_gates, cost.depth)


@pytest.mark.parametrize("strategy", ["gates", "clifford_t"])
def test_without_its_include_the_export_runs_in_braket_and_pennylane(strategy):
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    problem = lc.Problem(["ab"], {"a": [1, 2, 3], "b": [1, 2]})
    search = lc.GroverSearch(problem, strategy=strategy)
    layout = search.layout
    matched = search.phase_matched(solutions=4)
    measured = search.to_qasm(matched, version=3, include=False)
    counts = LocalSimulator().run(Program(source=measured), shots=50).result().measurement_counts
    assert all(problem.is_proper(layout.decode(bits)) for bits in counts)
    assert qml.tape.make_qscript(qml.from_qasm3(measured))().operations

    text = search.to_qasm(1, version=3, include=False, measure=False)
    gates = qml.from_qasm3(text, {f"q{i}": wire for i, wire in enumerate(layout.wires)})

    @qml.qnode(qml.device("default.qubit"))
    def circuit():
        gates()
        return lc.success(layout)

    assert circuit() == pytest.approx(search.success_probability(1))
