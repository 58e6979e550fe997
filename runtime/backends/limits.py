"""Fit jobs to a backend's limits on shots, and refuse what a simulator would not finish."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from runtime.tasks import Outcome, Task

MAX_SECONDS = 3600.0
HARDWARE_NOISE = "The device's noise is not corrected, and the intervals make no allowance for it."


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
    return Outcome(dict(counts), max(part.error for part in parts), tuple(notes))


def too_slow(gates: int, qubits: int, *, per_gate: float, per_amplitude: float) -> str | None:
    """The obstacle to applying `gates` to 2^`qubits` amplitudes, at the given seconds for each."""
    hours = min(gates, 10**30) * (per_gate + per_amplitude * 2.0 ** min(qubits, 100)) / 3600
    if hours <= MAX_SECONDS / 3600:
        return None
    time = f"about {hours:,.1f} hours" if hours < 100 else f"about {hours / 24:,.0f} days" if hours < 2e4 else "years"
    return f"it would take {time}, and the limit is one hour"
