import math
from collections import Counter
from fractions import Fraction

import jax
import jax.numpy as jnp
import mpmath
import networkx as nx
import numpy as np
import pennylane as qml
import pytest
from pennylane.exceptions import DeviceError
from scipy.stats import chisquare

import pl_listcolor as lc
from tests.guided import amplitudes, start_success
from tests.helpers import (
    K3,
    LISTS,
    PETERSEN,
    STRATEGIES,
    ideal,
    random_problem,
    random_weights,
    shared,
)


def run(device, operations, *measurements, shots=None):
    return qml.execute([qml.tape.QuantumScript(operations, measurements, shots=shots)], device)[0]


def success(problem, iterations, weights=None):
    return lc.GroverSearch(problem, "listcolor.exact").success_probability(iterations, weights)


@pytest.mark.sweep(3)
@pytest.mark.parametrize("seed", range(18))
def test_it_equals_lightning_and_samples_accordingly(seed, engine):
    problem, rng = random_problem(seed, 4, 4, 1 + seed % 2, spare=2), np.random.default_rng(seed)
    layout, weights = lc.Layout(problem, STRATEGIES[seed % 3]), random_weights(problem, seed)
    operations = [
        lc.ColoringGrover(
            layout, 2, weights, phi=[math.pi, 0.8, rng.uniform(-3, 3, (2, 2))][seed // 6]
        ),
        lc.ColoringOracle(layout, rng.uniform(-3, 3)),
        qml.adjoint(lc.ColoringDiffusion(layout, weights, rng.uniform(-3, 3))),
    ]
    wires = [*layout.wires, "idle"]
    measurements = [
        qml.probs(wires=layout.vertex_wires),
        qml.probs(wires=wires[::-2]),
        qml.expval(qml.Z(0)),
    ]
    expected = run(qml.device("lightning.qubit", wires), operations, *measurements)
    exact = qml.device("listcolor.exact", wires, seed=seed)
    for ours, theirs in zip(run(exact, operations, *measurements), expected, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-11)

    counts, means = (
        20_000 * run(exact, operations, measurements[0], shots=20_000),
        20_000 * expected[0],
    )
    assert counts[means < 1e-9].sum() == 0
    common = means > 5
    bins = [
        (*x[common], x[~common].sum()) if means[~common].sum() > 1e-6 else x[common]
        for x in (counts, means)
    ]
    assert len(bins[0]) == 1 or chisquare(*bins).pvalue > 1e-4


@pytest.mark.parametrize(
    ("name", "colors", "count"),
    [
        ("myciel3.col", 4, 12_480),
        ("myciel3.col", 3, 0),
        ("myciel3.col.b", 4, 12_480),
        ("myciel4.col", 5, 2_845_658_400),
        ("myciel4.col", 4, 0),
        ("2-Insertions_3.col", 4, 68_372_560_349_664),
        ("mug88_1.col", 4, 5.92896525e32),
        ("queen5_5.col", 5, 240),
        ("qwhdec.order5.holes10.1.col", None, 1),
        ("qwhopt.order5.holes10.1.col", 5, 1),
        ("inkala2012.sudoku", None, 1),
    ],
)
def test_the_known_counts(name, colors, count):
    problem = lc.read(shared(f"instances/{name}"), colors)
    assert success(problem, 0) * problem.size == pytest.approx(
        count, rel=1e-9 if "mug" in name else 1e-12, abs=0
    )


@pytest.mark.parametrize("iterations", [10**6, 2**64 + 1, 10**40])
def test_iteration_counts_past_64_bits(iterations, engine):
    for problem, weights, p in (
        (K3, None, Fraction(2, 9)),
        (lc.Problem([(0, 1)], 2), {0: [1, 2], 1: [1, 4]}, Fraction(2, 5)),
    ):
        with mpmath.workdps(100):
            expected = (
                mpmath.sin(
                    (2 * iterations + 1)
                    * mpmath.asin(mpmath.sqrt(mpmath.mpf(p.numerator) / p.denominator))
                )
                ** 2
            )
        assert success(problem, iterations, weights) == pytest.approx(float(expected), abs=1e-12)


def test_sizes_past_the_range_of_a_float():
    n = 2001
    problem = lc.Problem(nx.cycle_graph(n), 3)
    search = lc.GroverSearch(problem, "listcolor.exact", seed=0)
    certain = search.phase_matched(2**n - 2)  # the chromatic polynomial of an odd cycle
    assert certain.iterations > 10**170
    assert search.success_probability(certain) == pytest.approx(1, abs=1e-9)
    assert problem.is_proper(search.sample(certain, 1)[0])
    assert not problem.is_proper(search.sample(0, 1)[0])


def test_a_choice_too_unlikely_for_a_float_is_not_lost():
    """The hub's first color leaves the leaves 2^-1200 of their weight, and its second is
    forbidden.
    """
    problem = lc.Problem(
        nx.star_graph(1201), {0: [1, 2], 1: [2]} | {leaf: [1, 3] for leaf in range(2, 1202)}
    )
    search = lc.GroverSearch(problem, "listcolor.exact", seed=0)
    assert problem.is_proper(search.sample(search.phase_matched(1), 1)[0])


def test_rare_conflicts_can_be_amplified_and_sampled():
    problem = lc.Problem([(0, 1)], {0: [1, 2], 1: [1, 3]})
    search, weights = (
        lc.GroverSearch(problem, "listcolor.exact", seed=0),
        {0: [1e-6, 1], 1: [1e-6, 1]},
    )
    assert search.sample(785_398, 5, weights) == [{0: 1, 1: 1}] * 5


def test_counts_and_shot_vectors_on_hundreds_of_wires():
    problem = lc.Problem(nx.cycle_graph(100), 3)
    layout, device = lc.Layout(problem, "qubits"), qml.device("listcolor.exact", seed=0)
    search = [lc.ColoringGrover(layout, int(math.pi / 4 * 1.5**50))]
    first, second = run(
        device, search, qml.counts(wires=layout.vertex_wires), qml.sample(), shots=[3, 5]
    )
    assert sum(first[0].values()) == 3
    assert all(problem.is_proper(layout.decode(bits)) for bits in first[0])
    assert second[1].shape == (5, len(layout.wires))
    np.testing.assert_allclose(
        run(device, search, qml.probs(wires=layout.wires_of(7))), [1 / 3] * 3 + [0], atol=1e-9
    )


def test_marginals_that_would_widen_the_contraction():
    layout = lc.Layout(lc.Problem(nx.star_graph(5), 3))
    circuit = (
        [lc.ColoringGrover(layout, 1, {0: [1, 2, 3]})],
        qml.probs(wires=layout.vertex_wires[2:]),
    )
    tight = run(qml.device("listcolor.exact", max_memory=2000), *circuit)
    np.testing.assert_allclose(
        tight, run(qml.device("lightning.qubit", layout.wires), *circuit), atol=1e-12
    )


@pytest.mark.sweep(3)
@pytest.mark.parametrize("iterations", [3, 100, lc.Amplification(100, 2.0)])
@pytest.mark.slow
def test_gradients_of_both_engines(iterations, engine):
    search, point = lc.GroverSearch(PETERSEN, "listcolor.exact"), np.array([0.2, 0.5, 0.4])

    def function(w):
        return search.success_probability(iterations, {0: w, 2: w, 1: np.array([3.0, 1, 1])})

    expected = [
        (function(point + step) - function(point - step)) / 2e-6 for step in 1e-6 * np.eye(3)
    ]
    with jax.enable_x64(True):
        np.testing.assert_allclose(jax.grad(function)(jnp.array(point)), expected, atol=1e-7)


def test_what_it_cannot_treat_is_named():
    layout = lc.Layout(LISTS)
    start, probs = lc.ColoringSuperposition(layout), qml.probs(wires=[0])
    for operations, measurement, name in [
        ([start, qml.Hadamard(0)], probs, "Hadamard"),
        ([lc.ColoringOracle(layout)], probs, "ColoringOracle"),
        ([start, start], probs, "ColoringSuperposition"),
        ([start, lc.ColoringDiffusion(layout, {"b": [1, 2]})], probs, "ColoringDiffusion.*'b'"),
        ([start, lc.ColoringOracle(lc.Layout(K3))], probs, "another layout"),
        ([start, lc.ColoringOracle(layout, flags=["f"])], probs, "flags"),
        ([start], qml.state(), "State"),
        ([start], qml.expval(qml.X(0)), "PauliX"),
        ([start], qml.probs(wires=range(40)), "40 wires"),
    ]:
        with pytest.raises(DeviceError, match=f"{name}.*lightning.qubit"):
            run(qml.device("listcolor.exact"), operations, measurement)


def test_too_hard_for_both_engines():
    problem = lc.Problem(nx.gnp_random_graph(80, 0.3, seed=0), 12)
    with pytest.raises(lc.LimitError, match=r"too wide.*classical solver"):
        lc.solve(problem, qml.device("listcolor.exact", max_seconds=0.2), presolve=False)


def test_the_sine_law_on_petersen():
    assert success(PETERSEN, 17) == pytest.approx(ideal(120 / 3**10, 17), abs=1e-12)


def test_sharp_weights_on_a_wide_problem_with_no_coloring():
    problem = lc.Problem(nx.mycielski_graph(5), 4)  # too wide to contract beyond double precision
    weights = {v: np.roll([1, 1e-9, 1e-18, 1e-27], v) for v in problem.lists}
    assert lc.GroverSearch(problem, "listcolor.exact").success_probability(3, weights) == 0


@pytest.mark.parametrize("seed", range(9))
def test_the_guided_start_follows_its_definition(seed, engine):
    problem = random_problem(seed, 5, 3, 1 + (seed > 1), density=0.8)
    search = lc.GroverSearch(problem, "listcolor.exact", seed=seed, parents=[1, 2, "all"][seed % 3])
    weights = random_weights(problem, seed) if seed % 2 else None
    for iterations in (0, 2):
        expected = (
            np.abs(amplitudes(search.layout, weights, [(math.pi, math.pi)] * iterations)) ** 2
        )
        seen = Counter(
            tuple(sample.values()) for sample in search.sample(iterations, 4000, weights)
        )
        distribution = search.distribution(iterations, weights)
        assert list(distribution.values()) == pytest.approx(expected, abs=1e-12)
        assert all(
            abs(seen[key] - 4000 * p) <= 5 * math.sqrt(4000 * p) + 3 * (p > 0)
            for key, p in distribution.items()
        )
    p = start_success(search.layout, weights)
    assert search.success_probability(10**5, weights) == pytest.approx(
        ideal(p, 10**5), abs=1e-2 if p > 0.999 else 1e-8
    )


def test_rare_stuck_vertices_can_be_amplified_and_sampled(engine):
    problem = lc.Problem(["ac", "bc"], {"a": [1, 3], "b": [2, 3], "c": [1, 2]})
    search = lc.GroverSearch(
        problem, "listcolor.exact", seed=0, parents={"a": (), "b": (), "c": ("a", "b")}
    )
    samples = search.sample(78_539, 400, {"a": [1e-5, 1], "b": [1e-5, 1], "c": [1, 3]})
    assert {(s["a"], s["b"]) for s in samples} == {(1, 2)}
    assert 260 < sum(s["c"] == 2 for s in samples) < 340


@pytest.mark.sweep(2)
@pytest.mark.slow
def test_a_diffusion_traced_apart_from_its_start(engine):
    layout = lc.Layout(K3, parents=1)

    def gradient(device):
        @qml.qnode(qml.device(device, layout.wires))
        def circuit(w):
            lc.ColoringSuperposition(layout, {1: np.array([1.0, 2, 3])})
            lc.ColoringOracle(layout, 1.0)
            lc.ColoringDiffusion(layout, {1: w})
            return qml.probs(wires=layout.wires_of(2))

        return qml.grad(lambda w: circuit(w)[1])(qml.numpy.array([1.0, 2, 3]))

    np.testing.assert_allclose(gradient("listcolor.exact"), gradient("default.qubit"), atol=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_one_coloring_never_proves_more_colorings_than_there_are(seed, monkeypatch):
    from pl_listcolor.devices.exact import listing
    from pl_listcolor.devices.exact.engine import USUAL_BOUNDS

    problem = lc.Problem(nx.gnp_random_graph(6, 0.3, seed=seed), 3).with_constraints(
        lc.AtMost(1, 0, {0: 1, 1: 1})
    )
    coding = lc.Layout(problem, "qubits").coding
    colorings = len(listing.Listing(coding, USUAL_BOUNDS).rows())
    monkeypatch.setattr(listing, "MAX_SOLUTIONS", max(colorings, 1))
    assert len(listing.Listing(coding, USUAL_BOUNDS).rows()) == colorings
