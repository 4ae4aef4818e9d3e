"""A paid result is never lost, and nothing is paid twice or past the limit."""

import json
import os
import re
import shutil
from collections import Counter
from pathlib import Path

import boto3
import jax
import jax.numpy as jnp
import networkx as nx
import pennylane as qml
import pytest
from botocore.stub import ANY, Stubber
from braket.aws import AwsSession
from braket.device_schema import GateModelParameters
from braket.device_schema.ionq import IonqDeviceParameters
from braket.error_mitigation import Debias

import pl_listcolor as lc
from pl_listcolor.devices.braket import gate, journal
from tests.devices.braket.fake_aws import (
    FORTE,
    GARNET,
    LOST_REPLY,
    SV1,
    FakeSession,
    Killed,
    client_error,
    ionq_capabilities,
)
from tests.devices.braket.paid_calls import HEPTAGON, failing_write, search, solve
from tests.helpers import K3, ROOT, shared

EDGE = lc.Problem([(0, 1)], 2)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def plugin_device(session, **options):
    return qml.device(
        "braket.aws.qubit", 12, FORTE, ("bucket", "prefix"), aws_session=session, **options
    )


def test_a_histogram_that_rounds_to_fewer_shots():
    session = FakeSession()
    session.histogram = lambda _: {"00": 0.2497, "01": 0.2501, "10": 0.2497, "11": 0.2505}
    assert len(search(session, EDGE, max_cost=201, debias=True).sample(0, 2500)) == 2499
    [record] = solve(session, EDGE, max_cost=201, debias=True).rounds
    assert (record.shots, record.proper) == (2499, 1249)


def test_a_histogram_in_which_every_row_rounds_away():
    session, problem = FakeSession(), lc.Problem(nx.path_graph(10), 2)
    session.histogram = lambda _: {f"{state:010b}": 1 / 1024 for state in range(1024)}
    samples = search(session, problem).sample(0, 100)
    assert len(samples) == 100
    assert all(30 < sum(sample[v] for sample in samples) < 70 for v in range(10))


def test_missing_shots_reach_the_count():
    session = FakeSession()
    session.lost_shots = 40
    counted = lc.count(EDGE, device=FORTE, presolve=False, aws_session=session, max_cost=50)
    assert counted.estimate == 2
    assert {record.shots for record in counted.rounds} == {60}


def test_a_repeated_script_pays_once_and_says_that_it_replays():
    session = FakeSession()

    def script(calls):
        mine = search(session)
        return [mine.sample(1, 100) for _ in range(calls)]

    first = script(2)
    with pytest.warns(UserWarning, match="replayed"):
        assert Counter(map(str, script(3)[1])) == Counter(map(str, first[1]))
    for _ in range(2):
        with pytest.raises(lc.BudgetError):
            script(4)
    assert session.bill == 24.9
    assert solve(session, K3, max_cost=9).status == "found"


def test_a_new_run_beside_a_finished_one_says_how_to_replay_it():
    session = FakeSession()
    first = solve(session, K3)
    with pytest.warns(UserWarning, match=re.escape(f"journal={first.journal!r}")):
        assert "pays anew" in solve(session, K3, seed=5).message
    assert solve(session, K3, journal=first.journal).coloring == first.coloring
    assert len(session.tasks) == 2


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError("disk full")])
def test_a_fault_while_the_journal_is_marked_finished_loses_no_answer(fault, monkeypatch):
    session = FakeSession()
    failing_write(monkeypatch, 3, fault, after=True)
    assert solve(session, K3).status == solve(session, K3).status == "found"
    assert len(session.tasks) == 1


@pytest.mark.parametrize(
    ("moment", "status"), [("before_create", "stopped"), ("after_create", "found")]
)
def test_a_resume_keeps_to_the_budget_and_needs_no_token(moment, status):
    session = FakeSession(**{moment: [Killed()]})
    with pytest.raises(Killed):
        solve(session, K3)
    bill = session.bill
    session.expire_tokens()
    assert solve(session, K3, max_cost=0).status == status
    assert session.bill == bill


def test_with_no_search_a_resend_is_the_same_request_and_only_while_the_token_is_young(monkeypatch):
    session = FakeSession(
        after_create=[Killed()], search=[client_error("AccessDeniedException")] * 2
    )
    with pytest.raises(Killed):
        solve(session, K3, s3_destination_folder=("bucket", "first"))
    with monkeypatch.context() as patch, pytest.raises(lc.RemoteError, match="too old to trust"):
        patch.setattr(gate, "TRUSTED_TOKEN_SECONDS", -1)
        solve(session, K3)
    assert (
        solve(session, K3, s3_destination_folder=("bucket", "second")).cost == session.bill == 8.3
    )


