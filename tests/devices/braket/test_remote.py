import json
import os
from pathlib import Path

import networkx as nx
import pennylane as qml
import pytest
from botocore.exceptions import NoCredentialsError, ReadTimeoutError

import pl_listcolor as lc
from pl_listcolor.cli import main
from pl_listcolor.devices.braket import aws as target
from pl_listcolor.devices.braket import journal
from tests.devices.braket.fake_aws import (
    FORTE,
    SV1,
    FakeSession,
    Killed,
    client_error,
    ionq_capabilities,
)
from tests.devices.braket.paid_calls import HEPTAGON, ODD, circuits
from tests.helpers import K3, PETERSEN, ROOT, shared


def solve(session, problem=ODD, **options):
    return lc.solve(
        problem, "ionq-forte", presolve=False, aws_session=session, **{"max_cost": 50, **options}
    )


def plugin_device(session, arn=FORTE, wires=12, **options):
    return qml.device(
        "braket.aws.qubit", wires, arn, ("bucket", "prefix"), aws_session=session, **options
    )


@pytest.mark.parametrize("options", [{}, {"native": True}, {"debias": True}])
@pytest.mark.parametrize("real", [False, True])
def test_the_device_accepts_what_is_sent(options, real):
    session = FakeSession(shared("reference/forte_enterprise_1.json").read_text() if real else None)
    search = lc.GroverSearch(K3, FORTE, aws_session=session, max_cost=250, **options)
    assert sum(map(K3.is_proper, search.sample(1, 2500))) > 2400
    assert search.source == "hardware"
    [request] = session.tasks.values()
    assert ("verbatim" in request["action"], "Debias" in request["deviceParameters"]) == (
        "native" in options,
        "debias" in options,
    )


def test_a_device_of_the_plugin_keeps_its_settings():
    session = FakeSession()
    result = lc.solve(K3, plugin_device(session, verbatim=True), presolve=False, max_cost=10)
    assert result.status == "found"
    assert set(result.sources.values()) == {"hardware"}
    assert result.cost == session.bill == 8.3
    [request] = session.tasks.values()
    assert "verbatim" in request["action"]
    assert request["outputS3KeyPrefix"] == "prefix"
    assert request["shots"] == 100


def test_what_cannot_fit_is_refused_before_anything_is_sent():
    session = FakeSession()

    def search(**options):
        return lc.GroverSearch(K3, FORTE, aws_session=session, max_cost=1000, **options)

    for call, numbers in [
        (lambda: search().sample(1, 99), "100 to 5,000 shots.*99"),
        (lambda: search().sample(1, 5001), "5,001"),
        (lambda: search(debias=True).sample(1, 100), "2,500"),
        (lambda: search().success_probability(1), "exact probabilities"),
        (lambda: search().sample(40, 100), "at most 2,000"),
        (lambda: search().sample(10**9, 100), "at most 2,000"),
        (lambda: solve(session, lc.Problem(nx.cycle_graph(20), 3)), "wires.*has 36"),
        (lambda: solve(session, lc.Problem(nx.complete_graph(10), 5)), "one iteration is too long"),
        (lambda: solve(FakeSession(ionq_capabilities(gates="rx cz"))), "lacks the gates"),
    ]:
        with pytest.raises(lc.LimitError, match=numbers):
            call()
    assert not session.tasks


def test_gates_are_traded_for_wires_to_fit():
    assert (
        len(
            lc.GroverSearch(
                PETERSEN, FORTE, aws_session=FakeSession(ionq_capabilities(qubits=24))
            ).layout.wires
        )
        == 24
    )


def test_paid_devices_need_a_limit():
    session = FakeSession()
    search = lc.GroverSearch(K3, plugin_device(session))
    for call, name in [
        (lambda: solve(session, max_cost=None), "max_cost"),
        (lambda: lc.count(K3, device=plugin_device(session)), "max_cost"),
        (lambda: search.sample(1, 100), "max_cost"),
        (lambda: qml.set_shots(search.qnode, 100)(1), "max_cost"),
        (lambda: lc.solve(K3, "sv1", aws_session=session, max_cost=5), "max_tasks"),
    ]:
        with pytest.raises(lc.BudgetError, match=name):
            call()
    assert not session.tasks


