"""Seeded sequences of kills, disk faults, service faults and changed arguments."""

import json
import random
import warnings
from contextlib import suppress
from pathlib import Path

import networkx as nx
import pytest
from botocore.exceptions import ReadTimeoutError

import pl_listcolor as lc
from pl_listcolor.devices.braket import remote
from tests.devices.braket.fake_aws import FORTE, LOST_REPLY, FakeSession, Killed, client_error
from tests.devices.braket.paid_calls import failing_write, search, solve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def run_script(session, **options):
    mine = search(session, TRIANGLE, **options)
    for iterations in (0, 1):
        mine.sample(iterations, options.get("native", False) * 20 + 100)


TRIANGLE = lc.Problem(nx.cycle_graph(3), 2)
CALLS = {
    "solve": lambda session, **options: solve(session, TRIANGLE, **options),
    "count": lambda session, **options: lc.count(
        TRIANGLE, device=FORTE, aws_session=session, **options
    ),
    "script": run_script,
}
SERVICE_FAULTS = [
    Killed(),
    KeyboardInterrupt(),
    ReadTimeoutError(endpoint_url="x"),
    client_error("InternalServiceException"),
]


@pytest.mark.sweep(3)
@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("seed", range(15))
def test_any_sequence_of_faults(call, seed, monkeypatch):
    rng, session = random.Random(f"{call}{seed}"), FakeSession()
    session.lost_shots = rng.choice([0, 3])
    path, max_cost = rng.choice(["run.json", None]), rng.choice([9, 20, 45])

    def attempt(**options):
        with suppress(Killed, KeyboardInterrupt, lc.ListColorError):
            CALLS[call](session, max_cost=max_cost, journal=path, **options)
        assert session.bill <= max_cost

    def stored():
        return [json.loads(file.read_text()) for file in Path().rglob("*.json")]

    def over():  # the same call would rightly begin a new run
        return path is None and any(document["finished"] for document in stored())

    for _ in range(5):
        with monkeypatch.context() as patch:
            kind = rng.choice(
                [
                    "disk",
                    "retry",
                    "lookup",
                    "before_create",
                    "after_create",
                    "search",
                    "poll",
                    "download",
                ]
            )
            if kind == "disk":
                failing_write(
                    patch, rng.randrange(4), rng.choice([OSError(), Killed()]), rng.random() < 0.5
                )
            elif kind == "retry":
                session.faults = {
                    "attempt": [LOST_REPLY, rng.choice(["ValidationException", None])]
                }
            else:
                session.faults = {kind: [None] * rng.randrange(2) + [rng.choice(SERVICE_FAULTS)]}
            if not over():
                attempt(native=rng.random() < 0.3)
        session.faults = {}
        session.expire_tokens()

    used = set()
    outcome = remote.Courier.outcome

    def watched(courier, job):
        counts = outcome(courier, job)
        used.update(task.arn for task in courier.journal.tasks if task.outcome is counts)
        return counts

    monkeypatch.setattr(remote.Courier, "outcome", watched)
    if not over():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            attempt()
        named = " ".join(str(warning.message) for warning in caught)
        assert all(arn in used or arn in named for arn in session.tasks)
    tasks = [task for document in stored() for task in document["tasks"] if task["arn"]]
    assert sorted(task["arn"] for task in tasks) == sorted(session.tasks)
    assert all(t["outcome"] for t in tasks)
    if call != "count":  # which repeats a circuit on purpose
        assert len(
            {(request["action"], request["shots"]) for request in session.tasks.values()}
        ) == len(tasks)
