"""Constraints in every layer, against brute force with the user's own functions."""

import json
import math
import operator
import pickle
import random
from pathlib import Path

import networkx as nx
import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from pl_listcolor.cli import main
from pl_listcolor.devices.sampled.estimator import Estimator
from pl_listcolor.encoding.formula import Formula
from pl_listcolor.presolve import COUNT_KEEPING_RULES, RULES, presolve
from pl_listcolor.problem import obstruction
from pl_listcolor.start.sampler import even_weights
from tests.devices.braket.fake_aws import FORTE, FakeSession
from tests.helpers import C5, K3, brute_count, candidates, constrained_problem, ideal, proper

ONE_RED = C5.with_constraints(lc.AtMost(1, 0))
SAME = lc.Constraint((0, 2), operator.eq)


def solutions(problem):
    return [coloring for coloring in candidates(problem) if proper(problem, coloring)]


def count_by_is_proper(problem):
    return sum(map(problem.is_proper, candidates(problem)))


@pytest.mark.sweep(10)
@pytest.mark.parametrize("block", range(30))
def test_presolve_and_the_formula_keep_the_answer(block):
    for seed in range(100 * block, 100 * block + 100):
        problem = constrained_problem(seed)
        expected = brute_count(problem)
        assert count_by_is_proper(problem) == expected
        keeping = presolve(problem, COUNT_KEEPING_RULES)
        counts = [0] if keeping.infeasible else map(count_by_is_proper, keeping.parts)
        assert math.prod(counts) == expected

        some_rules = tuple(rule for rule in RULES if random.Random(f"{seed}{rule}").random() < 0.6)
        for rules in (RULES, some_rules):
            reduction = presolve(problem, rules)
            found = [
                next(filter(part.is_proper, candidates(part)), None) for part in reduction.parts
            ]
            is_colorable = not reduction.infeasible and None not in found
            assert is_colorable == (expected > 0)
            if is_colorable:
                assert proper(problem, reduction.restore(found))

        if not obstruction(problem):
            numbering = problem.numbering
            with Formula(numbering.lists, numbering.edges, rules=numbering.rules) as formula:
                listed = 0
                while listed < 30 and formula.decide():
                    formula.exclude(formula.row())
                    listed += 1
            assert listed == min(expected, 30)


@pytest.mark.sweep(10)
@pytest.mark.parametrize("block", range(30))
def test_solve_and_minimize_on_the_emulator(block, engine):
    for seed in range(20 * block, 20 * block + 20):
        problem = constrained_problem(seed)
        rng = random.Random(seed)
        costs = {v: {c: rng.randrange(6) for c in colors} for v, colors in problem.lists.items()}
        totals = [sum(costs[v][c] for v, c in each.items()) for each in solutions(problem)]
        options = {"presolve": seed % 2 == 0, "parents": rng.choice([0, "all"])}
        result = lc.solve(problem, "listcolor.exact", seed, miss_probability=1e-6, **options)
        assert (result.status == "found") == bool(totals)
        if totals:
            assert proper(problem, result.coloring)
            best = lc.minimize(problem, costs, "listcolor.exact", seed, miss_probability=1e-6)
            assert best.total == min(totals)


@pytest.mark.sweep(4)
@pytest.mark.parametrize("seed", range(40))
def test_the_emulators_distribution_equals_lightnings(seed, engine):
    problem = constrained_problem(seed, 4)
    if obstruction(problem):
        return
    share = brute_count(problem) / problem.size
    emulated = lc.GroverSearch(problem, "listcolor.exact", seed=1)
    gates = lc.GroverSearch(problem, "lightning.qubit")
    for search in (emulated, gates):
        assert search.success_probability(2) == pytest.approx(ideal(share, 2), abs=1e-9)
    assert emulated.distribution(1) == pytest.approx(gates.distribution(1), abs=1e-9)
    sampled = np.mean([proper(problem, sample) for sample in emulated.sample(1, 1000)])
    assert sampled == pytest.approx(ideal(share, 1), abs=0.06)


@pytest.mark.sweep(4)
@pytest.mark.parametrize("seed", range(60))
def test_windows_keep_the_constraints(seed):
    problem = constrained_problem(seed, 9)
    costs = {
        v: dict(zip(colors, (3, 0, 2, 1, 4), strict=False)) for v, colors in problem.lists.items()
    }
    best = lc.minimize(problem, costs, "listcolor.exact", seed, False, windows=True, max_wires=9)
    colorable = lc.solve(problem, "listcolor.exact", seed).status == "found"
    assert (best.status == "found") == colorable
    if colorable:
        assert proper(problem, best.coloring)


def test_a_long_path_is_counted_through_its_partial_sums():
    """With two colors beside red, k reds cut the path into runs that have two colorings each."""
    path = lc.Problem(nx.path_graph(40), 3, constraints=[lc.AtMost(2, 0)])
    expected = 0
    for reds in ([], *([i] for i in range(40)), *([i, j] for j in range(40) for i in range(j - 1))):
        runs = nx.number_connected_components(nx.restricted_view(path.graph, reds, []))
        expected += 2**runs
    p = lc.GroverSearch(path, "listcolor.exact").success_probability(0)
    assert p * 3**40 == pytest.approx(expected)
    assert lc.estimate(path, parents=0, seed=1).log10_p == pytest.approx(math.log10(p))


