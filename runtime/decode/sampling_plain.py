"""Average the group losses over the flagged shots, as they were measured."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from runtime.bundle.manifest import Manifest, Sampling
from runtime.decode.counts import LIKELY_CAUSES, bit_rows
from runtime.errors import CheckFailed
from runtime.laws.sampling import bernstein_radius, read_losses
from runtime.support.arrays import Floats
from runtime.tasks import Counts

FALSE_ALARM = 1e-9
_MOST_CONTRADICTIONS = 0.25
_RATE_SLACK = 1.25  # The pre-pass's bounds are not those of the gates exactly.


class Means(NamedTuple):
    values: Floats
    radii: Floats
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


class Tally(NamedTuple):
    shots: int
    kept: int  # flagged, and rightly so
    contradictions: int
    sums: Floats  # by group, over the kept shots, as amounts
    squares: Floats


def tally_shots(manifest: Manifest, plan: Sampling, jobs: Iterable[Counts]) -> Tally:
    sums, squares = np.zeros(len(manifest.groups)), np.zeros(len(manifest.groups))
    shots = kept = contradictions = 0
    for counts in jobs:
        rows, repeats = bit_rows(counts, len(next(iter(counts))))
        losses, marked = read_losses(plan, len(sums), rows)
        weights = repeats * (marked & (rows[:, -1] == 1))
        sums, squares = sums + weights @ losses, squares + weights @ losses.power(2)
        shots, kept = shots + int(repeats.sum()), kept + int(weights.sum())
        contradictions += int(repeats[marked != rows[:, -1]].sum())
    return Tally(shots, kept, contradictions, sums * manifest.loss_unit, squares * manifest.loss_unit**2)


def plain_means(manifest: Manifest, plan: Sampling, tally: Tally, error_rate: float = 0.0) -> Means:
    """`error_rate` is the share of wrong shots in controls that could not be used to correct these."""
    shots, kept, contradictions = tally.shots, tally.kept, tally.contradictions
    if contradictions > min(_MOST_CONTRADICTIONS * shots, kept):
        raise CheckFailed(
            f"In {contradictions:,} of {shots:,} shots the flag contradicts the measured defaults, and only {kept:,} "
            f"flagged shots are sound. {LIKELY_CAUSES}"
        )
    wrong = contradictions * plan.unchecked + error_rate * shots
    least = special.gammaincinv(kept, FALSE_ALARM) if kept else 0.0
    most = special.gammainccinv(kept + 1, FALSE_ALARM)
    found = f"{kept:,} of {shots:,} shots are flagged, so the flag's rate"
    check_rate(plan, (least - wrong) / shots, (most + wrong) / shots, found)

    means = tally.sums / max(kept, 1)
    variances = np.maximum(tally.squares - kept * means**2, 0) / max(kept - 1, 1)
    exposures = np.array([group.exposure for group in manifest.groups])
    radii = bernstein_radius(variances, exposures, kept, manifest.delta, len(exposures))
    note = f"Plain sampling: the estimates average the {kept:,} flagged shots of {shots:,}."
    if not wrong:
        return Means(means, radii, (note,), ())
    assumption = f"The allowance for noise, which is not corrected, assumes at most {wrong:,.0f} wrong kept shots."
    share = wrong / max(kept, 1)
    warning = (
        f"In {contradictions / shots:.1%} of the shots the flag contradicts the defaults, which is noise. "
        f"They were dropped, and each interval grew by {share:.1%} of the group's exposure."
    )
    return Means(means, radii + exposures * share, (note, assumption), (warning,))


def check_rate(plan: Sampling, least: float, most: float, subject: str) -> None:
    """Refuse counts by which Pr(flag) lies between `least` and `most`, where the plan rules that out."""
    if plan.most_probability is None:  # Format 1 stores only the floor, which can be loose where it is small.
        floor, ceiling = plan.probability / 2, plan.probability + min(3 * plan.probability, 0.25)
    else:
        floor, ceiling = plan.probability / _RATE_SLACK, plan.most_probability
        ceiling = min(ceiling * _RATE_SLACK, (1 + ceiling) / 2)
    if most < floor:
        raise CheckFailed(f"{subject} is too low: it should be at least {plan.probability:.2%}. {LIKELY_CAUSES}")
    if least > ceiling:
        bound = plan.most_probability or ceiling
        raise CheckFailed(f"{subject} is too high: it should be at most {bound:.2%}. {LIKELY_CAUSES}")
