import ast
import re
import subprocess
import sys

import pl_listcolor as lc
from tests.helpers import ROOT

ROWS = [
    ["errors", "text", "checks", "advice", "watch"],
    ["numbering", "coding", "start", "guidance", "costs"],
    ["problem", "presolve"],
    ["formats", "applications"],
    ["synthesis"],
    ["layout"],
    ["templates"],
    ["devices"],
    ["search"],
    ["plot", "cli", "arguments", "__version__", "__init__", "__main__"],
]
ROW = {name: i for i, row in enumerate(ROWS) for name in row}


def test_a_module_imports_only_from_its_own_row_and_those_above():
    package = ROOT / "pl_listcolor"
    for path in package.rglob("*.py"):
        place = path.relative_to(package).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                for name in [node.module] if node.module else [alias.name for alias in node.names]:
                    imported = (*place[: len(place) - node.level], *name.split("."))
                    assert ROW[imported[0]] <= ROW[place[0]], f"{path} imports {name}"
            elif isinstance(node, ast.Import | ast.ImportFrom):
                top = (getattr(node, "module", None) or node.names[0].name).split(".")[0]
                assert top != "pennylane" or ROW[place[0]] > ROW["synthesis"], f"{path} imports PennyLane"
                assert top != "pl_listcolor" or ROW[place[0]] == len(ROWS) - 1, f"{path} imports the package"


def test_every_public_name_loads():
    assert all(getattr(lc, name).__doc__ for name in lc.__all__)


def test_no_global_state_changes_and_braket_stays_unimported():
    code = """
import logging, random, sys, jax, mpmath, numpy as np, pennylane as qml
def state():
    root = logging.getLogger()
    return (jax.config.jax_enable_x64, qml.decomposition.enabled_graph(), qml.capture.enabled(), random.getstate(),
            np.random.get_state()[1].tobytes(), np.random.get_state()[2], mpmath.mp.prec,
            root.level, list(root.handlers))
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
        path: ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "pl_listcolor").rglob("*.py")
    }
    defined = {path: set(private_names(tree)) for path, tree in trees.items()}
    pennylanes = {"_flatten", "_unflatten", "_hyperparameters", "_wires", "_device", "_noise_model"}
    ours = {name for names in defined.values() for name in names if re.match("_[a-zA-Z]", name)} - pennylanes
    for path, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and node.attr in ours:
                assert node.attr in defined[path], f"{path} uses {node.attr}"
            elif isinstance(node, ast.ImportFrom):
                assert not any(alias.name in ours for alias in node.names), f"{path} imports a private name"
