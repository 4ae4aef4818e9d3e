"""A default journal belongs to one call, every send passes the gate, and nothing paid for is
lost.
"""

import json
import pickle
from pathlib import Path

import jax
import jax.numpy as jnp
import networkx as nx
import pytest

import pl_listcolor as lc
from pl_listcolor.cli import main
from pl_listcolor.devices.braket import aws
from tests.devices.braket.fake_aws import (
    FORTE,
    SV1,
    FakeSession,
    Killed,
    client_error,
    ionq_capabilities,
)
from tests.devices.braket.paid_calls import HEPTAGON, circuits, search, solve
from tests.helpers import K3, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PATH, PATH_COSTS = lc.Problem(nx.path_graph(3), 2), {0: {0: 1}, 1: {0: 3}, 2: {0: 1}}
HEXAGON, THREE_DIGITS = (
    lc.Problem(nx.cycle_graph(6), 3),
    {v: {0: 101 + 37 * v, 1: 999 - 53 * v} for v in range(6)},
)


def minimize(session, problem=PATH, costs=PATH_COSTS, **options):
    return lc.minimize(
        problem, costs, FORTE, presolve=False, aws_session=session, **{"max_cost": 25, **options}
    )


def killed(call, session, **faults):
    session.faults = faults
    with pytest.raises(Killed):
        call(session)


def test_other_calls_leave_a_killed_calls_journal_alone():
    session = FakeSession()
    killed(minimize, session, poll=[None, Killed()])
    assert solve(session, PATH, max_cost=0).status == "stopped"
    other = minimize(session, costs={0: 1})
    result = minimize(session)
    assert result.total == 2
    assert result.journal != other.journal
    assert len(session.tasks) == len(circuits(result)) + len(circuits(other))
    assert result.cost <= 25


def test_an_unfinished_default_journal_of_version_2_waits_for_its_owner():
    stored, session = (
        json.loads((ROOT / "tests/stored/default_journal_v2.json").read_text()),
        FakeSession(),
    )
    path = Path(stored["name"])
    path.parent.mkdir()
    path.write_text(json.dumps(stored["journal"]))
    for arn, request in stored["requests"].items():
        session.hold(arn, request)
    assert solve(session, PATH, max_cost=0).status == "found"
    assert not json.loads(path.read_text())["finished"]
    result = minimize(session)
    assert (result.total, len(result.rounds)) == (2, len(session.tasks))
    assert json.loads(path.read_text())["finished"]


def test_an_unfinished_default_journal_of_version_1_is_found():
    document = json.loads((ROOT / "tests/stored/journal_v1_done.json").read_text()) | {
        "finished": False
    }
    Path("listcolor-runs").mkdir()
    Path(f"listcolor-runs/{document['problem'][:12]}-Forte-1-1.json").write_text(
        json.dumps(document)
    )
    assert solve(session := FakeSession(), HEPTAGON).cost == 16.6
    assert not session.tasks


def test_a_refusal_in_fewest_colors_does_not_close_its_journal(monkeypatch):
    monkeypatch.setattr(nx, "greedy_color", lambda graph, _: {v: v for v in graph})
    session, graph = FakeSession(), nx.path_graph(5)
    gates = (
        lc.dry_run(lc.Problem(graph, 4), FORTE, presolve=False, solutions=256, aws_session=session)
        .tasks[0]
        .gates
    )
    for _ in range(2):
        best = lc.fewest_colors(
            graph, FORTE, 1, presolve=False, aws_session=session, max_cost=9, gate_limit=gates
        )
        assert best.status == "stopped"
        assert best.total < 5
        assert session.bill == 8.3


@pytest.mark.parametrize("refusal", ["ThrottlingException", "ExpiredTokenException"])
def test_a_task_that_may_exist_is_never_struck(refusal):
    session = FakeSession()
    killed(solve, session, after_create=[Killed()])
    session.lagging_searches, session.faults = 3, {"before_create": [client_error(refusal)] * 5}
    with pytest.raises(lc.RemoteError):
        solve(session)
    session.faults = {}
    session.expire_tokens()
    assert solve(session).cost == session.bill == 16.6


def test_a_search_that_lags_once_is_repeated():
    session = FakeSession()
    killed(solve, session, after_create=[Killed()])
    session.lagging_searches, session.tokens = 1, {}
    assert solve(session).cost == session.bill == 16.6


def test_a_resend_is_priced_afresh():
    session = FakeSession()
    killed(lambda session: solve(session, K3), session, before_create=[Killed()])
    session.set_price(0.2)
    assert solve(session, K3, max_cost=9).status == "stopped"
    assert not session.tasks
    assert solve(session, K3, max_cost=21).cost == session.bill == 20.3


@pytest.mark.parametrize("moment", ["after_create", "poll"])
def test_a_simulator_is_resumed_from_another_region(moment):
    def on_sv1(session):
        return lc.solve(K3, SV1, presolve=False, max_tasks=5, aws_session=session)

    killed(on_sv1, east := FakeSession(), **{moment: [Killed()]})
    west = east.copy_session("us-west-2")
    assert on_sv1(west).status == "found"
    assert (len(east.tasks), len(west.tasks)) == (1, 0)


