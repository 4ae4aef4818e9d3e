import contextlib
import gzip
import io
import json
import sys
import warnings
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import pl_listcolor as lc
from pl_listcolor.inputs import input_file
from tests.helpers import random_problem, shared

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
quick = settings(
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)

PATH = lc.Problem([(1, 2), (2, 3)], {1: [1, 2], 2: [2, 3], 3: [1]})
PUZZLE = [[1, 0, 0, 0], [0, 0, 1, 2], [0, 1, 0, 0], [3, 0, 0, 1]]


def read(content, name="input", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return lc.read(name, **options)


def written(problem, form):
    """Files written without the library, but for JSON."""
    edges, lists = (
        list(problem.graph.edges),
        {v: " ".join(map(str, c)) for v, c in problem.lists.items()},
    )
    if form == "dimacs":
        lines = [
            f"p edge {len(lists)} {len(edges)}",
            *(f"f {v} {c}" for v, c in lists.items()),
            *(f"e {u} {v}" for u, v in edges),
        ]
    elif form == "table":
        lines = [
            "vertex,colors,neighbors",
            *(f"{v},{c},{' '.join(map(str, problem.graph[v]))}" for v, c in lists.items()),
        ]
    elif form == "json":
        return problem.to_json()
    else:
        graph = nx.Graph(problem.graph)
        nx.set_node_attributes(graph, lists, "colors")
        lines = nx.generate_gml(graph) if form == "gml" else nx.generate_graphml(graph)
    return "\n".join(lines) + "\n"


FORMS = st.sampled_from(["dimacs", "table", "json", "gml", "graphml"])
SAVERS = [
    lambda text: text.encode(),
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.encode("utf-16-be"),
    lambda text: text.replace("\n", "\r").encode("cp1252"),
    lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    lambda text: gzip.compress(text.encode()),
]


@settings(quick, max_examples=200)
@given(st.integers(0, 999), FORMS, st.sampled_from(SAVERS))
def test_every_format_reads_back_however_it_was_saved(seed, form, save):
    problem = random_problem(seed, 6)
    assert read(save(written(problem, form))) == problem


@settings(quick, max_examples=400)
@given(
    FORMS,
    st.integers(0, 600),
    st.integers(0, 9),
    st.binary(max_size=5) | st.text('"[]{}<>,;\n 0-9.e', max_size=5).map(str.encode),
)
def test_damage_gives_a_problem_or_a_clear_error(form, place, cut, junk):
    content = written(PATH, form).encode()
    place %= len(content)
    with warnings.catch_warnings(action="ignore"):
        try:
            assert isinstance(read(content[:place] + junk + content[place + cut :]), lc.Problem)
        except lc.InputError as error:
            assert str(error).startswith("input")


@pytest.mark.parametrize("form", ["dimacs", "table", "json", "gml", "graphml"])
@pytest.mark.slow
def test_a_file_cut_short_is_never_silently_another_problem(form):
    problem = lc.Problem(nx.cycle_graph(range(1, 13)), {v: [1, 2, 10 + v] for v in range(1, 13)})
    text = written(problem, form)
    for length in range(len(text)):
        with contextlib.suppress(lc.InputError, UserWarning):
            assert read(text[:length]) == problem, text[:length]


@quick
@given(
    st.lists(
        st.recursive(
            st.text('ab<"\né') | st.integers(2) | st.floats(0.1, 0.9),
            lambda x: st.tuples(x, x),
            max_leaves=3,
        ),
        min_size=2,
        unique=True,
    )
)
def test_json_keeps_labels_exactly(labels):
    problem = lc.Problem(nx.path_graph(labels), dict.fromkeys(labels, labels))
    problem.to_json("out.json")
    with warnings.catch_warnings(action="ignore"):
        assert lc.read("out.json") == problem


def test_a_stored_version_1_problem_opens():
    stored = """{"format": "pl-listcolor-problem", "version": 1, "edges": [[1, 2], [2, 3]],
      "vertices": [{"id": 1, "colors": [1, 2]}, {"id": 2, "colors": [2, 3]},
      {"id": 3, "colors": [1]}]}"""
    assert read(stored) == PATH


@pytest.mark.parametrize(
    "text",
    [
        "My graph\nP COL 3 2\nE 1 2\n e\t2  3 \ne 2 1\nF 1 1.0 2\nf 2 2 3\nf 3 01\n",
        "Radios, spring\n\n Vertex ; COLOURS ;Neighbours;;\n;;\n1;1,2;2\n 2.0 ;2|3; 1 3\n3;1.0;\n",
        'sep=,\nnote,node,neighbors,colors\nx,1,2,"[1, 2]"\ny,2,,"2,3"\nz,3,2,1\n',
        "vertex\tcolor 1\tcolor 2\tneighbor 1\n1\t1\t2\t2\n2\t2\t3\t3\n3\t1\t\t\n",
        (
            'GRAPH [\n NODE [ ID 1 colors 1 colors 2 ] node [ id 2 Colors "2,3" ] node [ id 3'
            " colors 1 ]\n edge [ source 1 target 2 ] edge [ source 1 target 2 ] edge [ source 3 "
            "target 2 ] ]"
        ),
    ],
)
def test_files_as_people_type_them(text):
    assert read(text) == PATH


@pytest.mark.parametrize(
    "edges", ["source,target,weight\n1,2,7\n2,3,7\n", "1 2\n2 3\n", "From;To\n1;2\n3;2\n"]
)
@pytest.mark.parametrize(
    "lists",
    [
        "vertex,colors\n1,1 2\n2,2 3\n3,1\n",
        "1,1,2\n2,2,3\n3,1\n",
        "id,color\n1,1\n1,2\n2,2\n2,3\n3,1\n",
    ],
)
def test_edges_with_a_file_of_lists(edges, lists):
    Path("lists.csv").write_text(lists)
    assert read(edges, lists="lists.csv") == PATH


def test_code_pages():
    text = "vertex,colors,neighbors\nZoë,rot grün,New York\nNew York,rot,\n"
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read(text.encode("cp1252")) == read(text)
    assert (
        "Жук"
        in read("source,target\nЖук,Кот\n".encode("cp1251"), colors=2, encoding="cp1251").lists
    )


def test_standard_input(monkeypatch):
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(written(PATH, "dimacs").encode())))
    )
    assert lc.read("-") == PATH


