import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from benchmarks.noise import emulated_share
from benchmarks.problems import FOREST
from pl_listcolor.devices.braket.compiler import compile_circuit
from pl_listcolor.presolve import presolve
from tests.helpers import K3, LISTS, NO_COLORING, PETERSEN, SMALL, random_weights, shared

LOCAL = "braket.local.qubit"


@pytest.mark.sweep(2)
@pytest.mark.parametrize("native", [False, True])
@pytest.mark.parametrize(
    ("problem", "strategy"), [(K3, None), (LISTS, None), (SMALL, "paper"), (SMALL, "qubits")]
)
def test_it_matches_lightning(problem, strategy, native):
    weights = random_weights(problem, 3)
    ours = lc.GroverSearch(problem, LOCAL, strategy, native=native).distribution(1, weights)
    assert ours == pytest.approx(lc.GroverSearch(problem).distribution(1, weights), abs=1e-8)


def test_the_templates_run_on_the_plugins_own_device(decomposition_system):
    layout = lc.Layout(K3)

    @qml.qnode(qml.device(LOCAL, wires=len(layout.wires)))
    def circuit():
        lc.ColoringGrover(layout, 1)
        return qml.probs(wires=layout.vertex_wires)

    assert circuit() @ lc.ProperProjector(layout).eigvals() == pytest.approx(0.990398, abs=1e-6)


def test_a_device_with_spare_wires_and_a_vertex_that_needs_no_gate():
    search = lc.GroverSearch(SMALL, qml.device(LOCAL, wires=[("q", i) for i in range(20)]), seed=0)
    first = {"a": [1, 0, 0], "b": [1, 0], "c": [1, 0]}
    assert search.sample(0, 2, first) == [{"a": 1, "b": 3, "c": 1}] * 2
    assert lc.solve(SMALL, qml.device(LOCAL, wires=10), presolve=False).status == "found"


@pytest.mark.slow
def test_gradients_by_parameter_shift():
    def gradient(device):
        search = lc.GroverSearch(SMALL, device)
        return qml.grad(lambda w: search.success_probability(1, {"b": w}))(
            qml.numpy.array([1.0, 2.0])
        )

    np.testing.assert_allclose(gradient(LOCAL), gradient("listcolor.exact"), atol=1e-8)


def test_one_qubit_gates_are_merged():
    compiled = compile_circuit([lc.ColoringGrover(lc.Layout(LISTS), 1)], native=True)
    pulses = dict.fromkeys(compiled.qubits.values(), 0)
    for name, qubits, _ in compiled.gates:
        for qubit in qubits:
            pulses[qubit] = 0 if name == "zz" else pulses[qubit] + 1
            assert name in ("gpi", "gpi2", "zz")
            assert pulses[qubit] <= 2


def test_brakets_emulator_accepts_native_k3_and_agrees_with_our_noise():
    document = shared("reference/forte_enterprise_1.json")
    search = lc.GroverSearch(K3, LOCAL, native=True, noise=document)
    compiled = compile_circuit([lc.ColoringGrover(search.layout, 1)], native=True)
    share = emulated_share(search.layout, compiled, document, shots=5000)
    exact = search.success_probability(1)
    # unseeded shots: over six sigma
    assert exact >= 0.75
    assert share == pytest.approx(exact, abs=0.04)


def test_readout_noise_is_included():
    problem, first = lc.Problem([(0, 1)], 2), {0: [0, 1], 1: [0, 1]}
    search = lc.GroverSearch(problem, LOCAL, noise=lc.ErrorRates(0, 0, 0.1))
    assert search.distribution(0, first) == pytest.approx(
        {(1, 1): 0.81, (0, 1): 0.09, (1, 0): 0.09, (0, 0): 0.01}
    )


@pytest.mark.slow
def test_noise_voids_the_bound_and_samples_outside_the_lists_are_counted():
    assert None in lc.GroverSearch(K3, LOCAL, seed=0, noise="ionq-forte").sample(1, 300)
    result = lc.solve(NO_COLORING, LOCAL, 0, False, noise="ionq-forte")
    assert (result.status, result.miss_probability) == ("not_found", 1)
    assert result.outside > 0
    assert "noisy simulator" in str(result)
    assert "outside the lists" in str(result)
    assert lc.count(K3, device=LOCAL, seed=0, noise="ionq-forte").confidence is None


def test_refusals():
    with pytest.raises(lc.LimitError, match="has 13"):
        lc.solve(PETERSEN, LOCAL, presolve=False, noise="ionq-forte")
    for options in ({"noise": "missing.json"}, {"journal": "run.json"}):
        with pytest.raises(lc.InputError, match=next(iter(options))):
            lc.solve(K3, LOCAL, **options)


@pytest.mark.slow
def test_depth_stops_at_the_noisy_peak():
    lists = {"a": [1, 2], "b": [1, 2], "c": [1, 2], "d": [2, 3], "e": [2, 3]}
    # one coloring: the ideal peak is at 4
    problem = lc.Problem(["ac", "ae", "bc", "bd", "ce", "de"], lists)
    first = lc.dry_run(problem, "braket.local.qubit", solutions=1, noise="ionq-forte").tasks[0]
    noisy = lc.GroverSearch(problem, "braket.local.qubit", noise="ionq-forte")
    before, at, after = (noisy.success_probability(first.iterations + step) for step in (-1, 0, 1))
    assert before < at > after
    assert 0.8 * at < first.success < at  # the forecast takes every error to be fatal


@pytest.mark.sweep(2)
@pytest.mark.parametrize("native", [False, True])
def test_trajectories_agree_with_the_density_matrix(native):
    options = {"noise": lc.ErrorRates(0.002, 0.02, 0.03), "native": native, "seed": 1}
    exact = lc.GroverSearch(SMALL, LOCAL, **options).qnode(1)
    search = lc.GroverSearch(SMALL, "lightning.qubit", trajectories=800, **options)
    assert search.source == "noisy simulator"
    assert np.abs(search.qnode(1) - exact).max() < 0.012
    assert np.abs(qml.set_shots(search.qnode, 20_000)(1) - exact).max() < 0.02


def test_noise_past_13_wires():
    search = lc.GroverSearch(
        presolve(PETERSEN).parts[0],
        LOCAL,
        seed=0,
        parents=FOREST,
        noise="ionq-forte",
        trajectories=60,
    )
    assert len(search.layout.wires) > 13
    assert search.device == "lightning.qubit"
    assert search.success_probability(1) > 1.3 * 0.199
