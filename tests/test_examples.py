import networkx as nx
import pytest

import pl_listcolor as lc
from benchmarks.problems import us_states
from tests.helpers import ROOT, shared


@pytest.mark.parametrize("file", ["triangle.col", "demo.col", "puzzle.sudoku"])
def test_the_examples_equal_the_starters_files(file):
    name = "sudoku" if file.endswith("sudoku") else file.removesuffix(".col")
    assert lc.example(name) == lc.read(ROOT / "templates" / file)


def test_the_us_map_is_the_public_one_less_the_two_pairs_that_meet_in_a_point():
    shared("instances/states48.gal")
    ours = nx.Graph(lc.example("us-states").graph)
    assert nx.is_planar(ours)
    assert ours.number_of_edges() == 105
    ours.add_edges_from([("AZ", "CO"), ("NM", "UT")])
    assert nx.is_isomorphic(ours, us_states().graph)


def test_an_unknown_name_lists_the_examples():
    with pytest.raises(lc.InputError, match="australia"):
        lc.example("atlantis")
