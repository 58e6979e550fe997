"""Any Qiskit `BackendV2`, through `SamplerV2`."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any

from qiskit import transpile
from qiskit.primitives import BackendSamplerV2

from runtime.backends.aer import aer_seconds, too_large
from runtime.backends.circuits import Piece, join, load_pieces
from runtime.backends.limits import HARDWARE_NOISE, merge_outcomes, split_shots, too_slow
from runtime.backends.protocol import Size, by_program
from runtime.tasks import Outcome, Task, task_seed

MAX_GATES = 5_000_000  # IBM's published limit on the two-qubit gates of a circuit
_THOROUGH_GATES = 10_000  # Above this, the transpiler's higher levels take minutes.
_SIMULATORS = (
    "qiskit_aer.",
    "qiskit.providers.basic_provider.",
    "qiskit.providers.fake_provider.",
    "qiskit_ibm_runtime.fake_provider.",
)


class Transpiler:
    """Maps each program to a device once, so that all its jobs use the same qubits."""

    def __init__(self, device: Any) -> None:
        self._device = device
        self._circuits: dict[str, Any] = {}

    def obstacle(self, size: Size) -> str | None:
        if self._device.num_qubits is not None and size.qubits > self._device.num_qubits:
            return f"the device has {self._device.num_qubits:,} qubits"
        return f"the limit is {MAX_GATES:,} gates a circuit" if size.gates > MAX_GATES else None

    def unbound(self, task: Task) -> Any:
        if task.qasm not in self._circuits:
            pieces = load_pieces(task)
            circuit = join(pieces, pieces[0].circuit.copy_empty_like())
            level = 2 if len(circuit) <= _THOROUGH_GATES else 1
            self._circuits[task.qasm] = transpile(circuit, self._device, optimization_level=level, seed_transpiler=0)
        return self._circuits[task.qasm]

    def bound(self, task: Task) -> Any:
        return Piece(self.unbound(task), 1).bind(task.inputs).circuit


class QiskitBackend:
    """One job at a time. A provider that is not known to be a local simulator is taken to charge."""

    def __init__(self, device: Any, name: str) -> None:
        self.name = name
        self.paid = not any(kind.__module__.startswith(_SIMULATORS) for kind in type(device).__mro__)
        self._device = device
        self._transpiler = Transpiler(device)

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        obstacle = self._transpiler.obstacle(size)
        if obstacle or self.paid:
            return obstacle
        noisy = self._is_noisy()
        if obstacle := too_large(size.qubits, size.gates) or too_slow(aer_seconds(size, size.qubits, noisy=noisy)):
            return obstacle
        # Routing adds gates and draws in further qubits.
        circuits = [self._transpiler.unbound(group[0]) for group in by_program(tasks)]
        qubits = max(len({qubit for step in circuit.data for qubit in step.qubits}) for circuit in circuits)
        gates = max(map(len, circuits))
        return too_large(qubits, gates) or too_slow(aer_seconds(size, qubits, noisy=noisy) * gates / max(size.gates, 1))

    def sample(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        notes = (HARDWARE_NOISE,) if self.paid or self._is_noisy() else ()
        for task in tasks:
            circuit, parts = self._transpiler.bound(task), []
            for part in split_shots(task, 1, max_shots(self._device)):
                sampler = BackendSamplerV2(backend=self._device, options={"seed_simulator": task_seed(part)})
                parts.append(Outcome(counts_of(sampler.run([circuit], shots=part.shots).result()), 0.0, notes))
            yield task, merge_outcomes(parts)

    def _is_noisy(self) -> bool:
        gates = self._device.target.values()
        has_errors = any(getattr(on_qubits, "error", None) for gate in gates for on_qubits in gate.values())
        return has_errors or getattr(self._device.options, "noise_model", None) is not None


def max_shots(device: Any) -> int:
    """`BackendV2` states no limit; IBM's devices and Aer keep one in their configuration."""
    configuration = device.configuration() if hasattr(device, "configuration") else device
    return int(getattr(configuration, "max_shots", None) or sys.maxsize)


def counts_of(result: Any) -> dict[str, int]:
    """The counts of a sampler's one circuit."""
    return dict(result[0].join_data().get_counts())
