"""The cheapest coloring and the fewest colors, against brute force."""

import json
import math
import pickle
import random
import weakref
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import jax
import jax.numpy as jnp
import networkx as nx
import numpy as np
import pennylane as qml
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Statevector

import pl_listcolor as lc
from benchmarks.problems import by_place
from pl_listcolor.search.engine import plan
from tests.devices.braket.fake_aws import FORTE, FakeSession, Killed
from tests.guided import amplitudes, sparse_amplitudes
from tests.helpers import (
    K3,
    LISTS,
    NO_COLORING,
    PETERSEN,
    SMALL,
    STRATEGIES,
    basis_index,
    candidates,
    final_state,
    ideal,
    proper,
    random_problem,
    random_weights,
    shared,
)


def random_costs(problem, seed, prices=(-2, -1, 0, 1, 3)):
    rng = random.Random(seed)
    return {
        v: {color: rng.choice(prices) for color in colors} for v, colors in problem.lists.items()
    }


def total(costs, coloring):
    return sum(Fraction(str(costs[v][color])) for v, color in coloring.items())


def marks(costs, below):
    return lambda problem, coloring: proper(problem, coloring) and total(costs, coloring) < below


def optimum(problem, costs):
    return min((total(costs, c) for c in candidates(problem) if proper(problem, c)), default=None)


