import io

import networkx as nx
import pytest
from matplotlib.figure import Figure

import pl_listcolor as lc
from tests.helpers import K3, LISTS, NO_COLORING, ideal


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
    "problem", [lc.Problem([], 1), lc.Problem(nx.cycle_graph(80), 3), lc.applications.sudoku([[0] * 4] * 4)]
)
def test_other_graphs(ax, problem):
    lc.plot.graph(problem, lc.solve(problem, seed=0).coloring, ax)
    assert len(ax.lines) >= min(problem.graph.number_of_edges(), 10)


@pytest.mark.parametrize("problem", [K3, LISTS])
def test_the_histogram_accounts_for_every_shot(ax, problem):
    search = lc.GroverSearch(problem, seed=0)
    samples = [*search.sample(0, 399), None]
    lc.plot.histogram(problem, samples, search.distribution(0), ax)
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(1) == sum(ax.lines[0].get_ydata())
    assert sum(bar.get_height() for bar in ax.patches if bar.get_hatch()) == pytest.approx(
        sum(map(problem.is_proper, samples)) / 400
    )


def test_success_against_iterations(ax):
    lc.plot.success(lc.GroverSearch(K3), 3, ax=ax)
    assert list(ax.lines[-1].get_ydata()) == pytest.approx([ideal(2 / 9, r) for r in range(4)])


def test_rounds(ax):
    result = lc.solve(NO_COLORING, "listcolor.exact", 0, False)
    assert list(lc.plot.rounds(result, ax).lines[0].get_ydata()) == [r.iterations for r in result.rounds]


def test_two_searches_on_one_axes_look_different():
    ax = lc.plot.success(lc.GroverSearch(K3), 1)
    lc.plot.success(lc.GroverSearch(K3, "listcolor.exact"), 1, ax=ax)
    first, second = (line for line in ax.lines if line.get_linestyle() == "None")
    assert first.get_marker() != second.get_marker() and first.get_color() != second.get_color()
