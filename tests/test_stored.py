"""What users stored with an earlier release still opens."""

import json
import pickle
from importlib import import_module

import networkx as nx
import pennylane as qml
import pytest

import pl_listcolor as lc
from pl_listcolor import aliases
from tests.devices.braket import gradient_tasks
from tests.devices.braket.fake_aws import FORTE, FakeSession
from tests.helpers import K3, LISTS, ROOT, final_state

STORED = ROOT / "tests" / "stored"
SUCCESS_OF_THE_STORED = {"search": 0.5, "em": 0.990398}


def test_pickles_of_release_0_1():
    stored = pickle.loads((STORED / "release_0_1.pickle").read_bytes())
    for strategy, layout in stored["layouts"].items():
        assert layout == lc.Layout(LISTS, strategy)
        assert layout.decode([0] * 10) == lc.Layout(LISTS, strategy).decode([0] * 10)
    template = stored["template"]
    assert final_state(template.layout, [template]) == pytest.approx(
        final_state(template.layout, [lc.ColoringGrover(lc.Layout(K3), 1)])
    )
    assert K3.is_proper(stored["result"].coloring)
    assert stored["count"].estimate == 6
    for name in ("result", "count", "dry_run", "resources"):
        assert str(stored[name])
        assert stored[name].to_dict()


def test_pickles_of_the_second_release():
    stored = pickle.loads((STORED / "release_f17eabe.pickle").read_bytes())
    arguments = {"parents": 1, "costs": {0: 1, 1: 2.5, 2: 4}, "below": 8}
    assert stored["layout"] == stored["template"].layout == lc.Layout(K3, **arguments)
    assert stored["search"].to_qasm(1) == lc.GroverSearch(
        K3, strategy="gates", **arguments
    ).to_qasm(1)
    for name in ("search", "em"):
        samples = stored[name].sample(1, 400)
        share = sum(map(K3.is_proper, samples)) / 400
        assert share == pytest.approx(SUCCESS_OF_THE_STORED[name], abs=0.08)
    assert (stored["best"].total, stored["fewest"].total, stored["count"].estimate) == (7.5, 3, 6)
    for name in ("result", "best", "fewest", "count", "dry_run", "resources", "weights"):
        assert str(stored[name])
        assert json.dumps(stored[name].to_dict())
    assert stored["amplification"] == lc.Amplification(2, 1.0)
    assert stored["reduction"].proved_minimal


@pytest.mark.parametrize("case", gradient_tasks.CASES)
def test_the_paid_tasks_of_a_gradient_keep_their_keys(case):
    stored = json.loads((STORED / "gradient_keys.json").read_text())
    assert gradient_tasks.keys_of_a_gradient(case, FORTE, FakeSession()) == stored[case]


def test_pickles_of_the_third_release():
    stored = pickle.loads((STORED / "release_90ef286.pickle").read_bytes())
    for name in ("result", "windows", "best", "count", "dry_run", "estimate", "resources"):
        assert str(stored[name])
        assert json.dumps(stored[name].to_dict())
    assert K3.is_proper(stored["result"].coloring)
    assert stored["sudoku"] == lc.applications.sudoku("1... ..12 .1.. 3..1")
    assert isinstance(stored["sudoku"], lc.applications.Sudoku)
    searches = [stored["search"], stored["automatic"], lc.GroverSearch(K3, stored["used_emulator"])]
    for search in searches:
        assert search.success_probability(1) == pytest.approx(0.990398, abs=1e-6)


def test_an_emulator_that_has_counted_can_be_pickled():
    device = qml.device("listcolor.exact", seed=0)
    lc.GroverSearch(K3, device).sample(1, 5)
    copy = pickle.loads(pickle.dumps(device))
    assert lc.GroverSearch(K3, copy).sample(1, 5) == lc.GroverSearch(K3, device).sample(1, 5)


def test_an_estimate_of_version_1():
    cost = lc.Estimate.from_json(STORED / "estimate_v1.json")
    assert cost.exact
    assert len(cost.alternatives) == 5


@pytest.mark.parametrize("former", aliases.MOVED)
def test_a_former_module_has_its_listed_names_and_no_other(former):
    module = import_module(f"pl_listcolor.{former}")
    for names in aliases.MOVED[former].values():
        for name in names.split():
            assert getattr(module, name) is not None
    with pytest.raises(ImportError, match="Nonsense"):
        exec(f"from pl_listcolor.{former} import Nonsense")


