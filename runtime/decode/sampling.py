"""Decode the sampling estimator: average the group losses over the flagged shots."""

import math
from collections.abc import Mapping

import numpy as np
from scipy import sparse, special

from runtime.bundle.manifest import Manifest, Sampling
from runtime.decode.counts import LIKELY_CAUSES, Decoded, bit_rows, group_intervals, step_of, total_of
from runtime.errors import CheckFailed
from runtime.laws.sampling import bernstein_radius
from runtime.tasks import Outcome

_MOST_CONTRADICTIONS = 0.25


def decode_samples(manifest: Manifest, plan: Sampling, outcomes: Mapping[str, Outcome]) -> Decoded:
    groups, bits = len(manifest.groups), len(plan.bit_units)
    units = sparse.csr_array((plan.bit_units, (range(bits), plan.bit_groups)), shape=(bits, groups), dtype=float)
    sums, squares = np.zeros(groups), np.zeros(groups)
    shots = kept = contradictions = 0
    for job in manifest.jobs:
        rows, repeats = bit_rows(outcomes[job.id].counts, bits + 1)
        losses = sparse.csr_array(rows[:, :-1]) @ units
        total = losses.sum(axis=1)
        marked = (total >= plan.low) & (total <= (math.inf if plan.high is None else plan.high))
        weights = repeats * (marked & (rows[:, -1] == 1))
        sums, squares = sums + weights @ losses, squares + weights @ losses.power(2)
        shots, kept = shots + int(repeats.sum()), kept + int(weights.sum())
        contradictions += int(repeats[marked != rows[:, -1]].sum())
    _check_fit(plan, shots, kept, contradictions)

    means = sums / max(kept, 1) * manifest.loss_unit
    variances = np.maximum(squares * manifest.loss_unit**2 - kept * means**2, 0) / max(kept - 1, 1)
    exposures = np.array([group.exposure for group in manifest.groups])
    radii = bernstein_radius(variances, exposures, kept, manifest.delta, groups)
    notes = [f"Plain sampling: the estimates average the {kept:,} flagged shots of {shots:,}."]
    warnings = []
    if contradictions:
        radii = radii + exposures * contradictions / kept
        notes.append("The allowance for noise assumes that no more kept shots are wrong than shots were seen to be.")
        warnings.append(
            f"In {contradictions / shots:.1%} of the shots the flag contradicts the defaults, which is noise. "
            f"They were dropped, and each interval grew by {contradictions / kept:.1%} of the group's exposure."
        )
    elif radii.max() > manifest.epsilon:
        warnings.append(f"The intervals are wider than epsilon: only {kept:,} shots were flagged.")
    intervals = group_intervals(manifest.groups, means, radii)
    step = step_of("All shots", manifest, manifest.jobs, outcomes, intervals)
    return Decoded(intervals, total_of(intervals), (step,), tuple(notes), tuple(warnings))


def _check_fit(plan: Sampling, shots: int, kept: int, contradictions: int) -> None:
    if contradictions > min(_MOST_CONTRADICTIONS * shots, kept):
        raise CheckFailed(
            f"In {contradictions:,} of {shots:,} shots the flag contradicts the measured defaults, and only {kept:,} "
            f"flagged shots are sound. {LIKELY_CAUSES}"
        )
    if special.pdtr(kept, shots * plan.probability / 2) < 1e-9:
        raise CheckFailed(
            f"Only {kept:,} of {shots:,} shots are flagged, where at least {plan.probability:.2%} should be. "
            + LIKELY_CAUSES
        )