@pytest.mark.sweep(2)
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("seed", range(6))
def test_the_oracle_marks_proper_and_below(seed, strategy):
    problem = random_problem(seed, 3, 5, 2)
    costs, phases = random_costs(problem, seed), [(0.7, -1.1)]
    totals = sorted(total(costs, coloring) for coloring in candidates(problem))
    for below in (
        totals[0],
        totals[1] + Fraction(1, 2),
        totals[len(totals) // 2],
        totals[-1],
        totals[-1] + 1,
    ):
        layout = lc.Layout(
            problem, strategy, costs=costs, below=below, parents=seed % 3 * (strategy != "paper")
        )
        state = final_state(layout, [lc.ColoringGrover(layout, 1, phi=phases)])
        expected = amplitudes(layout, None, phases, marks(costs, below))
        assert state[[basis_index(layout, c) for c in candidates(problem)]] == pytest.approx(
            expected, abs=1e-10
        )


def test_costs_with_kept_flags_and_in_a_pickle():
    problem = random_problem(1, 6, 3, 2, density=0.9)
    costs, phases = random_costs(problem, 1, (0, 0.5)), [(0.7, -1.1)]
    layout = pickle.loads(
        pickle.dumps(lc.Layout(problem, parents="all", max_wires=999, costs=costs, below=1.5))
    )
    state = sparse_amplitudes(layout, lc.ColoringGrover(layout, 1, phi=phases))
    assert layout.circuits.prepares_last
    assert state == pytest.approx(amplitudes(layout, None, phases, marks(costs, 1.5)), abs=1e-10)


@pytest.mark.parametrize("below", [1, 2, 3])
def test_qiskit_sees_exactly_the_right_states_marked(below):
    costs = by_place(SMALL)
    search = lc.GroverSearch(SMALL, strategy="gates", costs=costs, below=below)
    circuit = qasm2.loads(search.to_qasm(1, measure=False), strict=True)
    state = Statevector(circuit).reverse_qargs().probabilities()
    expected = (
        np.abs(amplitudes(search.layout, None, [(math.pi, math.pi)], marks(costs, below))) ** 2
    )
    assert state[[basis_index(search.layout, c) for c in candidates(SMALL)]] == pytest.approx(
        expected
    )
    assert circuit.count_ops()["cx"] == search.resources(1).two_qubit_gates


@pytest.mark.parametrize(("problem", "bound"), [(K3, 131), (LISTS, 400)])
def test_the_published_gate_counts(problem, bound):
    searches = (
        lc.GroverSearch(problem, strategy="gates", costs=by_place(problem), below=t)
        for t in range(14)
    )
    assert max(search.resources(1).two_qubit_gates for search in searches) <= bound


@pytest.mark.parametrize("seed", range(8))
def test_the_emulator_is_exact_with_costs(seed, engine):
    problem = random_problem(seed, 5, 4, 1 + (seed > 1), density=0.4)
    costs, weights = random_costs(problem, seed, (-1.5, 0, 0.25, 2)), random_weights(problem, seed)
    search = lc.GroverSearch(
        problem, "listcolor.exact", seed=seed, parents=seed % 3, costs=costs, below=0.5
    )
    expected = (
        np.abs(amplitudes(search.layout, weights, [(math.pi, math.pi)], marks(costs, 0.5))) ** 2
    )
    distribution = search.distribution(1, weights)
    assert list(distribution.values()) == pytest.approx(expected, abs=1e-12)
    seen = Counter(tuple(sample.values()) for sample in search.sample(1, 4000, weights))
    assert all(
        abs(seen[key] - 4000 * p) <= 5 * math.sqrt(4000 * p) + 3 * (p > 0)
        for key, p in distribution.items()
    )


@pytest.mark.slow
def test_the_emulators_gradient_and_long_runs_with_costs(engine):
    search = lc.GroverSearch(SMALL, "listcolor.exact", costs=by_place(SMALL), below=2)
    p = sum(marks(by_place(SMALL), 2)(SMALL, c) for c in candidates(SMALL)) / SMALL.size
    assert search.success_probability(10**5) == pytest.approx(
        math.sin(200_001 * math.asin(p**0.5)) ** 2, abs=1e-9
    )

    def success(w):
        return search.success_probability(1, {"a": w})

    point = np.array([0.2, 0.5, 0.4])
    expected = [(success(point + step) - success(point - step)) / 2e-6 for step in 1e-6 * np.eye(3)]
    with jax.enable_x64(True):
        np.testing.assert_allclose(jax.grad(success)(jnp.array(point)), expected, atol=1e-7)


@pytest.mark.parametrize(("device", "size"), [("listcolor.exact", 7), ("lightning.qubit", 4)])
@pytest.mark.parametrize("parents", [None, "all"])
@pytest.mark.parametrize("seed", range(6))
def test_the_total_equals_brute_force(seed, parents, device, size):
    problem = random_problem(seed, size, 3, density=0.5)
    costs = random_costs(problem, seed, (-1, 0, 0.5, 1.5))
    best = lc.minimize(problem, costs, device, seed, presolve=seed % 2 == 0, parents=parents)
    assert best.total == optimum(problem, costs)
    if best.total is not None:
        steps = [step.total for step in best.improvements]
        assert steps == sorted(set(steps), reverse=True)
        assert steps[-1] == total(costs, best.coloring)
        assert best.status == "found"
        assert best.miss_probability <= 1e-3
        assert best.lower_bound <= best.total


@pytest.mark.sweep(3)
@pytest.mark.parametrize("seed", range(8))
def test_one_emulator_serves_limits_in_any_order(seed):
    """A lower limit reuses the tables of a higher one, and other costs or weights must not."""
    problem = random_problem(seed, 5, 4, 2, density=0.5)
    device = qml.device("listcolor.exact", seed=seed)
    colorings = [coloring for coloring in candidates(problem) if proper(problem, coloring)]
    for costs in (random_costs(problem, seed, range(5)), random_costs(problem, 99, range(5))):
        totals = [sum(costs[v][color] for v, color in each.items()) for each in colorings]
        for below in (12, 9, 10, 6, 3, 0):
            search = lc.GroverSearch(problem, device, costs=costs, below=below)
            p = sum(total < below for total in totals) / problem.size
            assert search.success_probability(0) == pytest.approx(p)
            marked = [
                sample in colorings and totals[colorings.index(sample)] < below
                for sample in search.sample(1, 400)
            ]
            assert sum(marked) / 400 == pytest.approx(ideal(p, 1), abs=0.1)
            weights = random_weights(problem, below)
            fresh = lc.GroverSearch(problem, "listcolor.exact", costs=costs, below=below)
            expected = fresh.success_probability(0, weights)
            assert search.success_probability(0, weights) == pytest.approx(expected)


def test_the_miss_probability_is_a_bound():
    costs = random_costs(LISTS, 0, range(20))
    runs = [
        lc.minimize(LISTS, costs, "listcolor.exact", seed, miss_probability=0.5)
        for seed in range(40)
    ]
    least = optimum(LISTS, costs)
    assert (
        sum(run.total != least for run in runs) / 40
        <= min(run.miss_probability for run in runs)
        <= 0.5
    )


def test_a_wide_problem_and_one_that_cannot_be_counted_with_windows_off(monkeypatch):
    assert lc.minimize(lc.Problem(nx.cycle_graph(41), 3), {0: 0, 1: 1, 2: 5}, seed=0).total == 25
    monkeypatch.setattr(plan, "DRAWS_WITH_COSTS", plan.Work(draws=2000))
    best = lc.minimize(
        lc.Problem(nx.gnm_random_graph(40, 160, seed=1), 6), {5: 1}, seed=0, windows=False
    )
    assert best.total < best.improvements[0].total
    assert best.miss_probability > 0.99
    assert "cannot count" in best.message


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        ({0: 0.1, 1: 0.2, 2: 19.99}, 0.3),
        ({0: Decimal("0.10"), 1: Decimal("0.25"), 2: 1}, Decimal("0.35")),
        ({0: Fraction(1, 3), 1: 1, 2: 2}, Fraction(4, 3)),
        ({0: 10**30, 1: -(10**30)}, -(10**30)),
        ({}, 0),
        ({0: np.float32(0.1), 1: np.int64(1), 2: 1}, 1.1),
    ],
)
def test_totals_are_exact(costs, expected):
    best = lc.minimize(lc.Problem([(0, 1)], 3), costs, "listcolor.exact", 0)
    assert best.total == expected
    assert type(best.total) is type(expected)
    assert json.loads(json.dumps(best.to_dict()))["total"] == pytest.approx(float(expected))