def test_minimize_is_refused_for_its_longest_circuit_before_it_pays():
    session = FakeSession()
    with pytest.raises(lc.LimitError, match="one iteration is too long"):
        minimize(session, HEXAGON, THREE_DIGITS, gate_limit=800)
    assert not session.tasks


def test_a_limit_after_the_first_task_leaves_the_best_coloring():
    session = FakeSession()
    killed(
        lambda session: minimize(session, HEXAGON, THREE_DIGITS, gate_limit=10**5),
        session,
        poll=[Killed()],
    )
    for _ in range(2):
        best = minimize(session, HEXAGON, THREE_DIGITS, gate_limit=800)
        assert best.status == "stopped"
        assert HEXAGON.is_proper(best.coloring)
        assert session.bill == 8.3
        assert "too long" in best.message
        assert "repeat" not in best.message


def test_an_error_carries_the_partial_result():
    session = FakeSession(poll=[None, client_error("InternalServiceException")])
    with pytest.raises(lc.RemoteError) as caught:
        minimize(session)
    partial = pickle.loads(pickle.dumps(caught.value)).result
    assert partial.status == "stopped"
    assert PATH.is_proper(partial.coloring)
    assert partial.cost == 16.6


@pytest.mark.parametrize("parents", [0, "all"])
def test_the_dry_run_of_minimize_is_a_bound(parents):
    session, problem, costs = FakeSession(), lc.Problem(nx.path_graph(4), 2), {0: {0: 1}, 1: {0: 1}}
    plan = lc.dry_run(
        problem, FORTE, presolve=False, costs=costs, parents=parents, aws_session=session
    )
    minimize(session, problem, costs, parents=parents, max_cost=1000)
    assert 8.3 <= session.bill <= plan.most_cost


def test_a_count_that_noise_stops_advises_no_repeat():
    session = FakeSession(ionq_capabilities(two_qubit_fidelity=0.9))
    counted = lc.count(K3, 0.01, device=FORTE, aws_session=session, max_cost=500)
    assert counted.status == "stopped"
    assert "meet an error" in counted.message
    assert "repeat" not in counted.message


def test_an_account_that_may_not_tag():
    session = FakeSession()
    session.may_tag = False
    with pytest.raises(lc.RemoteError, match="tag_tasks=False"):
        solve(session, K3)
    killed(lambda session: solve(session, K3, tag_tasks=False), session, after_create=[Killed()])
    session.expire_tokens()
    assert solve(session, K3, tag_tasks=False).cost == session.bill == 8.3


def test_with_no_wait_a_call_sends_and_its_repeat_collects():
    session = FakeSession()
    for sent in (1, 1, 2):
        session.task_status = "QUEUED"
        if sent == 2:
            session.ended = set(session.tasks)
        result = solve(session, wait=False)
        [task] = result.pending
        assert (result.status, len(session.tasks), task.position) == ("pending", sent, "7")
        assert task.arn == [*session.tasks][-1]
        assert task.arn in result.message
        assert "place 7" in result.message
    assert (
        lc.Result.from_dict(json.loads(json.dumps(result.to_dict())), result.presolve.problem)
        == result
    )
    session.task_status = "COMPLETED"
    assert solve(session, wait=False).status == "not_found"
    assert session.bill == 16.6


def test_independent_parts_wait_in_the_queue_together():
    session, problem = FakeSession(), lc.Problem(["ab", "cd", "ef"], 2)
    session.task_status = "QUEUED"
    assert (
        len(solve(session, problem, presolve="components", wait=False).pending)
        == len(session.tasks)
        == 3
    )
    session.task_status = "COMPLETED"
    assert solve(session, problem, presolve="components", wait=False).status == "found"
    assert len(session.tasks) == 3


@pytest.mark.slow
def test_a_gradient_with_no_wait():
    session = FakeSession()
    mine, session.task_status = search(session, K3, wait=False, max_cost=500), "QUEUED"
    gradient = jax.grad(lambda w: mine.success_probability(1, {0: w}, shots=100))
    with pytest.raises(lc.PendingError) as caught:
        gradient(jnp.array([1.0, 2.0, 3.0]))
    session.task_status = "COMPLETED"
    assert gradient(jnp.array([1.0, 2.0, 3.0])).shape == (3,)
    assert len(caught.value.tasks) == len(session.tasks) > 10


def test_the_command_has_an_exit_status_for_a_queued_task(monkeypatch):
    session = FakeSession()
    monkeypatch.setattr(aws, "AwsSession", lambda _: session)
    K3.to_json("k3.json")
    command = [
        "solve",
        "k3.json",
        "--presolve",
        "none",
        "--device",
        "ionq-forte",
        "--max-cost",
        "9",
        "--no-wait",
    ]
    for session.task_status, status in (("QUEUED", 3), ("COMPLETED", 0)):
        assert main(command) == status
        assert len(session.tasks) == 1


def test_coins_and_lookahead_are_part_of_a_tasks_key():
    session = FakeSession()
    ordered = {"parents": {0: (), 1: (0,), 2: (0, 1)}, "journal": "shared.json", "max_cost": 50}
    starts = [
        {},
        {"coins": True},
        {"lookahead": {1: [2]}},
        {"coins": True, "strategy": "clifford_t"},
    ]
    for start in starts * 2:
        assert len(search(session, **ordered, **start).sample(0, 100)) == 100
    assert session.bill == pytest.approx(8.3 * len(starts))
