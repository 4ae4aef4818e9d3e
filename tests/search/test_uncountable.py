"""What a search does where the emulator cannot count."""

import networkx as nx
import pytest

import pl_listcolor as lc
from pl_listcolor.search.engine import part_search as part
from tests.helpers import PIGEONS, WIDE


@pytest.mark.parametrize("problem", [WIDE, lc.Problem(nx.mycielski_graph(6), 6), lc.applications.sudoku([[0] * 9] * 9)])
def test_what_cannot_be_counted_is_drawn_from_the_guided_start(problem):
    result = lc.solve(problem, seed=1)
    assert problem.is_proper(result.coloring) and result.queries == 0 and result.miss_probability is None
    assert "cannot count" in result.message and "start alone" in result.message


def test_draws_that_find_nothing_claim_no_bound(monkeypatch):
    monkeypatch.setattr(part, "MAX_DRAWS", 1000)
    result = lc.solve(PIGEONS, seed=1, presolve=False, emulator_seconds=0.1)
    assert (result.status, result.queries) == ("not_found", 0) and result.miss_probability > 0.999
    assert "1,000 draws" in result.message


def test_the_start_state_alone_needs_no_count():
    samples = lc.GroverSearch(WIDE, "listcolor.exact", seed=0, parents="all").sample(0, 200)
    assert 0 < sum(map(WIDE.is_proper, samples)) < 200


def test_a_hint_too_deep_to_emulate_is_passed_over():
    result = lc.solve(lc.Problem(nx.grid_2d_graph(11, 11), 3), seed=1, presolve=False, solutions=1)
    assert result.status == "found" and "passed over" in result.message


def test_long_lists_on_a_dense_graph_take_no_tables():
    problem = lc.Problem(nx.complete_graph(130), 1024)
    assert problem.is_proper(lc.solve(problem, presolve=False).coloring)


def test_weights_reach_the_draws():
    coloring = lc.solve(WIDE, seed=1).coloring
    weights = {v: [color == coloring[v] for color in colors] for v, colors in WIDE.lists.items()}
    result = lc.solve(WIDE, seed=2, presolve=False, weights=weights)
    assert result.coloring == coloring and result.rounds[-1].weighted
