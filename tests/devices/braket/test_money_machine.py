"""All entry points, interleaved with every fault that we know of. No call passes its budget or pays
twice, however often it is repeated, and in whatever order a new process has the problem.
"""

import os
import random
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from functools import cache, partial

import networkx as nx
import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

import pl_listcolor as lc
from pl_listcolor.devices.braket import service
from tests.devices.braket.fake_aws import FORTE, LOST_REPLY, FakeSession, Killed, client_error
from tests.devices.braket.paid_calls import shuffled
from tests.helpers import K3

pytestmark = [
    pytest.mark.filterwarnings("ignore::UserWarning"),
    pytest.mark.usefixtures("_no_waiting"),
]

PATH = lc.Problem(nx.path_graph(3), 2)
LONG_PATH, WINDOWS = lc.Problem(nx.path_graph(7), 2), {"windows": True, "max_wires": 3}
WHEEL = lc.Problem(nx.wheel_graph(6), 1)
COSTS = {"cheap ends": {0: {0: 1}, 1: {0: 3}, 2: {0: 1}}, "one dear color": {0: 1}}
PRICES = (0.05, 0.08, 0.2)
OPTIONS = ({}, {"native": True}, {"parents": "all"})
FAULTS = [
    *(
        {moment: [None] * after + [Killed()]}
        for moment in ("before_create", "after_create", "poll")
        for after in (0, 1)
    ),
    {"download": [Killed()]},
    {"before_create": [client_error("ThrottlingException")] * 5},
    {"before_create": [client_error("ExpiredTokenException")]},
    {"attempt": [LOST_REPLY, "ValidationException"]},
    {"search": [client_error("InternalServiceException")]},
]


def script(given, **options):
    mine = lc.GroverSearch(
        given(PATH), **{name: value for name, value in options.items() if name != "presolve"}
    )
    for iterations in (0, 1):
        mine.sample(iterations, 100)


CALLS = {
    "solve": lambda given, **options: lc.solve(given(PATH), **options),
    "another problem": lambda given, **options: lc.solve(given(K3), **options),
    "count": lambda given, parents=None, **options: lc.count(given(PATH), 0.5, **options),
    "fewest_colors": lambda given, **options: lc.fewest_colors(given(WHEEL).graph, **options),
    "script": script,
    "windows": lambda given, **options: lc.solve(given(LONG_PATH), **WINDOWS, **options),
    **{
        name: lambda given, table=table, **options: lc.minimize(given(PATH), table, **options)
        for name, table in COSTS.items()
    },
}


@pytest.fixture
def _no_waiting(monkeypatch):
    monkeypatch.setattr(service.time, "sleep", lambda seconds: None)


@cache
def dry_run_bound(name, choice, price):
    if name not in ("solve", "windows", *COSTS):
        return float("inf")
    session = FakeSession()
    session.set_price(price)
    problem, options = (
        (LONG_PATH, WINDOWS) if name == "windows" else (PATH, {"costs": COSTS.get(name)})
    )
    return lc.dry_run(
        problem, FORTE, presolve=False, aws_session=session, **options, **OPTIONS[choice]
    ).most_cost


@dataclass
class Account:
    """One call, over all its tries. ``answered`` has the options that have had a final answer."""

    arns: list = field(default_factory=list)
    choices: set = field(default_factory=set)
    answered: set = field(default_factory=set)
    price: float = 0


class Money(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        os.chdir(tempfile.mkdtemp(dir=os.path.dirname(os.getcwd())))
        self.session, self.accounts = FakeSession(), {}

    @rule(
        name=st.sampled_from(sorted(CALLS)),
        max_cost=st.sampled_from([0, 9, 25, 25, 500, 500]),
        choice=st.sampled_from([0, 0, 0, 1, 2]),
        faults=st.just({}) | st.sampled_from(FAULTS),
        queued=st.sampled_from([False, False, True]),
        hash_seed=st.integers(0, 5),
    )
    def call(self, name, max_cost, choice, faults, queued, hash_seed):
        session, account = self.session, self.accounts.setdefault(name, Account())
        session.faults = {moment: list(events) for moment, events in faults.items()}
        session.ended, session.task_status = set(session.tasks), "QUEUED" if queued else "COMPLETED"
        account.choices.add(choice)
        account.price, known, result = max(account.price, session.price), set(session.tasks), None
        options = {
            "device": FORTE,
            "presolve": False,
            "max_cost": max_cost,
            "wait": not queued,
            **OPTIONS[choice],
        }
        try:
            given = partial(shuffled, rng=random.Random(hash_seed))
            result = CALLS[name](given, aws_session=session, **options)
        except (Killed, lc.RemoteError, lc.BudgetError):
            pass
        finally:
            new = [arn for arn in session.tasks if arn not in known]
            account.arns += new
        bill = round(sum(session.charges[arn] for arn in account.arns), 2)
        if len(account.choices) == 1:
            assert not (new and account.answered), "a finished run was paid for again"
        if not account.answered:  # Other options begin a new run once one has finished.
            assert not new or bill <= max_cost
        assert (
            bill
            <= sum(dry_run_bound(name, tried, account.price) for tried in account.choices) + 1e-9
        )
        if name == "script":
            assert len(account.arns) <= 2 * len(account.choices)
        elif result is not None and result.status not in ("stopped", "pending"):
            assert account.answered or result.cost >= bill
            assert not new or result.cost <= max_cost
            # Waiting would have bought just the tasks that the answer rests on.
            circuits = sum(record.source == "hardware" for record in result.rounds)
            assert len(account.choices) > 1 or len(account.arns) == circuits
            account.answered.add(choice)

    @rule(price=st.sampled_from(PRICES))
    def change_the_price(self, price):
        self.session.set_price(price)

    @rule(lag=st.integers(0, 2))
    def forget_tokens(self, lag):
        """A task that no search shows and whose token is forgotten cannot be found by anyone; we
        search three times.
        """
        self.session.expire_tokens()
        self.session.lagging_searches = lag

    @rule()
    def lag_for_long_but_keep_tokens(self):
        self.session.tokens = {
            request["clientToken"]: arn for arn, request in self.session.tasks.items()
        }
        self.session.lagging_searches = 7

    @invariant()
    def no_request_became_two_tasks(self):
        assert set(
            Counter(request["clientToken"] for request in self.session.tasks.values()).values()
        ) <= {1}


TestMoney = Money.TestCase
TestMoney.settings = settings(
    max_examples=int(os.environ.get("MONEY_EXAMPLES", 12)),
    stateful_step_count=25,
    derandomize=True,
    phases=[Phase.generate],  # shrinking a sequence of paid runs takes minutes
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
