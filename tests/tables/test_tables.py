"""One table means the same as text, as a workbook, as JSON records and as a DataFrame."""

import csv
import io
import json
import math
import random
import warnings
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import pl_listcolor as lc
from pl_listcolor.cli import main
from tests.helpers import candidates, proper
from tests.inputs.test_detection import FAULTS, edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def as_csv(rows, name="table"):
    with open(name, "w", newline="") as file:
        csv.writer(file).writerows(rows)
    return name


def as_workbook(rows, name="table"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(name)
    return name


def as_json(rows, name="table"):
    Path(name).write_text(json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]))
    return name


def as_frame(rows, name=None):
    return pd.DataFrame(rows[1:], columns=rows[0]).sample(frac=1, random_state=1)


HOLDERS = pytest.mark.parametrize("held", [as_csv, as_workbook, as_json, as_frame])
PATH = "ant-bee bee-cat"
GRAPHS = {
    "edges": [["source", "target"], ["ant", "bee"], ["bee", "cat"]],
    "edges among other columns": [
        ["note", "to", "from"],
        ["x", "ant", "bee"],
        [None, "bee", "cat"],
    ],
    "edges under other words": [["exam_a", "exam_b"], ["ant", "bee"], ["bee", "cat"]],
    "neighbors": [["vertex", "neighbors"], ["ant", "bee"], ["bee", "ant; cat"], ["cat", None]],
    "a matrix in two orders": [
        ["name", "cat", "ant", "bee"],
        ["ant", 0, 0, 1],
        ["bee", 1, 1, 0],
        ["cat", None, 0, 1],
    ],
    "groups": [
        ["Student ID", "grade", "Course"],
        [1, "A", "ant"],
        [1, "B", "bee"],
        [2, "A", "bee"],
        [2, None, "cat"],
    ],
    "groups, members first": [
        ["exam", "pupil"],
        ["ant", "Al"],
        ["bee", "Al"],
        ["bee", "Bo"],
        ["cat", "Bo"],
    ],
    "groups in a grid": [["student", "ant", "bee", "cat"], ["Al", 1, 1, 0], ["Bo", 0, 1, 1]],
    "a group in each row": [
        ["student", "courses"],
        ["Al", "ant, bee"],
        ["Bo", "bee, cat"],
        ["Cy", "cat"],
    ],
    "members in several columns": [
        ["student", "course 1", "course 2"],
        ["Al", "ant", "bee"],
        ["Bo", "cat", "bee"],
        ["Cy", "cat", None],
    ],
}


@HOLDERS
@pytest.mark.parametrize("kind", GRAPHS)
def test_a_graph(kind, held):
    assert edges(lc.read(held(GRAPHS[kind]), 3)) == PATH


@HOLDERS
def test_columns_are_picked_by_name(held):
    rows = [
        [cell or None for cell in row]
        for row in csv.reader(io.StringIO((FAULTS / "borders.csv").read_text()))
    ]
    problem = lc.read(held(rows), 3, columns=("CODE", "border_code"))
    assert (len(problem.graph), edges(problem)) == (4, "AA-BB BB-CC")
    with pytest.raises(lc.InputError, match=r"no column 'kode'; the columns are .*'border_name'"):
        lc.read(held(rows), 3, columns=("kode", "name"))
    with pytest.raises(lc.InputError, match=r"which columns hold the graph. They are 'code'"):
        lc.read(held(rows), 3)


@HOLDERS
def test_columns_that_share_no_value_stay_edges_and_groups_are_offered(held):
    rows = [["Schüler", "Kurs"], [1, "ant"], [1, "bee"], [2, "bee"], [2, "cat"]]
    with pytest.warns(UserWarning) as caught:
        assert lc.read(held(rows), 3).graph.has_edge(1, "ant")
    assert any("format='groups'" in str(w.message) for w in caught)
    with warnings.catch_warnings(action="ignore"):
        assert edges(lc.read(held(rows), 3, "groups")) == PATH
        grid = [["who", "ant", "bee", "cat"], ["Al", "x", "x", None], ["Bo", None, "x", "x"]]
        assert edges(lc.read(held(grid), 3, "groups")) == PATH