@pytest.mark.parametrize(
    ("max_cost", "tasks"), [(0, 0), (8.29, 0), (8.3, 1), (16.59, 1), (16.6, 2)]
)
def test_max_cost_is_never_passed(max_cost, tasks):
    session = FakeSession()
    result = solve(session, max_cost=max_cost)
    assert len(session.tasks) == tasks
    assert result.cost == session.bill <= max_cost
    assert (result.status, result.miss_probability) == (
        ("not_found", 1) if tasks == 2 else ("stopped", None)
    )


def test_the_wrappers_budget_covers_all_its_calls():
    session = FakeSession()
    search = lc.GroverSearch(K3, FORTE, aws_session=session, max_cost=20)
    assert len(search.sample(1, 100) + search.sample(1, 100)) == 200
    assert len(session.tasks) == 2
    with pytest.raises(lc.BudgetError, match=r"\$8.30 and \$16.60"):
        search.sample(1, 100)


def test_simulators_billed_by_time():
    session = FakeSession()
    assert lc.GroverSearch(K3, "sv1", aws_session=session, max_tasks=1).success_probability(
        1
    ) == pytest.approx(0.990398)
    assert (
        lc.solve(ODD, plugin_device(session, SV1), presolve=False, max_tasks=9).miss_probability
        <= 1e-3
    )
    session = FakeSession()
    counted = lc.count(K3, 0.001, device="dm1", aws_session=session, max_tasks=1)
    assert len(session.tasks) == 1
    assert counted.device.endswith("dm1")


def test_a_dry_run_foretells_the_run_and_sends_nothing():
    session = FakeSession()
    plan = lc.dry_run(ODD, "ionq-forte", presolve=False, aws_session=session)
    assert not session.tasks
    assert not os.listdir()
    assert "$16.60" in str(plan)
    result = solve(session)
    assert [(t.iterations, t.shots) for t in plan.tasks] == [
        (r.iterations, r.shots) for r in circuits(result)
    ]
    assert plan.most_cost == session.bill
    [task] = lc.dry_run(K3, FORTE, presolve=False, solutions=6, aws_session=session).tasks[:1]
    assert task.two_qubit_gates == 30
    assert 0.7 < task.success < 0.85


def test_depth_stops_where_errors_outweigh_it():
    def deepest(fidelity):
        session = FakeSession(ionq_capabilities(two_qubit_fidelity=fidelity))
        plan = lc.dry_run(
            lc.Problem(nx.cycle_graph(15), 2), FORTE, presolve=False, aws_session=session
        )
        assert all(task.gates <= 2000 for task in plan.tasks)
        return max(task.iterations for task in plan.tasks)

    assert deepest(0.95) == 1 < deepest(0.997) < deepest(0.99999)


@pytest.mark.sweep(2)
@pytest.mark.parametrize(
    "fault", [Killed(), KeyboardInterrupt(), ReadTimeoutError(endpoint_url="braket")]
)
@pytest.mark.parametrize("moment", ["before_create", "after_create", "poll", "download"])
@pytest.mark.parametrize("path", [None, "run.json"])
def test_resuming_pays_for_nothing_twice(moment, fault, path):
    session = FakeSession(**{moment: [None, fault]})
    if isinstance(fault, KeyboardInterrupt):
        assert solve(session, journal=path).status == "stopped"
    else:
        with pytest.raises((Killed, lc.RemoteError)):
            solve(session, journal=path)
    result = solve(session, journal=path, max_cost=16.6)
    assert (result.status, len(circuits(result)), len(session.tasks), result.cost) == (
        "not_found",
        2,
        2,
        16.6,
    )


@pytest.mark.parametrize("write", range(7))
def test_a_kill_during_any_write_of_the_journal(write, monkeypatch):
    session, replace, writes = FakeSession(), os.replace, iter(range(100))

    def dying(*paths):
        if next(writes) == write:
            raise Killed
        replace(*paths)

    monkeypatch.setattr(journal.os, "replace", dying)
    with pytest.raises(Killed):
        solve(session)
    assert solve(session).status == "not_found"
    assert len(session.tasks) == 2


def test_a_named_journal_replays_and_other_arguments_begin_a_new_default_one():
    session = FakeSession()
    first, again = (solve(session, K3, journal="run.json") for _ in range(2))
    assert (first.coloring, len(session.tasks)) == (again.coloring, 1)
    finished = solve(session, K3).journal
    with pytest.warns(UserWarning, match="pays anew"):
        assert solve(session, K3, seed=5).journal != finished
    assert len(session.tasks) == 3