@pytest.mark.parametrize(
    "path",
    [
        "devices.target.DeviceOptions",
        "devices.target.BraketOptions",
        "devices.target.Source",
        "devices.exact.device.ExactDevice",
        "search.result.Run",
        "search.result.Round",
        "search.best.Best",
        "search.best.Improvement",
        "search.training.TrainingCost",
        "search.dry_run.DryRun",
        "search.dry_run.PlannedTask",
        "templates.resources.Resources",
        "templates.resources.Cost",
        "synthesis.reduction.OracleReduction",
        "presolve.Reduction",
        "search.loop.solve",
        "search.counting.Count",
    ],
)
def test_the_paths_of_the_former_api_reference(path):
    module, _, name = f"pl_listcolor.{path}".rpartition(".")
    assert getattr(import_module(module), name).__name__ == {"Cost": "GateCounts"}.get(name, name)


def through_json(thing):
    return json.loads(json.dumps(thing.to_dict()))


def test_results_and_counts_of_version_1():
    result = lc.Result.from_dict(json.loads((STORED / "result_v1.json").read_text()), K3)
    assert K3.is_proper(result.coloring)
    assert result.training.steps == 3200
    assert "emulator" in str(result)
    assert lc.Count.from_dict(json.loads((STORED / "count_v1.json").read_text()), K3).interval == (
        6,
        6,
    )


@pytest.mark.parametrize("labels", [[0, 1, 2], [1, "1", (1, "a")], ["a", 2.5, frozenset({3})]])
def test_to_json_and_back_with_the_users_labels(labels):
    graph = nx.cycle_graph(labels)
    problem, options = (
        lc.Problem(graph, labels),
        {"device": "listcolor.exact", "seed": 1, "presolve": False},
    )
    weights = lc.train_weights(problem, 0, steps=2, restarts=1)
    again = lc.TrainedWeights.from_dict(through_json(weights), problem)
    assert again.cost == weights.cost
    assert all((again[v] == weights[v]).all() for v in labels)
    for run in (
        lc.solve(problem, weights=weights, **options),
        lc.solve(problem),
        lc.minimize(problem, {labels[0]: 1.5}, **options),
    ):
        assert lc.Result.from_dict(through_json(run), problem) == run
    counted, fewest = lc.count(problem, **options), lc.fewest_colors(graph)
    assert lc.Count.from_dict(through_json(counted), problem) == counted
    assert lc.Result.from_dict(through_json(fewest), graph) == fewest


def test_data_that_does_not_fit():
    data = through_json(lc.solve(K3))
    for kind, given, problem, cause in [
        (lc.Result, data, LISTS, "another problem"),
        (lc.Result, data | {"version": 7}, K3, "version is 7"),
        (lc.Result, data | {"rounds": [{}]}, K3, "damaged"),
        (lc.Result, data | {"coloring": None}, K3, "found, with no coloring"),
        (lc.Result, data | {"status": "infeasible"}, K3, "with a coloring"),
        (lc.Result, data | {"seed": "x"}, K3, "seed is 'x'"),
        (lc.Result, through_json(lc.minimize(K3, {0: 1})) | {"total": "x"}, K3, "total is 'x'"),
        (lc.Count, through_json(lc.count(K3)) | {"interval": [1, None]}, K3, "high is None"),
        (lc.Count, data, K3, "not of a Count"),
        (lc.TrainedWeights, data, K3, "pl-listcolor-weights"),
    ]:
        with pytest.raises(lc.InputError, match=cause):
            kind.from_dict(given, problem)


def test_every_result_goes_to_json_and_back(tmp_path):
    problem = lc.example("talks")
    results = [
        lc.solve(problem, "listcolor.exact", seed=1),
        lc.minimize(problem, {"hall": 2.5}, "listcolor.exact", seed=1),
        lc.count(problem, device="listcolor.exact", seed=1),
    ]
    for result in results:
        result.to_json(tmp_path / "result.json")
        for source in (result.to_json(), tmp_path / "result.json"):
            assert type(result).from_json(source, problem).to_dict() == result.to_dict()
    found = lc.amplify(lambda iterations, shots: ["01"] * shots, lambda bits: True, 0.5, seed=1)
    assert type(found).from_json(found.to_json()) == found
    with pytest.raises(lc.InputError, match="not JSON"):
        lc.Result.from_json("{", problem)


def test_a_count_of_more_digits_than_python_writes_goes_to_json():
    problem = lc.Problem([], dict.fromkeys(range(3000), range(100)))
    counted = lc.count(problem, seed=1)
    assert lc.Count.from_json(counted.to_json(), problem).estimate == 100**3000
