"""Repeating a call with wait=False never costs more than making it once with wait=True."""

import os
import pickle
import random
import re
import shutil
import subprocess
import sys
from operator import ne

import networkx as nx
import pytest

import pl_listcolor as lc
from pl_listcolor.devices.braket.arrangement import arrangement_of, labels_digest, rearranged
from tests.devices.braket.fake_aws import FORTE, FakeSession, Killed, client_error
from tests.devices.braket.paid_calls import circuits, polled, search, shuffled, solve
from tests.helpers import K3, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PAW = lc.Problem(
    ["ab", "bc", "ca", "cd"],
    {"a": ["r", "g"], "b": ["g", "b"], "c": ["r", "b"], "d": ["r", "g", "b"]},
)
TWO_PATHS = lc.Problem(nx.disjoint_union(nx.path_graph(6), nx.path_graph(6)), 3)
PAID = {"presolve": False, "max_cost": 900}


@pytest.mark.parametrize("seed", range(20))
def test_an_arrangement_restores_every_order(seed):
    rng = random.Random(seed)
    graph = nx.relabel_nodes(nx.gnp_random_graph(7, 0.5, seed), str)
    rules = [lc.Constraint(["0", "3"], ne), lc.AtMost(2, 1), lc.AtMost(9, 0)]
    plain = lc.Problem(graph, {v: [1, 0, *rng.sample(range(2, 6), 2)] for v in graph})
    first, second = (shuffled(plain.with_constraints(*rules), rng, colors=True) for _ in range(2))
    assert labels_digest(first) == labels_digest(second)
    restored = rearranged(second, arrangement_of(first))
    assert restored == first
    assert all(list(restored.graph[v]) == list(first.graph[v]) for v in graph)


CALLS = {
    "solve": lambda problem, **options: lc.solve(problem, FORTE, **options),
    "windows": lambda p, **options: lc.solve(p, FORTE, windows=True, max_wires=4, **options),
    "minimize": lambda p, **options: lc.minimize(p, {"r": 2, "g": 1}, FORTE, **options),
    "count": lambda problem, **options: lc.count(problem, 0.9, 0.5, FORTE, **options),
}


@pytest.mark.sweep(2)
@pytest.mark.parametrize("journal", [None, "named.json"])
@pytest.mark.parametrize("name", CALLS)
def test_every_poll_may_give_the_problem_in_another_order(name, journal):
    session = FakeSession()
    rng = random.Random(0)
    options = {"aws_session": session, "wait": False, "journal": journal, **PAID}
    result = polled(session, lambda: CALLS[name](shuffled(PAW, rng, colors=True), **options))
    assert len(session.tasks) == len(circuits(result))
    assert result.cost == session.bill


POLL = """
import pickle, sys, warnings
import pl_listcolor as lc
from tests.devices.braket.fake_aws import FORTE
warnings.simplefilter("ignore")
with open("service", "rb") as file:
    session = pickle.load(file)
session.ended = set(session.tasks)
edges = {("ann", "bo"), ("bo", "cy"), ("cy", "ann"), ("cy", "di"), ("di", "ed")}
options = {"aws_session": session, "wait": False, "max_cost": 10, "presolve": False}
print(lc.solve(lc.Problem(edges, 3), FORTE, **options).status)
with open("service", "wb") as file:
    pickle.dump(session, file)
"""


@pytest.mark.slow
def test_a_new_process_with_another_hash_seed_collects(tmp_path):
    session = FakeSession()
    session.task_status = "QUEUED"
    (tmp_path / "service").write_bytes(pickle.dumps(session))
    statuses = []
    for hash_seed in "12":
        environment = os.environ | {"PYTHONHASHSEED": hash_seed, "PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-c", POLL]
        statuses.append(subprocess.check_output(command, env=environment, cwd=tmp_path, text=True))
    assert statuses == ["pending\n", "found\n"]
    assert pickle.loads((tmp_path / "service").read_bytes()).bill == 8.30


