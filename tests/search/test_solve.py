import json

import networkx as nx
import pennylane as qml
import pytest

import pl_listcolor as lc
from benchmarks.problems import FOREST
from tests.helpers import K3, LISTS, NO_COLORING, PETERSEN, brute_count, random_problem, shared

EXACT = {"device": "listcolor.exact", "presolve": False, "seed": 1}


@pytest.mark.sweep(3)
@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("seed", range(15))
def test_it_agrees_with_brute_force(seed, presolve):
    problem = random_problem(seed, 5, 3, 2, density=0.85, spare=0)
    result = lc.solve(problem, seed=seed, presolve=presolve)
    assert (
        (result.status == "found")
        == (brute_count(problem) > 0)
        == problem.is_proper(result.coloring)
    )
    assert result.queries == sum(r.iterations for r in result.rounds)
    assert all(r.shots == 1 for r in result.rounds)


def test_nothing_to_find():
    result = lc.solve(NO_COLORING, **EXACT, miss_probability=1e-6)
    assert (result.status, result.coloring) == ("not_found", None)
    assert 1e-7 < result.miss_probability <= 1e-6


def test_parts_share_the_miss_probability():
    problem = lc.Problem(nx.disjoint_union_all([nx.cycle_graph(4)] * 3 + [nx.cycle_graph(5)]), 2)
    result = lc.solve(problem, presolve=["components"], seed=0)
    assert result.status == "not_found"
    assert result.miss_probability <= 1e-3
    assert {r.part for r in result.rounds} == {0, 1, 2, 3}


def test_it_says_where_each_color_came_from():
    graph = nx.petersen_graph()
    graph.add_edge(0, "leaf")
    result = lc.solve(lc.Problem(graph, 3), "listcolor.exact", seed=0)
    assert result.sources["leaf"] == "presolve"
    assert "emulator" in result.sources.values()
    assert "classically" in str(result)
    assert "not a speed-up" in str(result)
    assert json.loads(json.dumps(result.to_dict()))["device"] == "listcolor.exact"
    assert "no circuit was needed" in str(lc.solve(K3))


def test_auto_takes_lightning_while_the_work_is_modest():
    assert [lc.solve(p, presolve=False).device for p in (LISTS, PETERSEN)] == [
        "lightning.qubit",
        "listcolor.exact",
    ]


@pytest.mark.parametrize("device", ["lightning.qubit", "listcolor.exact", "braket.local.qubit"])
def test_a_seed_repeats_a_run(device):
    first = lc.solve(K3, device, presolve=False)
    again = lc.solve(K3, device, first.seed, presolve=False)
    assert first.status == "found"
    assert (first.rounds, first.coloring) == (again.rounds, again.coloring)


def test_the_device_is_asked_for_samples_only():
    device = qml.device("default.qubit", seed=1)
    with qml.Tracker(device) as tracker:
        result = lc.solve(LISTS, device, seed=2, presolve=False)
    assert tracker.history["shots"] == [1] * len(result.rounds)
    assert tracker.totals["executions"] == len(result.rounds)


def test_budgets():
    result = lc.solve(NO_COLORING, **EXACT, max_queries=10)
    assert result.status == "stopped"
    assert 0 < result.queries <= 10
    assert "max_queries" in result.message
    assert lc.solve(NO_COLORING, **EXACT, max_seconds=0).rounds == ()


def test_callback_and_ctrl_c():
    seen = []

    def interrupt(record):
        seen.append(record)
        if len(seen) == 3:
            raise KeyboardInterrupt

    result = lc.solve(NO_COLORING, **EXACT, callback=interrupt)
    assert result.status == "stopped"
    assert list(result.rounds) == seen
    assert len(lc.solve(NO_COLORING, **EXACT, callback=lambda record: True).rounds) == 1


def test_progress_only_where_wanted(capsys):
    lc.solve(K3, **EXACT)
    assert capsys.readouterr() == ("", "")
    lc.solve(K3, **EXACT, progress=True)
    assert "round 1 on listcolor.exact" in capsys.readouterr().err


def test_what_the_user_knows_is_used():
    assert [r.iterations for r in lc.solve(PETERSEN, **EXACT, solutions=120).rounds] == [17]
    assert len(lc.solve(PETERSEN, "listcolor.exact", solutions=120, exact=True).rounds) == 1
    assert len(lc.solve(PETERSEN, **EXACT, min_fraction=1e-3, success=0.999).rounds) == 1


