import json
import math
import pickle
import re

import networkx as nx
import pytest

import pl_listcolor as lc
from pl_listcolor.cli import main
from pl_listcolor.devices.sampled.estimator import Estimator
from pl_listcolor.export.resources import fault_tolerant_cost, search_resources
from pl_listcolor.search.engine import part_cost
from pl_listcolor.search.engine.part_cost import PartEstimator
from pl_listcolor.search.engine.route import NoAnswer
from pl_listcolor.support.text import in_words
from pl_listcolor.synthesis.amplification import Amplification
from tests.helpers import NO_COLORING, PETERSEN, PIGEONS, WIDE, random_problem

FIGURES = ("wires", "t_gates", "rotations", "t_depth", "two_qubit_gates")


@pytest.fixture(scope="module")
def compared():
    return lc.estimate(PETERSEN, 1, False)


def test_each_start_costs_what_its_circuit_does_at_the_first_peak(compared):
    assert len({row.start for row in compared.alternatives}) == 5
    for row in compared.alternatives:
        start = {"parents": row.parents, "lookahead": row.lookahead, "coins": row.coins}
        search = lc.GroverSearch(PETERSEN, "listcolor.exact", "clifford_t", **start)
        counted = search.resources(search.best_iterations())
        assert row.exact
        assert 10**row.log10_p == pytest.approx(search.success_probability(0))
        assert [getattr(row, name) for name in (*FIGURES, "iterations")] == [
            getattr(counted, name) for name in (*FIGURES, "iterations")
        ]
    assert compared.total_t_gates == min(
        row.t_gates + 44 * row.rotations for row in compared.alternatives
    )


def test_the_time_follows_the_rate_and_the_verdict_follows_the_time():
    slow, fast = (
        lc.estimate(PETERSEN, 1, False, parents=0, t_rate=rate, reaction_time=0)
        for rate in (10, 1e15)
    )
    assert slow.seconds == (slow.t_gates + 44 * slow.rotations) / 10
    assert 0 < slow.classical_seconds < slow.seconds
    assert "classical solver wins" in slow.verdict
    assert "would win" in fast.verdict


def test_a_sampled_p_is_near_the_exact_one_and_repeats(monkeypatch):
    problem = lc.Problem(nx.gnm_random_graph(24, 70, seed=2), 4)
    exact = lc.estimate(problem, parents="all")
    monkeypatch.setattr(PartEstimator, "counted", lambda *_: NoAnswer("off", lc.LimitError()))
    sampled, again = (lc.estimate(problem, 3, parents="all") for _ in range(2))
    assert exact.exact
    assert not sampled.exact
    assert sampled.reliable
    assert sampled.log10_p == again.log10_p
    assert sampled.interval[0] <= exact.log10_p <= sampled.interval[1]
    assert "sampled by particles" in str(sampled)


def test_where_the_particles_die_completable_drawings_take_over(monkeypatch):
    monkeypatch.setattr(PartEstimator, "counted", lambda *_: NoAnswer("off", lc.LimitError()))
    monkeypatch.setattr(Estimator, "add_particles", lambda self: setattr(self, "work", math.inf))
    cost = lc.estimate(PETERSEN, 1, False, parents=0)
    assert cost.method == "completable drawings"
    assert cost.log10_p == pytest.approx(math.log10(120 / 3**10), abs=0.3)


def test_parts_are_priced_one_by_one():
    one, two = (
        lc.estimate(lc.Problem(g, 3), presolve="components", parents=0)
        for g in (PETERSEN.graph, nx.disjoint_union(PETERSEN.graph, PETERSEN.graph))
    )
    assert (two.iterations, two.t_gates, two.wires) == (
        2 * one.iterations,
        2 * one.t_gates,
        one.wires,
    )
    assert two.log10_p == pytest.approx(2 * one.log10_p)
    assert "2 parts" in two.message


def test_no_coloring_costs_what_finding_that_out_does():
    cost = lc.estimate(NO_COLORING, presolve=False, parents=0)
    spent = [lc.solve(NO_COLORING, "listcolor.exact", seed, False).queries for seed in range(10)]
    assert cost.colorable is False
    assert cost.log10_p == -math.inf
    assert "no coloring" in cost.message
    assert "backtracking" in cost.message
    assert min(spent) / 1.5 <= cost.iterations <= 1.5 * max(spent)


@pytest.mark.parametrize(
    "problem", [NO_COLORING, lc.Problem(nx.path_graph(4), 3), lc.Problem([], {})]
)
def test_what_presolve_settles_costs_nothing(problem):
    cost = lc.estimate(problem)
    assert (cost.t_gates, cost.seconds, cost.exact) == (0, 0, True)
    assert "presolve settles it" in str(cost)
    assert lc.Estimate.from_json(cost.to_json()) == cost


def test_when_the_time_is_up_it_says_what_it_knows():
    cost = lc.estimate(WIDE, max_seconds=0)
    assert cost.t_gates is cost.seconds is cost.log10_p is None
    assert "time ran out" in str(cost)
    assert lc.Estimate.from_json(cost.to_json()) == cost
    undecided = lc.estimate(PIGEONS, 1, False, parents="all", coins=True, max_seconds=3)
    assert undecided.colorable is not True
    assert str(undecided)