@HOLDERS
@pytest.mark.parametrize(
    "rows",
    [
        [["vertex", "colors"], ["ant", "red"], ["bee", "red, blue"], ["cat", "blue"]],
        [["exam", "slot"], ["ant", "red"], ["bee", "red"], ["bee", "blue"], ["cat", "blue"]],
        [["exam", "red", "blue"], ["ant", 1, 0], ["bee", 1, 1], ["cat", None, 1]],
    ],
)
def test_lists(rows, held):
    lists = lc.read(as_csv(GRAPHS["edges"], "graph"), lists=held(rows)).lists
    assert {v: set(colors) for v, colors in lists.items()} == {
        "ant": {"red"},
        "bee": {"red", "blue"},
        "cat": {"blue"},
    }


@HOLDERS
@pytest.mark.parametrize(
    "rows",
    [
        [["exam", "Tue", "Mon"], ["Math", 1, 5], ["Art", 4, 2.5]],
        [["day", "Art", "Math"], ["Mon", 2.5, 5], ["Tue", 4, 1]],
        [
            ["Prüfung", "Tag", "Strafe"],
            ["Math", "Mon", 5],
            ["Math", "Tue", 1],
            ["Art", "Mon", 2.5],
            ["Art", "Tue", 4],
        ],
        [
            ["cost", "color", "vertex"],
            [5, "Mon", "Math"],
            [1, "Tue", "Math"],
            [2.5, "Mon", "Art"],
            [4, "Tue", "Art"],
        ],
    ],
)
def test_costs_long_or_wide(rows, held, capsys):
    if held is as_frame:
        result = lc.minimize(
            lc.Problem([("Math", "Art")], ["Mon", "Tue"]), held(rows), "listcolor.exact"
        ).to_dict()
    else:
        command = [
            "minimize",
            str(FAULTS / "cost_graph.csv"),
            "--costs",
            held(rows),
            "--device",
            "listcolor.exact",
        ]
        assert main([*command, "--json"]) == 0
        result = json.loads(capsys.readouterr().out)
    assert (result["total"], result["coloring"]) == (3.5, {"Math": "Tue", "Art": "Mon"})


def test_a_misspelt_vertex_among_costs(capsys):
    assert (
        main(
            [
                "minimize",
                str(FAULTS / "cost_graph.csv"),
                "--costs",
                str(FAULTS / "cost_misspelt.csv"),
            ]
        )
        == 2
    )
    assert "line 2: 'Maths' is not a vertex; is 'Math' meant?" in capsys.readouterr().err


@pytest.mark.parametrize(
    "name", [lambda v: v, lambda v: f"{v:02}", lambda v: (v, "x"), lambda v: f"# {v}, a"]
)
@pytest.mark.parametrize("seed", range(8))
def test_pandas_in_every_usual_shape_keeps_labels_exactly(seed, name):
    rng = random.Random(seed)
    graph = nx.relabel_nodes(
        nx.connected_watts_strogatz_graph(4 + seed % 4, 2 + seed % 2 * 2, 0.5, seed=seed), name
    )
    lists = {v: tuple(rng.sample(range(5), rng.randint(1, 3))) for v in graph}
    index = pd.Index(list(graph), tupleize_cols=False)
    square = pd.DataFrame(nx.to_numpy_array(graph), index, index).sample(frac=1, random_state=seed)
    shapes = [
        nx.to_pandas_edgelist(graph),
        pd.DataFrame(graph.edges, columns=["c1", "c2"]),
        pd.DataFrame(graph.edges),
        square,
        square > 0,
        pd.Series(list(graph.edges)),
    ]
    shapes.append(pd.Series([list(graph[v]) for v in graph], index.rename("vertex")))
    long = pd.DataFrame([(v, c) for v in graph for c in lists[v]], columns=["node", "color"])
    marks = pd.DataFrame([[c in lists[v] for c in range(5)] for v in graph], index)
    tables = [pd.Series(list(lists.values()), index), long, long.set_index("node")["color"], marks]
    for shape, table in zip(shapes, tables * 2, strict=False):
        problem = lc.Problem(shape, table)
        assert set(map(frozenset, problem.graph.edges)) == set(map(frozenset, graph.edges))
        assert {v: set(colors) for v, colors in problem.lists.items()} == {
            v: set(lists[v]) for v in graph
        }
    problem = lc.Problem(graph, lists)
    assert (
        lc.read(problem.to_dataframe())
        == problem
        == lc.Problem(problem.to_dataframe(), problem.to_dataframe())
    )


