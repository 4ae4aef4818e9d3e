import ast
import re
import subprocess
import sys

import networkx as nx

import pl_listcolor as lc
from tests.helpers import ROOT

ROWS = [
    ["errors", "support", "aliases"],
    ["encoding"],
    ["start"],
    ["inputs"],
    ["tables"],
    ["constraints", "problem_arguments", "problem", "presolve", "sudoku"],
    ["formats"],
    ["applications", "examples"],
    ["synthesis"],
    ["layout"],
    ["templates"],
    ["export"],
    ["devices"],
    ["search"],
    ["plot", "cli", "__init__", "__main__"],
]
ROW = {name: i for i, row in enumerate(ROWS) for name in row}
PACKAGE = ROOT / "pl_listcolor"
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def imports(place):
    """The modules that one imports, late imports and those for annotations included. Ours are
    tuples.
    """
    for node in ast.walk(ast.parse(MODULES[place].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (
                *place[: len(place) - node.level],
                *(node.module.split(".") if node.module else ()),
            )
            for alias in node.names:
                options = (
                    (*base, alias.name),
                    (*base, alias.name, "__init__"),
                    base,
                    (*base, "__init__"),
                )
                yield next(option for option in options if option in MODULES)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            yield (getattr(node, "module", None) or node.names[0].name).split(".")[0]


def test_a_module_imports_only_from_its_own_row_and_those_above():
    for place in MODULES:
        for imported in imports(place):
            assert not isinstance(imported, tuple) or ROW[imported[0]] <= ROW[place[0]], (
                f"{place} imports {imported}"
            )
            assert imported != "pennylane" or ROW[place[0]] > ROW["synthesis"], (
                f"{place} imports PennyLane"
            )
            assert imported != "pl_listcolor" or ROW[place[0]] == len(ROWS) - 1, (
                f"{place} imports the package"
            )


def test_there_is_no_import_circle_not_even_within_a_folder():
    graph = nx.DiGraph((place, imported) for place in MODULES for imported in imports(place))
    assert next(nx.simple_cycles(graph), None) is None


def test_presolve_and_refusals_import_neither_pennylane_nor_jax():
    code = """
import contextlib, sys
import pl_listcolor as lc
from pl_listcolor.cli import main
path = lc.Problem(["ab", "bc"], {"a": [1], "b": [1, 2], "c": [2, 3]})
path.to_json("path.json")
for device in ("auto", "lightning.qubit", "listcolor.exact", "braket.local.qubit"):
    assert lc.solve(path, device).coloring and not lc.dry_run(path, device).tasks
assert lc.solve(path, "ionq-forte", max_cost=1).coloring
assert lc.solve(path, parents="all").coloring
assert lc.minimize(path, {3: 5}).total == 5
assert lc.count(path).estimate == 1
assert lc.fewest_colors(["ab"]).total == 2
bad_options = [("device", "none"), ("device", 3), ("strategy", "none"), ("parents", -1)]
for name, value in [*bad_options, ("shots", 0), ("weights", 3)]:
    with contextlib.suppress(lc.InputError):
        sys.exit(lc.solve(path, **{name: value}).message)
assert main(["solve", "path.json"]) == 0
assert main(["export", "absent"]) == 2
print({"jax", "pennylane"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("set()\n")


def test_every_public_name_loads():
    assert all(getattr(lc, name).__doc__ for name in lc.__all__)


def test_no_global_state_changes_and_braket_stays_unimported():
    code = """
import logging, random, sys, jax, mpmath, numpy as np, pennylane as qml
def state():
    root = logging.getLogger()
    modes = (jax.config.jax_enable_x64, qml.decomposition.enabled_graph(), qml.capture.enabled())
    seeds = (random.getstate(), np.random.get_state()[1].tobytes(), np.random.get_state()[2])
    return modes, seeds, mpmath.mp.prec, root.level, list(root.handlers)
before = state()
import pl_listcolor as lc
problem = lc.Problem([(0, 1), (1, 2), (0, 2)], 3)
lc.solve(problem, presolve=False, weights=lc.train_weights(problem))
lc.count(problem, device="listcolor.exact")
print(state() == before, "braket" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True False\n"


def private_names(tree):
    """The names with one leading underscore that a module defines or assigns."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Attribute | ast.Name) and isinstance(node.ctx, ast.Store):
            yield getattr(node, "attr", None) or node.id


def test_an_underscore_means_this_module_only():
    trees = {
        path: ast.parse(path.read_text(encoding="utf-8"))
        for path in (ROOT / "pl_listcolor").rglob("*.py")
    }
    defined = {path: set(private_names(tree)) for path, tree in trees.items()}
    pennylanes = {"_flatten", "_unflatten", "_hyperparameters", "_wires", "_device", "_noise_model"}
    ours = {
        name for names in defined.values() for name in names if re.match("_[a-zA-Z]", name)
    } - pennylanes
    for path, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and node.attr in ours:
                assert node.attr in defined[path], f"{path} uses {node.attr}"
            elif isinstance(node, ast.ImportFrom):
                assert not any(alias.name in ours for alias in node.names), (
                    f"{path} imports a private name"
                )