def test_count():
    counted = lc.count(ONE_RED.with_constraints(SAME), 0.01, device="listcolor.exact", seed=1)
    assert counted.estimate == brute_count(ONE_RED.with_constraints(SAME))
    lone = lc.Problem([], {"a": range(9)}, constraints=[lc.Constraint(["a"], lambda c: c > 6)])
    assert lc.count(lone, 0.01, presolve="components", seed=1).estimate == 2
    assert lc.minimize(lone, {c: c for c in range(9)}, presolve="components", seed=1).total == 7


def test_sampling_is_unbiased():
    problem = lc.Problem(nx.cycle_graph(7), 3).with_constraints(
        lc.AtMost(5, 0, dict(enumerate([1, 2, 3, 4, 3, 2, 1]))),
        lc.Constraint((5, 1, 3), lambda a, b, c: a + b != 2 * c),
    )
    start = lc.Layout(problem, "gates").start
    estimator = Estimator(start, even_weights(start), start.order, [], np.random.default_rng(0))
    for _ in range(4):
        estimator.add_particles()
    assert 10**estimator.log_p.value == pytest.approx(brute_count(problem) / 3**7, rel=0.03)


def test_seats_for_thirty_exams_on_the_default_device():
    rng = random.Random(0)
    graph = nx.gnp_random_graph(30, 0.15, seed=0)
    sizes = {v: rng.randint(10, 120) for v in graph}
    seats = math.ceil(1.2 * sum(sizes.values()) / 6)
    problem = lc.Problem(graph, 6, constraints=[lc.AtMost(seats, slot, sizes) for slot in range(6)])
    assert proper(problem, lc.solve(problem, seed=1).coloring)


@pytest.mark.parametrize("strategy", ["paper", "qubits", "gates", "clifford_t"])
def test_the_templates_and_their_gradient(strategy):
    problem = lc.Problem(["ab", "bc"], {"a": [0, 1, 2], "b": [1, 2], "c": [0, 2]}).with_constraints(
        lc.AtMost(1, 2), lc.Constraint(("c", "a"), operator.le)
    )
    layout = lc.Layout(problem, strategy)

    @qml.qnode(qml.device("lightning.qubit", wires=layout.wires))
    def circuit(weights):
        lc.ColoringGrover(layout, 1, {"a": weights})
        return lc.success(layout)

    def expected(weights):
        p = sum(weights[each["a"]] for each in solutions(problem)) / weights.sum() / 4
        return p * (3 - 4 * p) ** 2

    point = qml.numpy.array([1.0, 2.0, 4.0])
    assert circuit(point) == pytest.approx(expected(point))
    np.testing.assert_allclose(qml.grad(circuit)(point), qml.grad(expected)(point), atol=1e-10)
    search = lc.GroverSearch(problem, strategy=strategy)
    assert search.to_qasm(1).count("\ncx ") == search.resources(1).two_qubit_gates


def test_same_color_takes_about_the_cnots_of_an_edge():
    def cnots(problem):
        return lc.GroverSearch(problem, strategy="gates").resources(1).oracle.two_qubit_gates

    ring = lc.Problem(nx.cycle_graph(6), 4)
    with_an_edge = lc.Problem([*ring.graph.edges, (0, 3)], 4)
    with_same = ring.with_constraints(lc.Constraint((0, 3), operator.eq))
    assert cnots(with_same) - cnots(ring) <= 2 * (cnots(with_an_edge) - cnots(ring))


@pytest.mark.parametrize("seed", range(12))
def test_json_and_pickles_keep_them(seed):
    problem = constrained_problem(seed)
    problem.to_json("problem.json")
    for copy in (lc.read("problem.json"), pickle.loads(pickle.dumps(problem))):
        assert copy == problem
        assert hash(copy) == hash(problem)
        assert solutions(copy) == solutions(problem)
    result = lc.solve(problem, "listcolor.exact", seed)
    assert pickle.loads(pickle.dumps(result)).presolve.parts == result.presolve.parts


def test_only_a_problem_with_constraints_has_the_new_version():
    assert json.loads(C5.to_json())["version"] == 1
    assert json.loads(ONE_RED.to_json())["version"] == 2
    Path("old.json").write_text(ONE_RED.to_json().replace('"version": 2', '"version": 1'))
    with pytest.warns(UserWarning, match="left out"):
        assert lc.read("old.json") == C5


@pytest.mark.parametrize(
    "entry",
    [
        {"at_most": 1},
        {"at_most": -1, "color": 0},
        {"at_most": 1, "color": 9},
        {"at_most": 1, "color": 0, "sizes": [[0, 1], [0, 2]]},
        {"vertices": [0, 9], "allowed": []},
        {"vertices": [0, 1], "allowed": [[0, 9]]},
        {"vertices": [0, 1], "allowed": [[0]]},
    ],
)
def test_a_damaged_constraint_in_a_file_is_refused(entry):
    document = json.loads(ONE_RED.to_json()) | {"constraints": [entry]}
    Path("bad.json").write_text(json.dumps(document))
    with pytest.raises(lc.InputError):
        lc.read("bad.json")


