"""Limits that hardware services publish. They change, so exceeding one is a warning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from runtime.export.sheet import SheetJob
from runtime.support import vendor_limits as published

_BRAKET = ("braket", "braket-basic")
_IBM = ("bound", "flat", "qasm2")
_IONQ = "IonQ on Amazon Braket"
_SPLIT = " A job may be run in parts, with their counts added up."


@dataclass(frozen=True)
class Limit:
    service: str
    most: int
    unit: str
    targets: tuple[str, ...]
    measure: Callable[[SheetJob], int]
    remedy: str = ""


def _gates(job: SheetJob) -> int:
    return sum(job.gates.values())


LIMITS = (
    Limit("IBM", published.IBM_TWO_QUBIT_GATES, "two-qubit gates", _IBM, lambda job: job.gates.get("cx", 0)),
    Limit("IBM", published.IBM_EXECUTIONS, "shots", _IBM, lambda job: job.shots, _SPLIT),
    Limit("Amazon Braket", published.BRAKET_TASK_BYTES, "bytes", _BRAKET, lambda job: job.bytes),
    Limit(_IONQ, published.IONQ_GATES, "gates", _BRAKET, _gates),
    Limit(_IONQ, published.IONQ_GATE_SHOTS, "gates times shots", _BRAKET, lambda job: _gates(job) * job.shots, _SPLIT),
    Limit("Quantinuum H2", published.QUANTINUUM_H2_QUBITS, "qubits", ("qir", "qasm2"), lambda job: job.qubits),
)


def exceeded_limits(target: str, jobs: Sequence[SheetJob]) -> tuple[str, ...]:
    warnings = []
    for limit in LIMITS:
        over = [job for job in jobs if target in limit.targets and limit.measure(job) > limit.most]
        if over:
            worst = max(over, key=limit.measure)
            warnings.append(
                f"{limit.service} publishes a limit of {limit.most:,} {limit.unit} per job. {len(over)} of "
                f"{len(jobs)} jobs exceed it; {worst.id} has {limit.measure(worst):,}.{limit.remedy}"
            )
    return tuple(warnings)
