"""Enrolments in the shapes that people keep are read rightly, or the user hears why not."""

import random
from itertools import combinations

import pandas as pd
import pytest

import pl_listcolor as lc
from tests.tables.test_doubts import heard, offers

COURSES = ["art", "biology", "civics", "drama", "ethics", "French", "Greek", "history"]
timetable = lc.applications.timetable


@pytest.fixture(params=range(2))
def taken(request):
    rng = random.Random(request.param)
    return {f"s{number}": rng.sample(COURSES, rng.randint(2, 4)) for number in range(70)}


def clashes(taken):
    return {frozenset(pair) for own in taken.values() for pair in combinations(own, 2)}


def found(problem):
    return {frozenset(edge) for edge in problem.graph.edges}


def in_columns(taken, headings=("unit 1", "unit 2", "unit 3", "unit 4"), filler=None):
    rows = [[name, *(own + [filler] * 2)[:4]] for name, own in taken.items()]
    return pd.DataFrame(rows, columns=["roll", *headings])


def as_grid(taken, yes="x", no=None):
    rows = [[name, *(yes if c in own else no for c in COURSES)] for name, own in taken.items()]
    return pd.DataFrame(rows, columns=["roll", *COURSES])


def as_pairs(taken):
    rows = [(name, course) for name, own in taken.items() for course in own]
    return pd.DataFrame(rows, columns=["roll", "unit"])


def with_names(table):
    table.insert(1, "family", [f"Name{chr(200 + row)}" for row in range(len(table))])
    return table


def saved(table):
    table.to_csv("table.csv", index=False)
    return "table.csv"


@pytest.mark.parametrize("shape", [in_columns, as_grid, as_pairs])
def test_the_plain_shapes_raise_no_doubt(taken, shape):
    problem, said = heard(timetable, shape(taken), 3)
    assert (found(problem), said) == (clashes(taken), "")


@pytest.mark.parametrize("filler", ["-", "NIL", "n/a", 0, "free"])
def test_a_filler_is_not_taken_for_a_course_in_silence(taken, filler):
    _, said = heard(timetable, in_columns(taken, filler=filler), 3)
    assert f"'{filler}' was read as a member" in said


def test_a_ditto_mark_is_not_taken_for_a_student_in_silence(taken):
    table = as_pairs(taken)
    table.loc[table["roll"].duplicated(), "roll"] = '"'
    assert "write the names out" in heard(timetable, table, 3)[1]


@pytest.mark.parametrize("call", [lc.read, timetable])
@pytest.mark.parametrize(
    "shape",
    [
        lambda taken: with_names(as_grid(taken)),
        lambda taken: with_names(as_grid(taken, 1, 0)),
        lambda taken: with_names(in_columns(taken, ["unit A", "unit B", "unit C", "unit D"])),
        lambda taken: in_columns(taken, ["1st unit", "2nd unit", "3rd unit", "4th unit"]),
    ],
)
def test_the_first_offer_takes_all_columns_of_members(taken, shape, call):
    path = saved(shape(taken))
    options, _ = next(offers(heard(call, path, 3)[1]))
    problem, said = heard(call, path, 3, **options)
    assert (found(problem), said) == (clashes(taken), "")


@pytest.mark.parametrize("call", [lc.read, timetable])
def test_a_row_of_totals_under_a_grid_is_named(taken, call):
    table = as_grid(taken, 1, 0)
    table.loc[len(table)] = ["total", *table[COURSES].sum()]
    assert "line 72: this is nearly a grid of marks" in heard(call, saved(table), 3)[1]


def test_a_grid_of_grades_is_doubted_and_the_advice_works(taken):
    rng = random.Random(0)
    table = as_grid(taken)
    grades = table.map(lambda cell: rng.randint(40, 99) if cell == "x" else cell)
    assert "put an x in each filled cell" in heard(timetable, saved(grades), 3)[1]
    assert found(timetable(saved(table), 3)) == clashes(taken)


@pytest.mark.parametrize("corner", ["course", "unit"])
def test_a_grid_with_a_row_for_each_course_is_doubted_and_the_advice_works(taken, corner):
    table = as_grid(taken).set_index("roll").T.reset_index(names=corner)
    assert "transpose the grid" in heard(timetable, table, 3)[1]
    problem, said = heard(timetable, table.rename(columns={corner: "group"}), 3)
    assert (set(problem.graph), said) == (set(taken), "")


def test_a_first_column_of_courses_is_doubted_under_a_header_too(taken):
    path = saved(in_columns(taken).drop(columns="roll"))
    assert "holds members too" in heard(timetable, path, 3)[1]


def test_a_header_that_comes_again_is_doubted(taken):
    table = as_pairs(taken)
    table.loc[len(table)] = table.columns
    for source in (table, saved(table)):
        assert "it may be a header" in heard(timetable, source, 3)[1]


def test_two_of_three_alike_columns_are_still_offered_as_edges():
    legs = ["ABC", "BCD", "CDA", "DAB"]
    table = pd.DataFrame([[f"r{n}", *leg] for n, leg in enumerate(legs)], columns=[*"wxyz"])
    offered = [options for options, _ in offers(heard(lc.read, saved(table), 3)[1])]
    assert {"format": "edges", "columns": ("x", "y")} in offered


def test_two_columns_of_a_wide_grid_are_not_offered_as_edges():
    rows = [[f"r{n}", f"Name{n}", *(int((n + c) % 7 == 0) for c in range(50))] for n in range(9)]
    table = pd.DataFrame(rows, columns=["roll", "family", *(f"C{100 + c}" for c in range(50))])
    _, said = heard(lc.read, saved(table), 3)
    assert "'Name0' under 'family' is no mark" in said
    assert not list(offers(said))


def test_small_courses_in_the_first_column_are_doubted(taken):
    table = as_pairs(dict(list(taken.items())[:25]))
    _, said = heard(timetable, table[["unit", "roll"]], 3)
    assert "fewer groups than members (8 and 25)" in said
    assert next(offers(said))[0] == {"format": "groups", "columns": ("roll", "unit")}
