"""A table that may have been misread says so, and its advice works when it is followed."""

import ast
import random
import re
import shlex
import warnings
from itertools import combinations
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import pl_listcolor as lc
from pl_listcolor.cli import main
from tests.inputs.test_detection import FAULTS, edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
OFFER = re.compile(
    r"format='([\w-]+)'(?:, columns=(\([^)]*\)))?\)? gives ([\d,]+) vert\w+ and ([\d,]+) edges?"
)
TABLES = sorted(path.name for path in FAULTS.iterdir() if path.suffix in (".csv", ".txt", ".xlsx"))


def heard(call, *arguments, **options):
    """Return the problem, or None, and all that the user is told."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            problem, said = call(*arguments, **options), []
        except lc.InputError as error:
            problem, said = None, [str(error)]
    return problem, "\n".join([*(str(each.message) for each in caught), *said])


def offers(text):
    for form, columns, vertices, count in OFFER.findall(text):
        options = {"format": form, "columns": ast.literal_eval(columns) if columns else None}
        yield options, (int(vertices.replace(",", "")), int(count.replace(",", "")))


def written(text, name="table.csv"):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize("call", [lc.read, lc.applications.timetable])
@pytest.mark.parametrize("name", TABLES)
def test_every_offer_gives_what_it_says_and_raises_no_doubt(name, call):
    _, said = heard(call, FAULTS / name, 3)
    assert said.count(" gives ") == len(list(offers(said))) or "gives no lists" in said
    for options, size in offers(said):
        problem, said_then = heard(call, FAULTS / name, 3, **options)
        assert (len(problem.graph), problem.graph.number_of_edges()) == size
        assert " tried: " not in said_then


@pytest.mark.parametrize(
    ("name", "cause", "right"),
    [
        (
            "class_and_subject.csv",
            "'class' and 'subject_id' could each",
            "algebra-botany algebra-civics botany-civics",
        ),
        (
            "courses_in_one_cell.csv",
            "'AL1 BO2' was read as one vertex",
            "AL1-BO2 AL1-DR4 BO2-CI3 BO2-DR4 CI3-DR4",
        ),
        ("three_columns.csv", "cannot tell which columns", "AL1-BO2 BO2-CI3"),
        ("courses_no_header.xlsx", "third column", "1-2 1-3 1-5 1-6 2-3 2-4 2-5 3-6 4-5 5-6"),
    ],
)
def test_the_cause_is_named_and_the_only_offer_is_right(name, cause, right):
    _, said = heard(lc.read, FAULTS / name, 3)
    assert cause in said
    [(options, _)] = offers(said)
    assert edges(lc.read(FAULTS / name, 3, **options)) == right


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("student_case.csv", "'S1' and 's1' differ only in letter case"),
        ("header_only.csv", "no rows below the header"),
        ("neighbors_with_distance.csv", "Vale - "),
        ("blank_means_same.txt", "cell is empty"),
        ("tiny.exam", "ITC 2007"),
        ("class_and_subject.csv", "none has two members"),
    ],
)
@pytest.mark.parametrize("form", [None, "groups"])
def test_the_user_hears_of_it_whatever_the_format(name, cause, form):
    _, said = heard(lc.read, FAULTS / name, 3, form)
    assert cause in said


def test_files_that_need_no_word():
    assert edges(lc.read(FAULTS / "course_then_students.csv", 3)) == "algebra-botany"
    assert edges(lc.read(FAULTS / "matrix_four_titles.csv", 3)) == "AL1-BO2 BO2-CI3"
    grid = "Spring report,,,\nstudent,art,law,math\nAda,x,x,\nBo,,x,x\n"
    assert edges(lc.read(written(grid), 3)) == "art-law law-math"
    titles = "".join(f"Note number {i} on the term\n" for i in range(25))
    text = (FAULTS / "matrix_four_titles.csv").read_text()
    assert edges(lc.read(written(titles + text), 3)) == "AL1-BO2 BO2-CI3"


def test_the_command_and_a_data_frame_get_offers_in_their_own_words(capsys):
    path = str(FAULTS / "three_columns.csv")
    assert main(["minimize", path]) == 2
    flags = re.search(r"tried: (.*) gives 3 vertices and 2 edges", capsys.readouterr().err)[1]
    assert main(["minimize", path, *shlex.split(flags)]) == 0
    assert "2 colors" in capsys.readouterr().out
    table = pd.read_csv(path)
    _, said = heard(lc.Problem, table, 3)
    call = re.search(r"tried: (.*) gives", said)[1]
    assert edges(eval(call, {"lc": lc, "table": table, "colors": 3})) == "AL1-BO2 BO2-CI3"


@pytest.mark.parametrize("seed", range(12))
def test_lists_in_cells_are_split_under_any_header_and_either_way_round(seed):
    rng = random.Random(seed)
    mark = rng.choice([" ", ";", ", ", " | "])
    courses = [f"C{i}" for i in range(6)]
    taken = {f"s{i}": rng.sample(courses, rng.randint(1, 3)) for i in range(9)}
    right = nx.Graph(pair for own in taken.values() for pair in combinations(own, 2))
    takers = {c: [s for s in taken if c in taken[s]] for c in courses}
    by_student = [f'{s},"{mark.join(own)}"' for s, own in taken.items()]
    by_course = [f'"{mark.join(own)}",{c}' for c, own in takers.items() if own]
    for rows in (by_student, by_course):
        path = written("\n".join(["who,what", *rows, ""]))
        problem = lc.read(path, 3, "groups", columns=("who", "what"))
        assert edges(problem) == edges(lc.Problem(right, 3))


def test_names_that_share_their_words_stay_whole():
    rows = [
        ("Lee, Ann", "Art History"),
        ("Lee, Ann", "North Dakota"),
        ("Ann, Lee", "History of Art"),
        ("Ann, Lee", "South Dakota"),
        ("Wu, Bo", "North Dakota"),
        ("Li, Cy", "North Carolina"),
    ]
    problem = lc.read(pd.DataFrame(rows, columns=["student", "course"]), 3)
    assert edges(problem) == "Art History-North Dakota History of Art-South Dakota"


def test_a_large_table_is_tried_on_a_sample_even_if_it_is_sorted_by_course():
    rng = random.Random(0)
    rows = sorted((f"P{c}", f"r{s}") for s in range(1500) for c in rng.sample(range(40), 3))
    path = written("code,year,reg\n" + "".join(f"{c},first,{s}\n" for c, s in rows))
    _, said = heard(lc.read, path, 3)
    assert "in a sample of the rows" in said
    assert next(offers(said))[0] == {"format": "groups", "columns": ("reg", "code")}


def test_like_warnings_come_once_with_a_count():
    rows = "".join(f"s{i},Art{i}\ns{i},ART{i}\n" for i in range(300))
    _, said = heard(lc.read, written("student,course\n" + rows), 3)
    assert said.count("letter case") == 1
    assert "299 more like it" in said


@pytest.mark.parametrize(
    "text", [",u,v\nu,0,1\nv,1,0\n", "\tu\tv\tw\nu\t0\t1\t0\nv\t1\t0\t0\nw\t0\t0\t0\n"]
)
def test_a_matrix_that_is_named_as_edges(text):
    with pytest.warns(UserWarning, match="holds an adjacency matrix"):
        assert edges(lc.read(written(text, "m.edges"), 3)) == "u-v"


@pytest.mark.parametrize(
    ("data", "kind"),
    [(b"%PDF-1.7\n", "PDF"), (b"PAR1\x15\0", "Parquet"), (b"c x\np cnf 1 1\n", "SAT")],
)
def test_other_kinds_of_file_are_named(data, kind):
    Path("file").write_bytes(data)
    with pytest.raises(lc.InputError, match=f"{kind}.*not read"):
        lc.read("file", 3)


def test_costs_from_a_path_and_under_headings_in_capitals():
    problem = lc.Problem([("algebra", "botany")], ["Mon", "Tue"])
    for costs in (FAULTS / "grid.csv", pd.read_csv(FAULTS / "grid_upper.csv")):
        assert lc.minimize(problem, costs, "listcolor.exact", 1).total == 2
    path = lc.read(FAULTS / "path.graph", lists=FAULTS / "path.list")
    with pytest.raises(lc.InputError, match="another problem"):
        lc.minimize(path, FAULTS / "path.cost")


def test_a_lone_number_in_a_data_frame_is_the_same_as_one_in_a_list():
    table = pd.DataFrame({"student": ["a", "b", "b"], "course": ["1;2", "2", "3"]})
    assert set(lc.read(table, 3).graph) == {1, 2, 3}


def test_the_sizes_of_a_toronto_set_get_no_offer_that_would_be_refused():
    sizes = written("0001 120\n# note\n0002 45\n0003 45\n", "exams.crs")
    for call in (lc.read, lc.applications.timetable):
        _, said = heard(call, sizes, 3)
        assert "course sizes" in said
        assert "format='toronto'" not in said


TAKEN = {"Ada": ["MA 105", "CS 101"], "Bo": ["CS 101", "PH 103"], "Cy": ["PH 103", "MA 102"]}
TAKEN |= {"Di": ["MA 102"]}
CLASHES = "CS 101-MA 105 CS 101-PH 103 MA 102-PH 103"


def as_rows(header, cells, joined):
    return pd.DataFrame([(name, joined(own)) for name, own in cells.items()], columns=header)


@pytest.mark.parametrize("joined", ["/".join, " + ".join, " & ".join, ", ".join, "\n".join, repr])
@pytest.mark.parametrize("header", [("student", "courses"), ("roll", "unit")])
def test_a_cell_of_members_is_split_at_its_own_mark_and_not_at_its_spaces(header, joined):
    assert edges(lc.applications.timetable(as_rows(header, TAKEN, joined), 3)) == CLASHES


@pytest.mark.parametrize("joined", ["/".join, " + ".join, ", ".join, repr])
def test_lists_in_a_graph_whose_edges_never_meet_are_doubted(joined):
    as_rows(("roll", "unit"), TAKEN, joined).to_csv("table.csv", index=False)
    _, said = heard(lc.read, "table.csv", 3)
    assert "looks like a list" in said
    options, _ = next(offers(said))
    assert edges(lc.read("table.csv", 3, **options)) == CLASHES


def test_a_mark_inside_a_name_parts_nothing():
    spaced = "student,courses\nAda,I/O C++\nBo,C++ art\nCy,art I/O\n"
    assert edges(lc.read(written(spaced), 3)) == "C++-I/O C++-art I/O-art"
    problem, said = heard(lc.read, written("student,courses\nAda,Art & Design\nBo,Law\n"), 3)
    assert set(problem.graph) == {"Art & Design", "Law"}
    assert "no edge" in said


@pytest.mark.parametrize("header", [("Course Code", "roll"), ("unit", "Student ID")])
def test_headings_that_suggest_the_other_order_raise_a_doubt(header):
    rows = [(course, name) for name, courses in TAKEN.items() for course in courses]
    frame = pd.DataFrame(rows, columns=header)
    _, said = heard(lc.applications.timetable, frame, 3)
    assert "the headings suggest that it holds the members" in said
    options, _ = next(offers(said))
    assert edges(lc.applications.timetable(frame, 3, **options)) == CLASHES


def test_groups_the_size_of_courses_raise_a_doubt_until_the_columns_are_named():
    rows = [(f"u{(n + step) % 5}", f"r{n}") for n in range(60) for step in (0, 1)]
    frame = pd.DataFrame(rows, columns=["unit", "roll"])
    _, said = heard(lc.applications.timetable, frame, 3)
    assert "gives each about 24 members" in said
    assert next(offers(said)) == ({"format": "groups", "columns": ("roll", "unit")}, (5, 5))
    assert len(lc.applications.timetable(frame, 3, columns=("unit", "roll")).graph) == 60


@pytest.mark.parametrize(
    "text",
    [
        "roll,unit1,unit2,unit3\nr1,A7,B7,\nr2,B7,C7,D7\nr3,A7,,\n",
        "roll,A7,B7,C7,D7\nr1,x,x,,\nr2,,x,x,x\nr3,x,,,\n",
        "roll,A7,B7,C7,D7\n11,1,1,0,0\n12,0,1,1,1\n13,1,0,0,0\n",
    ],
)
def test_members_in_many_columns_are_offered_whole(text):
    _, said = heard(lc.read, written(text), 3)
    [(options, _)] = offers(said)
    problem, _ = heard(lc.read, "table.csv", 3, **options)
    assert edges(problem) == "A7-B7 B7-C7 B7-D7 C7-D7"


def test_a_header_that_is_wider_than_the_first_row_is_no_title():
    text = "course,student1,student2,student3\nart,11,,\nlaw,11,12,13\nmath,12,14,\n"
    _, said = heard(lc.applications.timetable, written(text), 3)
    assert "'course', was taken for the groups" in said


def test_an_ambiguous_table_is_tried_as_groups_too():
    text = "roll\tunits\nAda\t104;106\nBo\t106\nCy\t103;101\nDi\t106\n"
    _, said = heard(lc.read, written(text), 3)
    options, _ = next(offers(said))
    assert edges(lc.read("table.csv", 3, **options)) == "101-103 104-106"


def test_a_grid_with_as_many_students_as_courses_is_no_matrix():
    text = "student,art,law,math\nAda,0,1,1\nBo,1,0,0\nCy,1,0,0\n"
    assert edges(lc.read(written(text), 3)) == "law-math"


@pytest.mark.parametrize("more", [0, 20])
def test_rows_of_words_above_rows_with_numbers_are_no_title(more):
    text = "roll,unit\nAda,art\nAda,law\nBo,law\nBo,101\n"
    text += "".join(f"s{number},101\n" for number in range(more))
    problem, _ = heard(lc.applications.timetable, written(text), 3)
    assert {frozenset(edge) for edge in problem.graph.edges} == {
        frozenset({"art", "law"}),
        frozenset({"law", 101}),
    }


def test_a_title_that_may_be_a_row_is_reported():
    _, said = heard(lc.read, written("a,b\nc,d\ne,1\nf,2\ng,1\n"), 3)
    assert "line 1: this line was taken for a title" in said


def test_enrolments_with_no_header_are_not_read_as_edges_in_silence():
    text = "".join(f"{100 + n},{(n + step) % 5}\n" for n in range(30) for step in (0, 1))
    _, said = heard(lc.read, written(text), 3)
    assert next(offers(said)) == ({"format": "groups", "columns": None}, (5, 5))
    assert len(lc.read("table.csv", 3, "edges").graph) == 35
    nx.write_edgelist(nx.complete_bipartite_graph(3, 40), "k.edges", data=False)
    assert len(lc.read("k.edges", 3).graph) == 43


@pytest.mark.parametrize("joined", [";".join, ", ".join])
@pytest.mark.parametrize("place", [1, 2])
def test_a_column_of_names_beside_the_lists_is_doubted(joined, place):
    table = as_rows(("roll", "units"), TAKEN, joined)
    table.insert(place, "family", ["Roy", "Sen", "Kim", "Fox"])
    _, said = heard(lc.applications.timetable, table, 3)
    assert "shares no value with the others" in said
    options, _ = next(offers(said))
    assert edges(lc.applications.timetable(table, 3, **options)) == CLASHES


@pytest.mark.parametrize("call", [lc.read, lc.applications.timetable])
def test_numbered_columns_beside_a_column_of_names_are_offered_whole(call):
    text = "year,roll,unit1,unit2,unit3,family\n1,r1,A7,B7,,Roy\n1,r2,B7,C7,D7,Sen\n2,r3,A7,,,Kim\n"
    _, said = heard(call, written(text), 3)
    options, _ = next(offers(said))
    assert options["columns"] == ("roll", "unit1", "unit2", "unit3")
    assert edges(call("table.csv", 3, **options)) == "A7-B7 B7-C7 B7-D7 C7-D7"


def test_groups_with_nothing_in_common_raise_no_doubt():
    assert edges(lc.read(written("g1,a,b\ng2,c,d\n"), 3, "groups")) == "a-b c-d"


def test_words_over_a_column_of_numbers_are_not_read_as_an_edge_in_silence():
    text = "Matrikel;Fächer\n1001;Analysis I, Algebra\n1002;Analysis I, Physik\n1003;Physik\n"
    _, said = heard(lc.read, written(text), 3)
    assert "One may name groups" in said
