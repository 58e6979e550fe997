"""Decode deep shots on wide grids: the mean of the clean ones, in the period that the round before chose."""

import math
from collections.abc import Mapping

import numpy as np

from runtime.bundle.manifest import Manifest, Multivariate, Round
from runtime.decode.counts import Decoded, group_intervals, step_of, total_of
from runtime.decode.rounds import check_range, nearest_period, round_notes
from runtime.decode.witness import Reading, read_rounds
from runtime.laws.wide import (
    GROUPS_SHARE,
    LEAST_SHOTS,
    PERIODS_SHARE,
    TOTAL_SHARE,
    mean_radius,
    shot_deviation,
    stray_distance,
    total_radius,
)
from runtime.result import Interval, Step
from runtime.support.arrays import Floats
from runtime.tasks import Outcome

_DOUBT = 2  # main lobes


def decode_wide(manifest: Manifest, plan: Multivariate, outcomes: Mapping[str, Outcome]) -> Decoded:
    groups, size = manifest.groups, 1 << plan.grid_bits
    batches = [[job for job in manifest.jobs if job.program == round_.program] for round_ in plan.rounds]
    readings, noisy = read_rounds(manifest, plan, batches, {job.id: outcomes[job.id].counts for job in manifest.jobs})

    estimates = radii = np.array([group.exposure for group in groups]) / 2
    steps: list[Step] = []
    warnings: list[str] = []
    for number, (round_, jobs, reading) in enumerate(zip(plan.rounds, batches, readings, strict=True), 1):
        step, earlier = 2 * math.pi / round_.gain, len(plan.rounds) - number
        ran = [outcomes[job.id] for job in jobs]
        share = PERIODS_SHARE / (earlier * (earlier + 1)) if earlier else GROUPS_SHARE
        # Noise grows with depth, so it casts doubt on the later rounds, but not on the earlier ones.
        doubted = not reading.agrees or (noisy and not all(r.is_clean for r in readings[:number]))
        # Where errors went unannounced, a few shots could have suffered the same one.
        least_kept = LEAST_SHOTS + 1 if noisy and any(r.strayed for r in readings[:number]) else 2
        own = _radii(plan, round_, reading, doubted, share * manifest.delta / len(groups), ran)
        previous, estimates = estimates, nearest_period(reading.positions * step, estimates, step * size)
        moved = abs(estimates - previous)
        # The round counts if its shots witness each other, and if just one of its periods fits what is known.
        fits, is_unique = (moved <= radii + own).all(), (step * size - moved > radii + own).all()
        counted = bool(reading.kept >= least_kept and fits and is_unique)
        radii = own if counted else radii + moved
        warnings += _warnings(number, reading, least_kept, bool(fits))
        steps.append(step_of(f"Round {number}", manifest, jobs, outcomes, group_intervals(groups, estimates, radii)))

    check_range(manifest, estimates, radii)
    intervals, total = steps[-1].intervals, total_of(steps[-1].intervals)
    if counted and not doubted and len(groups) > 1:
        radius = _total_radius(plan, readings[-1], TOTAL_SHARE * manifest.delta, ran)
        low, high = max(total.low, estimates.sum() - radius), min(total.high, estimates.sum() + radius)
        total = Interval(total.estimate, float(min(low, total.estimate)), float(max(high, total.estimate)))
    cause = "the shots show signs of noise" if noisy or warnings else None
    return Decoded(intervals, total, tuple(steps), round_notes(manifest, plan, estimates), tuple(warnings), cause=cause)


def _radii(
    plan: Multivariate, round_: Round, reading: Reading, doubted: bool, chance: float, ran: list[Outcome]
) -> Floats:
    """Noise that leaves shots this near each other may still have moved them all, by a few steps."""
    assert plan.taper is not None and round_.blur is not None
    step = 2 * math.pi / round_.gain
    if doubted:
        shots = _DOUBT * stray_distance(plan.taper, round_.blur)
    else:
        bias = round_.bias / step
        shots = mean_radius(plan.grid_bits, plan.taper, round_.blur, reading.kept, chance, bias) - bias
    return round_.bias + step * (_with_simulator(shots, 1, ran) + doubted * reading.scatter)


def _total_radius(plan: Multivariate, reading: Reading, chance: float, ran: list[Outcome]) -> float:
    last, groups = plan.rounds[-1], len(reading.positions)
    assert plan.taper is not None and last.total_bias is not None and last.total_blur is not None
    shots = total_radius(shot_deviation(plan.grid_bits, plan.taper), last.total_blur, groups, reading.kept, chance)
    return last.total_bias + _with_simulator(shots, groups, ran) * 2 * math.pi / last.gain


def _with_simulator(radius: float, groups: int, ran: list[Outcome]) -> float:
    """A simulator's random error is independent of the shots', but may be the same in every group."""
    random, bias = max(max(o.error - o.bias, 0.0) for o in ran), max(o.bias for o in ran)
    return math.hypot(radius, groups * random) + groups * bias


def _warnings(number: int, reading: Reading, least_kept: int, fits: bool) -> list[str]:
    found = []
    if reading.kept < reading.shots:
        kinds = {"leaked": reading.leaked, "landed far from the others": reading.strayed}
        what = " and ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
        found.append(f"Of round {number}'s {reading.shots:,} shots, {what}. Such shots are left out.")
    if reading.kept < least_kept:
        found.append(
            f"Round {number} has too few shots left to witness each other, so it moves the estimates but does not "
            "narrow the intervals. Run its jobs again, or build with more --shots."
        )
    if not reading.agrees:
        found.append(f"Round {number}'s shots differ by more than they should, which may be noise.")
    if not fits:
        found.append(f"Round {number} contradicts what was known before it, so it does not narrow the intervals.")
    return found
