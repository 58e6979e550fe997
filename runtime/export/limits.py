"""Limits that hardware services publish. They change, so exceeding one is a warning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from runtime.export.sheet import SheetJob

_BRAKET = ("braket", "braket-basic")


@dataclass(frozen=True)
class Limit:
    service: str
    most: int
    unit: str
    targets: tuple[str, ...]
    measure: Callable[[SheetJob], int]


LIMITS = (
    Limit("IBM", 5_000_000, "two-qubit gates", ("bound", "flat"), lambda job: job.gates.get("cx", 0)),
    Limit("Amazon Braket", 5_000_000, "bytes", _BRAKET, lambda job: job.bytes),
    Limit("IonQ on Amazon Braket", 2_000, "gates", _BRAKET, lambda job: sum(job.gates.values())),
    Limit("Quantinuum H2", 56, "qubits", ("qir",), lambda job: job.qubits),
)


def exceeded_limits(target: str, jobs: Sequence[SheetJob]) -> tuple[str, ...]:
    warnings = []
    for limit in LIMITS:
        over = [job for job in jobs if target in limit.targets and limit.measure(job) > limit.most]
        if over:
            worst = max(over, key=limit.measure)
            warnings.append(
                f"{limit.service} publishes a limit of {limit.most:,} {limit.unit} per job. {len(over)} of "
                f"{len(jobs)} jobs exceed it; {worst.id} has {limit.measure(worst):,}."
            )
    return tuple(warnings)
