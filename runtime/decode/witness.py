"""Read a round's deep shots, and let them witness each other. Positions are in steps of the grid."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special

from runtime.bundle.manifest import Job, Manifest, Multivariate, Round
from runtime.decode.counts import LIKELY_CAUSES, bit_rows
from runtime.errors import CheckFailed
from runtime.laws.wide import agreement_limit, lost_share, shot_deviation, stray_distance
from runtime.support.arrays import Floats
from runtime.tasks import Counts

_DISAGREEMENT_CHANCE = 0.02  # of a warning on a sound run
_SUSPICIOUS_CHANCE = 0.1
_MOST_CANDIDATES = 32


@dataclass(frozen=True, eq=False)
class Reading:
    shots: int
    leaked: int
    strayed: int  # came back, but far from the others
    positions: Floats  # by group: the mean of the remaining shots
    scatter: Floats  # by group: how far the farthest of those lies from their mean
    agrees: bool  # whether that is as little as the grid's law leads one to expect

    @property
    def kept(self) -> int:
        return self.shots - self.leaked - self.strayed

    @property
    def is_clean(self) -> bool:
        return self.kept == self.shots and self.agrees


def read_rounds(
    manifest: Manifest, plan: Multivariate, batches: Sequence[Sequence[Job]], counts: Mapping[str, Counts]
) -> tuple[list[Reading], bool]:
    """Each round's reading, and whether the run shows noise. Raises CheckFailed if it cannot be these programs'."""

    def read(given: Mapping[str, Counts]) -> list[Reading]:
        jobs = ([(job.inputs["shift"], given[job.id]) for job in batch] for batch in batches)
        return [_read(plan, round_, len(manifest.groups), own) for round_, own in zip(plan.rounds, jobs, strict=True)]

    readings = read(counts)
    if all(reading.is_clean for reading in readings):
        return readings, False
    shots, lost = sum(r.shots for r in readings), sum(r.shots - r.kept for r in readings)
    planned = [sum(job.shots for job in batch) for batch in batches]
    expected = sum(r.shots * 2 * lost_share(manifest.delta, n) for r, n in zip(readings, planned, strict=True))
    chance = float(special.bdtrc(lost - 1, shots, expected / shots))
    if lost:
        mirrored = {job: {bits[::-1]: n for bits, n in own.items()} for job, own in counts.items()}
        if chance < _SUSPICIOUS_CHANCE and all(reading.is_clean for reading in read(mirrored)):
            raise CheckFailed(f"The counts fit only with their bits in reverse order. {LIKELY_CAUSES}")
    if any(reading.strayed for reading in readings) and chance < _SUSPICIOUS_CHANCE:
        for a, b in combinations([job.id for batch in batches for job in batch], 2):
            if all(reading.kept == reading.shots for reading in read({**counts, a: counts[b], b: counts[a]})):
                raise CheckFailed(f"The counts of jobs {a} and {b} fit far better swapped. {LIKELY_CAUSES}")
    for number, reading in enumerate(readings, 1):
        if reading.kept <= reading.strayed:
            cause = "do not agree with each other" if reading.strayed else "all report that they leaked"
            raise CheckFailed(f"The shots of round {number} {cause}. {LIKELY_CAUSES}")
    if chance < min(manifest.delta / 10, 0.002):
        leaked = sum(reading.leaked for reading in readings)
        raise CheckFailed(
            f"Of {shots:,} shots, {leaked:,} report that they leaked and {lost - leaked:,} more lie far from the "
            f"others. Almost none should. {LIKELY_CAUSES}"
        )
    return readings, chance < _SUSPICIOUS_CHANCE


def _read(plan: Multivariate, round_: Round, groups: int, jobs: Sequence[tuple[float, Counts]]) -> Reading:
    assert plan.taper is not None and round_.blur is not None
    bits, size = plan.grid_bits, 1 << plan.grid_bits
    parts = []
    for shift, counts in jobs:
        rows, repeats = bit_rows(counts, groups * bits + 1)
        values = rows[:, :-1].reshape(len(rows), groups, bits) @ (1 << np.arange(bits))
        parts.append((values - shift, repeats * rows[:, -1], repeats))
    places, returned, repeats = (np.concatenate(column) for column in zip(*parts, strict=True))

    def offsets(centre: Floats) -> Floats:
        return np.asarray((places - centre + size / 2) % size - size / 2)

    # Two sound shots lie on either side of the truth at worst.
    reach = min(1.5 * stray_distance(plan.taper, round_.blur), size / 4)
    candidates = places[np.argsort(-returned, kind="stable")[:_MOST_CANDIDATES]]
    support = [returned * (abs(offsets(candidate)) <= reach).all(axis=1) for candidate in candidates]
    best = int(np.argmax([votes.sum() for votes in support]))
    weights, kept = support[best], int(support[best].sum())
    positions = candidates[best] + weights @ offsets(candidates[best]) / max(kept, 1)
    scatter = abs(offsets(positions))[weights > 0].max(axis=0, initial=0.0)
    deviation = shot_deviation(bits, plan.taper, round_.blur)
    chance = _DISAGREEMENT_CHANCE * (1 if round_ is plan.rounds[-1] else 0.01)  # An earlier one only picks the period.
    limit = agreement_limit(deviation, kept, groups, chance) if kept > 1 else math.inf
    agrees = bool((weights @ offsets(positions) ** 2).max() <= limit)
    leaked = int((repeats - returned).sum())
    return Reading(int(repeats.sum()), leaked, int(returned.sum()) - kept, positions, scatter, agrees)
