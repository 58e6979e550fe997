"""IBM's devices."""

from collections.abc import Sequence
from typing import Any

from qiskit_ibm_runtime import QiskitRuntimeService, SamplerV2

from runtime.backends.limits import HARDWARE_NOISE
from runtime.backends.protocol import JobFailed, Sent, Size
from runtime.backends.sampler import counts_of
from runtime.backends.transpiling import Transpiler
from runtime.support.vendor_limits import IBM_EXECUTIONS, IBM_TWO_QUBIT_GATES
from runtime.tasks import Outcome, Task

# Twirling and decoupling add gates, which count against IBM's limits, and cannot save a longer circuit.
_MOST_TWIRLED_GATES = 10_000


class IbmDevice:
    min_shots = 1
    max_shots = IBM_EXECUTIONS  # A job holds one circuit.

    def __init__(self, device: Any, service: Any) -> None:
        self.name = f"ibm:{device.name}"
        self._device, self._service = device, service
        self._transpiler = Transpiler(device)

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        if obstacle := self._transpiler.obstacle(size):
            return obstacle
        for task in reversed(tasks):  # The longest come last.
            if (gates := self._transpiler.circuit(task).num_nonlocal_gates()) > IBM_TWO_QUBIT_GATES:
                limit = f"the limit is {IBM_TWO_QUBIT_GATES:,}"
                return f"job {task.id} needs {gates:,} of the device's two-qubit gates, and {limit}"
        return None

    def sent(self, task: Task) -> Sent:
        return self._transpiler.sent(task)

    def submit(self, task: Task, token: str) -> str:
        circuit = self._transpiler.circuit(task)
        options: dict[str, Any] = {"environment": {"job_tags": [token]}}
        if circuit.num_nonlocal_gates() <= _MOST_TWIRLED_GATES:
            # Twirling makes errors random, as the correction assumes. IBM cannot twirl the fractional gate rzz.
            options["twirling"] = {"enable_gates": "rzz" not in circuit.count_ops(), "enable_measure": True}
            options["dynamical_decoupling"] = {"enable": True, "sequence_type": "XpXm"}
        return str(SamplerV2(mode=self._device, options=options).run([circuit], shots=task.shots).job_id())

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
