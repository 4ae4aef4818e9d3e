"""The strategy clifford_t and the counts of T gates, against the export, PennyLane's estimator and
the definition.
"""

import math
import re
from collections import Counter

import networkx as nx
import numpy as np
import pennylane as qml
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Statevector

import pl_listcolor as lc
from pl_listcolor.export.resources import fault_tolerant_cost

TRIANGLE = lc.Problem(["ab", "bc", "ac"], {"a": [1, 2], "b": [1, 2, 3], "c": [2, 3]})
PETERSEN = lc.example("petersen")
STARTS = [
    {},
    {"coins": True},
    {"parents": "all"},
    {"parents": "all", "coins": True},
    {"lookahead": True, "coins": True},
]


def search(problem, device="listcolor.exact", **start):
    return lc.GroverSearch(problem, device, "clifford_t", **start)


def gates_of(qasm):
    return Counter(re.findall(r"^(\w+)[( ]", qasm.split("qreg")[1], re.MULTILINE))


@pytest.mark.parametrize("start", STARTS)
def test_the_export_has_only_clifford_t_and_rotations_and_at_most_twice_the_t_gates(start):
    counted, gates = (
        search(PETERSEN, **start).resources(2),
        gates_of(search(PETERSEN, **start).to_qasm(2, measure=False)),
    )
    rotations = sum(gates.pop(name, 0) for name in ("ry", "rz", "u1"))
    assert set(gates) <= {"h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx"}
    assert counted.t_gates <= gates["t"] + gates["tdg"] <= 2 * counted.t_gates
    assert rotations == counted.rotations
    assert (rotations == 0) == ("coins" in start)


@pytest.mark.parametrize("start", STARTS)
def test_the_export_and_the_templates_give_the_emulators_state(start):
    emulated = search(TRIANGLE, **start)
    width = len(emulated.layout.vertex_wires)
    expected = qml.QNode(
        lambda: qml.probs(op=None, wires=lc.ColoringGrover(emulated.layout, 1).wires[:width]),
        qml.device("listcolor.exact"),
    )()
    state = Statevector(qasm2.loads(emulated.to_qasm(1, measure=False)))
    assert np.allclose(state.probabilities(range(width)[::-1]), expected)
    assert search(TRIANGLE, "lightning.qubit", **start).success_probability(1) == pytest.approx(
        emulated.success_probability(1)
    )


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("iterations", [0, 3, 10**9])
def test_pennylanes_estimator_and_the_quick_cost_agree(start, iterations):
    found = search(PETERSEN, **start)
    counted = found.resources(iterations)
    gates = qml.estimator.estimate(
        lambda: lc.ColoringGrover(found.layout, iterations)
    )().gate_counts
    assert (
        gates.get("T", 0) + 4 * gates.get("Toffoli", 0) == counted.t_gates + 44 * counted.rotations
    )
    cost = fault_tolerant_cost(found.layout, iterations)
    assert cost._asdict() == {name: getattr(counted, name) for name in cost._fields}


def test_t_gates_and_their_depth_are_those_of_the_decomposed_template():
    found = search(TRIANGLE, lookahead=True, coins=True, parents=1)
    leaves = {
        "TemporaryAND",
        "Adjoint(TemporaryAND)",
        "T",
        "Adjoint(T)",
        "S",
        "Adjoint(S)",
        "Hadamard",
        "CNOT",
    }
    tape = qml.tape.QuantumScript([lc.ColoringGrover(found.layout, 5)])
    [tape], _ = qml.transforms.decompose(
        tape, gate_set=leaves | {"PauliX", "PauliZ", "GlobalPhase"}
    )
    depth, t_gates = Counter(), 0
    for op in tape.operations:
        is_and, is_t = op.name == "TemporaryAND", op.name in ("T", "Adjoint(T)")
        depth[op.wires[-1]] += is_and  # its first T needs no input
        depth.update(dict.fromkeys(op.wires, 0))
        latest = max(depth[wire] for wire in op.wires) + (is_and or is_t)
        dict.update(depth, dict.fromkeys(op.wires, latest))
        t_gates += 4 * is_and + is_t
    assert (found.resources(5).t_gates, found.resources(5).t_depth) == (
        t_gates,
        max(depth.values()),
    )


def test_a_wire_that_the_reflection_leaves_out_does_not_hold_up_the_depth():
    graph = nx.disjoint_union(nx.empty_graph(1), nx.petersen_graph())
    found = search(lc.Problem(graph, 3), parents="all", coins=True)
    few, more, many = (found.resources(k).depth for k in (10, 11, 10**12 + 10))
    assert many == few + 10**12 * (more - few)


def test_max_wires_is_honored_at_the_price_of_t_gates():
    free = search(PETERSEN, coins=True).resources(1)
    tight = search(PETERSEN, coins=True, max_wires=42).resources(1)
    assert tight.wires <= 42 < free.wires
    assert tight.t_gates > free.t_gates
    with pytest.raises(lc.LimitError):
        search(PETERSEN, coins=True, max_wires=21)


def test_costs_are_added_with_no_rotation():
    costs = {v: {c: (3 * v + c) % 5 for c in colors} for v, colors in PETERSEN.lists.items()}
    assert search(PETERSEN, coins=True, costs=costs, below=15).resources(1).rotations == 0


@pytest.mark.parametrize("strategy", ["paper", "qubits", "gates"])
def test_every_strategy_counts_the_t_gates_and_rotations_of_its_export(strategy):
    found = lc.GroverSearch(TRIANGLE, "listcolor.exact", strategy)
    counted = found.resources(2)
    assert 0 < counted.t_depth <= counted.t_gates
    assert counted.rotations > 0
    assert counted.t_gates == counted.preparation.t_gates + 2 * (
        counted.oracle.t_gates + counted.diffusion.t_gates
    )


@pytest.mark.parametrize("start", STARTS)
def test_best_iterations_is_the_first_peak(start):
    found = search(PETERSEN, **start)
    best = found.best_iterations()
    chances = [found.success_probability(k) for k in range(best + 2)]
    assert (
        np.argmax(chances)
        == best
        == math.floor(math.pi / 4 / math.asin(math.sqrt(chances[0])) - 1e-9)
    )


def test_there_is_no_peak_without_a_coloring():
    with pytest.raises(lc.InputError, match="no iteration helps"):
        lc.GroverSearch(lc.Problem(nx.complete_graph(4), 3)).best_iterations()


def test_the_template_is_a_valid_operator():
    layout = lc.Layout(lc.Problem(["ab"], 2), "clifford_t", coins=True)
    qml.ops.functions.assert_valid(
        lc.ColoringGrover(layout, 1), skip_capture=True, skip_differentiation=True
    )
