"""What a search does where the emulator cannot count."""

import networkx as nx
import pytest

import pl_listcolor as lc
from pl_listcolor.search.engine import plan, sampled_runner
from tests.helpers import PIGEONS, WIDE, shared


@pytest.mark.parametrize(
    "problem", [WIDE, lc.Problem(nx.mycielski_graph(6), 6), lc.applications.sudoku([[0] * 9] * 9)]
)
def test_what_cannot_be_counted_is_drawn_from_the_guided_start(problem):
    result = lc.solve(problem, seed=1)
    assert problem.is_proper(result.coloring)
    assert result.queries == 0
    assert result.miss_probability is None
    assert "cannot count" in result.message
    assert "start alone" in result.message


@pytest.mark.slow
def test_rounds_on_an_estimate_say_so_and_repeat():
    problem = lc.Problem(nx.gnm_random_graph(150, 560, seed=1), 4)
    result, again = (lc.solve(problem, seed=1) for _ in range(2))
    assert problem.is_proper(result.coloring)
    assert result.queries == again.queries > 0
    assert "sampling emulator" in result.sources.values()
    assert "queries rest on an estimate" in result.message
    assert result.miss_probability is None
    assert lc.Result.from_dict(result.to_dict(), problem).rounds == result.rounds
    with pytest.raises(lc.LimitError, match="estimates p by sampling"):
        lc.solve(problem, "listcolor.exact", emulator_seconds=0.2)


def test_a_start_that_the_user_chose_is_kept():
    result = lc.solve(WIDE, seed=1, parents=0)
    assert WIDE.is_proper(result.coloring)
    assert not any(r.guided for r in result.rounds)


def test_if_nothing_decides_no_bound_is_claimed():
    result = lc.solve(PIGEONS, seed=1, presolve=False, emulator_seconds=0.1)
    assert (result.status, result.queries, result.miss_probability) == ("not_found", 0, 1)
    assert "proves nothing" in result.message
    assert "emulator_seconds gives them longer" in result.message


@pytest.mark.parametrize("colors", [7, 8])
def test_a_slow_proof_that_there_is_no_coloring_still_gives_a_bound(colors, monkeypatch):
    monkeypatch.setattr(plan, "COUNT_BEFORE_DRAWS", plan.Work(0, 0))
    monkeypatch.setattr(sampled_runner, "_SLICES_BEFORE_CONTRACTING", 1 if colors == 7 else 99)
    result = lc.solve(lc.Problem(nx.complete_graph(colors + 1), colors), seed=1, presolve=False)
    assert result.miss_probability <= 1e-3
    assert {r.source for r in result.rounds} == {"emulator"}


def test_the_fewest_colors_need_no_bound_on_the_emulator():
    best = lc.fewest_colors(lc.read(shared("instances/queen6_6.col"), 7).graph, seed=1)
    assert (best.status, best.total) == ("found", 7)
    assert best.miss_probability <= 1e-3


def test_the_start_state_alone_needs_no_count():
    samples = lc.GroverSearch(WIDE, "listcolor.exact", seed=0, parents="all").sample(0, 200)
    assert 0 < sum(map(WIDE.is_proper, samples)) < 200


def test_a_hint_too_deep_to_emulate_is_passed_over():
    result = lc.solve(lc.Problem(nx.grid_2d_graph(11, 11), 3), seed=1, presolve=False, solutions=1)
    assert result.status == "found"
    assert "passed over" in result.message


def test_long_lists_on_a_dense_graph_take_no_tables():
    problem = lc.Problem(nx.complete_graph(130), 1024)
    assert problem.is_proper(lc.solve(problem, presolve=False).coloring)


def test_weights_reach_the_draws():
    coloring = lc.solve(WIDE, seed=1).coloring
    weights = {v: [color == coloring[v] for color in colors] for v, colors in WIDE.lists.items()}
    result = lc.solve(WIDE, seed=2, presolve=False, weights=weights)
    assert result.coloring == coloring
    assert result.rounds[-1].weighted
