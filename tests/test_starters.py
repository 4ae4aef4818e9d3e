"""The scripts in templates/, copied elsewhere and run as a user would."""

import runpy
import shutil
import sys
from pathlib import Path

import pytest

from pl_listcolor.devices.braket import aws as target
from tests.devices.fake_aws import FakeSession
from tests.helpers import ROOT, proper


@pytest.fixture
def run(monkeypatch):
    copy = Path(shutil.copytree(ROOT / "templates", "copied"))

    def script(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        return runpy.run_path(str(copy / name), run_name="__main__")

    return script


@pytest.mark.parametrize(
    ("name", "problem", "device"),
    [
        ("sudoku.py", "puzzle", "listcolor.exact"),
        ("radio_channels.py", "network", "lightning.qubit"),
        ("register_allocation.py", "allocation", "lightning.qubit"),
        ("braket_run.py", "problem", "braket.local.qubit"),
        ("exam_schedule.py", "problem", "lightning.qubit"),
    ],
)
def test_a_circuit_finds_the_answer(run, capsys, name, problem, device):
    names = run(name)
    result = names["result"]
    assert proper(names[problem], result.coloring) and result.queries > 0 and result.device == device
    assert str(result) in capsys.readouterr().out


def test_the_extra_constraint_is_amplified(run):
    names = run("extra_constraint.py")
    assert len(names["good"]) >= 95  # a random pick gives 3
    assert all(proper(names["problem"], days) and days["algebra"] == days["english"] for days in names["good"])


def test_one_option_goes_to_ionq(run, monkeypatch):
    session = FakeSession()
    monkeypatch.setattr(target, "AwsSession", lambda _: session)
    result = run("braket_run.py", "--ionq", "20")["result"]
    assert set(result.sources.values()) == {"hardware"} and result.cost == session.bill == 8.3
    assert Path("triangle-journal.json").exists()
