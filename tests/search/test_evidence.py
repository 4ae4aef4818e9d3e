"""A result says whether its iterations did anything, and devices that do nothing get no credit."""

import json
import math
import random
from itertools import product

import networkx as nx
import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from pl_listcolor.devices.source import Source
from pl_listcolor.search.engine.runner import Runner
from pl_listcolor.search.engine.schedule import adaptive, circuits_first
from pl_listcolor.search.results import Round
from pl_listcolor.search.results.evidence import evidence_of
from pl_listcolor.synthesis.amplification import Amplification
from tests.helpers import K3


def test_expected_is_the_start_by_brute_force():
    weights = {0: [5, 1, 1], 1: [1, 5, 1]}
    device = qml.device("default.mixed", wires=8, seed=1)
    result = lc.solve(K3, device, 1, False, strategy="qubits", shots=200, weights=weights)
    chances = [np.array(weights.get(v, [1, 1, 1])) / sum(weights.get(v, [3])) for v in range(3)]
    proper = [row for row in product(range(3), repeat=3) if len(set(row)) == 3]
    p = sum(math.prod(chances[v][color] for v, color in enumerate(row)) for row in proper)
    [record] = result.rounds
    assert record.weighted
    assert result.evidence.expected == pytest.approx(200 * p)
    assert record.random_success == pytest.approx(6 / 64)
    assert (result.evidence.shots, result.evidence.proper) == (200, record.proper)


def test_a_noisy_iteration_shows_and_is_stored():
    result = lc.solve(K3, "lightning.qubit", 1, False, noise="ionq-forte", trajectories=20)
    evidence = result.evidence
    assert evidence.amplified
    assert evidence.expected == pytest.approx(100 * 6 / 27)
    assert f"{evidence.proper} of 100 shots with an iteration were proper" in str(result)
    assert "would give 22.2. That shows amplification" in str(result)
    data = json.loads(json.dumps(result.to_dict()))
    assert data["evidence"]["amplified"] is True
    assert lc.Result.from_dict(data, K3).evidence == evidence


def test_there_is_none_without_an_iteration_on_gates():
    emulated = lc.solve(lc.example("petersen"), "listcolor.exact", 1, False)
    assert emulated.queries
    assert emulated.evidence is None
    assert "evidence" not in str(emulated)
    lucky = lc.solve(K3, "lightning.qubit", 1, False, shots=100)
    assert lucky.evidence is None
    assert "no round had an iteration, so this shows no amplification" in str(lucky)
    with pytest.raises(lc.InputError, match="no evidence"):
        lc.plot.evidence(lucky)


def test_fixed_point_search_shows_though_plain_iterations_would_overshoot():
    options = {"shots": 100, "min_fraction": 0.1}
    assert lc.solve(K3, "lightning.qubit", 1, False, **options).evidence.amplified


def test_windows_are_counted_and_drawn():
    problem = lc.Problem(nx.icosahedral_graph(), 5)
    result = lc.solve(problem, "lightning.qubit", 2, False, windows=True, max_wires=10)
    easy = sum(w.outcome == "found" and not w.queries for w in result.windows)
    with_a_draw = sum(r.proper > 0 and not r.iterations for r in result.rounds)
    assert easy <= with_a_draw
    assert f"{with_a_draw} of {len(result.windows)} windows needed no iteration" in str(result)
    bars = lc.plot.evidence(result).patches
    assert len(bars) == 2 * sum(window.queries > 0 for window in result.windows)


@pytest.mark.sweep(2)
@pytest.mark.parametrize("shots", [1, 100])
@pytest.mark.parametrize("p", [0.002, 0.009, 0.1, 0.5])
def test_a_device_that_ignores_iterations_is_credited_in_at_most_one_run_of_100(p, shots):
    """Each run has five searches, which stop at their first finds as windows do."""
    rng = np.random.default_rng(0)
    schedule = adaptive(1000, shots, 1e-3, random.Random(0))
    trials = [t for t in circuits_first(schedule, True, lambda _: False) if not t.classical][:8]

    def one_search():
        for trial in trials:
            hits = int(rng.binomial(shots, p))
            fields = (trial.amplification.iterations, shots, "", "", Source.HARDWARE, hits, 0, 0)
            yield Round(*fields, False, start_success=p, random_success=0.0)
            if hits:
                return

    runs = [evidence_of(r for _ in range(5) for r in one_search()) for _ in range(1000)]
    assert sum(run.amplified for run in runs) <= 10


@pytest.mark.parametrize("shots", [1, 100])
@pytest.mark.parametrize("fraud", ["random bits", "no iteration"])
@pytest.mark.slow
def test_frauds_get_no_credit_even_where_random_bits_beat_the_start(monkeypatch, fraud, shots):
    rng = np.random.default_rng(0)
    problem = lc.Problem(nx.path_graph(4), 2)
    bad_weights = {v: [30, 1] for v in range(4)}

    def rows(runner, amplification, shots, weights):
        if fraud == "random bits":
            return rng.integers(2, size=(shots, 4))
        emulator = qml.device("listcolor.exact", seed=rng)
        return emulator.rows(runner.layout, Amplification(0), weights, shots)

    monkeypatch.setattr(Runner, "rows", rows)
    device = qml.device("default.mixed", wires=6)
    options = {"shots": shots, "weights": bad_weights, "strategy": "qubits"}
    results = [lc.solve(problem, device, seed, False, **options) for seed in range(100)]
    assert sum(result.evidence.amplified for result in results) <= 1