@pytest.mark.parametrize("vertices", [[0, 1, 2], ["a", "b", "c"]])
def test_costs_in_pandas(vertices):
    problem = lc.Problem(nx.path_graph(vertices), [0, 1])
    costs = dict(zip(vertices, [{0: 1, 1: 7}, {0: 2, 1: 3}, {0: 4, 1: 9}], strict=True))
    wide = pd.DataFrame.from_dict(costs, orient="index")
    for table in (
        wide,
        wide.iloc[::-1, ::-1],
        pd.DataFrame(costs),
        wide.stack(),
        wide.stack().reset_index(),
        pd.Series(costs),
    ):
        assert lc.minimize(problem, table, "listcolor.exact").total == 8
    assert lc.minimize(problem, pd.Series({1: 5, 0: 1}), "listcolor.exact").total == 7


def test_what_released_programs_passed_keeps_its_meaning():
    triangle = lc.Problem(nx.complete_graph(3), ["r", "g", "b"])
    pairs = [(0, 1), (0, 2), (1, 2)]
    for graph in (
        pd.Series(pairs),
        np.array(pairs),
        iter(pairs),
        pd.DataFrame(pairs).itertuples(index=False),
    ):
        assert lc.Problem(graph, pd.Series(["r", "g", "b"])) == triangle


class Columns:
    def __iter__(self):
        return iter(["c1", "c2"])


@pytest.mark.parametrize(
    ("graph", "lists", "cause"),
    [
        (Columns(), 2, "yields 'c1'"),
        (["ab"], Columns(), "lists must be"),
        (io.StringIO("ab"), 2, "lc.read"),
        ([("a", math.nan)], 2, "NaN"),
        ([("a", (1, pd.NA))], 2, "NaN"),
        (["ab"], {"a": [1, np.float32("nan")], "b": [1]}, "NaN"),
        (pd.DataFrame({"c1": [1, 2], "c2": [2, None]}), 2, "row 2.*NaN"),
        (pd.DataFrame({"source": ["a", None], "target": ["b", "a"]}), 2, "row 2.*NaN"),
        (pd.DataFrame({"student": ["a", None], "course": ["b", "c"]}), 2, "row 2.*NaN"),
        (["ab"], pd.Series({"a": [1, math.nan], "b": [1]}), "nan"),
        (["ab"], pd.Series({"a": [1], "z": [1]}), "'b' has no list"),
    ],
)
def test_what_is_refused(graph, lists, cause):
    with pytest.raises(lc.InputError, match=cause):
        lc.Problem(graph, lists)


def test_workbooks_with_several_sheets_a_stray_cell_or_damage():
    book = openpyxl.load_workbook(
        as_workbook([["Exams, spring"], [], *GRAPHS["edges"]], "book.xlsx")
    )
    book.create_sheet("Notes")["A1"] = "none"
    book.save("book.xlsx")
    with pytest.raises(lc.InputError, match="sheets 'Sheet', 'Notes'; pick one"):
        lc.read("book.xlsx", 3)
    assert edges(lc.read("book.xlsx", 3, pick=1)) == PATH
    Path("cut.xlsx").write_bytes(Path("book.xlsx").read_bytes()[:-300])
    with pytest.raises(lc.InputError, match="damaged or cut short"):
        lc.read("cut.xlsx", 3)
    book["Notes"]["XFD1048576"] = 1
    book.save("book.xlsx")
    with pytest.raises(lc.InputError, match="past the limit"):
        lc.read("book.xlsx", 3, pick=1)


