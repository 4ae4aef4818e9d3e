"""On a paid or noisy device every circuit has an iteration, and the start is drawn here."""

import json
import random
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

import pl_listcolor as lc
from pl_listcolor.search.engine import trials
from pl_listcolor.search.engine.schedule import adaptive, circuits_first
from tests.devices.braket.fake_aws import FORTE, FakeSession
from tests.devices.braket.paid_calls import solve
from tests.helpers import K3, ROOT

# Three of its four candidates are proper, so that one iteration gives none of them.
MOSTLY_PROPER = lc.Problem([(0, 1)], {0: [0, 1], 1: [1, 2]})


@pytest.mark.parametrize("shots", [1, 7, 100])
@pytest.mark.parametrize("size", [2, 4, 27, 1000])
def test_the_rearranged_schedule_keeps_every_trial_and_bounds_only_at_its_end(size, shots):
    for seed in range(20):
        plain = list(adaptive(size, shots, 1e-3, random.Random(seed)))
        moved = list(circuits_first(plain, True, lambda trial: False))
        depths = [trial.amplification.iterations for trial in moved]
        assert depths[0] == 1
        assert [trial.classical for trial in moved] == [depth == 0 for depth in depths]
        assert sorted(moved, key=lambda trial: trial.classical) == moved
        assert not Counter(trial.amplification.iterations for trial in plain) - Counter(depths)
        assert sum(depth > 0 for depth in depths) <= len(plain)
        assert [trial.miss for trial in moved] == [1.0] * (len(moved) - 1) + [plain[-1].miss]


def test_the_first_task_has_one_iteration():
    session = FakeSession()
    result = solve(session, K3)
    assert [record.iterations for record in result.rounds] == [1]
    assert set(result.sources.values()) == {"hardware"}
    assert session.bill == 8.30


def test_where_most_colorings_are_proper_the_draw_is_classical_and_comes_last():
    session = FakeSession()
    result = solve(session, MOSTLY_PROPER)
    assert [(r.iterations, r.source) for r in result.rounds] == [
        (1, "hardware"),
        (0, "classical bound"),
    ]
    assert MOSTLY_PROPER.is_proper(result.coloring)
    assert set(result.sources.values()) == {"classical bound"}
    assert "not the device" in result.message
    assert (result.device, len(session.tasks)) == (FORTE, 1)
    preview = lc.dry_run(MOSTLY_PROPER, FORTE, presolve=False, aws_session=session)
    assert [task.iterations for task in preview.tasks] == [1]
    assert preview.most_cost == session.bill


@pytest.mark.parametrize("options", [{}, {"parents": "all"}, {"windows": True, "max_wires": 4}])
def test_no_entry_point_pays_for_a_draw(options):
    session = FakeSession()
    paid = {"presolve": False, "max_cost": 900, "aws_session": session, **options}
    path = lc.Problem(nx.path_graph(3), 2)
    results = [
        lc.solve(path, FORTE, **paid),
        lc.minimize(path, {0: 1}, FORTE, **paid),
        lc.fewest_colors(nx.cycle_graph(5), FORTE, **paid),
    ]
    on_device = [r for result in results for r in result.rounds if r.source == "hardware"]
    assert len(on_device) == len(session.tasks)
    assert all(record.iterations for record in on_device)


@pytest.mark.parametrize("weights", [None, {0: [3, 2, 1]}])
def test_a_paid_draw_in_a_journal_is_still_used(monkeypatch, weights):
    session = FakeSession()
    session.task_status = "QUEUED"
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(trials, "circuits_first", lambda schedule, *_: schedule)
        assert solve(session, K3, wait=False, weights=weights).status == "pending"
    session.task_status = "COMPLETED"
    result = solve(session, K3, weights=weights)
    assert [(r.iterations, r.source) for r in result.rounds] == [(0, "hardware")]
    assert len(session.tasks) == 1


def test_the_paid_windows_of_a_version_3_journal_are_all_used():
    stored = json.loads((ROOT / "tests/stored/windows_journal_v3.json").read_text())
    path = Path(stored["name"])
    path.parent.mkdir()
    path.write_text(json.dumps(stored["journal"]))
    session = FakeSession()
    problem = lc.Problem(nx.disjoint_union(nx.path_graph(5), nx.cycle_graph(5)), 3)
    result = solve(session, problem, seed=1, presolve="components", windows=True, max_wires=6)
    assert result.status == "found"
    assert [(r.iterations, r.source) for r in result.rounds[:3]] == [(0, "hardware")] * 3
    assert len(session.tasks) == sum(record.iterations > 0 for record in result.rounds)


def test_with_one_shot_the_price_of_a_dry_run_holds_for_every_seed():
    capabilities = FakeSession().capabilities.replace("[100, 5000]", "[1, 5000]")
    odd_cycle = lc.Problem(nx.cycle_graph(5), 2)
    options = {"presolve": False, "shots": 1, "aws_session": FakeSession(capabilities)}
    previews = [lc.dry_run(odd_cycle, FORTE, seed, **options) for seed in range(6)]
    listed = [sum(task.cost for task in preview.tasks) for preview in previews]
    assert len(set(listed)) > 1
    assert max(listed) <= min(preview.most_cost for preview in previews)


def test_a_window_in_which_no_iteration_can_gain_is_drawn_here():
    session = FakeSession()
    result = solve(session, MOSTLY_PROPER, windows=True)
    assert MOSTLY_PROPER.is_proper(result.coloring)
    assert set(result.sources.values()) == {"classical bound"}
    assert "1 of 1 window needed no iteration" in str(result)
    assert not session.tasks


def test_a_rehearsal_takes_the_windows_of_the_device():
    problem = lc.Problem(nx.icosahedral_graph(), 4)
    options = {"seed": 1, "presolve": False, "windows": True}
    planned = lc.dry_run(problem, FORTE, aws_session=FakeSession(), **options)
    for device in ("braket.local.qubit", "lightning.qubit"):
        rehearsed = lc.dry_run(problem, device, noise="ionq-forte", **options)
        shapes = [
            [(task.wires, task.iterations, task.gates) for task in preview.tasks]
            for preview in (planned, rehearsed)
        ]
        assert shapes[0] == shapes[1]
