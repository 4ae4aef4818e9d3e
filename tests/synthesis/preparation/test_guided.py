"""The guided start as gates, against its definition."""

import math
import pickle
from itertools import pairwise

import jax
import jax.numpy as jnp
import networkx as nx
import numpy as np
import pennylane as qml
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Statevector

import pl_listcolor as lc
from benchmarks.problems import FOREST, SMALL_SUDOKU
from pl_listcolor.presolve import presolve
from tests.guided import amplitudes, sparse_amplitudes, start_success
from tests.helpers import (
    K3,
    PETERSEN,
    basis_index,
    candidates,
    elementary,
    final_state,
    ideal,
    random_problem,
    random_weights,
    shared,
)  # fmt: skip

PHASES = [[0.7, -1.1], [2.0, 0.4]]


def assert_follows_the_definition(layout, weights, phases=PHASES):
    """Amplitude by amplitude, with nothing left on work wires."""
    expected = np.zeros(2 ** len(layout.wires), complex)
    expected[[basis_index(layout, c) for c in candidates(layout.problem)]] = amplitudes(
        layout, weights, phases
    )
    state = final_state(
        layout, [lc.ColoringGrover(layout, len(phases), weights, phi=np.reshape(phases, (-1, 2)))]
    )
    assert np.abs(state - expected).max() < 1e-10


def cnots(problem, iterations=1, **options):
    return (
        lc.GroverSearch(problem, strategy="gates", **options).resources(iterations).two_qubit_gates
    )


@pytest.mark.sweep(3)
@pytest.mark.parametrize("strategy", ["gates", "qubits"])
@pytest.mark.parametrize("parents", [1, 2, "all"])
@pytest.mark.parametrize("seed", range(8))
def test_uneven_lists(seed, parents, strategy):
    problem = random_problem(seed, 5, 4, density=0.8)
    weights = random_weights(problem, seed) if seed % 2 else None
    assert_follows_the_definition(lc.Layout(problem, strategy, parents=parents), weights)


@pytest.mark.parametrize("strategy", ["gates", "qubits"])
def test_free_colors_of_weight_zero_and_stuck_vertices(strategy):
    problem = lc.Problem(
        ["ac", "bc", "cd", "ad"], {"a": [1, 2], "b": [1, 2], "c": [1, 2], "d": [1, 2, 3, 4]}
    )
    layout = lc.Layout(
        problem, strategy, parents={"a": (), "b": (), "c": ("a", "b"), "d": ("a", "c")}
    )
    assert_follows_the_definition(layout, {"c": np.array([0, 1.0]), "d": np.array([1.0, 0, 0, 0])})


def star(leaves, colors):
    """The hub comes last, and each leaf is a parent that can take two of its colors."""
    lists = {0: range(colors)} | {
        v: [2 * v % colors, (2 * v + 1) % colors] for v in range(1, leaves + 1)
    }
    parents = dict.fromkeys(range(1, leaves + 1), ()) | {0: range(1, leaves + 1)}
    return lc.Problem(nx.star_graph(leaves), lists), parents


@pytest.mark.parametrize("weighted", [False, True])
def test_flags_on_the_fewest_wires(weighted):
    problem = lc.Problem(
        nx.complete_graph(4), {0: [1, 2, 3], 1: [1, 2, 3, 4], 2: [2, 3, 4], 3: [1, 2, 3]}
    )
    parents = {v: range(v) for v in range(4)}
    narrow = lc.Layout(problem, "qubits", parents=parents)
    for layout in (narrow, lc.Layout(problem, parents=parents, max_wires=len(narrow.wires))):
        assert len(layout.wires) <= len(narrow.wires)
        assert_follows_the_definition(
            layout, random_weights(problem, 1) if weighted else None, PHASES[:1]
        )


@pytest.mark.parametrize(
    ("strategy", "max_wires"), [("gates", None), ("gates", 999), ("qubits", None)]
)
def test_counters_on_a_long_list(strategy, max_wires):
    lists = {0: range(9), 1: range(5), 2: [4, 5, 6, 7, 8], 3: [0, 8, 2], 4: [1, 3]}
    parents = {1: (), 2: (), 3: (), 4: (), 0: (1, 2, 3, 4)}
    layout = lc.Layout(
        lc.Problem(nx.star_graph(4), lists), strategy, parents=parents, max_wires=max_wires
    )
    state = sparse_amplitudes(layout, lc.ColoringSuperposition(layout))
    assert np.abs(np.abs(state) - amplitudes(layout, None)).max() < 1e-10


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5])
def test_kept_flags(seed):
    problem = random_problem(seed, 6, 3, 2, density=0.9)
    layout = lc.Layout(problem, parents=[3, "all"][seed % 2], max_wires=999)
    weights = random_weights(problem, seed) if seed % 3 == 0 else None
    search = lc.ColoringGrover(layout, 1, weights, phi=PHASES[:1])
    assert (
        np.abs(sparse_amplitudes(layout, search) - amplitudes(layout, weights, PHASES[:1])).max()
        < 1e-10
    )
    assert layout.circuits.prepares_last