@pytest.mark.parametrize(
    ("costs", "options", "cause"),
    [
        ({0: 1, 1: 10**9}, {}, "limit is 268,435,456.*cost_grid"),
        ({0: 1}, {"cost_grid": 0}, "above 0"),
        ({0: math.nan}, {}, "finite"),
        ({0: "1"}, {}, "finite"),
        ({"red": 1}, {}, "in no list"),
        ({7: {0: 1}}, {}, "not a vertex"),
        ({0: {0: 1}, 1: 2}, {}, "mixes"),
        ([1, 2], {}, "must be"),
        ({0: 1}, {"presolve": "peel"}, "changes the optimum"),
    ],
)
def test_bad_costs(costs, options, cause):
    with pytest.raises(lc.InputError, match=cause):
        lc.minimize(K3, costs, **options)


def test_a_stopped_run_returns_its_best_and_none_is_none():
    costs = random_costs(PETERSEN, 0, range(9))
    best = lc.minimize(PETERSEN, costs, "listcolor.exact", 0, max_queries=150)
    assert best.status == "stopped"
    assert best.total == total(costs, best.coloring)
    assert best.miss_probability is None
    assert lc.minimize(NO_COLORING, {0: 1}, "listcolor.exact").status == "not_found"


def test_on_a_paid_device_with_a_dry_run_and_a_kill():
    problem, session = lc.Problem([(0, 1)], 2), FakeSession(poll=[None, Killed()])
    options = {"costs": {0: {1: 1}, 1: {1: 2}}, "device": FORTE, "aws_session": session}
    plan = lc.dry_run(problem, **options)
    with pytest.raises(Killed):
        lc.minimize(problem, **options, max_cost=50)
    best = lc.minimize(problem, **options, max_cost=50)
    assert best.total == 1
    assert sum(record.source == "hardware" for record in best.rounds) == len(session.tasks)
    assert best.cost == session.bill <= plan.most_cost


@pytest.mark.parametrize(
    ("name", "colors"), [("myciel3.col", 4), ("myciel4.col", 5), ("queen5_5.col", 5)]
)
def test_fewest_colors_of_public_graphs(name, colors):
    graph = lc.read(shared(f"instances/{name}"), 1).graph
    best = lc.fewest_colors(graph, "listcolor.exact", 0)
    assert best.total == colors
    assert lc.Problem(graph, colors).is_proper(best.coloring)
    assert (
        best.proved
        == (best.miss_probability == 0)
        == ("proved by a clique" in best.message)
        == ("queen" in name)
    )