def test_dimacs_conventions():
    assert list(read("p edge 2 1\ne 0 1\n", colors=2).lists.items()) == [(0, (1, 2)), (1, (1, 2))]
    assert read("p edge 2 1\ne 1 2\nf 1 0\n", colors=2).lists[2] == (0, 1)
    assert read("p edge 2 1\ne 1 2\nf 1\nf 2 1\n").lists[1] == ()
    with pytest.warns(UserWarning, match="count each twice"):
        assert read("p edge 3 4\ne 1 2\ne 2 3\n", colors=2).graph.number_of_edges() == 2


@pytest.mark.parametrize(
    "text",
    [
        "1.....12.1..3..1",
        "Puzzle of the day\n1 0 | 0 0\n0 0 | 1 2\n----+----\n0 1 | 0 0\n3 0 | 0 1\n",
        "+--+--+\n|1_|__|\n|__|12|\n+--+--+\n|_1|__|\n|3_|_1|\n+--+--+",
        "1,,,\n,,1,2\n,1,,\n3,,,1.0\n",
    ],
)
def test_sudoku(text):
    assert read(text) == lc.applications.sudoku(PUZZLE)


def test_large_sudoku_in_letters_or_numbers():
    letters = "123456789abcdefG\n" + ("." * 16 + "\n") * 15
    numbers = " ".join(map(str, range(1, 17))) + "\n" + ("0 " * 16 + "\n") * 15
    assert read(letters) == read(numbers)
    assert read(letters).lists[1, 16] == (16,)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.col", "p edge 1000000000000 1\n", "line 1.*past the limit"),
        ("a.col", "p edge 2 1000000000000\n", "line 1.*past the limit"),
        ("a.col", "p edge 2 1\ne 1 3\n", "line 2.*out of range"),
        ("a.col", "p edge 2 1\ne 1 x\n", "line 2.*'x'"),
        ("a.col", "p edge 3 3\ne 1 2\n", "cut short"),
        ("a.col", "e 1 2\n", "line 1.*problem line"),
        ("a.col", "p edge 2 1\ne 1 2\nf 1 1\nf 1 2\n", "line 4.*different list"),
        ("a.col", "p edge 2 1\ne 1 2\nf 1 red\n", "name them"),
        ("a.col", "", "empty"),
        ("a.col.gz", gzip.compress(b"p edge 2 1\ne 1 2\n", mtime=0)[:-6], "cut short"),
        ("a.json", "[" * 10**5, "nesting"),
        ("a.gml", "graph [" + "a [" * 10**5, "nesting"),
        ("a.graphml", "<graphml>" + "<a>" * 10**5, "nesting"),
        ("a.graphml", '<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entity"),
        ("a.json", json.dumps({"version": 3, "vertices": [], "edges": []}), "version"),
        ("a.csv", "vertex,colors,neighbors\na,Red,b\nb,red,a\n", "letter case"),
        ("a.csv", "vertex,colors,neighbors\na,1,2,b\n", "line 2.*quotes"),
        ("a.csv", "left,right\n1,2\n", "or edges under a header"),
        ("a.xlsx", b"PK\x03\x04\x14\x00\x06\x00\x08\x01!\x01\x02\x03", "not a workbook"),
        ("a.sudoku", "12345678.\n" * 4, "cut short"),
        ("a.sudoku", "1...\n..7.\n....\n....\n", "line 2.*'7'"),
        ("a.txt", "Dear reader, this is a letter.", "cannot tell the format"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_files_name_the_file_the_line_and_the_cause(name, text, cause):
    with pytest.raises(lc.InputError, match=f"^{name}.*{cause}"):
        read(text, name, colors=None if "sudoku" in name else 3)


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(input_file, "MAX_BYTES", 2**20)
    with pytest.raises(lc.InputError, match="limit of 1 MiB"):
        read(gzip.compress(b" " * 2**22))


def test_the_public_files():
    def public(name, colors=None):
        return lc.read(shared(f"instances/{name}"), colors)

    assert public("myciel3.col", 4) == public("myciel3.col.b", 4)
    assert public("queen5_5.col", 5).graph.number_of_edges() == 160
    assert (
        sorted(map(len, public("qwhopt.order5.holes10.1.col", 5).lists.values()))
        == [1] * 15 + [5] * 10
    )
    with pytest.warns(UserWarning, match="self-loop at vertex 95"):
        assert len(public("homer.col", 13).graph) == 561
    for name, cause in [
        ("GEOM20.col", "bandwidth"),
        ("R50_1g.col", "multicoloring"),
        ("myciel3.col", "number of colors"),
    ]:
        with pytest.raises(lc.InputError, match=cause):
            public(name)
    with pytest.raises(lc.InputError, match="cut short"):
        read(shared("instances/myciel3.col.b").read_bytes()[:-1], colors=4)


def test_numbers_as_spreadsheets_write_them():
    problem = read("source,target\n1E+00,2\n１,1.0E+01\n", colors=2)
    assert sorted(problem.graph.edges) == [(1, 2), (1, 10)]
    assert list(read("source,target\n2E5,1e3\n", colors=2).graph) == ["2E5", "1e3"]
    with pytest.warns(UserWarning, match="numbers but for '#N/A'"):
        read("source,target\n1,2\n2,#N/A\n", colors=2)
