"""An in-process stand-in for Braket's service. It enforces a device's limits and runs programs locally."""

import json
import re

from botocore.exceptions import ClientError
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program

FORTE = "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-1"
SV1 = "arn:aws:braket:::device/quantum-simulator/amazon/sv1"


def client_error(code):
    return ClientError({"Error": {"Code": code, "Message": code}}, "CreateQuantumTask")


def ionq_capabilities(qubits=36, two_qubit_fidelity=0.9925, gates="x y z h rx ry rz cnot swap xx yy zz"):
    def header(name):
        return {"braketSchemaHeader": {"name": f"braket.device_schema.{name}", "version": "1"}}

    action = {
        "version": ["1"],
        "actionType": "braket.ir.openqasm.program",
        "supportedOperations": gates.split(),
        "supportedPragmas": ["verbatim"],
        "supportedResultTypes": [{"name": "Sample", "observables": ["z"], "minShots": 100, "maxShots": 5000}],
    }
    return json.dumps(
        {
            **header("ionq.ionq_device_capabilities"),
            "service": {
                "executionWindows": [],
                "shotsRange": [100, 5000],
                "deviceCost": {"price": 0.08, "unit": "shot"},
            },
            "action": {"braket.ir.openqasm.program": action},
            "deviceParameters": {},
            "paradigm": {
                "qubitCount": qubits,
                "nativeGateSet": ["GPI", "GPI2", "ZZ"],
                "connectivity": {"fullyConnected": True, "connectivityGraph": {"0": ["1"], "1": ["0"]}},
            },
            "provider": {
                **header("ionq.ionq_provider_properties"),
                "fidelity": {
                    "1Q": {"mean": 0.9999},
                    "2Q": {"mean": two_qubit_fidelity},
                    "spam": {"mean": 0.9955},
                },
                "timing": {},
                "errorMitigation": {
                    "braket.device_schema.error_mitigation.debias.Debias": {"minimumShots": 2500}
                },
            },
        }
    )


class FakeSession:
    """``faults`` maps a moment to what happens there, in turn: an exception to raise, or None."""

    region = "us-east-1"

    def __init__(self, capabilities=None, status="ONLINE", **faults):
        self.capabilities, self.status = capabilities or ionq_capabilities(), status
        self.faults = {moment: list(events) for moment, events in faults.items()}
        self.tasks, self.results, self.task_status = {}, {}, "COMPLETED"

    @property
    def bill(self):
        return round(sum(0.30 + 0.08 * task["shots"] for task in self.tasks.values()), 2)

    def _moment(self, name):
        if self.faults.get(name) and (fault := self.faults[name].pop(0)):
            raise fault

    def add_braket_user_agent(self, agent):
        self.agent = agent

    def default_bucket(self):
        return "amazon-braket-test"

    def get_device(self, arn):
        self._moment("lookup")
        capabilities = self.capabilities if "qpu" in arn else LocalSimulator().properties.json()
        kind = "QPU" if "qpu" in arn else "SIMULATOR"
        return {
            "deviceName": "Fake",
            "deviceStatus": self.status,
            "deviceType": kind,
            "deviceCapabilities": capabilities,
        }

    def create_quantum_task(self, **request):
        self._moment("before_create")
        arn = f"arn:aws:braket:us-east-1:000000000000:quantum-task/{request['clientToken']}"
        if "qpu" in request["deviceArn"]:
            self._enforce(request)
        assert self.tasks.setdefault(arn, request) == request, "a token was reused for another request"
        self._moment("after_create")
        return arn

    def _enforce(self, request):
        limits, source = json.loads(self.capabilities), json.loads(request["action"])["source"]
        lines = [
            line for line in source.splitlines() if not re.match(r"OPENQASM|bit|qubit|#|box|}|b\[", line)
        ]
        gates = [re.match(r"\w+", line)[0] for line in lines]
        offered = limits["action"]["braket.ir.openqasm.program"]["supportedOperations"]
        allowed = (
            [g.lower() for g in limits["paradigm"]["nativeGateSet"]] if "verbatim" in source else offered
        )
        qubits = {int(q) for line in lines for q in re.findall(r"(?:\$|q\[)(\d+)", line)}
        least, most = limits["service"]["shotsRange"]
        least = 2500 if "Debias" in request["deviceParameters"] else least
        assert set(gates) <= set(allowed) and len(gates) <= 2000 and least <= request["shots"] <= most
        assert qubits == set(range(len(qubits))) and len(qubits) <= limits["paradigm"]["qubitCount"]
        assert "input" not in source and self.status == "ONLINE"

    def get_quantum_task(self, arn):
        self._moment("poll")
        report = {
            "quantumTaskArn": arn,
            "status": self.task_status,
            "outputS3Bucket": "bucket",
            "outputS3Directory": arn,
        }
        return report | ({"failureReason": "ion loss"} if self.task_status == "FAILED" else {})

    def retrieve_s3_object_body(self, bucket, key):
        self._moment("download")
        if key not in self.results:
            request = self.tasks[key.rsplit("/", 1)[0]]
            simulator = LocalSimulator()._delegate
            result = simulator.run(Program.parse_raw(request["action"]), shots=request["shots"])
            document = result.dict() | ({} if request["shots"] else {"measurements": None})
            self.results[key] = json.dumps(document, default=lambda array: array.tolist())
        return self.results[key]
