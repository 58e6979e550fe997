"""Fit jobs to a backend's limits on shots, and refuse what a simulator would not finish."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from runtime.tasks import Outcome, Task

MAX_SECONDS = 3600.0
HARDWARE_NOISE = "The counts carry the device's noise."


def split_shots(task: Task, least: int, most: int) -> list[Task]:
    """Parts with `least` to `most` shots each, and together at least the task's."""
    count = -(-task.shots // most)
    share, extra = divmod(task.shots, count)
    return [
        replace(task, id=task.id if count == 1 else f"{task.id}~{part + 1}", shots=max(least, share + (part < extra)))
        for part in range(count)
    ]


def merge_outcomes(parts: Sequence[Outcome]) -> Outcome:
    counts: Counter[str] = Counter()
    for part in parts:
        counts.update(part.counts)
    notes = dict.fromkeys(note for part in parts for note in part.approximations)
    bias = max(part.bias for part in parts)
    return Outcome(dict(counts), bias + max(part.error - part.bias for part in parts), tuple(notes), bias)


def simulation_seconds(gates: float, qubits: int, *, per_gate: float, per_amplitude: float) -> float:
    """A rough time on one core for applying `gates` to 2^`qubits` amplitudes."""
    return min(gates, 1e30) * (per_gate + per_amplitude * 2.0 ** min(qubits, 100))


def too_slow(seconds: float) -> str | None:
    return f"it would take {duration(seconds)}, and the limit is one hour" if seconds > MAX_SECONDS else None


def duration(seconds: float) -> str:
    for unit, length, most in (("minutes", 60, 120), ("hours", 3600, 48), ("days", 86400, 730)):
        if seconds < length * most:
            return f"about {seconds / length:.0f} {unit}"
    return "years"
