"""Decode shots on sine-shaped grids: each round picks one of the positions that the next round leaves open."""

import math
from collections.abc import Mapping

import numpy as np

from runtime.bundle.manifest import Manifest, Multivariate
from runtime.decode.checks import checked_fits, noise_shares
from runtime.decode.counts import Decoded, group_intervals, step_of, total_of
from runtime.decode.rounds import check_range, nearest_period, round_notes
from runtime.laws.budget import INTERVAL_SHARE
from runtime.laws.grid import STRAY_SHARE
from runtime.laws.rounds import RoundRun, interval_radius
from runtime.result import Step
from runtime.tasks import Outcome


def decode_rounds(manifest: Manifest, plan: Multivariate, outcomes: Mapping[str, Outcome]) -> Decoded:
    bits, groups = plan.grid_bits, manifest.groups
    batches = [[job for job in manifest.jobs if job.program == round_.program] for round_ in plan.rounds]
    fits = checked_fits(manifest, bits, batches, outcomes)

    exposures = np.array([group.exposure for group in groups])
    estimates = exposures / 2
    runs: list[RoundRun] = []
    steps: list[Step] = []
    warnings = []
    radii = exposures / 2
    noise = noise_shares(fits, plan.failure)
    for number, (round_, jobs, fit, share) in enumerate(zip(plan.rounds, batches, fits, noise, strict=True), 1):
        if share:
            warnings.append(f"About {share:.0%} of round {number}'s shots look like noise.")
        step = 2 * math.pi / round_.gain
        runs.append(RoundRun(step, round_.bias, fit.shots, share or STRAY_SHARE))
        period = step * (1 << bits)
        previous, estimates = estimates, nearest_period(fit.positions * step, estimates, period)
        chance = INTERVAL_SHARE * manifest.delta / len(groups)
        radius = interval_radius(bits, tuple(runs), float(exposures.max()), chance, manifest.epsilon)
        if math.isfinite(radius):
            radii = np.full(len(groups), radius + step * max(outcomes[job.id].error for job in jobs))
        else:  # This round proves nothing at the confidence asked for, so the last interval stands.
            radii = radii + abs(estimates - previous)
        steps.append(step_of(f"Round {number}", manifest, jobs, outcomes, group_intervals(groups, estimates, radii)))

    check_range(manifest, estimates, radii)
    cause = "some shots look like noise" if warnings else None
    intervals, notes = steps[-1].intervals, round_notes(manifest, plan, estimates)
    return Decoded(intervals, total_of(intervals), tuple(steps), notes, tuple(warnings), cause=cause)
