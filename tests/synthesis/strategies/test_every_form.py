"""A quick share of `make check-circuits`, and exports too wide for a state vector."""

import networkx as nx
import pytest

import pl_listcolor as lc
from tests.every_form import check, check_seed, distance, expected
from tests.helpers import edges
from tests.sparse import SparseState, qasm_gates

STUCK_BY_A_FIXED_NEIGHBOR = nx.empty_graph(8)
STUCK_BY_A_FIXED_NEIGHBOR.add_edges_from(edges("01 03 04 05 06 13 14 15 16 24 25 26 36 37 45 67"))


@pytest.mark.sweep(4)
@pytest.mark.parametrize("seed", range(60))
def test_the_marks_equal_proper_on_every_drawing(seed):
    assert check_seed(seed)


def test_a_stuck_vertex_that_draws_its_fixed_neighbors_color():
    problem = lc.Problem(STUCK_BY_A_FIXED_NEIGHBOR, 4, fixed={0: 3, 2: 2})
    assert check(problem, {"parents": "all"}, {})
    search = lc.GroverSearch(problem, strategy="gates", parents="all", max_wires=20)
    assert search.success_probability(1) == pytest.approx(0.5)


@pytest.mark.parametrize("seed", range(4))
def test_wide_exports_on_a_sparse_state(seed):
    problem = lc.Problem(nx.gnm_random_graph(14, 48, seed=seed), 4, fixed={0: 3, 2: 2})
    search = lc.GroverSearch(problem, strategy="gates", parents="all")
    layout, phases = search.layout, [(0.7, -1.1), (2.0, 0.4)]
    qasm = search.to_qasm(lc.Amplification(2, phases), measure=False)
    found = SparseState(len(layout.wires)).run(qasm_gates(qasm)).by_coloring(layout)
    wanted = expected(layout, {}, {}, phases)
    overlap = sum(found[colors].conjugate() * amplitude for colors, amplitude in wanted.items())
    assert len(layout.wires) > 30
    assert distance({c: overlap * a for c, a in found.items()}, wanted) < 1e-8
