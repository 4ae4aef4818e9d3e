"""The scripts in templates/, copied elsewhere and run as a user would."""

import inspect
import json
import runpy
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from braket.aws import AwsQuantumJob

from pl_listcolor.devices.braket import aws as target
from tests.devices.braket.fake_aws import FORTE, FakeSession, Killed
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
        ("exam_schedule.py", "problem", "listcolor.exact"),
    ],
)
def test_a_circuit_finds_the_answer(run, capsys, name, problem, device):
    names = run(name)
    result = names["result"]
    assert proper(names[problem], result.coloring)
    assert result.queries > 0
    assert result.device == device
    assert str(result) in capsys.readouterr().out


def test_the_extra_constraint_is_amplified(run):
    names = run("extra_constraint.py")
    found = names["found"]
    assert found.queries > 0
    assert proper(names["problem"], found.sample)
    assert found.sample["algebra"] == found.sample["english"]


def test_one_option_goes_to_ionq(run, monkeypatch):
    session = FakeSession()
    monkeypatch.setattr(target, "AwsSession", lambda _: session)
    result = run("braket_run.py", "--ionq", "20")["result"]
    assert set(result.sources.values()) == {"hardware"}
    assert result.cost == session.bill == 8.3
    assert Path("triangle-journal.json").exists()


def test_a_hybrid_job_resumes_from_its_checkpoints(monkeypatch, tmp_path):
    session = FakeSession(poll=[Killed()])
    monkeypatch.setattr(target, "AwsSession", lambda _: session)
    Path("hp.json").write_text('{"max_cost": "9"}')
    for name, value in {
        "HP_FILE": "hp.json",
        "CHECKPOINT_DIR": "kept",
        "JOB_RESULTS_DIR": "",
    }.items():
        monkeypatch.setenv(f"AMZN_BRAKET_{name}", str(tmp_path / value))
    monkeypatch.setenv("AMZN_BRAKET_DEVICE_ARN", FORTE)
    job = runpy.run_path(str(ROOT / "templates/hybrid_job.py"))["run"]
    with pytest.raises(Killed):
        job()
    Path("another instance").mkdir()
    monkeypatch.chdir("another instance")
    result = job()
    assert result.cost == session.bill == 8.3
    assert Path(result.journal).is_relative_to(tmp_path / "kept")
    assert (
        json.loads((tmp_path / "results.json").read_text())["dataDictionary"]["status"] == "found"
    )


def test_the_hybrid_jobs_request_fits_the_sdk(run, monkeypatch):
    def create(*arguments, **options):
        given = signature.bind(*arguments, **options).arguments
        sent.extend(sorted(path.name for path in Path(given["source_module"]).iterdir()))
        return SimpleNamespace(arn="job")

    signature, sent = inspect.signature(AwsQuantumJob.create), []
    monkeypatch.setattr(AwsQuantumJob, "create", create)
    Path("library.whl").touch()
    run("hybrid_job.py", "library.whl", "20")
    assert sent == ["hybrid_job.py", "library.whl", "requirements.txt"]
