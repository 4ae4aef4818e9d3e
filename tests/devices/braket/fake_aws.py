"""An in-process stand-in for Braket's service, as harsh as the real one is known to be.

Requests are validated against botocore's service model and the device's limits. A QPU may answer
with a histogram, or with fewer shots. botocore tries a request up to five times, and client tokens
may expire.
"""

import json
import math
import re
import uuid
from collections import Counter
from datetime import UTC, datetime
from functools import cache

import botocore.session
import numpy as np
from botocore.exceptions import ClientError, ConnectionClosedError, ParamValidationError
from botocore.validate import ParamValidator
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program
from braket.schema_common import BraketSchemaBase

FORTE = "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-1"
SV1 = "arn:aws:braket:::device/quantum-simulator/amazon/sv1"


GARNET = "arn:aws:braket:eu-north-1::device/qpu/iqm/Garnet"
LOST_REPLY = ConnectionClosedError(endpoint_url="braket")
"""As a fault of ``attempt``: the task is created, its reply is lost, and botocore tries again by
itself.
"""


class Killed(BaseException):
    """The process dies; no handler for ordinary errors runs."""


def client_error(code, retries=0):
    response = {
        "Error": {"Code": code, "Message": code},
        "ResponseMetadata": {"RetryAttempts": retries},
    }
    return ClientError(response, "CreateQuantumTask")


@cache
def _service():
    return botocore.session.get_session().get_service_model("braket")


def validate(operation, request):
    report = ParamValidator().validate(request, _service().operation_model(operation).input_shape)
    if report.has_errors():
        raise ParamValidationError(report=report.generate_report())


@cache
def _simulated(action, shots):
    """The result document, and for shots the exact probabilities from which to draw them."""
    program, simulator = Program.parse_raw(action), LocalSimulator()._delegate
    document = json.loads(
        json.dumps(simulator.run(program, shots=min(shots, 1)).dict(), default=np.ndarray.tolist)
    )
    if not shots:
        return document | {"measurements": None}, None
    unmeasured = (
        re.sub(r"(?m)^b(it)?\[.*\n?", "", program.source)
        + "\n#pragma braket result probability all"
    )
    return document, np.asarray(
        simulator.run(Program(source=unmeasured), shots=0).resultTypes[0].value
    )