def test_a_sudoku_in_a_workbook_or_a_string():
    grid = [[1, None, None, None], [None, None, 1, 2], [None, 1, None, None], [3, None, None, 1]]
    puzzle = lc.applications.sudoku(grid)
    assert lc.read(as_workbook(grid)) == puzzle == lc.applications.sudoku("1.....12.1..3..1")
    assert puzzle._repr_html_().count("<td") == 16
    assert "Colors: " in lc.solve(puzzle)._repr_html_()
    with pytest.raises(lc.InputError, match="the Sudoku"):
        lc.applications.sudoku("12345")


def test_a_timetable():
    rng = random.Random(0)
    taken = {
        student: rng.sample(["math", "art", "law", "music", "Latin 1", "Greek"], 2)
        for student in range(7)
    }
    pairs = [(student, course) for student, courses in taken.items() for course in courses]
    frame = pd.DataFrame(pairs, columns=["a", "b"]).assign(year=2)
    forms = [
        (taken, None),
        (pairs, None),
        (frame, ("a", "b")),
        (as_csv([("student", "course"), *pairs]), None),
    ]
    for enrolments, columns in forms:
        exams = lc.applications.timetable(enrolments, 4, columns=columns)
        assert set(map(frozenset, exams.graph.edges)) == set(map(frozenset, taken.values()))
    result = lc.solve(exams)
    assert all(course in str(result) for course in exams.lists)
    assert "slot  courses" in str(result)
    assert dict(result.to_dataframe()[["vertex", "color"]].to_numpy()) == result.coloring
    with pytest.raises(lc.InputError, match="past the limit"):
        lc.applications.timetable({"everybody": range(10_000)}, 4)


@pytest.mark.parametrize("grid", [None, 0.25])
@pytest.mark.parametrize("seed", range(5))
def test_float_costs_are_rounded_and_the_result_says_how_far_that_can_lead(seed, grid):
    rng, problem = (
        random.Random(seed),
        lc.Problem(combinations("abcd", 2) if seed else ["ab", "bc", "cd"], 4),
    )
    costs = {
        v: {c: rng.random() if seed else rng.choice([1 / 3, 0.1 * 3, 2 / 7]) for c in range(4)}
        for v in "abcd"
    }
    totals = [
        sum(costs[v][c] for v, c in each.items())
        for each in candidates(problem)
        if proper(problem, each)
    ]
    best = lc.minimize(
        problem, costs, "listcolor.exact", seed, cost_grid=grid, miss_probability=1e-6
    )
    assert best.total == pytest.approx(
        sum(costs[v][c] for v, c in best.coloring.items()), rel=1e-14
    )
    assert (
        best.lower_bound - 1e-12
        <= min(totals)
        <= best.total + 1e-12
        <= min(totals) + best.rounding + 2e-12
    )
    assert 0 < best.rounding < (1 if grid else 1e-3 if seed else 1e-12)
    assert "rounded" in best.message
    assert lc.Result.from_dict(best.to_dict(), problem).rounding == best.rounding


def test_a_grid_of_marks_under_a_title_and_beside_a_note():
    rows = [
        ["Rooms"],
        ["exam", "red", "blue", "green", "note"],
        ["ant", "x", "", "", "ok"],
        ["bee", "", "x", "x"],
    ]
    with pytest.warns(UserWarning, match="'note' was ignored"):
        lists = lc.read(as_csv(GRAPHS["edges"][:2], "graph"), lists=as_csv(rows)).lists
    assert lists == {"ant": ("red",), "bee": ("blue", "green")}