def test_kept_flags_are_counted_and_exported_as_they_run():
    problem = lc.Problem(nx.complete_graph(4), {0: [1, 2], 1: [2, 3], 2: [1, 3, 4], 3: [1, 2, 3]})
    search = lc.GroverSearch(
        problem, strategy="gates", parents={v: range(v) for v in range(4)}, max_wires=18
    )
    gates = elementary(lc.ColoringGrover(search.layout, 5))
    cost = search.resources(5)
    assert search.layout.circuits.prepares_last
    assert cost.two_qubit_gates == sum(gate.name == "CNOT" for gate in gates)
    assert cost.depth == qml.tape.QuantumScript(gates).graph.get_depth()
    assert exported(search, 1, None) == pytest.approx(search.qnode(1), abs=1e-9)


def exported(search, iterations, weights):
    circuit = qasm2.loads(search.to_qasm(iterations, weights, measure=False), strict=True)
    assert circuit.count_ops()["cx"] == search.resources(iterations, weights).two_qubit_gates
    return Statevector(circuit).probabilities(range(len(search.layout.vertex_wires))[::-1])


@pytest.mark.parametrize("strategy", ["gates", "qubits"])
@pytest.mark.parametrize("parents", [1, 2, "all"])
def test_qiskit_follows_the_sine_law(parents, strategy):
    problem = random_problem(3, 4, 3, 2, density=0.9, spare=0)
    search, weights = (
        lc.GroverSearch(problem, strategy=strategy, parents=parents),
        random_weights(problem, 2),
    )
    success = exported(search, 2, weights) @ lc.ProperProjector(search.layout).eigvals()
    assert success == pytest.approx(ideal(start_success(search.layout, weights), 2))


@pytest.mark.sweep(3)
@pytest.mark.parametrize(
    ("device", "strategy"),
    [("lightning.qubit", "gates"), ("lightning.qubit", "qubits"), ("listcolor.exact", None)],
)
def test_gradients(device, strategy):
    problem = lc.Problem(nx.cycle_graph(3), {0: [1, 2], 1: [1, 2, 3], 2: [1, 2, 3]})
    search = lc.GroverSearch(problem, device, strategy, parents={0: (), 1: (0,), 2: (1,)})

    def success(x):
        return search.success_probability(
            lc.Amplification(1, x[3]), {1: x[:3], 2: np.array([1.0, 0, 2])}
        )

    point = np.array([0.2, 0.5, 0.4, 2.0])
    expected = [(success(point + step) - success(point - step)) / 2e-6 for step in 1e-6 * np.eye(4)]
    with jax.enable_x64(True):
        np.testing.assert_allclose(jax.grad(success)(jnp.array(point)), expected, atol=1e-7)


def test_flags_of_the_users_own_and_pickling():
    layout = pickle.loads(pickle.dumps(lc.Layout(K3, parents=1)))
    assert layout == lc.Layout(K3, parents=1) != lc.Layout(K3)

    @qml.qnode(qml.device("lightning.qubit", [*layout.wires, "flag"]))
    def circuit():
        lc.ColoringSuperposition(layout)
        qml.ctrl(qml.X("flag"), layout.wires_of(0), layout.code(0, 2))
        lc.ColoringOracle(layout, flags=["flag"])
        qml.ctrl(qml.X("flag"), layout.wires_of(0), layout.code(0, 2))
        lc.ColoringDiffusion(layout)
        return qml.probs(wires=layout.wires)

    wanted = [basis_index(layout, c) for c in candidates(K3) if K3.is_proper(c) and c[0] == 2]
    assert circuit()[wanted].sum() == pytest.approx(ideal(1 / 6, 1))


def test_the_papers_circuit_takes_no_parents():
    with pytest.raises(lc.InputError, match=r"paper.*no parents"):
        lc.Layout(K3, "paper", parents=1)


def test_gates_grow_polynomially_with_even_weights():
    costs = [cnots(star(k, k)[0], 0, parents=star(k, k)[1]) for k in (16, 32, 64)]
    assert all(later < 6 * earlier for earlier, later in pairwise(costs))
    problem, parents = star(16, 16)
    with pytest.raises(lc.LimitError, match="limit is 10"):
        lc.GroverSearch(problem, parents=parents).resources(1, {0: np.arange(16)})


def test_the_published_gate_counts():
    assert cnots(presolve(PETERSEN).parts[0], parents=FOREST) <= 138
    assert cnots(SMALL_SUDOKU, parents="all") == 101
    [hard] = presolve(lc.read(shared("instances/inkala2012.sudoku"))).parts
    p = lc.GroverSearch(hard, "listcolor.exact", parents="all").success_probability(0)
    assert cnots(hard, int(math.pi / 4 / math.sqrt(p)), parents="all") < 1.3e7