def ionq_capabilities(
    qubits=36, two_qubit_fidelity=0.9925, gates="x y z h rx ry rz cnot swap xx yy zz"
):
    def header(name):
        return {"braketSchemaHeader": {"name": f"braket.device_schema.{name}", "version": "1"}}

    action = {
        "version": ["1"],
        "actionType": "braket.ir.openqasm.program",
        "supportedOperations": gates.split(),
        "supportedPragmas": ["verbatim"],
        "supportedResultTypes": [
            {"name": "Sample", "observables": ["z"], "minShots": 100, "maxShots": 5000}
        ],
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
                "connectivity": {
                    "fullyConnected": True,
                    "connectivityGraph": {"0": ["1"], "1": ["0"]},
                },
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
    """``faults`` maps a moment to what happens there, in turn: an exception to raise, or None.

    ``histogram`` turns the counts of a QPU task into the probabilities that it reports in place of
    rows.
    """

    def __init__(self, capabilities=None, status="ONLINE", region="us-east-1", **faults):
        self.capabilities, self.status, self.region = (
            capabilities or ionq_capabilities(),
            status,
            region,
        )
        self.faults = {moment: list(events) for moment, events in faults.items()}
        self.tasks, self.results, self.task_status = {}, {}, "COMPLETED"
        self.tokens, self.created, self.charges, self.regions = {}, {}, {}, {region: self}
        self.lagging_searches, self.may_tag, self.log, self.ended = 0, True, [], set()
        # AWS does not say whether a paused device queues a task, so tests try both.
        self.takes_tasks_when = {"ONLINE", "PAUSED"}
        self.unknown_buckets = set()
        self.histogram, self.lost_shots, self.reason = None, 0, None
        self.braket_client, self.rng = self, np.random.default_rng(0)

    @property
    def bill(self):
        return round(sum(self.charges.values()), 2)

    @property
    def price(self):
        return json.loads(self.capabilities)["service"]["deviceCost"]["price"]

    def set_price(self, price):
        document = json.loads(self.capabilities)
        document["service"]["deviceCost"]["price"] = price
        self.capabilities = json.dumps(document)

    def copy_session(self, region):
        """Tasks and tokens belong to a region."""
        if region not in self.regions:
            self.regions[region] = FakeSession(self.capabilities, region=region)
            self.regions[region].regions = self.regions
        return self.regions[region]

    def expire_tokens(self):
        self.tokens.clear()

    def _next(self, name):
        return self.faults[name].pop(0) if self.faults.get(name) else None

    def _moment(self, name):
        if fault := self._next(name):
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
        } | ({"deviceStatusReason": self.reason} if self.reason else {})

    def create_quantum_task(self, **request):
        validate("CreateQuantumTask", request)
        self._moment("before_create")
        if request.get("tags") and not self.may_tag:
            raise client_error("AccessDeniedException")
        for retries in range(5):
            fault = self._next("attempt")
            if isinstance(fault, str):
                raise client_error(fault, retries)
            arn = self._create(request, retries)
            if fault is not LOST_REPLY:
                self._moment("after_create")
                return arn
        raise LOST_REPLY

    def _create(self, request, retries):
        token = request["clientToken"]
        if token in self.tokens:
            assert self.tasks[self.tokens[token]] == request, (
                "a token was reused for another request"
            )
            return self.tokens[token]
        if request["outputS3Bucket"] in self.unknown_buckets:
            raise client_error("ValidationException", retries)
        if self.status not in self.takes_tasks_when:
            raise client_error("DeviceOfflineException", retries)
        if "qpu" in request["deviceArn"]:
            self._enforce(request)
        arn = self.tokens[token] = (
            f"arn:aws:braket:{self.region}:000000000000:quantum-task/{uuid.uuid4()}"
        )
        self.hold(arn, request)
        return arn

    def hold(self, arn, request):
        self.tasks[arn], self.created[arn] = request, datetime.now(UTC)
        self.charges[arn] = 0.30 + self.price * request["shots"]
        self.log.append("create")

    def _enforce(self, request):
        limits, source = json.loads(self.capabilities), json.loads(request["action"])["source"]
        lines = [
            line
            for line in source.splitlines()
            if not re.match(r"OPENQASM|bit|qubit|#|box|}|b\[", line)
        ]
        gates = [re.match(r"\w+", line)[0] for line in lines]
        offered = limits["action"]["braket.ir.openqasm.program"]["supportedOperations"]
        allowed = (
            [g.lower() for g in limits["paradigm"]["nativeGateSet"]]
            if "verbatim" in source
            else offered
        )
        qubits = {int(q) for line in lines for q in re.findall(r"(?:\$|q\[)(\d+)", line)}
        least, most = limits["service"]["shotsRange"]
        parameters = BraketSchemaBase.parse_raw_schema(request["deviceParameters"])
        least = 2500 if getattr(parameters, "errorMitigation", None) else least
        assert set(gates) <= set(allowed)
        assert len(gates) <= 2000
        assert least <= request["shots"] <= most
        assert qubits == set(range(len(qubits)))
        assert len(qubits) <= limits["paradigm"]["qubitCount"]
        assert "input" not in source
        assert parameters.paradigmParameters.qubitCount == len(qubits)
        for gate, angle in re.findall(r"(?m)^(\w+)\(([^)]*)\)", source):
            assert 0 <= float(angle) <= (math.pi / 2 if gate == "zz" else 2 * math.pi), (
                f"{gate}({angle})"
            )

    def _status(self, arn):
        return "COMPLETED" if arn in self.ended else self.task_status

    def _summary(self, arn):
        request = self.tasks[arn]
        return {
            "quantumTaskArn": arn,
            "status": self._status(arn),
            "outputS3Bucket": request["outputS3Bucket"],
            "outputS3Directory": f"{request['outputS3KeyPrefix']}/{arn}",
            "createdAt": self.created[arn],
            **{key: request[key] for key in ("deviceArn", "shots", "tags") if key in request},
        }

    def search_quantum_tasks(self, **request):
        """One task a page, and no promise of their order."""
        validate("SearchQuantumTasks", request)
        self._moment("search")
        found = [] if self.lagging_searches else sorted(self.tasks)
        self.lagging_searches = max(self.lagging_searches - 1, 0)
        for rule in request["filters"]:
            [value] = rule["values"]
            if (rule["name"], rule["operator"]) == ("createdAt", "GT"):
                found = [arn for arn in found if self.created[arn] > datetime.fromisoformat(value)]
            else:
                assert (rule["name"], rule["operator"]) == ("deviceArn", "EQUAL")
                found = [arn for arn in found if self.tasks[arn]["deviceArn"] == value]
        page = int(request.get("nextToken", 0))
        more = {"nextToken": str(page + 1)} if page + 1 < len(found) else {}
        return {"quantumTasks": [*map(self._summary, found[page : page + 1])], **more}

    def get_quantum_task(self, arn):
        self._moment("poll")
        self.log.append("poll")
        extra = {
            "FAILED": {"failureReason": "ion loss"},
            "QUEUED": {
                "queueInfo": {
                    "queue": "QUANTUM_TASKS_QUEUE",
                    "position": "7",
                    "queuePriority": "Normal",
                }
            },
            "COMPLETED": {"numSuccessfulShots": self.tasks[arn]["shots"] - self.lost_shots},
        }
        return self._summary(arn) | extra.get(self._status(arn), {})

    def retrieve_s3_object_body(self, bucket, key):
        self._moment("download")
        if key not in self.results:
            request = self.tasks[re.search("(arn:.*)/results.json", key)[1]]
            self.results[key] = json.dumps(self._result(request))
        return self.results[key]

    def _result(self, request):
        document, exact = _simulated(request["action"], request["shots"])
        if exact is None:
            return document
        width = len(document["measuredQubits"])
        states = self.rng.choice(
            len(exact), request["shots"] - self.lost_shots, p=exact / exact.sum()
        )
        strings = [f"{state:0{width}b}" for state in states]
        document = document | {
            "taskMetadata": document["taskMetadata"] | {"shots": request["shots"]}
        }
        if self.histogram:
            return document | {
                "measurements": None,
                "measurementProbabilities": self.histogram(Counter(strings)),
            }
        return document | {"measurements": [[*map(int, string)] for string in strings]}