def test_a_task_that_could_not_be_recorded_is_not_sent(monkeypatch):
    session = FakeSession()
    mine = search(session, journal="run.json")
    failing_write(monkeypatch, 0, OSError("disk full"))
    with pytest.raises(lc.InputError, match=r"disk full.*No task was sent"):
        mine.sample(1, 100)
    session.faults["after_create"] = [Killed()]
    with pytest.raises(Killed):
        mine.sample(1, 100)
    assert len(json.loads(Path("run.json").read_text())["tasks"]) == len(session.tasks) == 1


@pytest.mark.parametrize(
    "refusals", [["ServiceQuotaExceededException"], ["ThrottlingException", "ValidationException"]]
)
def test_a_refused_retry_does_not_drop_the_token(refusals):
    session = FakeSession(attempt=[LOST_REPLY, *refusals])
    with pytest.raises(lc.RemoteError):
        solve(session, K3)
    assert solve(session, K3).cost == session.bill == 8.3


@pytest.mark.parametrize("library", ["jax", "autograd"])
def test_a_gradient_is_priced_and_queued_as_a_whole(library):
    session = FakeSession()

    def gradient(max_cost):
        mine = search(session, EDGE, max_cost=max_cost)

        def success(w):
            return mine.success_probability(0, {0: w, 1: [1, 0]}, shots=100)

        grad, array = (jax.grad, jnp.array) if library == "jax" else (qml.grad, qml.numpy.array)
        return grad(success)(array([1.0, 2.0]))

    with pytest.raises(lc.BudgetError, match=r"3 tasks.*\$24.90"):
        gradient(24)
    assert not session.tasks
    session.faults["poll"] = [None, Killed()]
    with pytest.raises(Killed):
        gradient(25)
    assert session.log == ["create"] * 3 + ["poll"]
    assert gradient(25)[1] > 0.07
    assert session.bill == 24.9


@pytest.mark.parametrize("moment", ["after_create", "poll"])
@pytest.mark.parametrize(
    "change", [{"shots": 200}, {"native": True}, {"strategy": "qubits"}, {"parents": 1}]
)
def test_a_task_stranded_by_other_arguments_is_named_and_collected(change, moment):
    session = FakeSession(**{moment: [Killed()]})
    with pytest.raises(Killed):
        solve(session, K3)
    [arn] = session.tasks
    result = solve(session, K3, **change)
    stored = json.loads(Path(result.journal).read_text())
    assert arn in result.message
    assert stored["finished"]
    assert stored["tasks"][0]["outcome"]


def test_a_pending_task_is_collected_even_if_presolve_now_does_the_work():
    session = FakeSession(poll=[Killed()])
    with pytest.raises(Killed):
        solve(session, K3)
    result = solve(session, K3, presolve=True)
    assert next(iter(session.tasks)) in result.message
    assert json.loads(Path(result.journal).read_text())["finished"]


@pytest.mark.parametrize("expired", [False, True])
@pytest.mark.parametrize("state", ["sending", "sent"])
def test_version_1_journals_resume_without_paying_again(state, expired):
    session, stored = (
        FakeSession(search=[] if expired else [client_error("AccessDeniedException")]),
        ROOT / "tests/stored",
    )
    request = json.loads((stored / f"request_v1_{state}.json").read_text())
    arn = f"arn:aws:braket:us-east-1:000000000000:quantum-task/{request['clientToken']}"
    session.hold(arn, request)
    session.tokens = {} if expired else {request["clientToken"]: arn}
    shutil.copy(stored / f"journal_v1_{state}.json", "run.json")
    unsent = 2 - len(json.loads(Path("run.json").read_text())["tasks"])
    result = solve(session, HEPTAGON, journal="run.json", native=state == "sending")
    assert (result.status, result.cost, len(session.tasks)) == ("not_found", 16.6, 1 + unsent)


def test_published_rates_of_other_providers_and_none():
    document = json.loads(shared("reference/iqm_garnet.json").read_text())

    def plan():
        session = FakeSession(json.dumps(document), region="eu-north-1")
        return lc.dry_run(
            lc.Problem(nx.cycle_graph(5), 3),
            GARNET,
            presolve=False,
            solutions=1,
            aws_session=session,
        )

    rated = plan()
    assert "routing adds gates" in str(rated)
    assert max(task.two_qubit_gates for task in rated.tasks) < 400
    assert max(task.success for task in rated.tasks) < 0.5
    del document["standardized"]
    assert {(task.success, task.iterations <= 1) for task in plan().tasks} == {(None, True)}


