"""Counts as arrays, and what all decoders share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from runtime.bundle.manifest import Group, Job, Manifest
from runtime.result import Interval, Step
from runtime.support.arrays import Floats, Ints
from runtime.tasks import Counts, Outcome

LIKELY_CAUSES = (
    "Likely causes: device noise, reversed bit order (try the other --bit-order), or counts that belong to another "
    "job or bundle. No estimate is given."
)


@dataclass(frozen=True)
class Decoded:
    contributions: Mapping[str, Interval]
    total: Interval
    steps: tuple[Step, ...]
    approximations: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    figures: Mapping[str, float] = field(default_factory=dict)
    cause: str | None = None  # what the decoder saw that would make its intervals wider than planned


def bit_rows(counts: Counts, width: int) -> tuple[NDArray[np.uint8], Ints]:
    """Each distinct outcome as a row of bits, with bit 0 first, and how often it came."""
    characters = np.frombuffer("".join(counts).encode("ascii"), dtype=np.uint8)
    rows = (characters.reshape(len(counts), width)[:, ::-1] == ord("1")).view(np.uint8)
    return rows, np.fromiter(counts.values(), dtype=np.int64, count=len(counts))


def shots_of(outcome: Outcome) -> int:
    return sum(outcome.counts.values())


def step_of(
    label: str, manifest: Manifest, jobs: Iterable[Job], outcomes: Mapping[str, Outcome], known: Mapping[str, Interval]
) -> Step:
    ran = [(shots_of(outcomes[job.id]), manifest.programs[job.program].u_tail) for job in jobs]
    return Step(label, sum(shots for shots, _ in ran), sum(shots * calls for shots, calls in ran), known)


def group_intervals(groups: Iterable[Group], estimates: Floats, radii: Floats | float) -> dict[str, Interval]:
    """Intervals cut to what a contribution can be: between 0 and the group's exposure."""
    ends = np.column_stack([estimates, estimates - radii, estimates + radii]).tolist()
    return {
        group.name: Interval(*(min(max(value, 0.0), group.exposure) for value in values))
        for group, values in zip(groups, ends, strict=True)
    }


def total_of(intervals: Mapping[str, Interval]) -> Interval:
    parts = intervals.values()
    return Interval(sum(p.estimate for p in parts), sum(p.low for p in parts), sum(p.high for p in parts))
