"""Decode the sampling estimator: check its controls, and take each group's mean loss over the marked shots."""

import math
from collections.abc import Mapping

import numpy as np

from runtime.bundle.manifest import Manifest, Sampling
from runtime.decode.counts import Decoded, group_intervals, step_of, total_of
from runtime.decode.sampling_controls import check_order, sample_jobs
from runtime.decode.sampling_correction import ControlledRun
from runtime.decode.sampling_plain import Means, Tally, plain_means, tally_shots
from runtime.errors import CheckFailed
from runtime.result import Interval
from runtime.tasks import Outcome

_DECISIVE_CONTRADICTIONS = 30
_UNLIKE = (
    "The controls and the sampled shots differ in their noise, as if they had run on other qubits or at another time, "
    "so the estimates are not corrected."
)


def decode_samples(manifest: Manifest, plan: Sampling, outcomes: Mapping[str, Outcome]) -> Decoded:
    check_order(manifest, outcomes)
    run = ControlledRun(manifest, plan, outcomes) if plan.noise_controls else None
    if run and run.error_rate and run.ran_alike():
        means, warnings = run.corrected_means(), []
    else:
        tally = tally_shots(manifest, plan, (outcomes[job.id].counts for job in sample_jobs(manifest)))
        means = plain_means(manifest, plan, tally, run.error_rate if run else 0.0)
        warnings = [_UNLIKE] if run and not run.ran_alike() else []
        if not plan.order_control and _other_order_fits(manifest, plan, outcomes, tally, means):
            warnings.append(
                "These counts fit both bit orders, which give different estimates, and this bundle has no control that "
                "tells them apart. If a vendor returned them, confirm the order, or rebuild and run the bundle."
            )
    intervals = _intervals(manifest, plan, means)
    step = step_of("All shots", manifest, manifest.jobs, outcomes, intervals)
    cause = "the counts are noisy" if means.warnings else None
    return Decoded(intervals, total_of(intervals), (step,), means.notes, (*means.warnings, *warnings), cause=cause)


def _intervals(manifest: Manifest, plan: Sampling, means: Means) -> dict[str, Interval]:
    """Cut to what the event allows: a group bears at least the part of the threshold that the others cannot."""
    units = np.bincount(plan.bit_groups, plan.bit_units, len(manifest.groups))
    least = (plan.low - (units.sum() - units)) * manifest.loss_unit
    most = math.inf if plan.high is None else plan.high * manifest.loss_unit
    found = group_intervals(manifest.groups, means.values.clip(least, most), means.radii)
    return {
        name: Interval(part.estimate, min(max(part.low, floor), part.estimate), min(part.high, most))
        for (name, part), floor in zip(found.items(), least.tolist(), strict=True)
    }


def _other_order_fits(
    manifest: Manifest, plan: Sampling, outcomes: Mapping[str, Outcome], tally: Tally, means: Means
) -> bool:
    """Whether the bits read backwards pass the checks as well, and give other estimates."""
    backwards = ({bits[::-1]: count for bits, count in outcomes[job.id].counts.items()} for job in manifest.jobs)
    other = tally_shots(manifest, plan, backwards)
    try:
        other_means = plain_means(manifest, plan, other)
    except CheckFailed:
        return False
    if not other.contradictions and tally.contradictions >= _DECISIVE_CONTRADICTIONS:
        raise CheckFailed(
            f"The flag contradicts the defaults in {tally.contradictions:,} shots, and in none if the bits are read "
            "backwards. Use the other --bit-order. No estimate is given."
        )
    fits = other.contradictions <= 2 * tally.contradictions
    return fits and bool((np.abs(other_means.values - means.values) > np.minimum(means.radii, manifest.epsilon)).any())
