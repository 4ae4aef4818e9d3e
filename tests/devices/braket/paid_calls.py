"""Calls on the fake Forte, and a disk that fails."""

import os
from contextlib import suppress

import networkx as nx

import pl_listcolor as lc
from pl_listcolor.devices.braket import journal
from tests.devices.braket.fake_aws import FORTE
from tests.helpers import K3

# It has no coloring, so a run takes every task: one of 1 iteration, and one of 2.
ODD = lc.Problem(nx.disjoint_union(nx.cycle_graph(3), nx.empty_graph(5)), 2)
# The stored journals of version 1 are for this one. They have tasks of 0 and 1 iterations.
HEPTAGON = lc.Problem(nx.cycle_graph(7), 2)


def solve(session, problem=ODD, **options):
    return lc.solve(
        problem, FORTE, aws_session=session, **{"max_cost": 50, "presolve": False, **options}
    )


def circuits(result):
    """The rounds that were tasks."""
    return [record for record in result.rounds if record.source != "classical bound"]


def search(session, problem=K3, **options):
    return lc.GroverSearch(problem, FORTE, aws_session=session, **{"max_cost": 25, **options})


def failing_write(monkeypatch, number, fault, after=False):
    replace, writes = os.replace, iter(range(1000))

    def failing(*paths):
        due = next(writes) == number
        if after or not due:
            replace(*paths)
        if due:
            raise fault

    monkeypatch.setattr(journal.os, "replace", failing)


def polled(session, call, rng=None):
    """Repeat a call until it has its answer. In between all tasks end, or with ``rng`` just one."""
    session.task_status = "QUEUED"
    for _ in range(300):
        with suppress(lc.PendingError):
            answer = call()
            if getattr(answer, "status", None) != "pending":
                session.task_status = "COMPLETED"
                return answer
        queued = [arn for arn in session.tasks if arn not in session.ended]
        session.ended.update(rng.sample(queued, 1) if rng else queued)
    raise AssertionError("the call is still pending")


def shuffled(problem, rng, colors=False):
    """The same problem as another process might have it, if it was built from sets."""

    def mixed(items):
        return rng.sample(list(items), len(items))

    graph = nx.empty_graph(mixed(problem.lists))
    graph.add_edges_from(mixed(problem.graph.edges))
    lists = {v: mixed(own) if colors else own for v, own in problem.lists.items()}
    return lc.Problem(graph, lists, constraints=mixed(problem.constraints))
