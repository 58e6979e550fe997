"""The jobs of a search for VaR. The manifest lists only the first batch; the others follow from its stages."""

from collections import Counter
from collections.abc import Iterable

from runtime.bundle.manifest import Job, Search
from runtime.laws.thresholds import SHALLOW_THRESHOLDS, THRESHOLD_INPUT, offset_digits, spread


def jobs_at(plan: Search, threshold: int, stages: Iterable[int] | None = None) -> list[Job]:
    """A job for each of these stages, counted from 0; by default for all. A stage may be repeated."""
    digits = offset_digits(threshold, plan.threshold_bits)
    inputs = {THRESHOLD_INPUT.format(place): float(digit) for place, digit in enumerate(digits)}
    label = "control" if threshold > plan.total_units else f"v{threshold}"
    fewer = 2 if plan.tiers and label == "control" else 1  # One flag there says as much as many elsewhere.
    times: Counter[int] = Counter()
    jobs = []
    for index in range(len(plan.stages)) if stages is None else stages:
        times[index] += 1
        stage, again = plan.stages[index], f"-{times[index]}" if times[index] > 1 else ""
        jobs.append(Job(f"{label}-s{index + 1}{again}", stage.program, inputs, -(-stage.shots // fewer)))
    return jobs


def first_batch(plan: Search) -> tuple[Job, ...]:
    """A control above the total exposure, where any flag at all is noise, and thresholds spread below it."""
    control = plan.total_units + 1
    count, stages = (SHALLOW_THRESHOLDS, range(plan.tiers[0])) if plan.tiers else (1, None)
    return tuple(job for v in (control, *spread(0, control, count)) for job in jobs_at(plan, v, stages))
