"""Estimates of p on problems that are built to mislead."""

import math

import numpy as np
import pytest

import pl_listcolor as lc
from benchmarks.misleading import chain, guided_hub, hub, layers, multipartite
from pl_listcolor.devices.sampled import resampling
from pl_listcolor.devices.sampled.cross_check import _drawings_with
from pl_listcolor.devices.sampled.interval import LogProbability
from pl_listcolor.devices.sampled.particles import Particles, Tactic
from pl_listcolor.search.engine.part_cost import PartEstimator
from pl_listcolor.search.engine.route import NoAnswer
from pl_listcolor.start.sampler import Sampler, even_weights
from pl_listcolor.start.spec import StartSpec
from tests import guided
from tests.helpers import random_problem


def sampled(problem, parents=0, seed=0):
    estimator = PartEstimator(problem, [], None, None, np.random.default_rng(seed))
    spec = StartSpec(parents)
    return estimator.checked(spec, estimator.sampled(spec, 0.75, 60), 60)


def particles_of(problem, **start):
    chosen = lc.Layout(problem, "qubits", **start).start
    return Particles(chosen, even_weights(chosen), chosen.order, [])


def test_the_formulas_agree_with_the_emulator():
    cases = [multipartite((2, 3, 4), 5), layers((2, 3, 1, 2), 4), hub(2, 3)]
    for problem, log_p in [*cases, chain(hub(1, 1), hub(1, 2))]:
        search = lc.GroverSearch(problem, "listcolor.exact")
        assert search.success_probability(0) == pytest.approx(10**log_p)
    problem, log_p, start = guided_hub(2, 3)
    search = lc.GroverSearch(problem, "listcolor.exact", **start)
    assert search.success_probability(0) == pytest.approx(10**log_p)


@pytest.mark.parametrize(
    "case",
    [multipartite((25, 120), 5), multipartite((10, 23, 70), 4), chain(*[hub(8, 30)] * 2)],
    ids=["bipartite", "tripartite", "hubs"],
)
def test_a_branch_that_looks_poor_at_first_is_kept(case):
    problem, truth = case
    log_p = sampled(problem)
    assert log_p.low <= truth <= log_p.high
    assert log_p.value == pytest.approx(truth, abs=0.5)


def test_small_runs_that_agree_among_many_rival_branches_are_not_believed():
    problem, truth = layers((65, 34, 29, 71, 11), 6)
    log_p = sampled(problem, seed=0)
    assert log_p.disputed
    assert log_p.low <= truth <= log_p.high


def test_a_branch_that_all_runs_lose_is_found_by_the_check(monkeypatch):
    monkeypatch.setattr(resampling, "_RESERVE", 0)
    monkeypatch.setattr(PartEstimator, "counted", lambda *_: NoAnswer("off", lc.LimitError()))
    problem, truth = multipartite((25, 120), 5)
    cost = lc.estimate(problem, 1, False, parents=0)
    assert cost.disputed
    assert not cost.reliable
    assert cost.log10_p == pytest.approx(truth, abs=1)
    assert cost.interval[0] <= truth <= cost.interval[1]
    assert "disagreed" in str(cost)
    assert lc.Estimate.from_json(cost.to_json()) == cost


def test_particles_are_not_reliable_before_the_check():
    problem, _ = hub(3, 10)
    estimator = PartEstimator(problem, [], None, None, np.random.default_rng(0))
    unchecked = estimator.sampled(StartSpec(0), 0.1, 60)
    assert not unchecked.reliable
    assert estimator.checked(StartSpec(0), unchecked, 60).reliable


@pytest.mark.parametrize("tactic", [Tactic(anchors=[0, 1, 3]), Tactic(by_room=True)])
@pytest.mark.parametrize("start", [{}, {"lookahead": True, "coins": True}])
def test_every_tactic_is_unbiased_and_knows_the_chance_of_its_row(tactic, start):
    problem = random_problem(3, 7, 4, 2, density=0.6, spare=1)
    particles = particles_of(problem, **start)
    samples = particles.batch(4, [tactic] * 2000, np.random.default_rng(0)).samples
    p = guided.start_success(lc.Layout(problem, "qubits", **start), None)
    assert np.exp([sample.log_p for sample in samples]).mean() == pytest.approx(p, rel=0.06)
    found = [sample for sample in samples if sample.row is not None]
    rows = np.array([sample.row for sample in found])
    chances = Sampler(particles.start, particles.weights).log_chances(rows)
    assert [sample.log_chance for sample in found] == pytest.approx(chances)


def test_drawings_with_one_color_of_a_hub_give_that_part_of_p():
    problem, _, start = guided_hub(3, 2)
    particles = particles_of(problem, **start)
    parts = [
        _drawings_with(particles, 0, code, [], np.random.default_rng(seed))
        for code in (0, 1)
        for seed in range(40)
    ]
    means = np.exp([[sample.log_p for sample in part] for part in parts]).reshape(2, -1).mean(1)
    assert sorted(means) == pytest.approx([(3 / 4) ** 3 / 2, (8 / 9) ** 2 / 2], rel=0.15)


def test_only_a_higher_figure_counts_against_an_estimate():
    own = LogProbability(-10, -10.1, -9.9, True, "particles")
    assert own.checked_against(LogProbability(-30, -31, -29, True, "particles")) == own
    noisy = own.checked_against(LogProbability(-9.7, -10.2, -9.2, True, "particles"))
    assert noisy == own._replace(high=-9.5)
    inside = own.checked_against(LogProbability(-9.95, -10.2, -9.7, True, "particles"))
    assert inside == own._replace(high=-9.7)
    refuted = own.at_least(-5)
    assert (refuted.value, refuted.reliable, refuted.disputed) == (-5, False, True)
    assert own.at_least(-math.inf) == own