def test_a_p_far_below_the_range_of_a_float():
    cost = lc.estimate(lc.Problem(nx.path_graph(2200), 2), presolve=False, parents=0)
    assert cost.log10_p == pytest.approx(-2199 * math.log10(2))
    assert cost.iterations > 10**330
    assert cost.seconds == math.inf
    assert "years" in str(cost)
    assert lc.plot.estimate(cost).patches
    assert lc.Estimate.from_dict(json.loads(json.dumps(cost.to_dict(), allow_nan=False))) == cost


def test_it_prints_draws_and_is_stored(compared, tmp_path):
    assert "look-ahead with coins" in str(compared)
    assert compared._repr_html_().count("<table>") == 2
    assert len(lc.plot.estimate(compared).patches) == sum(
        row.total_t_gates > 0 for row in compared.alternatives
    )
    compared.to_json(tmp_path / "cost.json")
    assert (
        lc.Estimate.from_json(tmp_path / "cost.json")
        == compared
        == pickle.loads(pickle.dumps(compared))
    )
    for damaged in ({"version": 3}, {"t_gates": "many"}, {"interval": 3}):
        with pytest.raises(lc.InputError):
            lc.Estimate.from_dict(compared.to_dict() | damaged)


@pytest.mark.parametrize(
    "bad",
    [
        {"t_rate": 0},
        {"reaction_time": -1},
        {"max_seconds": -1},
        {"coins": 1},
        {"parents": "some"},
        {"seed": 0.5},
    ],
)
def test_bad_arguments(bad):
    with pytest.raises(lc.InputError, match=next(iter(bad))):
        lc.estimate(PETERSEN, **bad)


def test_the_command(tmp_path, capsys):
    PETERSEN.to_json(tmp_path / "p.json")
    assert (
        main(["estimate", str(tmp_path / "p.json"), "--json", "--plot", str(tmp_path / "p.png")])
        == 0
    )
    assert len(lc.Estimate.from_json(capsys.readouterr().out).alternatives) == 5
    assert (tmp_path / "p.png").exists()


def test_a_start_past_a_limit_is_left_out_and_named(monkeypatch):
    cost = lc.estimate(lc.Problem(["ab"], 300), presolve=False)
    assert "paper" in [row.start for row in cost.alternatives]
    assert "'guided' was not priced" in cost.message
    monkeypatch.setattr(part_cost, "free_memory", lambda: 1000)
    cost = lc.estimate(PETERSEN, parents=0)
    assert cost.t_gates is None
    assert cost.exact
    assert "GiB" in cost.message


def test_no_rate_makes_a_layer_of_t_gates_quicker_than_the_reaction_time():
    cost = lc.estimate(PETERSEN, 1, False, parents=0, t_rate=1e15, reaction_time=0.01)
    assert cost.seconds == pytest.approx(cost.t_depth * 0.01)
    assert 10**cost.log10_seconds == pytest.approx(cost.seconds)
    assert "classical solver wins" in cost.verdict
    assert "for each layer" in str(cost)


def test_whatever_quotes_the_time_quotes_the_qubits(compared):
    qubits = in_words(compared.physical_qubits)
    assert compared.physical_qubits > 3 * compared.wires * compared.code_distance**2
    assert f"on {qubits} physical qubits" in str(compared)
    assert qubits in compared._repr_html_()
    assert compared.to_dict()["physical_qubits"] == compared.physical_qubits
    assert compared.to_dataframe()["physical_qubits"][0] == compared.physical_qubits
    assert all("qubits" in label.get_text() for label in lc.plot.estimate(compared).texts)


def test_the_bar_shows_from_the_start(capsys):
    lc.estimate(WIDE, 1, max_seconds=0.5, progress=True)
    assert "estimating" in capsys.readouterr().err


@pytest.mark.sweep(3)
@pytest.mark.parametrize("max_wires", [None, "fewest"])
@pytest.mark.parametrize("start", [{}, {"parents": 2}, {"lookahead": True, "coins": True}])
@pytest.mark.parametrize("seed", range(6))
def test_counts_from_tapes_equal_those_of_the_gates(seed, start, max_wires):
    problem = random_problem(seed, 14, 9, 3, density=0.5, spare=1)
    layout = lc.Layout(problem, "clifford_t", **start)
    if max_wires:
        with pytest.raises(lc.LimitError) as refusal:
            lc.Layout(problem, "clifford_t", max_wires=1, **start)
        fewest = int(re.search(r"strategy is (\d+)", str(refusal.value))[1])
        layout = lc.Layout(problem, "clifford_t", max_wires=fewest, **start)
    from_tapes = fault_tolerant_cost(layout, 5)
    from_gates = search_resources(layout, Amplification(5))
    assert from_tapes._asdict() == {name: getattr(from_gates, name) for name in FIGURES}
