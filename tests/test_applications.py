import math
import pickle
import random
from itertools import combinations

import pytest

import pl_listcolor as lc
from tests.helpers import brute_count

apps = lc.applications


def edge_set(problem):
    return set(map(frozenset, problem.graph.edges))


def test_there_are_288_sudokus_of_side_four():
    empty = apps.sudoku([[0] * 4] * 4)
    assert lc.GroverSearch(empty, "listcolor.exact").success_probability(
        0
    ) * empty.size == pytest.approx(288)
    assert empty.show().splitlines()[1:3] == [". . | . .", "----+----"]


@pytest.mark.parametrize(("side", "peers"), [(6, 12), (9, 20), (16, 39)])
def test_each_cell_sees_its_row_column_and_box(side, peers):
    assert {degree for _, degree in apps.sudoku([[None] * side] * side).graph.degree} == {peers}


def test_radios_in_range_interfere():
    rng = random.Random(0)
    places = {f"r{i}": (rng.random(), rng.random()) for i in range(30)}
    network = apps.radio_channels(places, 0.2, range(9))
    assert edge_set(network) == {
        frozenset(p) for p in combinations(places, 2) if math.dist(*map(places.get, p)) <= 0.2
    }
    assert "channel" in str(lc.solve(network))
    assert pickle.loads(pickle.dumps(network)).graph.nodes["r0"]["pos"] == places["r0"]


def test_variables_that_are_live_together_conflict():
    rng = random.Random(0)
    live = {
        i: [(start, start + rng.randint(1, 5)) for start in rng.sample(range(40), 2)]
        for i in range(15)
    }
    moments = {v: {t for span in spans for t in range(*span)} for v, spans in live.items()}
    allocation = apps.register_allocation(live, range(15))
    assert edge_set(allocation) == {
        frozenset((u, v)) for u, v in combinations(live, 2) if moments[u] & moments[v]
    }


def test_register_classes_and_fixed_registers():
    banks = {"int": ["r0", "r1"], "float": ["f0"]}
    allocation = apps.register_allocation(
        dict.fromkeys("ijx", (0, 2)), banks, {"i": "int", "x": "float"}, {"i": "r1"}
    )
    assert brute_count(allocation) == 1
    assert lc.solve(allocation).coloring == {"i": "r1", "j": "r0", "x": "f0"}


def test_refusals():
    for call, cause in [
        (lambda: apps.sudoku([[0] * 5] * 5), "square grid"),
        (lambda: apps.sudoku([[9] * 4] * 4), "row 1, column 1"),
        (lambda: apps.radio_channels({"a": (0, 0), "b": (1,)}, 1, [1]), "'b'"),
        (lambda: apps.radio_channels({"a": (0, 0)}, 1, {}), "'a' has no list"),
        (lambda: apps.register_allocation({"x": (3, 1)}, ["r"]), "'x'"),
        (lambda: apps.register_allocation({"x": (0, 1)}, ["r"], fixed={"x": "q"}), "'q'"),
        (lambda: apps.register_allocation({"x": (0, 1)}, ["r"], {"x": "vector"}), "'vector'"),
        (lambda: apps.register_allocation({"x": (0, 1)}, ["r"]).show(None), "no proper coloring"),
    ]:
        with pytest.raises(lc.InputError, match=cause):
            call()
