"""A refusal advises only changes that fit the call."""

import networkx as nx
import pennylane as qml
import pytest

import pl_listcolor as lc
from pl_listcolor.cli import main
from tests.helpers import PETERSEN, WIDE


def refusal(call):
    with pytest.raises(lc.LimitError) as caught:
        call()
    return str(caught.value).partition(". Try ")[2]


def test_advice_fits_the_call():
    priced = refusal(lambda: lc.minimize(WIDE, {0: 1}, parents=0, windows=False))
    assert priced.startswith("parents='all', to draw")
    named = refusal(lambda: lc.solve(WIDE, "listcolor.exact", presolve=False))
    assert "device='auto'" in named
    assert "presolve=True" in named
    counting = refusal(lambda: lc.count(WIDE))
    assert "presolve" not in counting
    assert "parents" not in counting
    assert "presolve" not in refusal(lambda: lc.GroverSearch(WIDE, "listcolor.exact").sample(1, 1))
    assert refusal(lambda: lc.GroverSearch(WIDE).sample(1, 1)) == "device='listcolor.exact'"
    narrow = refusal(
        lambda: lc.GroverSearch(PETERSEN, qml.device("lightning.qubit", 25), "paper").sample(1, 1)
    )
    assert narrow.startswith("strategy='qubits', which needs 24")


def test_the_advised_bounds_work_and_the_command_has_them(capsys):
    lc.Problem(nx.grid_2d_graph(6, 6), 3).to_json("grid.json")
    command = ["count", "grid.json", "--rel-error", "0.5", "--emulator-gib"]
    assert main([*command, "0.000001"]) == 2
    assert "Try --emulator-gib 1 or" in capsys.readouterr().err
    assert main([*command, "1"]) == 0
