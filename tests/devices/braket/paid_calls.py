"""Calls on the fake Forte, and a disk that fails."""

import os

import networkx as nx

import pl_listcolor as lc
from pl_listcolor.devices.braket import journal
from tests.devices.braket.fake_aws import FORTE
from tests.helpers import K3

ODD = lc.Problem(nx.cycle_graph(7), 2)  # no coloring, so a run takes every task: 0 and 1 iterations


def solve(session, problem=ODD, **options):
    return lc.solve(
        problem, FORTE, aws_session=session, **{"max_cost": 50, "presolve": False, **options}
    )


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
