import io

import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import pl_listcolor as lc
from tests.helpers import K3, LISTS, NO_COLORING, STRATEGIES, ideal, shared


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    figure.savefig(io.BytesIO())  # text is parsed only when it is drawn


def test_the_graph_shows_lists_and_choices_as_plain_text(ax):
    problem = lc.Problem([(r"$\bad{$", "b")], {r"$\bad{$": ["x", "y"], "b": ["x"]})
    assert lc.plot.graph(problem, lc.solve(problem).coloring, ax) is ax
    assert {"x [y]", "[x]", "b"} <= {text.get_text() for text in ax.texts}


@pytest.mark.parametrize(
    "problem",
    [lc.Problem([], 1), lc.Problem(nx.cycle_graph(80), 3), lc.applications.sudoku([[0] * 4] * 4)],
)
def test_other_graphs(ax, problem):
    lc.plot.graph(problem, lc.solve(problem, seed=0).coloring, ax)
    assert len(ax.lines) >= min(problem.graph.number_of_edges(), 10)


@pytest.mark.parametrize("problem", [K3, LISTS])
def test_the_histogram_accounts_for_every_shot(ax, problem):
    search = lc.GroverSearch(problem, seed=0)
    samples = [*search.sample(0, 399), None]
    lc.plot.histogram(problem, samples, search.distribution(0), ax)
    assert (
        sum(bar.get_height() for bar in ax.patches)
        == pytest.approx(1)
        == sum(ax.lines[0].get_ydata())
    )
    assert sum(bar.get_height() for bar in ax.patches if bar.get_hatch()) == pytest.approx(
        sum(map(problem.is_proper, samples)) / 400
    )


def test_success_against_iterations(ax):
    lc.plot.success(lc.GroverSearch(K3), 3, ax=ax)
    assert list(ax.lines[-1].get_ydata()) == pytest.approx([ideal(2 / 9, r) for r in range(4)])


def test_rounds(ax):
    result = lc.solve(NO_COLORING, "listcolor.exact", 0, False)
    assert list(lc.plot.rounds(result, ax).lines[0].get_ydata()) == [
        r.iterations for r in result.rounds
    ]


def test_two_searches_on_one_axes_look_different():
    ax = lc.plot.success(lc.GroverSearch(K3), 1)
    lc.plot.success(lc.GroverSearch(K3, "listcolor.exact"), 1, ax=ax)
    first, second = (line for line in ax.lines if line.get_linestyle() == "None")
    assert first.get_marker() != second.get_marker()
    assert first.get_color() != second.get_color()


def fills(ax):
    return {text.get_text(): to_hex(text.get_bbox_patch().get_facecolor()) for text in ax.texts}


def test_named_colors_a_palette_and_a_result(ax):
    result = lc.solve(
        lc.Problem(["ab", "bc"], ["Green", "red", 7], fixed={"a": "Green", "b": "red", "c": 7})
    )
    painted = fills(lc.plot.graph(result, ax=ax))
    assert [painted[v] for v in "abc"] == ["#008000", "#ff0000", lc.plot.PALETTE[0].lower()]
    for palette, expected in (
        ({7: "black"}, ["#008000", "#ff0000", "#000000"]),
        (["k", "w"], ["#000000", "#ffffff", "#000000"]),
    ):
        painted = fills(
            lc.plot.graph(result.presolve.problem, result, Figure().subplots(), palette=palette)
        )
        assert [painted[v] for v in "abc"] == expected
    with pytest.raises(lc.InputError, match="palette"):
        lc.plot.graph(result, ax=ax, palette=["no such color"])


def test_a_shared_list_is_shown_once_and_a_lone_vertex_squashes_nothing(ax):
    graph = nx.petersen_graph()
    graph.add_node("lone")
    lc.plot.graph(lc.Problem(graph, ["r", "g", "b"]), ax=ax)
    assert "r, g, b" in ax.get_title()
    assert len(ax.texts) == 11
    places = np.array([text.get_position() for text in ax.texts])
    assert (np.ptp(places[:10], axis=0) > 0.6 * np.ptp(places, axis=0)).all()


def test_long_colorings_are_counted_by_their_conflicts(ax):
    problem = lc.Problem(nx.cycle_graph(48), 3)
    samples = lc.GroverSearch(problem, "listcolor.exact", seed=0).sample(0, 300)
    lc.plot.histogram(problem, samples, ax=ax)
    mean = sum((bar.get_x() + bar.get_width() / 2) * bar.get_height() for bar in ax.patches)
    assert ax.get_xlabel() == "edges with a conflict"
    assert mean == pytest.approx(16, abs=0.7)


def test_success_over_very_many_iterations(ax):
    lc.plot.success(
        lc.GroverSearch(lc.Problem(nx.cycle_graph(90), 3), "listcolor.exact"), 120_000_000, ax=ax
    )
    assert len(ax.lines[-1].get_xdata()) == 60
    assert max(ax.lines[-1].get_ydata()) > 0.99


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_circuit_names_vertices_and_edges(ax, strategy):
    lc.plot.circuit(lc.GroverSearch(LISTS, strategy=strategy), 5, ax)
    texts = {text.get_text() for text in ax.texts}
    assert {"a  /2", "U(a)", "U†(e)", *(f"O({u},{v})" for u, v in LISTS.graph.edges)} <= texts
    assert "oracle and diffusion, × 5" in texts


def test_windows_and_the_descent(ax):
    problem = lc.Problem(nx.circular_ladder_graph(8), 3)
    best = lc.minimize(problem, {1: 1, 2: 3}, "lightning.qubit", 0, windows=True, max_wires=9)
    lc.plot.windows(best, ax)
    last = {v: number for number, window in enumerate(best.windows) for v in window.drawn}
    fills = {text.get_text(): text.get_bbox_patch().get_facecolor() for text in ax.texts}
    assert len({fills[str(v)] for v in last}) == len(set(last.values())) > 1
    totals = lc.plot.descent(best, ax.figure.add_subplot()).lines[0].get_ydata()
    assert list(totals) == sorted(totals, reverse=True)
    assert totals[-1] == best.total
    with pytest.raises(lc.InputError, match="no windows"):
        lc.plot.windows(lc.solve(K3))


def test_every_state_has_its_label_even_where_they_crowd():
    problem = lc.read(shared("instances/states48.gal"), 4)
    named = lc.Problem(nx.relabel_nodes(problem.graph, lambda v: f"State no. {v}"), 4)
    assert {text.get_text() for text in lc.plot.graph(named).texts} >= set(named.graph)


def test_a_long_circuit_is_broken_into_bands_and_keeps_its_type():
    ax = lc.plot.circuit(lc.GroverSearch(lc.example("petersen"), parents="all"))
    assert ax.figure.get_figwidth() <= 11
    assert min(text.get_size() for text in ax.texts) >= 9


def test_no_rounds_are_a_sentence_and_not_an_empty_box():
    ax = lc.plot.rounds(lc.solve(lc.example("australia")))
    assert not ax.axison
    assert "Presolve found it" in ax.texts[0].get_text()