def test_a_wrong_hint_costs_queries_but_not_the_answer():
    three_quarters = lc.Problem([(0, 1)], 4)  # one iteration never succeeds here
    result = lc.solve(three_quarters, **EXACT, solutions=4)
    assert result.status == "found"
    assert result.rounds[0].outcome == "miss"


def test_an_unknown_device_supports_no_bound():
    noise = qml.NoiseModel({qml.noise.op_eq("CNOT"): lambda op, **_: qml.BitFlip(0.1, op.wires[1])})
    device = qml.add_noise(qml.device("default.mixed", wires=4), noise)
    result = lc.solve(lc.Problem(nx.cycle_graph(3), 2), device, seed=0, presolve=False, shots=50)
    assert (result.status, result.miss_probability) == ("not_found", 1)


@pytest.mark.parametrize(
    "options",
    [
        {"device": "lightning"},
        {"device": 5},
        {"strategy": "x"},
        {"seed": -1},
        {"shots": 0},
        {"miss_probability": 0},
        {"solutions": 28},
        {"exact": True},
        {"solutions": 6, "min_fraction": 0.1},
        {"max_queries": 1.5},
        {"native": True},
    ],
)
def test_bad_options_are_refused_even_if_presolve_would_do(options):
    with pytest.raises(lc.InputError):
        lc.solve(K3, **options)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize(
    ("name", "colors", "status"),
    [
        ("myciel4.col", 5, "found"),
        ("myciel4.col", 4, "not_found"),
        ("queen5_5.col", 5, "found"),
        ("2-Insertions_3.col", 4, "found"),
        ("mug88_1.col", 4, "found"),
        ("inkala2012.sudoku", None, "found"),
    ],
)
def test_public_instances(name, colors, status, presolve):
    problem = lc.read(shared(f"instances/{name}"), colors)
    result = lc.solve(problem, seed=1, presolve=presolve)
    assert result.status == status
    assert problem.is_proper(result.coloring) == (status == "found")


@pytest.mark.parametrize("parents", [1, "all"])
@pytest.mark.parametrize("seed", range(8))
def test_with_parents_it_agrees_with_brute_force(seed, parents):
    problem = random_problem(seed, 6, 3, 2, density=0.85, spare=0)
    result = lc.solve(problem, "listcolor.exact", seed, seed % 2 == 0, parents=parents)
    assert (
        (result.status == "found")
        == (brute_count(problem) > 0)
        == problem.is_proper(result.coloring)
    )
    assert result.status != "not_found" or result.miss_probability <= 1e-3


def test_a_result_says_when_the_start_alone_found_the_coloring():
    result = lc.solve(K3, **EXACT, parents="all")
    assert result.queries == 0
    assert "start alone" in result.message
    assert "greedy" in str(result)
    assert "start alone" not in lc.solve(PETERSEN, **EXACT, parents=1).message


def test_very_many_queries_bring_a_word_on_parents():
    cycle = lc.Problem(nx.cycle_graph(80), 3)
    assert "parents='all'" in lc.solve(cycle, **EXACT).message
    assert (
        "parents"
        not in lc.solve(cycle, **EXACT, parents=0).message + lc.solve(PETERSEN, **EXACT).message
    )


def test_a_mapping_of_parents_needs_only_what_presolve_leaves():
    assert lc.solve(PETERSEN, "listcolor.exact", 1, parents=FOREST).status == "found"
    first, *_ = lc.dry_run(PETERSEN, parents=FOREST, shots=3).tasks[1:]
    assert (first.start_success, first.success) == pytest.approx((0.199, 0.967), abs=1e-3)


def test_what_needs_the_uniform_start_says_so():
    for call in (
        lambda: lc.solve(K3, parents=1, solutions=6),
        lambda: lc.count(K3, parents=1),
        lambda: lc.GroverSearch(K3, parents=1).phase_matched(6),
    ):
        with pytest.raises(lc.InputError, match="uniform start"):
            call()


def test_a_dry_run_lists_no_task_where_presolve_finds_a_conflict():
    problem = lc.Problem(["ab", "cd"], {"a": [1], "b": [1], "c": [1, 2], "d": [1, 2]})
    assert lc.solve(problem, presolve="components").status == "infeasible"
    assert lc.dry_run(problem, presolve="components").tasks == ()
