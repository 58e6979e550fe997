"""IBM's devices, and the noisy local models of them."""

from collections.abc import Sequence
from typing import Any

from qiskit_ibm_runtime import QiskitRuntimeService, SamplerV2, fake_provider

from runtime.backends.limits import HARDWARE_NOISE
from runtime.backends.protocol import JobFailed, Size, by_program
from runtime.backends.sampler import MAX_GATES, QiskitBackend, Transpiler, counts_of, max_shots
from runtime.errors import InputError
from runtime.tasks import Outcome, Task


class IbmDevice:
    min_shots = 1

    def __init__(self, device: Any, service: Any) -> None:
        self.name = f"ibm:{device.name}"
        self.max_shots = max_shots(device)
        self._device, self._service = device, service
        self._transpiler = Transpiler(device)

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        if obstacle := self._transpiler.obstacle(size):
            return obstacle
        gates = max(self._transpiler.unbound(group[0]).num_nonlocal_gates() for group in by_program(tasks))
        if gates > MAX_GATES:
            return f"a circuit needs {gates:,} of the device's two-qubit gates, and the limit is {MAX_GATES:,}"
        return None

    def submit(self, task: Task, token: str) -> str:
        sampler = SamplerV2(mode=self._device, options={"environment": {"job_tags": [token]}})
        return str(sampler.run([self._transpiler.bound(task)], shots=task.shots).job_id())

    def find(self, token: str) -> str | None:
        return next((str(job.job_id()) for job in self._service.jobs(job_tags=[token], limit=1)), None)

    def wait(self, task: Task, remote_id: str) -> Outcome:
        job = self._service.job(remote_id)
        job.wait_for_final_state()
        if (status := job.status()) != "DONE":
            reason = " ".join((job.error_message() or "no reason given").split())
            raise JobFailed(f"{status}: {reason}")
        return Outcome(counts_of(job.result()), approximations=(HARDWARE_NOISE,))


def open_device(name: str) -> IbmDevice:
    service = QiskitRuntimeService()
    return IbmDevice(service.backend(name), service)


def open_fake(name: str) -> QiskitBackend:
    models = {
        model.backend_name.removeprefix("fake_"): model
        for model in vars(fake_provider).values()
        if isinstance(getattr(model, "backend_name", None), str)
    }
    short = name.lower().removeprefix("fake_")
    if short not in models:
        raise InputError(f"there is no fake device {name!r}. Choose from {', '.join(sorted(models))}.")
    return QiskitBackend(models[short](), f"fake:{short}")