def test_a_script_follows_the_order_that_it_has_paid_for():
    session = FakeSession()
    rng = random.Random(0)
    options = {"wait": False, "max_cost": 9}
    samples = polled(session, lambda: search(session, shuffled(PAW, rng), **options).sample(1, 100))
    assert len(session.tasks) == 1
    assert sum(map(PAW.is_proper, samples)) > 50


def test_a_distribution_keeps_the_users_order_on_the_wires_of_a_journal():
    session = FakeSession()
    sv1 = {"device": "sv1", "aws_session": session, "max_tasks": 1, "wait": False}
    lc.GroverSearch(PAW, **sv1).distribution(1)
    other = shuffled(PAW, random.Random(1))
    assert list(other.lists) != list(PAW.lists)
    with pytest.warns(UserWarning, match="another order"):
        replayed = lc.GroverSearch(other, **sv1)
    assert replayed.distribution(1) == pytest.approx(lc.GroverSearch(other).distribution(1))


def test_a_finished_run_replays_and_its_advice_gives_a_fresh_one():
    session = FakeSession()
    first = polled(session, lambda: solve(session, K3, wait=False))
    with pytest.warns(UserWarning, match="finished before") as warned:
        again = solve(session, K3, wait=False)
    assert (again.coloring, again.cost, session.bill) == (first.coloring, 8.30, 8.30)
    solve(session, K3, journal=re.search("journal='(.*)'", str(warned[0].message))[1])
    assert session.bill == 16.60


def test_a_finished_run_replays_beside_a_pending_one_with_other_arguments():
    session = FakeSession()
    solve(session, K3)
    session.task_status = "QUEUED"
    with pytest.warns(UserWarning, match="pays anew"):
        assert solve(session, K3, shots=101, wait=False).status == "pending"
    assert solve(session, K3, wait=False).status == "found"
    assert len(session.tasks) == 2


def test_a_job_with_the_checkpoints_of_a_finished_one_pays_nothing(monkeypatch, tmp_path):
    session = FakeSession()
    monkeypatch.setenv("AMZN_BRAKET_CHECKPOINT_DIR", str(tmp_path / "first"))
    solve(session, K3)
    shutil.copytree(tmp_path / "first", tmp_path / "second")
    monkeypatch.setenv("AMZN_BRAKET_CHECKPOINT_DIR", str(tmp_path / "second"))
    assert solve(session, K3).status == "found"
    assert session.bill == 8.30


def test_another_cost_grid_keeps_the_budget():
    session = FakeSession()
    session.task_status = "QUEUED"
    options = {"aws_session": session, "wait": False, "max_cost": 10, "presolve": False}
    results = [
        lc.minimize(PAW, {"r": 2.2, "g": 0.9}, FORTE, cost_grid=grid, **options)
        for grid in (1, 0.5, None)
    ]
    assert len({result.journal for result in results}) == 1
    assert session.bill == 8.30


def test_a_new_journal_beside_pending_tasks_warns():
    session = FakeSession()
    session.task_status = "QUEUED"
    pending = solve(session, K3, wait=False)
    with pytest.warns(UserWarning, match=f"still pending in {re.escape(pending.journal)}"):
        solve(session, PAW, wait=False)


@pytest.mark.parametrize("shots", [1, 100])
@pytest.mark.slow
def test_parts_with_windows_leave_no_task_unused_in_whatever_order_they_end(shots):
    session = FakeSession(FakeSession().capabilities.replace("[100, 5000]", "[1, 5000]"))
    options = {"windows": True, "max_wires": 6, "presolve": "components", "max_cost": 900}

    def call():
        return solve(session, TWO_PATHS, wait=False, seed=1, shots=shots, **options)

    result = polled(session, call, random.Random(1))
    assert result.status == "found"
    assert len(session.tasks) == len(circuits(result))