def test_a_device_that_comes_back_is_used_and_a_wait_shows_the_queue(capsys):
    session = FakeSession(status="OFFLINE")
    mine = search(session)
    with pytest.raises(lc.RemoteError, match="offline"):
        mine.sample(1, 100)
    session.status = "ONLINE"
    assert len(mine.sample(1, 100)) == 100
    session.task_status = "QUEUED"
    with pytest.raises(lc.RemoteError, match="place 7"):
        solve(session, timeout=0.05, progress=True)
    assert "QUEUED, at place 7 in the queue" in capsys.readouterr().err


def test_the_gate_limit_can_be_set():
    with pytest.raises(lc.LimitError, match=r"at most 50\b.*gate_limit"):
        search(FakeSession(), gate_limit=50).sample(1, 100)


@pytest.mark.parametrize("debiased", [False, True])
@pytest.mark.parametrize("as_object", [False, True])
def test_device_parameters(as_object, debiased):
    parameters = {"errorMitigation": Debias().serialize() if debiased else None}
    if as_object:
        parameters = IonqDeviceParameters(
            paradigmParameters=GateModelParameters(qubitCount=1), **parameters
        )
    session = FakeSession()
    lc.solve(
        EDGE, plugin_device(session, device_parameters=parameters), presolve=False, max_cost=300
    )
    [request] = session.tasks.values()
    assert (request["shots"], "Debias" in request["deviceParameters"]) == (
        2500 if debiased else 100,
        debiased,
    )


@pytest.mark.parametrize(
    "folder", ["s3://bucket/runs", ("bucket",), ("bucket", ""), ("s3://bucket", "runs"), (1, 2)]
)
def test_a_malformed_folder_costs_nothing(folder):
    with pytest.raises(lc.InputError, match="s3_destination_folder"):
        solve(FakeSession(), s3_destination_folder=folder)
    assert not os.listdir()


def test_inside_a_hybrid_job_results_go_to_the_jobs_folder(monkeypatch):
    session = FakeSession()
    monkeypatch.setenv("AMZN_BRAKET_TASK_RESULTS_S3_URI", "s3://job-bucket/jobs/mine/tasks")
    solve(session, K3)
    [request] = session.tasks.values()
    assert (request["outputS3Bucket"], request["outputS3KeyPrefix"]) == (
        "job-bucket",
        "jobs/mine/tasks",
    )


def test_an_unreadable_description():
    document = json.loads(ionq_capabilities())
    del document["paradigm"]
    with pytest.raises(lc.RemoteError, match=r"description of .* cannot be read"):
        solve(FakeSession(json.dumps(document)))


def test_ctrl_c_while_the_journal_opens(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(journal.FileLock, "acquire", interrupt)
    assert solve(FakeSession()).status == "stopped"


def test_the_sdks_real_session_sends_valid_requests(monkeypatch):
    """botocore validates each request, and the stubber each response, against the service model."""
    fake, session = FakeSession(), AwsSession(boto3.Session(region_name="us-east-1"))
    solve(fake, K3, journal="rehearsal.json")
    [(arn, request)] = fake.tasks.items()
    device = fake.get_device(FORTE) | {"deviceArn": FORTE, "providerName": "IonQ"}
    report = fake.get_quantum_task(arn) | {"deviceParameters": request["deviceParameters"]}
    monkeypatch.setattr(session, "retrieve_s3_object_body", fake.retrieve_s3_object_body)
    # it would replace the stubbed client
    monkeypatch.setattr(session, "add_braket_user_agent", lambda _: None)
    options = {"s3_destination_folder": (request["outputS3Bucket"], "tasks")}
    with Stubber(session.braket_client) as stubber:
        for _ in range(2):
            stubber.add_response("get_device", device, {"deviceArn": FORTE})
        expected = request | {"clientToken": ANY, "tags": ANY}
        stubber.add_client_error(
            "create_quantum_task", "InternalServiceException", expected_params=expected
        )
        with pytest.raises(lc.RemoteError):
            solve(session, K3, **options)
        stubber.add_response("get_device", device)
        for _ in range(3):
            stubber.add_response("search_quantum_tasks", {"quantumTasks": []})
        stubber.add_response("get_device", device)
        stubber.add_response("create_quantum_task", {"quantumTaskArn": arn}, expected)
        stubber.add_response("get_quantum_task", report)
        result = solve(session, K3, **options)
        stubber.assert_no_pending_responses()
    assert (result.status, result.cost) == ("found", 8.3)


def test_a_miss_bound_counts_no_trial_that_was_too_long_to_run():
    for seed in range(3):
        options = {"aws_session": FakeSession(), "max_tasks": 99, "shots": 1, "gate_limit": 250}
        assert (
            lc.solve(lc.Problem(nx.cycle_graph(7), 2), SV1, seed, False, **options).miss_probability
            > 0.1
        )
