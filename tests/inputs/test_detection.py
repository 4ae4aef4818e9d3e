"""Files as people keep them: read rightly, or reported as ambiguous, and never as another graph."""

import csv
import io
import json
import random
import re
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import pl_listcolor as lc
from tests.formats.test_formats import SAVERS, quick, read

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FAULTS = Path(__file__).with_name("faults")


def edges(problem):
    return " ".join(sorted("-".join(sorted(map(str, edge))) for edge in problem.graph.edges))


@pytest.mark.parametrize(
    ("name", "vertices", "expected", "warning"),
    [
        ("neighbor-rows.csv", 3, "a-b a-c b-c", None),
        ("unknown-header.csv", 3, "Art-Bio Bio-Math", None),
        ("count-line.txt", 4, "0-1 1-2 2-3", None),
        ("matrix4.txt", 4, "0-1 0-2 1-3 2-3", None),
        ("matrix4.csv", 4, "0-1 0-2 1-3 2-3", None),
        ("matrix3.txt", 3, "0-1 0-2 1-2", None),
        ("comment.txt", 3, "1-2 2-3", None),
        ("percent.edges", 3, "1-2 2-3", None),
        ("networkx-default.edgelist", 3, "1-2 2-3", None),
        ("weighted-edges.txt", 3, "1-2 1-3 2-3", "third column"),
        ("triangle.adjlist", 3, "1-2 1-3 2-3", None),
        ("edge.dot", 2, "a-b", None),
        ("pair.graph", 2, "0-1", None),
        ("doubled-header.col.b", 3, "1-2", None),
        ("length-off-by-one.col.b", 2, "1-2", "one too large"),
        ("count-line-or-triangle.txt", 3, "1-2 1-3 2-3", "format='edges-counted'"),
        ("matrix_rows_reordered.csv", 5, "A-B B-C C-D D-E", None),
        ("clash_counts.txt", 3, "0-1 1-2", "every entry"),
        ("enrolment.csv", 3, "ART-LAW ART-MATH LAW-MATH", None),
        ("records.json", 3, "AA-BB BB-CC", None),
        ("grid.gal", 6, "1-2 1-4 2-3 2-5 3-6 4-5 5-6", None),
        ("path.gexf", 3, "a-b b-c", None),
        ("prefixed.xml", 2, "a-b", None),
        ("padded_value.graphml", 2, "a-b", None),
        ("mixed.graphml", 2, "a-b", None),
        ("inf.gml", 2, "1-2", None),
        ("partition_first.paj", 3, "a-b b-c", None),
        ("relations.net", 3, "a-b b-c", None),
        ("two_mode.net", 4, "a-x b-x b-y", None),
        ("weighted.graph", 3, "1-2 2-3", None),
        ("hash_ended.gra", 4, "0-1 0-2 1-2 2-3", None),
    ],
)
def test_files_that_read_with_or_without_their_name(name, vertices, expected, warning):
    for shown in (name, "input"):
        with warnings.catch_warnings(record=True, action="always") as caught:
            problem = read((FAULTS / name).read_bytes(), shown, colors=3)
        assert (len(problem.graph), edges(problem)) == (vertices, expected)
        assert [warning in str(w.message) for w in caught] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("matrix_na.csv", "line 3: this is nearly an adjacency matrix, but 'n/a'"),
        ("borders.csv", "'code', 'name', 'border_code', 'border_name'; name two with columns"),
        ("enrolments.crs", "course sizes from a Toronto"),
        ("pair.list", "these are the lists"),
        ("two-puzzles.txt", "2 Sudokus.*pick=N"),
        ("puzzles-and-solutions.csv", "2 Sudokus.*pick=N"),
    ],
)
def test_files_that_need_a_word(name, message):
    for shown in (name, "input"):
        with pytest.raises(lc.InputError, match=message):
            read((FAULTS / name).read_bytes(), shown)


@pytest.mark.parametrize(
    ("text", "expected", "other"),
    [
        ("alpha,omega\nmath,bio\nbio,art\n", "alpha-omega art-bio bio-math", "edges-header"),
        ("4 2\n1 2\n3 4\n", "1-2 2-4 3-4", "edges-counted"),
    ],
)
def test_what_the_first_release_read_as_edges_still_is_with_a_warning(text, expected, other):
    with pytest.warns(UserWarning, match=f"may instead be .*format='{other}'"):
        assert edges(read(text, colors=3)) == expected


