"""Searching window by window."""

import json
import random

import networkx as nx
import pytest

import pl_listcolor as lc
from benchmarks.problems import by_highs, planted
from pl_listcolor.cli import main
from pl_listcolor.devices.braket import service
from tests.devices.braket.fake_aws import FORTE, FakeSession, Killed
from tests.helpers import PETERSEN, proper, random_problem

MAP = lc.Problem(nx.triangular_lattice_graph(4, 10), 4)
SMALL_WINDOWS = {"presolve": False, "windows": True, "max_wires": 9}


def through_json(result):
    return lc.Result.from_dict(json.loads(json.dumps(result.to_dict())), result.presolve.problem)


@pytest.mark.parametrize("seed", range(6))
def test_planted_problems_are_colored_with_true_sources(seed):
    problem, seen = planted(seed, 30, 80), []
    result = lc.solve(problem, "lightning.qubit", seed, callback=seen.append, **SMALL_WINDOWS)
    assert problem.is_proper(result.coloring)
    assert result.miss_probability is None
    assert tuple(seen) == result.rounds
    assert max(w.wires for w in result.windows) <= 9
    assert sum(w.queries for w in result.windows) == result.queries
    drawn = {v for window in result.windows for v in window.drawn}
    assert {v for v, source in result.sources.items() if source == "simulator"} <= drawn
    assert set(result.sources.values()) <= {"simulator", "classical bound"}
    assert "heuristic" in str(result).splitlines()[0]
    assert through_json(result) == result


@pytest.mark.parametrize(
    ("device", "options", "source"),
    [
        ("auto", {}, "simulator"),
        ("listcolor.exact", {"parents": "all"}, "emulator"),
        ("braket.local.qubit", {}, "simulator"),
        ("lightning.qubit", {"noise": "ionq-forte"}, "noisy simulator"),
        ("lightning.qubit", {"weights": {(0, 0): [0, 0, 1, 1]}}, "simulator"),
    ],
)
@pytest.mark.slow
def test_every_kind_of_device(device, options, source):
    result = lc.solve(MAP, device, 1, **SMALL_WINDOWS, **options)
    assert proper(MAP, result.coloring)
    drawn_here = {record.window for record in result.rounds if record.source == "classical bound"}
    by_draws = sum(len(result.windows[index].drawn) for index in drawn_here)
    assert "noise" in options or not by_draws
    assert list(result.sources.values()).count(source) + by_draws >= 0.9 * len(MAP.lists)


def test_a_seed_repeats_and_one_budget_covers_all_windows():
    whole, again = (lc.solve(PETERSEN, "lightning.qubit", 3, **SMALL_WINDOWS) for _ in range(2))
    assert whole == again
    assert len(whole.windows) > 1
    cut = lc.solve(
        MAP,
        "lightning.qubit",
        3,
        callback=lambda record: record.outcome == "found",
        **SMALL_WINDOWS,
    )
    assert (cut.status, cut.coloring) == ("stopped", None)
    assert 0 < len(cut.partial) == len(cut.sources) < 20


def test_giving_up_proves_nothing_and_says_how_far_it_got():
    problem = lc.Problem(nx.cycle_graph(9), 2)
    result = lc.solve(problem, "listcolor.exact", 0, **SMALL_WINDOWS | {"max_wires": 4})
    assert (result.status, result.miss_probability, len(result.partial)) == ("not_found", None, 8)
    assert all(
        result.partial[u] != result.partial[v]
        for u, v in problem.graph.subgraph(result.partial).edges
    )
    assert "8 of 9" in result.message
    assert through_json(result) == result


@pytest.mark.parametrize("seed", range(20))
def test_fixed_vertices_and_uneven_lists(seed):
    problem = random_problem(seed, 8, 4, density=0.3)
    result = lc.solve(problem, "listcolor.exact", seed, **SMALL_WINDOWS | {"max_wires": 6})
    assert (result.status == "found") == (
        lc.solve(problem, "listcolor.exact", seed).status == "found"
    )


@pytest.mark.slow
def test_minimize_turns_to_windows_and_comes_near_the_optimum(monkeypatch):
    monkeypatch.setattr("pl_listcolor.search.windows.search._LEAST_EMULATED_TRIES", 0)
    problem, rng = lc.Problem(nx.gnm_random_graph(30, 130, seed=1), 7), random.Random(0)
    costs = {v: {color: rng.randrange(20) for color in range(7)} for v in problem.lists}
    best = lc.minimize(problem, costs, seed=0)
    assert (
        best.total
        == sum(costs[v][color] for v, color in best.coloring.items())
        == best.windows[-1].total
    )
    assert best.total <= 1.06 * by_highs(problem, costs)
    assert best.miss_probability is None
    assert "not known to be the cheapest" in str(best).splitlines()[0]
    assert through_json(best) == best


def test_minimize_on_gates_knows_when_it_meets_the_lower_bound():
    problem = lc.Problem(nx.path_graph(12), 3)
    costs = {v: {color: int(color != v % 3) for color in range(3)} for v in range(12)}
    best = lc.minimize(problem, costs, "lightning.qubit", 0, **SMALL_WINDOWS)
    assert (best.total, best.proved, best.miss_probability) == (0, True, 0)
    assert len(best.windows) > 2


def test_fewest_colors(monkeypatch):
    monkeypatch.setattr(nx, "greedy_color", lambda graph, _: {v: i for i, v in enumerate(graph)})
    best = lc.fewest_colors(PETERSEN.graph, "lightning.qubit", 0, **SMALL_WINDOWS)
    assert (best.total, best.proved) == (3, True)
    assert best.improvements[-1].source == "simulator"


def test_the_advice_leads_to_windows_and_not_in_a_circle():
    assert "presolve=False and windows=True" in lc.solve(MAP, "lightning.qubit").message
    for options in ({}, {"max_wires": 16}):
        with pytest.raises(lc.LimitError, match="windows=True") as refusal:
            lc.solve(MAP, "lightning.qubit", presolve=False, **options)
        assert "presolve" not in str(refusal.value)
    with pytest.raises(lc.LimitError, match=r"not even a window.*higher max_wires"):
        lc.solve(MAP, presolve=False, windows=True, max_wires=1)
    with pytest.raises(lc.InputError, match="not a window"):
        lc.solve(MAP, windows=True, solutions=5)


@pytest.mark.slow
def test_a_paid_run_is_priced_and_resumes_whatever_the_new_calibration(monkeypatch):
    monkeypatch.setattr(service.time, "sleep", lambda seconds: None)
    session = FakeSession(poll=[None, None, Killed()])
    options = {"aws_session": session, "presolve": False, "windows": True}
    plan = lc.dry_run(MAP, FORTE, 0, **options)
    assert plan.windows > 2
    assert not session.tasks
    assert "rehearsal" in str(plan)
    with pytest.raises(Killed):
        lc.solve(MAP, FORTE, max_cost=500, **options)
    session.capabilities = session.capabilities.replace("0.9925", "0.97")
    result = lc.solve(MAP, FORTE, max_cost=500, **options)
    assert sum(record.source == "hardware" for record in result.rounds) == len(session.tasks)
    assert result.cost == session.bill <= plan.most_cost
    assert MAP.is_proper(result.coloring)
    assert "hardware" in result.sources.values()


def test_the_command(capsys):
    MAP.to_json("map.json")
    assert (
        main(
            [
                "solve",
                "map.json",
                "--presolve",
                "none",
                "--windows",
                "--max-wires",
                "9",
                "--plot",
                "map.png",
            ]
        )
        == 0
    )
    assert "by a heuristic" in capsys.readouterr().out