@pytest.mark.parametrize("seed", range(6))
def test_fewest_colors_equals_brute_force_and_names_its_sources(seed, monkeypatch):
    graph = nx.gnp_random_graph(7, 0.55, seed)
    least = next(
        k
        for k in range(1, 8)
        if any(map(lc.Problem(graph, k).is_proper, candidates(lc.Problem(graph, k))))
    )
    assert set(lc.fewest_colors(graph, "listcolor.exact", seed).sources.values()) == {
        "classical bound"
    }
    monkeypatch.setattr(nx, "greedy_color", lambda graph, _: {v: v for v in graph})
    best = lc.fewest_colors(graph, "listcolor.exact", seed, presolve=False)
    assert best.total == least
    assert [step.source for step in best.improvements[:2]] == ["classical bound", "emulator"]


def test_a_step_that_is_too_hard_leaves_both_bounds():
    best = lc.fewest_colors(nx.mycielski_graph(7), "listcolor.exact", emulator_seconds=0.05)
    assert (best.status, best.lower_bound, best.total, best.proved) == ("stopped", 3, 7, False)
    assert (lc.fewest_colors(nx.Graph()).total, lc.fewest_colors([(0, 0)]).status) == (
        0,
        "infeasible",
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_hamiltonian(seed):
    problem = random_problem(seed, 4, 5, 1 + seed % 2)
    layout, costs = (
        lc.Layout(problem, STRATEGIES[seed % 3]),
        random_costs(problem, seed, (-1.5, 0, 2)),
    )
    places = [basis_index(layout, c) >> len(layout.work_wires) for c in candidates(problem)]
    plain, priced = (
        lc.conflict_hamiltonian(layout, table).sparse_matrix(layout.vertex_wires).diagonal().real
        for table in (None, costs)
    )
    conflicts = [sum(c[u] == c[v] for u, v in problem.graph.edges) for c in candidates(problem)]
    assert plain[places] == pytest.approx(conflicts)
    assert priced.min() == pytest.approx(optimum(problem, costs))
    for value, coloring in zip(priced[places], candidates(problem), strict=True):
        assert (
            value == pytest.approx(total(costs, coloring))
            if proper(problem, coloring)
            else value > priced.min()
        )


@pytest.mark.parametrize("device", ["lightning.qubit", "braket.local.qubit"])
def test_qaoa_with_the_grover_mixer(device):
    layout = lc.Layout(SMALL)
    hamiltonian = lc.conflict_hamiltonian(layout)

    @qml.qnode(qml.device(device, wires=len(layout.wires)))
    def energy():
        lc.ColoringSuperposition(layout)
        qml.qaoa.cost_layer(0.9, hamiltonian)
        lc.ColoringDiffusion(layout, phi=-1.2)
        return qml.expval(hamiltonian)

    conflicts = np.array(
        [sum(c[u] == c[v] for u, v in SMALL.graph.edges) for c in candidates(SMALL)]
    )
    state = np.exp(-0.9j * conflicts)
    state = (1 - np.exp(-1.2j)) * state.mean() - state
    assert energy() == pytest.approx(np.abs(state) ** 2 @ conflicts / SMALL.size)


def test_one_parts_state_vector_is_alive_at_a_time(monkeypatch):
    alive, most, device = weakref.WeakSet(), [], qml.device
    monkeypatch.setattr(qml, "device", lambda *a, **k: alive.add(made := device(*a, **k)) or made)
    problem = lc.Problem(nx.disjoint_union_all([nx.path_graph(2)] * 4), 2)
    best = lc.minimize(
        problem, {0: 1}, "lightning.qubit", 0, callback=lambda _: most.append(len(alive))
    )
    assert best.total == 4
    assert max(most) == 1


@pytest.mark.parametrize(
    "costs", [{0: 1e308, 1: 1.5e308, 2: 1.7e308}, {0: -1e308, 1: 1e308}, {0: 1, 1: 10**400}]
)
def test_costs_too_large_for_a_float_are_refused(costs):
    for call in (
        lambda: lc.minimize(K3, costs),
        lambda: lc.conflict_hamiltonian(lc.Layout(K3), costs),
    ):
        with pytest.raises(lc.InputError, match="totals"):
            call()


def test_a_wide_adder_sends_the_automatic_device_to_the_emulator():
    best = lc.minimize(K3, {0: 0.1, 1: 100}, seed=0)
    assert (best.total, best.device) == (100.1, "listcolor.exact")


def test_fewest_colors_reports_the_presolve_that_was_on():
    assert [
        len(lc.fewest_colors(nx.cycle_graph(5), presolve=on).presolve.rules) for on in (True, False)
    ] == [5, 0]
