import cmath
import math
import random
from itertools import pairwise

import networkx as nx
import numpy as np
import pennylane as qml
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pl_listcolor as lc
from tests.helpers import (
    C5,
    K3,
    K4,
    LISTS,
    PETERSEN,
    STRATEGIES,
    basis_index,
    candidates,
    elementary,
    final_state,
    follow,
    proper,
    random_problem,
    random_weights,
    start_vector,
)  # fmt: skip

PHASES = st.one_of(st.just(math.pi), st.floats(-6, 6))


def cnots(problem, **options):
    return lc.GroverSearch(problem, strategy="gates", **options).resources(1).two_qubit_gates


def assert_matches_the_formulas(layout, weights, mark, reflect, seed):
    """On a random list state, global phase included, with nothing left on work wires or outside the
    lists.
    """
    problem, rng = layout.problem, np.random.default_rng(seed)
    where = [basis_index(layout, coloring) for coloring in candidates(problem)]

    def embedded(amplitudes):
        state = np.zeros(2 ** len(layout.wires), complex)
        state[where] = amplitudes
        return state

    start = start_vector(problem, weights)
    state = rng.normal(size=len(where)) + 1j * rng.normal(size=len(where))
    state /= np.linalg.norm(state)
    marks = np.array(
        [cmath.exp(1j * mark * proper(problem, coloring)) for coloring in candidates(problem)]
    )
    given_state = qml.StatePrep(embedded(state), layout.wires)
    for operations, expected in [
        ([lc.ColoringSuperposition(layout, weights)], start),
        ([given_state, lc.ColoringOracle(layout, mark)], marks * state),
        (
            [given_state, lc.ColoringDiffusion(layout, weights, reflect)],
            (1 - cmath.exp(1j * reflect)) * start * (start @ state) - state,
        ),
    ]:
        assert np.abs(final_state(layout, operations) - embedded(expected)).max() < 1e-11


@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(seed=st.integers(0, 10**6), mark=PHASES, reflect=PHASES)
@pytest.mark.slow
def test_uneven_lists(strategy, seed, mark, reflect):
    problem = random_problem(seed, 4, 4 if strategy == "paper" else 6)
    layout = lc.Layout(problem, strategy)
    if layout.wires:
        assert_matches_the_formulas(
            layout, random_weights(problem, seed) if seed % 3 else None, mark, reflect, seed
        )


@pytest.mark.sweep(4)
@pytest.mark.parametrize("strategy", ["qubits", "gates"])
@pytest.mark.parametrize("colors", [2, 3, 5, 6, 7, 8, 9, 10, 12, 17, 18, 24])
def test_every_kind_of_list_length(strategy, colors):
    rng = random.Random(colors)
    for other in (
        range(colors),
        rng.sample(range(colors + 2), colors),
        rng.sample(range(colors + 2), 2),
    ):
        problem = lc.Problem([(0, 1)], {0: range(colors), 1: other})
        for weights in (None, random_weights(problem, colors)):
            assert_matches_the_formulas(lc.Layout(problem, strategy), weights, 0.4, math.pi, colors)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_two_neighbors_with_the_same_single_color(strategy):
    problem = lc.Problem([(0, 1), (1, 2)], {0: [7], 1: [7], 2: [7, 8, 9]})
    assert_matches_the_formulas(lc.Layout(problem, strategy), None, 0.3, 0.9, 0)


def near_colorings(problem, rng):
    """A proper coloring if a greedy search finds one, and others that differ from it at one
    vertex.
    """
    for _ in range(200):
        coloring = {}
        for v in nx.coloring.strategy_smallest_last(problem.graph, {}):
            taken = {coloring.get(u) for u in problem.graph[v]}
            coloring[v] = rng.choice(
                [c for c in problem.lists[v] if c not in taken] or problem.lists[v]
            )
        if proper(problem, coloring):
            break
    changes = [(v, c) for v, colors in problem.lists.items() for c in colors]
    return [
        coloring,
        *(coloring | dict([change]) for change in rng.sample(changes, min(len(changes), 24))),
    ]


def wide_problem(seed):
    rng = random.Random(seed)
    if seed % 3 == 0:
        return random_problem(seed, 14, 6, 2, density=0.25)
    colors = 2 + seed % 5  # a planted coloring, dense enough for triangles and K4s
    graph = nx.empty_graph(10)
    graph.add_edges_from(
        (u, v) for u in graph for v in range(u) if (u - v) % colors and rng.random() < 0.6
    )
    return lc.Problem(graph, colors)


@pytest.mark.sweep(4)
@pytest.mark.parametrize(
    "problem", [PETERSEN, K4, lc.Problem(nx.cycle_graph(16), 3), *map(wide_problem, range(18))]
)
@pytest.mark.slow
def test_wide_oracles_by_following_basis_states_under_every_budget(problem):
    rng = random.Random(1)
    colorings = near_colorings(problem, rng)
    fewest, most = (len(lc.Layout(problem, strategy).wires) for strategy in ("qubits", "gates"))
    for budget in sorted({fewest, fewest + 1, most}):
        layout, phi = lc.Layout(problem, max_wires=budget), rng.choice([math.pi, 0.7])
        assert len(layout.wires) <= budget
        gates = elementary(lc.ColoringOracle(layout, phi))
        for coloring in colorings:
            assert follow(gates, layout, coloring) == pytest.approx(
                cmath.exp(1j * phi * proper(problem, coloring))
            )


@pytest.mark.sweep(2)
@pytest.mark.parametrize("seed", range(24))
def test_dense_graphs_with_equal_lists(seed):
    problem = lc.Problem(nx.gnp_random_graph(5, 0.8, seed=seed), 2 + seed % 3)
    for budget in (None, len(lc.Layout(problem, "qubits").wires)):
        assert_matches_the_formulas(
            lc.Layout(problem, max_wires=budget), None, [math.pi, 1.1][seed % 2], 0.5, seed
        )


def test_lists_of_64_colors():
    problem = lc.Problem([(0, 1)], {0: range(64), 1: random.Random(0).sample(range(70), 64)})
    layout = lc.Layout(problem)
    gates = elementary(lc.ColoringOracle(layout))
    for color in problem.lists[1][:6]:
        for coloring in ({0: color % 64, 1: color}, {0: (color + 1) % 64, 1: color}):
            assert follow(gates, layout, coloring) == pytest.approx(
                -1 if proper(problem, coloring) else 1
            )


@pytest.mark.parametrize(
    ("problem", "bound"), [(K3, 30), (K4, 70), (C5, 107), (PETERSEN, 326), (LISTS, 150)]
)
def test_the_published_gate_counts(problem, bound):
    assert (
        sum(gate.name == "CNOT" for gate in elementary(lc.ColoringGrover(lc.Layout(problem), 1)))
        <= bound
    )


@pytest.mark.parametrize("problem", [PETERSEN, LISTS, random_problem(5, 12, 5, 2)])
def test_more_wires_never_cost_more_gates(problem):
    fewest, most = (len(lc.Layout(problem, strategy).wires) for strategy in ("qubits", "gates"))
    costs = [cnots(problem, max_wires=budget) for budget in range(fewest, most + 1)]
    assert all(a >= b for a, b in pairwise(costs))
    assert costs[0] > costs[-1] == cnots(problem)