def test_a_stored_version_1_journal_opens():
    """If the codes or the schedule change, a migration must keep these paid results usable."""
    Path("run.json").write_text((ROOT / "tests/stored/journal_v1_done.json").read_text())
    session = FakeSession()
    assert solve(session, HEPTAGON, journal="run.json").cost == 16.6
    assert not session.tasks


def test_foreign_damaged_and_busy_journals_are_refused_untouched():
    session = FakeSession()
    solve(session, K3, journal="run.json")
    good = Path("run.json").read_text()
    for text, problem, cause in [
        (good, ODD, "another problem"),
        (good[:50], K3, "not a journal"),
        (json.dumps(json.loads(good) | {"version": 99}), K3, "version is 99"),
    ]:
        Path("run.json").write_text(text)
        with pytest.raises(lc.InputError, match=cause):
            solve(session, problem, journal="run.json")
        assert Path("run.json").read_text() == text
    with pytest.raises(lc.InputError, match="in use"):
        solve(session, journal="busy.json", callback=lambda _: solve(session, journal="busy.json"))
    assert len(session.tasks) == 2


@pytest.mark.parametrize(
    ("status", "words"), [("FAILED", "failed: ion loss"), ("CANCELLED", "was cancelled")]
)
def test_a_task_without_a_result_is_named_and_counts_toward_the_budget(status, words):
    session = FakeSession()
    session.task_status = status
    with pytest.raises(lc.RemoteError, match=f"arn:aws:braket.*quantum-task/.* {words}"):
        solve(session)
    session.task_status = "COMPLETED"
    assert solve(session, max_cost=20).status == "stopped"
    assert session.bill == 16.6


def test_a_time_out_leaves_the_task_to_be_collected_even_from_a_retired_device():
    session = FakeSession()
    session.task_status = "QUEUED"
    with pytest.raises(lc.RemoteError, match=r"timed out.*quantum-task/.*QUEUED.*resume"):
        solve(session, K3, timeout=0)
    session.task_status, session.status = "COMPLETED", "RETIRED"
    assert solve(session, K3).status == "found"
    assert len(session.tasks) == 1


def test_throttling_is_waited_out():
    throttled = [client_error("ThrottlingException")] * 2
    session = FakeSession(before_create=throttled, poll=throttled)
    assert solve(session, K3).cost == session.bill == 8.3


@pytest.mark.parametrize(
    ("session", "words"),
    [
        ({"status": "OFFLINE"}, "is offline"),
        ({"status": "RETIRED"}, "is retired"),
        ({"lookup": [client_error("ResourceNotFoundException")]}, "retired or misspelled"),
        ({"lookup": [NoCredentialsError()]}, "no AWS credentials"),
        ({"before_create": [NoCredentialsError()]}, "no AWS credentials"),
        ({"before_create": [client_error("DeviceOfflineException")]}, "is offline"),
        ({"before_create": [client_error("ThrottlingException")] * 5}, "throttling"),
    ],
)
def test_faults_that_cost_nothing(session, words):
    with pytest.raises(lc.RemoteError, match=words):
        solve(FakeSession(**session), K3)
    assert solve(FakeSession(), K3, max_cost=8.3).status == "found"


def test_the_command(monkeypatch, capsys):
    session = FakeSession()
    monkeypatch.setattr(target, "AwsSession", lambda _: session)
    K3.to_json("k3.json")
    command = ["solve", "k3.json", "--presolve", "none", "--device", "ionq-forte"]
    assert (main(command), main([*command, "--dry-run"]), len(session.tasks)) == (2, 0, 0)
    assert main([*command, "--max-cost", "9", "--native"]) == 0
    assert "(hardware)" in capsys.readouterr().out


@pytest.mark.slow
def test_an_ideal_simulator_keeps_phases_that_go_past_the_plain_peak():
    plan = lc.dry_run(
        ODD, "sv1", presolve=False, min_fraction=1 / ODD.size, aws_session=FakeSession()
    )
    assert plan.tasks[0].iterations == lc.GroverSearch(ODD).fixed_point(1 / ODD.size).iterations > 9
