import random
from itertools import combinations, product

import pytest

import pl_listcolor as lc


def assert_marks_differences(reduction, list_u, list_v):
    widths = [(len(colors) - 1).bit_length() for colors in (list_u, list_v)]
    for (i, a), (j, b) in product(enumerate(list_u), enumerate(list_v)):
        bits = [
            code >> shift & 1
            for code, width in zip((i, j), widths, strict=True)
            for shift in range(width)[::-1]
        ]
        assert sum(
            all(bits[wire] == value for wire, value in gate) for gate in reduction.gates
        ) % 2 == (a != b)


@pytest.mark.parametrize(
    ("list_u", "list_v", "costs"),
    [
        ("012", "012", (4, 4, 4)),
        ("0123", "0123", (8, 8, 8)),
        ("123", "345", (5, 5, 3)),
        ("235", "247", (8, 6, 4)),
        ("1347", "2345", (13, 10, 8)),
        ("12367", "1456", (16, 11, 9)),
    ],
)
def test_the_cost_table(list_u, list_v, costs):
    ways = ({}, {"method": "minimal", "plain_x": False}, {"method": "minimal"})
    for way, cost in zip(ways, costs, strict=True):
        reduction = lc.oracle_reduction(list(list_u), list(list_v), **way)
        assert (reduction.cost, reduction.proved_minimal) == (cost, True)
        assert_marks_differences(reduction, list_u, list_v)


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("method", ["paper", "minimal", "direct"])
def test_random_lists(seed, method):
    rng = random.Random(seed)
    list_u, list_v = (rng.sample(range(7), rng.randint(1, 5)) for _ in range(2))
    assert_marks_differences(lc.oracle_reduction(list_u, list_v, method), list_u, list_v)


def test_another_cost_against_exhaustive_search():
    list_u, list_v = [1, 2, 3], [3, 1]
    states = [(i >> 1, i & 1, j) for i in range(3) for j in range(2)]
    wanted = [a != b for a in list_u for b in list_v]
    cubes = list(product((0, 1, None), repeat=3))
    best = min(
        sum(5 + sum(bit is not None for bit in cube) ** 2 for cube in chosen)
        for n in range(4)
        for chosen in combinations(cubes, n)
        if wanted
        == [
            sum(all(c in (None, x) for c, x in zip(cube, s, strict=True)) for cube in chosen) % 2
            for s in states
        ]
    )
    assert lc.oracle_reduction(list_u, list_v, "minimal", cost=lambda k: 5 + k**2).cost == best


def test_results_are_cached_by_overlap():
    assert lc.oracle_reduction([1, 2, 3], [3, 9]) is lc.oracle_reduction(
        ["x", "y", "z"], ["z", "w"]
    )


def test_long_lists_fall_back_and_say_so():
    list_u, list_v = list(range(64)), random.Random(0).sample(range(80), 64)
    reduction = lc.oracle_reduction(list_u, list_v)
    assert not reduction.proved_minimal
    assert_marks_differences(reduction, list_u, list_v)