def test_the_test_is_called_once_for_each_combination():
    calls = []
    problem = C5.with_constraints(lc.Constraint((0, 2), lambda *c: not calls.append(c)))
    lc.solve(problem.with_constraints(SAME), "listcolor.exact", 1)
    pickle.loads(pickle.dumps(problem))
    assert len(calls) == len(set(calls)) == 9


def test_a_stored_test_does_not_guess_at_new_colors():
    [stored] = pickle.loads(pickle.dumps(C5.with_constraints(SAME))).constraints
    with pytest.raises(lc.InputError, match="says nothing of the color 3"):
        lc.Problem(C5.graph, 4, constraints=[stored])


def test_a_journal_belongs_to_its_constraints():
    options = {
        "aws_session": FakeSession(),
        "max_cost": 99,
        "journal": "run.json",
        "presolve": False,
    }
    first, second = (
        K3.with_constraints(lc.Constraint((0, 1), t)) for t in (operator.lt, operator.gt)
    )
    assert proper(first, lc.solve(first, FORTE, 1, **options).coloring)
    with pytest.raises(lc.InputError, match="another problem"):
        lc.solve(second, FORTE, 1, **options)


def test_a_stored_result_is_checked_against_them():
    data = lc.solve(C5.with_constraints(SAME), "listcolor.exact", 1).to_dict()
    with pytest.raises(lc.InputError, match="another problem"):
        lc.Result.from_dict(data, C5.with_constraints(lc.Constraint((0, 2), operator.ne)))


def test_applications_keep_their_printing():
    plain = lc.applications.timetable({"s": ["art", "law"], "t": ["law", "math"]}, ["Mon", "Tue"])
    problem = plain.with_constraints(lc.AtMost(1, "Mon"))
    assert plain.constraints == ()
    assert "art, math" in problem.show(lc.solve(problem, seed=1).coloring).split("Tue")[1]
    assert type(pickle.loads(pickle.dumps(problem))) is type(plain)


@pytest.mark.parametrize("presolving", [True, False])
@pytest.mark.parametrize(
    ("constraint", "name"),
    [(lc.Constraint((0, 2), lambda a, b: False), "on 0, 2"), (lc.AtMost(0, 1), r"AtMost(0, 1)")],
)
def test_what_nothing_satisfies_is_infeasible_and_named(constraint, name, presolving):
    problem = lc.Problem(C5.graph, 3, fixed={4: 1}, constraints=[constraint])
    result = lc.solve(problem, presolve=presolving)
    assert result.status == "infeasible"
    assert name in result.message


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: lc.Constraint((0, 9), operator.eq), "9, which is not a vertex"),
        (lambda: lc.Constraint((0, 0), operator.eq), "twice"),
        (lambda: lc.Constraint("ab", operator.eq), "list or a tuple"),
        (lambda: lc.Constraint((0, 1), "=="), "must be a function"),
        (lambda: lc.Constraint((0, 1), lambda a, b: a / b > 1), r"ZeroDivision.*\(0, 0\)"),
        (lambda: lc.Constraint((0, 1), lambda a: True), "TypeError"),
        (lambda: lc.Constraint((0, 1), lambda a, b: None), "returned None"),
        (lambda: lc.AtMost(1, "red"), "in no list"),
        (lambda: lc.AtMost(1.5, 0), "whole number"),
        (lambda: lc.AtMost(1, 0, {9: 1}), "not a vertex"),
        (lambda: lc.AtMost(1, 0, {0: -1}), "size of 0"),
        (lambda: operator.eq, "must be lc.Constraint"),
    ],
)
def test_bad_constraints(make, cause):
    with pytest.raises(lc.InputError, match=cause):
        C5.with_constraints(make())


def test_limits_are_checked_before_the_test_is_called():
    problem = lc.Problem(nx.empty_graph(30), 9)
    with pytest.raises(lc.LimitError, match="65,536"):
        problem.with_constraints(lc.Constraint(range(30), pytest.fail))
    with pytest.raises(lc.LimitError, match="larger unit"):
        problem.with_constraints(lc.AtMost(5, 0, {0: 10**30}))


def test_what_cannot_honor_them_refuses(capsys):
    for call in (
        lambda p: lc.conflict_hamiltonian(lc.Layout(p)),
        lc.train_weights,
        lc.Problem.to_dataframe,
    ):
        with pytest.raises(lc.InputError, match="constraint"):
            call(ONE_RED)
    weights = lc.train_weights(ONE_RED, 1, objective="qnode", steps=8)
    search = lc.GroverSearch(ONE_RED, "listcolor.exact")
    assert search.success_probability(0, weights) > search.success_probability(0)
    ONE_RED.to_json("problem.json")
    assert main(["minimize", "problem.json"]) == 2
    assert "constraints" in capsys.readouterr().err
