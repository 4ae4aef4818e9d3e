"""Every run answers, stops, or is refused with advice that fits."""

import math
import multiprocessing
import os
import signal
import threading

import networkx as nx
import numpy as np
import pennylane as qml
import psutil
import pytest
from qiskit import qasm2

import pl_listcolor as lc
from pl_listcolor.cli import main
from pl_listcolor.presolve import presolve
from pl_listcolor.search.engine import part_search as part
from tests.helpers import K3, PETERSEN

WIDE = lc.Problem(nx.gnm_random_graph(40, 160, seed=1), 5)
PIGEONS = lc.Problem(nx.complete_graph(14), 13)


@pytest.mark.parametrize("problem", [WIDE, lc.Problem(nx.mycielski_graph(6), 6), lc.applications.sudoku([[0] * 9] * 9)])
def test_what_cannot_be_counted_is_drawn_from_the_guided_start(problem):
    result = lc.solve(problem, seed=1)
    assert problem.is_proper(result.coloring) and result.queries == 0 and result.miss_probability is None
    assert "cannot count" in result.message and "start alone" in result.message


def test_draws_that_find_nothing_claim_no_bound(monkeypatch):
    monkeypatch.setattr(part, "MAX_DRAWS", 1000)
    result = lc.solve(PIGEONS, seed=1, presolve=False, emulator_seconds=0.1)
    assert (result.status, result.queries) == ("not_found", 0) and result.miss_probability > 0.999
    assert "1,000 draws" in result.message


def test_the_start_state_alone_needs_no_count():
    samples = lc.GroverSearch(WIDE, "listcolor.exact", seed=0, parents="all").sample(0, 200)
    assert 0 < sum(map(WIDE.is_proper, samples)) < 200


def refusal(call):
    with pytest.raises(lc.LimitError) as caught:
        call()
    return str(caught.value).partition(". Try ")[2]


def test_advice_fits_the_call():
    assert refusal(lambda: lc.solve(WIDE, parents=0)).startswith("parents='all', to draw")
    named = refusal(lambda: lc.solve(WIDE, "listcolor.exact", presolve=False))
    assert "device='auto'" in named and "presolve=True" in named
    counting = refusal(lambda: lc.count(WIDE))
    assert "presolve" not in counting and "parents" not in counting
    assert "presolve" not in refusal(lambda: lc.GroverSearch(WIDE, "listcolor.exact").sample(1, 1))
    assert refusal(lambda: lc.GroverSearch(WIDE).sample(1, 1)) == "device='listcolor.exact'"
    narrow = refusal(lambda: lc.GroverSearch(PETERSEN, qml.device("lightning.qubit", 25), "paper").sample(1, 1))
    assert narrow.startswith("strategy='qubits', which needs 24")


def test_the_advised_bounds_work_and_the_command_has_them(capsys):
    lc.Problem(nx.grid_2d_graph(6, 6), 3).to_json("grid.json")
    command = ["count", "grid.json", "--rel-error", "0.5", "--emulator-gib"]
    assert main([*command, "0.000001"]) == 2 and "Try --emulator-gib 1 or" in capsys.readouterr().err
    assert main([*command, "1"]) == 0


def test_ctrl_c_in_the_sat_solver_stops_and_leaves_signals_alone():
    def signals():
        return signal.getsignal(signal.SIGINT), signal.pthread_sigmask(signal.SIG_BLOCK, [])

    before, timer = signals(), threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    try:
        result = lc.solve(PIGEONS, presolve=False)
    finally:
        timer.cancel()
    assert (result.status, result.message, signals()) == ("stopped", "interrupted", before)


def test_max_seconds_reaches_the_count():
    result = lc.solve(PIGEONS, presolve=False, max_seconds=0.3)
    assert (result.status, result.rounds) == ("stopped", ()) and "max_seconds=0.3" in result.message


def test_bars_change_no_global_state(capsys):
    before = multiprocessing.get_start_method(allow_none=True)
    lc.train_weights(K3, 0, progress=True)
    assert "training weights" in capsys.readouterr().err
    assert multiprocessing.get_start_method(allow_none=True) == before


def test_long_lists_on_a_dense_graph_take_no_tables():
    problem = lc.Problem(nx.complete_graph(130), 1024)
    assert problem.is_proper(lc.solve(problem, presolve=False).coloring)


def test_the_process_own_memory_limit_is_respected(monkeypatch):
    resource = pytest.importorskip("resource")
    allowed = psutil.Process().memory_info().vms + 2**30
    monkeypatch.setattr(resource, "getrlimit", lambda _: (allowed, allowed))
    with pytest.raises(lc.LimitError, match="needs 28 wires"):
        lc.GroverSearch(lc.Problem(nx.cycle_graph(12), 3)).sample(1, 1)


def test_a_hint_too_deep_to_emulate_is_passed_over():
    result = lc.solve(lc.Problem(nx.grid_2d_graph(11, 11), 3), seed=1, presolve=False, solutions=1)
    assert result.status == "found" and "passed over" in result.message


@pytest.mark.parametrize(
    "phi", [[[math.pi, math.pi]], [[math.pi, 1], [2, math.pi], [2, math.pi]], qml.numpy.array(math.pi)]
)
def test_resources_equal_the_export_where_a_phase_is_pi(phi):
    search = lc.GroverSearch(lc.Problem(nx.cycle_graph(3), 3), strategy="gates")
    phases = lc.Amplification(len(phi) if np.ndim(phi) else 1, phi)
    circuit, cost = qasm2.loads(search.to_qasm(phases, measure=False)), search.resources(phases)
    assert (circuit.count_ops()["cx"], circuit.depth()) == (cost.two_qubit_gates, cost.depth)


def test_a_count_is_within_its_error_even_if_an_interval_failed():
    problem = lc.Problem(nx.union(nx.path_graph(2), nx.empty_graph([2])), 3)
    counted = lc.count(problem, 0.1, device="listcolor.exact", seed=201291, presolve=["components"])
    assert (counted.estimate, counted.interval) == (18, (18, 18))


def test_singletons_on_a_hub_with_a_long_list():
    leaves = range(1, 12_000)
    problem = lc.Problem(nx.star_graph(11_999), {0: range(12_000)} | {v: [v] for v in leaves})
    assert presolve(problem, ("singletons",)).fixed[0] == 0
