"""Braket's own task class and request schemas, with its local simulator in place of the service."""

import json
from types import SimpleNamespace

import pytest

from runtime.backends import JobFailed, RemoteBackend
from runtime.backends.protocol import Sent
from runtime.errors import InputError
from tests.backends.programs import HEAD, size, task

braket = pytest.importorskip("runtime.backends.braket")
ARN = "arn:aws:braket:us-east-1::device/qpu/vendor/model"
BASIC = ["x", "h", "t", "ti", "ry", "rz", "cnot"]


def validate(operation, request):
    from botocore.session import Session
    from botocore.validate import validate_parameters

    validate_parameters(request, Session().get_service_model("braket").operation_model(operation).input_shape)


class Service:
    """Stands in for `AwsSession`. Like some devices, it lists the measured qubits in an order of its own."""

    def __init__(self, states):
        self.requests, self.states = {}, list(states)
        self.braket_client = SimpleNamespace(get_paginator=lambda _: self)

    def default_bucket(self):
        return "amazon-braket-test"

    def create_quantum_task(self, **request):
        validate("CreateQuantumTask", request)
        arn = f"task-{len(self.requests)}"
        self.requests[arn] = {
            **request,
            "quantumTaskArn": arn,
            "outputS3Directory": f"{request['outputS3KeyPrefix']}/x",
        }
        return arn

    def paginate(self, **request):
        validate("SearchQuantumTasks", request)
        return [{"quantumTasks": []}, {"quantumTasks": list(self.requests.values())}]

    def get_quantum_task(self, arn):
        state = self.states.pop(0) if len(self.states) > 1 else self.states[0]
        action = {"actionType": "braket.ir.openqasm.program"}
        return {**self.requests[arn], "status": state, "failureReason": "too warm", "actionMetadata": action}

    def retrieve_s3_object_body(self, _bucket, key):
        from braket.default_simulator import StateVectorSimulator

        (request,) = (request for request in self.requests.values() if key.startswith(request["outputS3Directory"]))
        result = StateVectorSimulator().run(braket.Program.parse_raw(request["action"]), shots=request["shots"])
        data = json.loads(result.json())
        rows = [[int(bit) for bit in reversed(row)] for row in data["measurements"]]
        return json.dumps({**data, "measurements": rows, "measuredQubits": data["measuredQubits"][::-1]})


def device(*, arn=ARN, states=("COMPLETED",), gates=BASIC, measures_all=False, action="braket.ir.openqasm.program"):
    properties = SimpleNamespace(
        action={action: SimpleNamespace(supportedOperations=gates, requiresAllQubitsMeasurement=measures_all)},
        service=SimpleNamespace(shotsRange=(10, 5000)),
        paradigm=SimpleNamespace(qubitCount=8),
    )
    service = Service(states)
    return braket.BraketDevice(
        SimpleNamespace(arn=arn, type="QPU", properties=properties, aws_session=service)
    ), service


@pytest.mark.parametrize("measures_all", [False, True])
def test_a_job_is_sent_in_the_devices_gates_found_by_its_token_and_read(measures_all, monkeypatch):
    monkeypatch.setattr(braket, "POLL_SECONDS", 0)
    backend, service = device(states=["CREATED", "QUEUED", "RUNNING", "COMPLETED"], measures_all=measures_all)
    job = task(turn=0.0, tilt=0.0)
    assert isinstance(backend, RemoteBackend)
    assert (backend.min_shots, backend.max_shots, backend.obstacle([job], size())) == (10, 5000, None)
    remote_id = backend.submit(job, "token")
    request = service.requests[remote_id]
    assert request["clientToken"] == "token"
    assert "ccnot" not in request["action"]
    assert ("measure" in request["action"]) != measures_all
    assert (backend.find("token"), backend.find("other")) == (remote_id, None)
    assert backend.wait(job, remote_id).counts == {"0110": 10}


@pytest.mark.parametrize("state", ["FAILED", "CANCELLED"])
def test_a_job_that_ends_without_a_result_fails(state):
    backend, _ = device(states=[state])
    job = task(turn=0.0, tilt=0.0)
    with pytest.raises(JobFailed, match=f"{state}: too warm"):
        backend.wait(job, backend.submit(job, "token"))


def test_ionqs_limits_apply_to_every_job_in_the_gates_that_are_sent(monkeypatch):
    backend, service = device(arn=ARN.replace("vendor", "ionq"))
    short, job = task(HEAD + "qubit[1] q;\nbit[1] c;\nx q[0];\nc[0] = measure q[0];\n"), task(turn=0.0, tilt=0.0)
    text = json.loads(service.requests[backend.submit(job, "token")]["action"])["source"]
    lines = [line for line in text.splitlines() if line.split("(")[0].split(" ")[0] in BASIC]
    assert backend.sent(job) == Sent(len(lines), text.count("cnot"), None)
    monkeypatch.setattr(braket, "IONQ_GATE_SHOTS", 12 * len(lines) + 1)
    assert (backend.most_shots(job), backend.obstacle([short, job], size())) == (12, None)
    assert device()[0].most_shots(job) == 5000
    monkeypatch.setattr(braket, "IONQ_GATE_SHOTS", 10 * len(lines) - 1)
    assert "gates times shots" in backend.obstacle([short, job], size())
    monkeypatch.setattr(braket, "IONQ_GATES", len(lines) - 1)
    assert f"has {len(lines)} as it is sent" in backend.obstacle([short, job], size())


def test_the_fidelity_is_read_from_each_of_brakets_schemas():
    from braket.device_schema import standardized_gate_model_qpu_device_properties_v1 as v1
    from braket.device_schema import standardized_gate_model_qpu_device_properties_v3 as v3
    from braket.device_schema.ionq import IonqProviderProperties

    gate = {"gateName": "CZ", "fidelity": 0.97, "fidelityType": {"name": "RANDOMIZED_BENCHMARKING"}}
    by_pair = v1.StandardizedGateModelQpuDeviceProperties(
        oneQubitProperties={}, twoQubitProperties={"0-1": {"twoQubitGateFidelity": [gate]}}
    )
    overall = v3.StandardizedGateModelQpuDeviceProperties(twoQubitGateFidelity=[{"fidelity": 0.98, "unit": "fraction"}])
    ionq = IonqProviderProperties(fidelity={"2Q": {"mean": 0.99}}, timing={})
    reports = [{"standardized": by_pair}, {"standardized": overall}, {"provider": ionq}, {}]
    found = [braket.best_two_qubit_fidelity(SimpleNamespace(**report)) for report in reports]
    assert found == [0.97, 0.98, 0.99, None]


def test_what_a_device_cannot_take_is_refused(monkeypatch):
    jobs = [task(turn=0.0, tilt=0.0)]
    assert device()[0].obstacle(jobs, size(qubits=9)) == "the device has 8 qubits"
    assert "5 MB" in device()[0].obstacle(jobs, size(gates=10**6))
    assert device(gates=BASIC[:-1])[0].obstacle(jobs, size()) == "the device lacks the gates cnot"
    monkeypatch.setattr(braket, "BRAKET_TASK_BYTES", 300)
    assert "job job has" in device()[0].obstacle(jobs, size())
    with pytest.raises(InputError, match="gate-based"):
        device(action="braket.ir.ahs.program")
