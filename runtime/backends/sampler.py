"""Any Qiskit `BackendV2`, through `SamplerV2`."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any

from qiskit.primitives import BackendSamplerV2

from runtime.backends.aer import aer_seconds, too_large
from runtime.backends.limits import HARDWARE_NOISE, merge_outcomes, split_shots, too_slow
from runtime.backends.protocol import Sent, Size, by_program
from runtime.backends.transpiling import Transpiler
from runtime.tasks import Counts, Outcome, Task, task_seed

_SIMULATORS = (
    "qiskit_aer.",
    "qiskit.providers.basic_provider.",
    "qiskit.providers.fake_provider.",
    "qiskit_ibm_runtime.fake_provider.",
)


class QiskitBackend:
    """One job at a time. A provider that is not known to be a local simulator is taken to charge."""

    def __init__(self, device: Any, name: str) -> None:
        self.name = name
        self.paid = not any(kind.__module__.startswith(_SIMULATORS) for kind in type(device).__mro__)
        self._device = device
        self.transpiler = Transpiler(device)

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        obstacle = self.transpiler.obstacle(size)
        if obstacle or self.paid:
            return obstacle
        noisy = self._is_noisy()
        if obstacle := too_large(size.qubits, size.gates) or too_slow(aer_seconds(size, size.qubits, noisy=noisy)):
            return obstacle
        return too_large(*self._routed_size(tasks)) or too_slow(self.seconds(tasks, size))

    def seconds(self, tasks: Sequence[Task], size: Size) -> float:
        if self.paid:
            return 0.0
        qubits, gates = self._routed_size(tasks)
        return aer_seconds(size, qubits, noisy=self._is_noisy()) * gates / max(size.gates, 1)

    def sample(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        notes = (HARDWARE_NOISE,) if self.paid or self._is_noisy() else ()
        for task in tasks:
            yield task, Outcome(self._counts(task), approximations=notes)

    def sent(self, task: Task) -> Sent:
        return self.transpiler.sent(task)

    def _counts(self, task: Task) -> Counts:
        circuit, parts = self.transpiler.circuit(task), []
        for part in split_shots(task, 1, _max_shots(self._device)):
            sampler = BackendSamplerV2(backend=self._device, options={"seed_simulator": task_seed(part)})
            parts.append(Outcome(counts_of(sampler.run([circuit], shots=part.shots).result())))
        return merge_outcomes(parts).counts

    def _routed_size(self, tasks: Sequence[Task]) -> tuple[int, int]:
        """The most qubits and gates. Routing adds to both."""
        circuits = [self.transpiler.circuit(group[0]) for group in by_program(tasks)]
        return max(len(active_qubits(circuit)) for circuit in circuits), max(map(len, circuits))

    def _is_noisy(self) -> bool:
        gates = self._device.target.values()
        has_errors = any(getattr(on_qubits, "error", None) for gate in gates for on_qubits in gate.values())
        return has_errors or getattr(self._device.options, "noise_model", None) is not None


def active_qubits(circuit: Any) -> set[int]:
    return {circuit.find_bit(qubit).index for qubit in {qubit for step in circuit.data for qubit in step.qubits}}


def _max_shots(device: Any) -> int:
    """`BackendV2` states no limit; some devices and Aer keep one in their configuration."""
    configuration = device.configuration() if hasattr(device, "configuration") else device
    return int(getattr(configuration, "max_shots", None) or sys.maxsize)


def counts_of(result: Any) -> dict[str, int]:
    """The counts of a sampler's one circuit."""
    return dict(result[0].join_data().get_counts())