def test_the_words_work():
    unclear = FAULTS / "count-line-or-triangle.txt"
    assert [edges(lc.read(unclear, 3, form)) for form in ("edges", "edges-counted")] == [
        "1-2 1-3 2-3",
        "1-2 1-3",
    ]
    assert (
        sum(len(colors) == 1 for colors in lc.read(FAULTS / "wide_blanks.txt").lists.values()) == 8
    )
    assert (
        edges(read("0001 0002 0003\n0003 0004\n", "enrolments.stu", colors=3)) == "1-2 1-3 2-3 3-4"
    )
    assert lc.read(FAULTS / "two-puzzles.txt", pick=2).lists[1, 3] == (3,)
    assert lc.read(FAULTS / "puzzles-and-solutions.csv", pick=2).size == 9**80
    assert lc.read(FAULTS / "pair.graph", lists=FAULTS / "pair.list") == lc.Problem(
        [(0, 1)], {0: [0, 1], 1: [1, 2]}
    )
    assert edges(read("A_\nBw\n:Fa@x^\n", colors=3, pick=2)) == "0-1 0-2 1-2"
    assert read("Grid 01\n1000\n0000\n0000\n0000\nGrid 02\n0200\n0000\n0000\n0000\n", pick=2).lists[
        1, 2
    ] == (2,)


def to_text(write, *arguments, **options):
    buffer = io.BytesIO()
    (
        write(*arguments[:-1], buffer, **options)
        if arguments[-1] is None
        else write(buffer, *arguments, **options)
    )
    return buffer.getvalue().decode()


def labelled_matrix(graph):
    rows = (
        [v, *map(int, row)]
        for v, row in zip(graph, nx.to_numpy_array(graph, weight=None), strict=True)
    )
    return "\n".join(",".join(map(str, row)) for row in (["", *graph], *rows)) + "\n"


def by_position(graph):
    place = {v: i for i, v in enumerate(graph)}
    links = [{"source": place[u], "target": place[v]} for u, v in graph.edges]
    return json.dumps({"nodes": [{"name": v} for v in graph], "links": links}, indent=1)


LABELLED = {
    "edgelist": lambda g: to_text(nx.write_edgelist, g, None),
    "bare edgelist": lambda g: to_text(nx.write_edgelist, g, None, data=False),
    "comma edgelist": lambda g: to_text(nx.write_edgelist, g, None, delimiter=","),
    "weighted edgelist": lambda g: to_text(nx.write_weighted_edgelist, g, None),
    "adjlist": lambda g: to_text(nx.write_adjlist, g, None),
    "both directions": lambda g: "".join(f"{v}: {', '.join(map(str, g[v]))}\n" for v in g),
    "labelled matrix": labelled_matrix,
    "node-link": lambda g: json.dumps(nx.node_link_data(g, edges="links"), indent=1),
    "d3": by_position,
    "dot": lambda g: nx.nx_pydot.to_pydot(g).to_string(),
    "gexf": lambda g: to_text(nx.write_gexf, g, None),
    "pajek": lambda g: to_text(nx.write_pajek, g, None),
}
NUMBERED = {
    "matrix": lambda g: to_text(np.savetxt, nx.to_numpy_array(g, weight=None), fmt="%d"),
    "sized matrix": lambda g: (
        f"{len(g)}\n" + to_text(np.savetxt, nx.to_numpy_array(g), delimiter=",")
    ),
    "matrix market": lambda g: to_text(scipy.io.mmwrite, nx.to_scipy_sparse_array(g)),
    "dense matrix market": lambda g: to_text(scipy.io.mmwrite, nx.to_numpy_array(g)),
    "graph6": lambda g: nx.to_graph6_bytes(g, header=len(g) % 2).decode(),
    "sparse6": (
        lambda g: nx.to_sparse6_bytes(
            nx.convert_node_labels_to_integers(g), header=len(g) % 2
        ).decode()
    ),
}
NAMES = [
    lambda v: v,
    lambda v: v + 1,
    "abcdefghijuv".__getitem__,
    "v{}".format,
    lambda v: "Ab" + "xyzwvutsrqpo"[v],
]


