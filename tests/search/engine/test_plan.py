"""The plan of the automatic device: what runs, what a dry run foresees, and what limits change."""

from dataclasses import replace

import networkx as nx
import pytest

import pl_listcolor as lc
from pl_listcolor.search.engine import plan
from tests.helpers import K3, NO_COLORING, PETERSEN, WIDE

RING = lc.Problem(nx.cycle_graph(31), 3)
MYCIELSKI = lc.Problem(nx.mycielski_graph(6), 6)
RARE = lc.Problem(nx.gnm_random_graph(150, 560, seed=1), 4)
WHOLE_PLAN = ("emulator", "guided emulator", "draws", "sampling")


def circuits(records):
    return [(record.part, record.iterations, record.shots) for record in records]


@pytest.mark.parametrize(
    ("problem", "options", "route"),
    [
        (K3, {}, ()),
        (K3, {"presolve": False}, ("gates",)),
        (K3, {"presolve": False, "device": "default.qubit"}, ("gates",)),
        (K3, {"presolve": False, "device": "listcolor.exact"}, ("emulator",)),
        (K3, {"presolve": False, "windows": True}, ("windows",)),
        (RING, {"presolve": False}, ("emulator",)),
        (WIDE, {"parents": "all", "seed": 2}, ("emulator", "draws")),
        (WIDE, {"parents": 0}, ("emulator", "draws", "sampling")),
        (RARE, {}, WHOLE_PLAN),
    ],
)
def test_the_route_names_the_stages_that_ran(problem, options, route):
    result = lc.solve(problem, **{"seed": 1} | options)
    assert problem.is_proper(result.coloring)
    assert result.route == route
    assert lc.Result.from_dict(result.to_dict(), problem).route == route


@pytest.mark.sweep(3)
@pytest.mark.parametrize("problem", [NO_COLORING, PETERSEN, RING, WIDE, MYCIELSKI])
@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.slow
def test_a_search_runs_the_beginning_of_its_dry_run(problem, seed):
    result = lc.solve(problem, seed=seed, presolve=False)
    foreseen = lc.dry_run(problem, seed=seed, presolve=False)
    assert result.route == foreseen.route[: len(result.route)]
    assert circuits(result.rounds) == circuits(foreseen.tasks)[: len(result.rounds)]


def test_a_dry_run_lists_no_query_where_only_draws_are_foreseen():
    foreseen = lc.dry_run(MYCIELSKI, seed=1)
    assert foreseen.route == WHOLE_PLAN
    assert not any(task.iterations for task in foreseen.tasks)
    assert "sampling adds rounds that are not listed" in str(foreseen)


@pytest.mark.parametrize("device", ["lightning.qubit", "listcolor.exact", "braket.local.qubit"])
def test_a_named_device_has_one_stage(device):
    assert len(lc.dry_run(K3, device, presolve=False).route) == 1


UNREACHED = [{"max_seconds": 1e6}, {"emulator_seconds": 30}, {"max_queries": 10**40}]


@pytest.mark.parametrize("problem", [RING, WIDE])
def test_a_limit_that_is_not_reached_changes_no_search(problem):
    plain = lc.solve(problem, seed=3, presolve=False)
    for limit in UNREACHED:
        assert lc.solve(problem, seed=3, presolve=False, **limit) == plain


def test_nor_a_descent():
    grid = lc.Problem(nx.grid_2d_graph(4, 5), 3)
    plain = lc.minimize(grid, {1: 1, 2: 2}, seed=3)
    assert plain.route == ("emulator",)
    for limit in UNREACHED:
        assert lc.minimize(grid, {1: 1, 2: 2}, seed=3, **limit) == plain


def test_nor_an_estimate():
    def estimate(**limit):
        cost = lc.estimate(WIDE, 1, parents="all", **limit)
        return replace(cost, classical_seconds=0, alternatives=())

    plain = estimate(max_seconds=300)
    assert plain.route == ("emulator", "sampling")
    assert estimate(max_seconds=3000, emulator_seconds=30) == plain


def test_the_clock_never_picks_the_start(monkeypatch):
    """With the clock stopped no limit is reached, however short it is."""
    grid = lc.Problem(nx.grid_2d_graph(10, 10), 3)
    monkeypatch.setattr("time.monotonic", lambda: 0.0)
    assert lc.solve(grid, seed=1, presolve=False, max_seconds=0.01).route == ("emulator",)


def test_emulator_seconds_caps_a_stage_and_its_excess_lengthens_one(monkeypatch):
    assert "guided emulator" in lc.solve(RING, seed=1, presolve=False, emulator_seconds=0).route
    monkeypatch.setattr(plan, "COUNT_BEFORE_DRAWS", plan.Work(0, 0))
    assert "guided emulator" in lc.solve(RING, seed=1, presolve=False).route
    assert lc.solve(RING, seed=1, presolve=False, emulator_seconds=31).route == ("emulator",)


def test_minimize_and_its_dry_run_turn_to_windows_alike():
    problem = lc.Problem(nx.cycle_graph(15), 3)
    options = {"costs": {0: 1}, "seed": 1, "emulator_seconds": 0}
    foreseen = lc.dry_run(problem, **options)
    assert foreseen.route == lc.minimize(problem, **options).route == ("emulator", "windows")
    assert {task.stage for task in foreseen.tasks} == {"windows"}


def test_the_other_entry_points_have_routes_too():
    assert lc.count(K3, seed=0).route == ("gates",)
    assert lc.count(RING, seed=0).route == ("emulator",)
    assert lc.fewest_colors(nx.mycielski_graph(5), seed=0).route == ("emulator",)
    assert lc.estimate(PETERSEN, 0, parents=0).route == ("emulator",)
