"""IBM's own sampler and job class, with a fake device in place of the hardware and a dict in place of the service."""

from types import SimpleNamespace

import pytest

from runtime.backends import JobFailed, RemoteBackend
from tests.backends.programs import size, task

runtime_sdk = pytest.importorskip("qiskit_ibm_runtime")
ibm = pytest.importorskip("runtime.backends.ibm")


class Service:
    def __init__(self):
        self.sent = {}

    def job(self, job_id):
        return self.sent[job_id][0]

    def jobs(self, *, job_tags, limit):
        return [job for job, tags in self.sent.values() if set(job_tags) <= set(tags)][:limit]


@pytest.fixture
def service():
    return Service()


@pytest.fixture
def device(service, monkeypatch):
    class Recorded(runtime_sdk.SamplerV2):
        def run(self, pubs, *, shots):
            job = super().run(pubs, shots=shots)
            result = job.result()  # A local job cannot wait, and decodes twirled shots only once.
            job.wait_for_final_state, job.result = lambda: None, lambda: result
            service.options = self.options
            service.sent[job.job_id()] = job, self.options.environment.job_tags
            return job

    monkeypatch.setattr(ibm, "SamplerV2", Recorded)
    return ibm.IbmDevice(runtime_sdk.fake_provider.FakeManilaV2(), service)


def test_a_job_is_sent_found_by_its_token_and_read(device, service):
    job = task(shots=200, turn=0.0, tilt=0.0)
    assert isinstance(device, RemoteBackend)
    assert device.max_shots == 10_000_000
    assert device.obstacle([job], size()) is None
    remote_id = device.submit(job, "token")
    assert (device.find("token"), device.find("other")) == (remote_id, None)
    counts = device.wait(job, remote_id).counts
    assert sum(counts.values()) >= 200  # Twirling rounds the shots up.
    assert max(counts, key=counts.get) == "0110"
    twirling = service.options.twirling
    assert (twirling.enable_gates, twirling.enable_measure, service.options.dynamical_decoupling.enable) == (True,) * 3


def test_the_gate_limit_applies_after_transpiling(device, monkeypatch):
    monkeypatch.setattr(ibm, "IBM_TWO_QUBIT_GATES", 10)
    assert "two-qubit gates" in device.obstacle([task(turn=0.0, tilt=0.0)], size(gates=5))


@pytest.mark.parametrize(("state", "message"), [("Failed", "ERROR: .*too warm"), ("Cancelled", "CANCELLED")])
def test_a_job_that_ends_without_a_result_fails(device, service, state, message):
    states = iter(["Queued", state])
    client = SimpleNamespace(
        job_get=lambda **_: {"state": {"status": next(states), "reason": "too warm"}}, job_results=lambda **_: ""
    )
    service.sent["id"] = runtime_sdk.RuntimeJobV2(None, client, "id", "sampler", service), []
    with pytest.raises(JobFailed, match=message):
        device.wait(task(), "id")