def test_the_parts_of_a_count_wait_together():
    session = FakeSession()
    session.task_status = "QUEUED"
    two_edges = lc.Problem(["ab", "cd"], 3)
    counted = lc.count(two_edges, device=FORTE, aws_session=session, wait=False, max_cost=50)
    assert len(counted.pending) == 2


@pytest.mark.parametrize("depths", [(0, 1, 2, 3), (1, 1, 1), (1, 2, 1, 2)])
def test_retrying_a_list_of_calls_pays_once_for_each(depths):
    session = FakeSession()
    mine = search(session, wait=False, max_cost=900)
    samples = polled(session, lambda: [mine.sample(depth, 100) for depth in depths])
    assert len(session.tasks) == len(depths)
    assert len({str(sorted(map(str, each))) for each in samples}) == len(depths)


def test_calls_that_are_each_retried_in_turn_pay_once():
    session = FakeSession()
    mine = search(session, wait=False, max_cost=900)

    def one_pass():
        errors = []
        for depth in range(4):
            try:
                mine.sample(depth, 100)
            except lc.PendingError as error:
                errors.append(error)
        if errors:
            raise errors[0]
        return True

    polled(session, one_pass, random.Random(3))
    assert len(session.tasks) == 4


def test_a_run_keeps_the_weights_that_were_trained_with_no_seed():
    session = FakeSession()
    result = polled(
        session, lambda: solve(session, K3, wait=False, weights=lc.train_weights(K3, steps=2))
    )
    assert len(session.tasks) == len(circuits(result))
    assert "keeps the trained weights" in result.message


def test_a_script_is_told_the_seed_of_the_weights_that_it_has_paid_for():
    session = FakeSession()
    session.task_status = "QUEUED"

    def script(seed=None):
        return search(session, wait=False).sample(1, 100, lc.train_weights(K3, seed, steps=2))

    with pytest.raises(lc.PendingError):
        script()
    session.task_status = "COMPLETED"
    with pytest.raises(lc.InputError, match="trained with no seed") as refusal:
        script()
    assert len(script(int(re.search(r"seed=(\d+)", str(refusal.value))[1]))) == 100
    assert len(session.tasks) == 1


def test_a_paused_device_is_sent_the_task_and_may_refuse_it():
    session = FakeSession(status="PAUSED")
    assert solve(session, K3).status == "found"
    session.takes_tasks_when = {"ONLINE"}
    with pytest.raises(lc.RemoteError, match="offline") as refusal:
        solve(session, PAW)
    assert refusal.value.result.cost == 0


def test_a_mistyped_bucket_can_be_corrected_after_a_kill():
    session = FakeSession(before_create=[Killed()])
    session.unknown_buckets = {"amazon-braket-mnie"}
    with pytest.raises(Killed):
        solve(session, K3, s3_destination_folder=("amazon-braket-mnie", "runs"))
    result = solve(session, K3, s3_destination_folder=("amazon-braket-mine", "runs"), max_cost=9)
    assert (result.status, result.cost, session.bill) == ("found", 8.30, 8.30)


@pytest.mark.parametrize(("misses", "tasks"), [(1, 1), (2, 2)])
def test_a_missing_result_is_sought_again_before_it_is_bought_again(misses, tasks):
    session = FakeSession(download=[client_error("NoSuchKey")] * misses)
    with pytest.raises(lc.RemoteError, match=r"s3://.*sent anew"):
        solve(session, K3)
    result = solve(session, K3)
    assert (result.status, len(session.tasks), result.cost) == ("found", tasks, session.bill)


def test_no_task_is_bought_again_for_a_bucket_that_is_gone():
    session = FakeSession(download=[client_error("NoSuchBucket")] * 3)
    for _ in range(2):
        with pytest.raises(lc.RemoteError, match="s3_destination_folder"):
            solve(session, K3)
    assert len(session.tasks) == 1
    assert solve(session, K3, s3_destination_folder=("amazon-braket-b", "runs")).status == "found"
