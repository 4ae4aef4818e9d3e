import json
import subprocess
import sys
from pathlib import Path

import pytest
from qiskit import qasm2

import pl_listcolor as lc
from pl_listcolor.cli import main
from tests.helpers import K3, ROOT, shared

READ_K3 = "read k3.json as json: 3 vertices, 3 edges, 3 lists of 3 colors\n"
DEMO = str(ROOT / "templates" / "demo.col")


@pytest.fixture
def run(capsys):
    K3.to_json("k3.json")
    return lambda *arguments: (main([*map(str, arguments)]), *capsys.readouterr())


def test_help_imports_nothing_heavy():
    code = (
        "import sys, pl_listcolor.cli as c; c.parser().format_help()\n"
        "print({'jax', 'pennylane', 'networkx'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
    assert "solve" in subprocess.check_output(
        [sys.executable, "-m", "pl_listcolor", "--help"], text=True
    )


def test_the_demo_takes_real_iterations(run):
    status, out, _ = run(
        "solve", DEMO, "--device", "lightning.qubit", "--seed", 1, "--json", "--plot", "demo.png"
    )
    result = json.loads(out)
    assert status == 0
    assert result["rounds"][-1]["iterations"] > 0
    assert "simulator" in result["sources"].values()
    assert lc.read(DEMO).is_proper({int(v): color for v, color in result["coloring"].items()})
    assert Path("demo.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_myciel3_gate_by_gate(run):
    file = shared("instances/myciel3.col")
    status, out, _ = run(
        "solve",
        file,
        "--colors",
        4,
        "--device",
        "lightning.qubit",
        "--presolve",
        "clique,singletons",
        "--seed",
        1,
    )
    assert status == 0
    assert "lightning.qubit (simulator)" in out
    status, out, _ = run("solve", file, "--colors", 3, "--seed", 1)
    assert status == 1
    assert "not_found" in out


def test_a_sudoku_prints_as_a_grid(run):
    Path("small.txt").write_text("1.....12.1..3..1")
    assert "1 2 | " in run("solve", "small.txt")[1]


def test_options_reach_the_loop(run):
    status, out, _ = run(
        "solve", "k3.json", "--presolve", "none", "--solutions", 6, "--exact", "--json"
    )
    assert status == 0
    assert [r["iterations"] for r in json.loads(out)["rounds"]] == [2]
    assert (
        "not counted as queries" in run("solve", DEMO, "--train", "--device", "listcolor.exact")[1]
    )
    assert run("solve", DEMO, "--max-seconds", 0)[0] == 1


def test_count(run):
    status, out, _ = run("count", "k3.json", "--seed", 1, "--json")
    assert status == 0
    assert json.loads(out)["estimate"] == 6


def test_resources_and_export(run):
    table = json.loads(run("resources", "k3.json", "--iterations", 2, "--json")[1])
    assert list(table) == ["paper", "qubits", "gates", "clifford_t"]
    assert table["paper"]["wires"] == 10
    assert run("export", "k3.json", "--iterations", 2, "-o", "k3.qasm") == (0, "", READ_K3)
    assert qasm2.load("k3.qasm", strict=True).count_ops()["cx"] == table["gates"]["two_qubit_gates"]
    assert run("export", "k3.json", "--qasm", 3)[1].startswith("OPENQASM 3.0;")


def test_warnings_are_one_line(run):
    Path("loop.col").write_text("p edge 2 2\ne 1 1\ne 1 2\n")
    status, out, err = run("solve", "loop.col", "--colors", "red,green")
    assert (status, err) == (
        0,
        (
            "read loop.col as dimacs: 2 vertices, 1 edge, no lists\n"
            "warning: loop.col, line 2: dropped a self-loop at vertex 1\n"
        ),
    )
    assert "green" in out


@pytest.mark.parametrize(
    "arguments",
    [
        "solve missing.col",
        "solve .",
        "solve k3.json --device nonsense",
        "solve k3.json --presolve peal",
        "solve k3.json --colors 2.5",
        "solve k3.json --plot no/such/folder.png",
        "solve k3.json --format xls",
        "count k3.json --confidence 1",
        "export k3.json --iterations -1",
        "export k3.json -o no/such/file",
        "resources k3.json --max-wires 2",
        "solve k3.json --device ionq-forte",
    ],
)
def test_bad_input_exits_2_with_one_line(run, arguments):
    status, out, err = run(*arguments.split())
    err = err.removeprefix(READ_K3)
    assert (status, out) == (2, "")
    assert err.startswith("error: ")
    assert err.count("\n") == 1


def test_parents(run):
    status, out, _ = run(
        "solve", DEMO, "--parents", 1, "--device", "lightning.qubit", "--seed", 1, "--json"
    )
    assert status == 0
    assert json.loads(out)["rounds"][-1]["iterations"] > 0
    assert list(json.loads(run("resources", DEMO, "--parents", "all", "--json")[1])) == [
        "qubits",
        "gates",
        "clifford_t",
    ]
    assert "leave --parents out" in run("count", DEMO, "--parents", 2)[2]
    status, out, _ = run(
        "solve", shared("instances/inkala2012.sudoku"), "--parents", "all", "--seed", 1
    )
    assert status == 0
    assert "8 1 2 | 7 5 3 | 6 4 9" in out


def test_minimize(run):
    Path("path.txt").write_text("a b\nb c\n")
    assert "let minimize find the fewest" in run("solve", "path.txt")[2]
    fewest = json.loads(run("minimize", "path.txt", "--json")[1])
    assert (fewest["version"], fewest["total"], set(fewest["coloring"].values())) == (1, 2, {1, 2})
    Path("costs.csv").write_text("color;cost\nred;1,5\nblue;2,25\n")
    status, out, _ = run("minimize", "path.txt", "--costs", "costs.csv", "--seed", 1)
    assert status == 0
    assert out.startswith("total:    5.25")
    assert "searches a part" in run("minimize", "path.txt", "--costs", "costs.csv", "--dry-run")[1]
    assert run("minimize", "k3.json")[0] == 2


def test_an_example_takes_the_place_of_a_file(capsys):
    assert main(["solve", "--example", "talks", "--device", "listcolor.exact"]) == 0
    assert "studio" in capsys.readouterr().out
    assert main(["minimize", "--example", "petersen"]) == 0
    assert "3 colors" in capsys.readouterr().out
    assert main(["solve", "--example", "petersen", "--colors", "2"]) == 1
    for wrong in ([], [DEMO, "--example", "talks"], ["--example", "talks", "--pick", "1"]):
        assert main(["solve", *wrong]) == 2
