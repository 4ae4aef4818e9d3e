"""What real devices publish, and what real accounts may do."""

import json
from datetime import UTC, datetime

import boto3
import pytest

import pl_listcolor as lc
from tests.devices.braket.fake_aws import SV1, FakeSession, ionq_capabilities
from tests.devices.braket.paid_calls import solve
from tests.helpers import K3, shared


def planned(document, arn):
    session = FakeSession(json.dumps(document), region=arn.split(":")[3])
    return lc.dry_run(K3, arn, presolve=False, solutions=6, aws_session=session).tasks


def test_placeholder_fidelities_are_left_out():
    document = json.loads(shared("reference/rigetti.json").read_text())
    first = planned(document, "arn:aws:braket:us-west-1::device/qpu/rigetti/Cepheus")[0]
    assert first.iterations == 1
    assert first.success > first.start_success


def test_rates_in_version_3_of_the_standardized_properties():
    def header(name, version):
        return {"braketSchemaHeader": {"name": f"braket.device_schema.{name}", "version": version}}

    def listed(fidelity):
        return [{"fidelity": fidelity, "unit": "fraction"}]

    document = json.loads(ionq_capabilities()) | header("aqt.aqt_device_capabilities", "1")
    measured = {"value": 99, "uncertainty": 0}
    own = dict.fromkeys(["mean_two_qubit_gate_fidelity", "t2_coherence_time_s", "t1_s"], measured)
    own |= dict.fromkeys(
        [
            "readout_time_micros",
            "single_qubit_gate_duration_micros",
            "two_qubit_gate_duration_micros",
        ],
        1,
    )
    own |= {
        "single_qubit_gate_fidelity": {"0": measured},
        "spam_fidelity_lower_bound": 99,
        "updated_at": "2026-05-01T00:00",
    }
    document["provider"] = header("aqt.aqt_provider_properties", "1") | {"properties": own}
    document["standardized"] = header("standardized_gate_model_qpu_device_properties", "3") | {
        "oneQubitProperties": {"0": {"oneQubitFidelity": listed(0.9999)}},
        "twoQubitGateFidelity": listed(0.9925),
        "readoutFidelity": listed(0.9955),
    }
    aqt = planned(document, "arn:aws:braket:eu-north-1::device/qpu/aqt/Ibex-Q1")
    forte = planned(
        json.loads(ionq_capabilities()), "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-1"
    )
    assert [task.success for task in aqt] == pytest.approx([task.success for task in forte])


def test_a_paused_device_that_refuses_gives_its_reason():
    session = FakeSession(status="PAUSED")
    session.takes_tasks_when = {"ONLINE"}
    session.reason = {
        "reason": "OUTSIDE_AVAILABILITY_WINDOW",
        "estimatedEndAt": datetime(2027, 1, 4, tzinfo=UTC),
    }
    with pytest.raises(
        lc.RemoteError, match=r"paused \(outside availability window, until about 2027-01-04"
    ):
        solve(session, K3)


def test_a_session_that_is_given_is_the_only_one(monkeypatch):
    monkeypatch.setattr(boto3, "Session", None)
    monkeypatch.delenv("AWS_REGION", raising=False)
    assert (
        lc.solve(K3, SV1, presolve=False, max_tasks=5, aws_session=FakeSession()).status == "found"
    )