@pytest.mark.sweep(2)
@pytest.mark.parametrize("form", [*LABELLED, *NUMBERED])
@settings(quick, max_examples=50)
@given(st.integers(0, 10**6), st.integers(2, 12), st.sampled_from(NAMES), st.sampled_from(SAVERS))
def test_a_random_graph_reads_back_or_is_reported_as_ambiguous(form, seed, size, name, save):
    rng = random.Random(seed)
    graph = nx.relabel_nodes(nx.gnp_random_graph(size, rng.choice([0.15, 0.4, 0.9]), seed), name)
    nx.set_edge_attributes(
        graph, {edge: rng.choice([1, 2, 3, 0.5]) for edge in graph.edges}, "weight"
    )
    if "edgelist" in form:
        graph.remove_nodes_from(list(nx.isolates(graph)))
    if not graph.edges:
        return
    content = save({**LABELLED, **NUMBERED}[form](graph))
    if form in NUMBERED:
        graph = nx.convert_node_labels_to_integers(graph, first_label=int("market" in form))
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            readings = [read(content, colors=4)]
            doubts = " ".join(str(w.message) for w in caught if "may instead be" in str(w.message))
            offered = set(re.findall("format='(.*?)'", doubts)) - {"sudoku"}
            readings += [read(content, colors=4, format=name) for name in offered]
        except lc.InputError as error:
            assert "ambiguous" in str(error)
            assert size < 7 or "header" in str(error) or "Sudoku" in str(error)
            offered = set(re.findall("format='(.*?)'", str(error))) - {"sudoku"}
            readings = [read(content, colors=4, format=name) for name in offered]
    assert any(
        set(p.graph) == set(graph) and edges(p) == edges(lc.Problem(graph, 1)) for p in readings
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# Nodes: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", "1-2 2-3"),
        ("3\n1 2\n2 3\n", "1-2 2-3"),
        ("3 3 2\n2 1\n3 2\n", "1-2 2-3"),
        ("Roads of the county\n\nhere there\n1 2\n2 3\n", "1-2 2-3"),
        ("state;borders\nNew York;Vermont\nVermont;Maine\n", "Maine-Vermont New York-Vermont"),
        ("a,b\nu,v\nb,c\n", "a-b b-c u-v"),
        ("a b\nc d\n", "a-b c-d"),
        ("2 0\n", "0-2"),
        ("Exam report\n\nexam_a,exam_b\nMath,Bio\nBio,Art\n", "Art-Bio Bio-Math"),
        ("ant: bee, cat\nbee: ant, cat\ncat: ant, bee\n", "ant-bee ant-cat bee-cat"),
        ("a -- b\nb -- c\n", "a-b b-c"),
        ("#f00,#0f0\n#0f0,#00f\n", "#00f-#0f0 #0f0-#f00"),
        ("Doe, Jo;Roe, Al\nRoe, Al;Poe, Ed\n", "Doe, Jo-Roe, Al Poe, Ed-Roe, Al"),
        ("AK\nME,NH\nNH,ME,VT\nVT,NH\n", "ME-NH NH-VT"),
        (
            "New York: Vermont\nVermont: New York, Maine\nMaine: Vermont\n",
            "Maine-Vermont New York-Vermont",
        ),
        ("a b c\n0 1 0\n1 0 1\n0 1 0\n", "a-b b-c"),
        (";a;b;c\na;;1;\nb;1;;1\nc;;1;\n", "a-b b-c"),
        ("01000\n10100\n01000\n00000\n00000\n", "0-1 1-2"),
        ("4 2\n2\n1 3\n2\n\n", "1-2 2-3"),
        ("3 2 011\n5 2 7\n1 1 7 3 9\n2 2 9\n", "1-2 2-3"),
        ("0 3 map ID\na 1\nb\nb 1\na\nc 0\n\n", "a-b"),
        ("Id,Source,Target\n0,a,b\n1,b,c\n", "a-b b-c"),
        ('[["a", "b"], ["b", "c"]]', "a-b b-c"),
        (",ant,bee,cat\nBee,1,0,1\nAnt,0,1,0\nCat,0,1,0\n", "Ant-Bee Bee-Cat"),
        (",ant,bee,cat\n,km,km,km\nbee,1,0,1\nant,0,1,0\ncat,0,1,0\n", "ant-bee bee-cat"),
        ('{"a": ["b"], "b": ["a", "c"], "c": ["b"]}', "a-b b-c"),
        ('{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0}]}', "a-b"),
        (
            '// map\ndigraph G { node [shape=box]; a:n -> b -> {c "d e"}; subgraph s { x -> a } }',
            "a-b a-x b-c b-d e",
        ),
        (
            '*Network n\n*Vertices 4\n1 "a b"\n*Arcs\n*Edges\n1 2 1\n*Edgeslist\n2 3 4\n',
            "2-3 2-4 2-a b",
        ),
        ("%MatrixMarket matrix coordinate pattern symmetric\n% c\n3 3 2\n2 1\n3 2\n", "1-2 2-3"),
    ],
)
def test_other_habits(text, expected):
    assert edges(read(text, colors=3)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\nb,c\nc,d\nd,e\ne,,x,y,z\nf,a\nf,b\n", "line 5: this is nearly a list of edges"),
        ("1 2 3\n2 3 4\n3 4 1\n4 1 2\n", "ambiguous"),
        (
            '{"nodes": [{"id": 1}, {"id": 0}, {"id": 2}], "links": [{"source": 0, "target": 2}]}',
            "ambiguous",
        ),
        ('{"a": [1, 2], "b": [2]}', "lists"),
        ("1 2 x y\n1 3\n7\n", "looks like 3 rows of 1 to 4 cells"),
        ("<html></html>", "looks like XML"),
        ("graph { a -- ", "not valid DOT"),
        ("graph " + "{" * 1000, "nesting"),
        (
            "%%MatrixMarket matrix coordinate real general\n9999999999 9999999999 1\n1 2 1\n",
            "past the limit",
        ),
        ("%%MatrixMarket matrix coordinate real general\n2 3 1\n1 2 1\n", "not square"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n", "cut short"),
        ("*Vertices 99999999999\n", "past the limit"),
        (":~~~~~~~~\n", "past the limit"),
        ("99999999999:1\n0,1\n", "past the limit"),
        ("99999999999999999999999\n1 2\n1 3\n", "past the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_refused(text, cause):
    with pytest.raises(lc.InputError, match=cause):
        read(text, colors=3)


@settings(quick, max_examples=300)
@given(
    st.sampled_from([*LABELLED.values(), *NUMBERED.values()]),
    st.integers(0, 600),
    st.integers(0, 9),
    st.text('"[]{}:*,;\n 0-9.e', max_size=4),
)
def test_damage_gives_a_problem_or_a_clear_error(write, place, cut, junk):
    text = write(nx.path_graph(4))
    place %= len(text)
    with warnings.catch_warnings(action="ignore"):
        try:
            assert isinstance(read(text[:place] + junk + text[place + cut :], colors=4), lc.Problem)
        except lc.InputError as error:
            assert str(error).startswith("input")


@pytest.mark.parametrize(
    "graph", ["p edge 2 1\ne 1 2\n", "graph { 1 -- 2 }", "1 2 {}\n", "*Vertices 2\n*Edges\n1 2\n"]
)
@pytest.mark.parametrize(
    "lists", ['{"1": ["red"], "2": ["red", 5]}', "vertex,colors\n1,red\n2,red 5\n"]
)
def test_lists_go_with_any_graph(graph, lists):
    Path("lists").write_text(lists)
    assert read(graph, lists="lists") == lc.Problem([(1, 2)], {1: ["red"], 2: ["red", 5]})


def test_a_list_for_no_vertex_of_a_complete_graph():
    Path("lists").write_text('{"2": [1]}')
    with pytest.raises(lc.InputError, match="2 is not a vertex of input, whose first are 0, 1"):
        read("A_", lists="lists", colors=2)


def test_a_cell_with_30_000_colors():
    limit = csv.field_size_limit()
    text = f'vertex,colors,neighbors\na,"{",".join(map(str, range(30_000)))}",b\nb,1,\n'
    assert len(read(text).lists["a"]) == 30_000
    assert csv.field_size_limit() == limit
