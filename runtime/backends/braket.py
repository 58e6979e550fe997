"""Amazon Braket: its local simulator, and devices by ARN."""

import re
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from braket.ir.openqasm import Program

from runtime.backends.braket_errors import best_two_qubit_fidelity
from runtime.backends.limits import HARDWARE_NOISE, simulation_seconds, too_slow
from runtime.backends.protocol import JobFailed, Sent, Size
from runtime.errors import InputError
from runtime.export import export_text
from runtime.qasm import read_program
from runtime.support.vendor_limits import BRAKET_TASK_BYTES, IONQ_GATE_SHOTS, IONQ_GATES
from runtime.tasks import Outcome, Task, task_seed

POLL_SECONDS = 2.0
_LEAST_BYTES_PER_GATE = len("x q[0];\n")
_LOCAL_QUBITS = 26
_OPENQASM = "braket.ir.openqasm.program"


@dataclass
class LocalBraket:
    name: str = "braket"

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        if size.qubits > _LOCAL_QUBITS:
            return f"the local simulator has {_LOCAL_QUBITS} qubits"
        return too_slow(self.seconds(tasks, size))

    def seconds(self, tasks: Sequence[Task], size: Size) -> float:
        return simulation_seconds(size.job_gates, size.qubits, per_gate=2e-3, per_amplitude=2e-8)

    def sample(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        from braket.devices import LocalSimulator

        for task in tasks:
            program = Program(source=export_text(task.qasm, task.inputs, "braket"))
            result = LocalSimulator(_seeded_simulator(task_seed(task))).run(program, shots=task.shots).result()
            yield task, Outcome(_counts(task, result))


class BraketDevice:
    def __init__(self, device: Any) -> None:
        self.name = f"braket:{device.arn}"
        self._device = device
        self._action: Any = device.properties.action.get(_OPENQASM) if device.properties else None
        if self._action is None:
            raise InputError(f"{device.arn} does not take OpenQASM programs. Choose a gate-based device.")
        least, self.max_shots = device.properties.service.shotsRange
        self.min_shots = max(1, least)
        self._is_ionq = "/qpu/ionq/" in device.arn
        self._texts: dict[object, str] = {}

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        qubits = self._device.properties.paradigm.qubitCount
        too_long = f"Braket takes at most {BRAKET_TASK_BYTES / 1e6:g} MB a task"
        if size.qubits > qubits:
            return f"the device has {qubits:,} qubits"
        if size.gates * _LEAST_BYTES_PER_GATE > BRAKET_TASK_BYTES:
            return too_long
        for task in tasks:
            text = self._text(task)
            if len(action := Program(source=text).json()) > BRAKET_TASK_BYTES:
                return f"{too_long}, and job {task.id} has {len(action) / 1e6:,.1f}"
            if (width := int(re.findall(r"qubit\[(\d+)\]", text)[0])) > qubits:
                return f"the device has {qubits:,} qubits, and decomposing job {task.id} takes {width:,}"
            if unknown := self._unknown_gates(text):
                return f"the device lacks the gates {', '.join(unknown)}"
            gates = self.sent(task).gates
            if self._is_ionq and gates > IONQ_GATES:
                return f"IonQ takes at most {IONQ_GATES:,} gates a task, and job {task.id} has {gates:,} as it is sent"
            if self.most_shots(task) < self.min_shots:
                return (
                    f"IonQ takes at most {IONQ_GATE_SHOTS:,} gates times shots a task, and job {task.id} has "
                    f"{gates:,} gates as it is sent, for at least {self.min_shots:,} shots"
                )
        return None

    def sent(self, task: Task) -> Sent:
        operands = re.findall(r"(?m)^(?!measure)[a-z]+(?:\(.*\))? (.*);", self._text(task))
        two_qubit_gates = sum("," in qubits for qubits in operands)
        fidelity = best_two_qubit_fidelity(self._device.properties)
        return Sent(len(operands), two_qubit_gates, None if fidelity is None else fidelity**two_qubit_gates)

    def most_shots(self, task: Task) -> int:
        by_gates = IONQ_GATE_SHOTS // max(self.sent(task).gates, 1) if self._is_ionq else self.max_shots
        return int(min(self.max_shots, by_gates))

    def submit(self, task: Task, token: str) -> str:
        # `AwsDevice.run` cannot pass Braket's idempotency token, so this makes the same call by hand.
        session = self._device.aws_session
        return str(
            session.create_quantum_task(
                clientToken=token,
                deviceArn=self._device.arn,
                action=Program(source=self._text(task)).json(),
                shots=task.shots,
                outputS3Bucket=session.default_bucket(),
                outputS3KeyPrefix=f"tasks/{token}",
            )
        )

    def find(self, token: str) -> str | None:
        search = self._device.aws_session.braket_client.get_paginator("search_quantum_tasks")
        pages = search.paginate(filters=[{"name": "deviceArn", "operator": "EQUAL", "values": [self._device.arn]}])
        found = (entry for page in pages for entry in page["quantumTasks"] if token in entry["outputS3Directory"])
        return next((str(entry["quantumTaskArn"]) for entry in found), None)

    def wait(self, task: Task, remote_id: str) -> Outcome:
        from braket.aws import AwsQuantumTask

        # `result` alone gives None for a failure and for a time-out alike.
        remote = AwsQuantumTask(remote_id, aws_session=self._device.aws_session)
        while (state := remote.state()) not in AwsQuantumTask.TERMINAL_STATES:
            time.sleep(POLL_SECONDS)
        if state != "COMPLETED":
            raise JobFailed(
                f"{state}: {remote.metadata(use_cached_value=True).get('failureReason', 'no reason given')}"
            )
        notes = (HARDWARE_NOISE,) if self._device.type == "QPU" else ()
        return Outcome(_counts(task, remote.result()), approximations=notes)

    def _text(self, task: Task) -> str:
        key = task.qasm, tuple(task.inputs.items())
        if key not in self._texts:
            self._texts[key] = self._exported(task)
        return self._texts[key]

    def _exported(self, task: Task) -> str:
        text = export_text(task.qasm, task.inputs, "braket")
        if self._unknown_gates(text):
            text = export_text(task.qasm, task.inputs, "braket-basic")
        if self._action.requiresAllQubitsMeasurement:  # Braket measures every qubit of a program that measures none.
            text = re.sub(r"(?m)^(bit\[|c\[).*\n", "", text)
        return text

    def _unknown_gates(self, text: str) -> list[str]:
        used = set(re.findall(r"(?m)^([a-z]+)[ (]", text)) - {"measure"}
        return sorted(used - {name.lower() for name in self._action.supportedOperations})


def open_device(arn: str) -> BraketDevice:
    if not re.fullmatch(r"arn:aws[\w-]*:braket:[\w-]*:\d*:device/\S+", arn):
        example = "arn:aws:braket:::device/quantum-simulator/amazon/sv1"
        raise InputError(f"{arn!r} is not the ARN of a Braket device. Write it as in braket:{example}.")
    from braket.aws import AwsDevice

    return BraketDevice(AwsDevice(arn))


def _seeded_simulator(seed: int) -> Any:
    from braket.default_simulator import StateVectorSimulator

    class Seeded(StateVectorSimulator):  # type: ignore[misc]
        def initialize_simulation(self, **options: Any) -> Any:
            simulation = super().initialize_simulation(**options)
            simulation._rng_generator = np.random.default_rng(seed)  # The SDK offers no seed.
            return simulation

    return Seeded()


def _counts(task: Task, result: Any) -> dict[str, int]:
    """In an export, bit i reads qubit i. A device may list its columns in any order, and leaves out idle qubits."""
    bits = len(read_program(task.qasm, task.source).measured)
    columns = {qubit: column for column, qubit in enumerate(result.measured_qubits)}
    order = [columns.get(bit) for bit in reversed(range(bits))]
    shots = ("".join("0" if column is None else str(row[column]) for column in order) for row in result.measurements)
    return dict(Counter(shots))
