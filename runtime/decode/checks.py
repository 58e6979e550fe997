"""Refuse counts that the multivariate estimator's programs cannot have produced."""

import math
from collections.abc import Mapping, Sequence

from scipy import special

from runtime.bundle.manifest import Job, Manifest
from runtime.decode.counts import LIKELY_CAUSES
from runtime.decode.fit import Fit, fit_round, noise_odds
from runtime.errors import CheckFailed
from runtime.laws.grid import STRAY_SHARE
from runtime.tasks import Outcome

_SUSPICIOUS_ODDS = math.log(20)
_SUSPICIOUS_CHANCE = 0.02
_LEAST_UNFLAGGED_RATE = 5e-4
_MOST_UNFLAGGED_RATE = STRAY_SHARE / 2
_MOST_SUSPECTS = 4  # One swap leaves no more than this.


def checked_fits(
    manifest: Manifest, bits: int, rounds: Sequence[Sequence[Job]], outcomes: Mapping[str, Outcome]
) -> list[Fit]:
    def fit(jobs: Sequence[Job], swap: Mapping[str, str]) -> Fit:
        counts = [(job.inputs["shift"], outcomes[swap.get(job.id, job.id)].counts) for job in jobs]
        return fit_round(bits, len(manifest.groups), counts)

    fits = [fit(jobs, {}) for jobs in rounds]
    limit = math.log(max(2000, 20 / manifest.delta))
    _check_noise(fits, limit)
    if _unflagged_chance(fits, _MOST_UNFLAGGED_RATE) < math.exp(-limit):
        unflagged, shots = sum(found.unflagged for found in fits), sum(found.shots for found in fits)
        raise CheckFailed(
            f"The flag is 0 in {unflagged:,} of {shots:,} shots, and should almost never be. {LIKELY_CAUSES}"
        )
    # A job has so few shots that a misplaced one passes for strays, unless it fits well somewhere else.
    round_of = {job.id: number for number, jobs in enumerate(rounds) for job in jobs}
    suspects = [jobs[job].id for jobs, found in zip(rounds, fits, strict=True) for job in found.stray_jobs]

    def gain(a: str, b: str) -> float:
        changed = {round_of[a], round_of[b]}
        return sum(fit(rounds[n], {a: b, b: a}).log_likelihood - fits[n].log_likelihood for n in changed)

    best, a, b = max(((gain(a, b), a, b) for a in suspects[-_MOST_SUSPECTS:] for b in round_of), default=(0, "", ""))
    if best > limit:
        raise CheckFailed(f"The counts of jobs {min(a, b)} and {max(a, b)} fit far better swapped. {LIKELY_CAUSES}")
    return fits


def noise_shares(fits: Sequence[Fit], failure: float) -> list[float | None]:
    """Each round's share of noise, where there are signs of it too weak to refuse the run."""
    # The steps raise the amplification's failures somewhat, but flag = 0 stays much rarer than a stray outcome.
    too_many = _unflagged_chance(fits, max(3 * failure, _LEAST_UNFLAGGED_RATE)) < _SUSPICIOUS_CHANCE
    shares: list[float | None] = []
    floor = 0.0
    for fit in fits:
        if too_many:  # Noise clears half of the flags that it reaches, and a later round is no cleaner.
            floor = max(floor, 2 * fit.unflagged / fit.shots)
        share = max(floor, fit.noise_share if noise_odds([fit]) > _SUSPICIOUS_ODDS else 0)
        shares.append(min(round(share, 2), 0.99) if share > STRAY_SHARE else None)
    return shares


def _unflagged_chance(fits: Sequence[Fit], rate: float) -> float:
    """The chance of this many shots with flag = 0, or more, at the given rate."""
    unflagged = sum(fit.unflagged for fit in fits)
    return float(special.pdtrc(unflagged - 1, rate * sum(fit.shots for fit in fits))) if unflagged else 1.0


def _check_noise(fits: Sequence[Fit], limit: float) -> None:
    """Judge each round, and each run of last rounds, since noise grows with depth."""
    spans = [(first, first + 1) for first in range(len(fits))] + [(first, len(fits)) for first in range(len(fits) - 1)]
    for first, end in spans:
        if noise_odds(fits[first:end]) > limit:
            which = f"round {end}" if end == first + 1 else f"rounds {first + 1} to {end}"
            share = max(fit.noise_share for fit in fits[first:end])
            raise CheckFailed(
                f"The counts of {which} do not fit the estimator: about {share:.0%} of the shots look random. "
                + LIKELY_CAUSES
            )
