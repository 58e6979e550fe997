"""Fit one round's shots, and weigh the evidence that they are noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from runtime.decode.counts import bit_rows
from runtime.laws.grid import POINTS_PER_STEP, STRAY_SHARE, outcome_law
from runtime.support.arrays import Floats
from runtime.tasks import Counts

NOISE_SHARES = np.array([0.08, 0.15, 0.3, 0.5, 0.75, 1.0])
_FLAG_MISSES = 0.005  # the planner keeps the amplification's failure probability below this


@dataclass(frozen=True, eq=False)
class Fit:
    shots: int
    unflagged: int
    positions: Floats  # each group's most likely position on its grid, in steps
    evidence: Floats  # the log likelihood ratio of each of NOISE_SHARES against the planned share of strays
    log_likelihood: float  # against uniformly random bits
    stray_jobs: tuple[int, ...]  # those of which half the shots or more look like strays

    @property
    def noise_share(self) -> float:
        return float(NOISE_SHARES[self.evidence.argmax()])


def noise_odds(fits: Sequence[Fit]) -> float:
    """The log odds that these rounds are noisy. On a sound run they exceed x with probability at most exp(-x)."""
    evidence = np.sum([fit.evidence for fit in fits], axis=0)
    return float(np.logaddexp.reduce(evidence) - math.log(len(evidence)))


def fit_round(bits: int, groups: int, jobs: Sequence[tuple[float, Counts]]) -> Fit:
    """`jobs` holds each job's shift and counts."""
    size = 1 << bits
    readings = []
    log_likelihood = np.zeros((groups, size * POINTS_PER_STEP))
    for shift, counts in jobs:
        rows, repeats = bit_rows(counts, groups * bits + 1)
        values = rows[:, :-1].reshape(len(rows), groups, bits) @ (1 << np.arange(bits))
        histogram = np.zeros((groups, size))
        np.add.at(histogram, (np.arange(groups), values), repeats[:, None])
        log_likelihood += histogram @ _log_law(bits, shift)
        readings.append((values - shift, rows[:, -1], repeats))
    positions = log_likelihood.argmax(axis=1) / POINTS_PER_STEP

    places, flags, repeats = (np.concatenate(column) for column in zip(*readings, strict=True))
    # How much likelier each shot is under the fitted law than as uniformly random bits.
    log_ratio = np.log(size * outcome_law(bits, places - positions)).sum(axis=1)
    log_ratio += np.log(2 * np.where(flags, 1 - _FLAG_MISSES, _FLAG_MISSES))
    shares = np.append(NOISE_SHARES, STRAY_SHARE)[:, None]
    mixed = np.log((1 - shares) * np.exp(np.minimum(log_ratio, 200)) + shares) @ repeats
    job_of = np.repeat(np.arange(len(jobs)), [len(counts) for _, counts in jobs])
    stray_jobs = np.flatnonzero(np.bincount(job_of, repeats * np.sign(log_ratio)) <= 0)
    shots, unflagged = int(repeats.sum()), int(repeats[flags == 0].sum())
    return Fit(shots, unflagged, positions, mixed[:-1] - mixed[-1], float(mixed[-1]), tuple(stray_jobs.tolist()))


@lru_cache(maxsize=64)
def _log_law(bits: int, shift: float) -> Floats:
    """By outcome and by candidate position."""
    size = 1 << bits
    candidates = np.arange(size * POINTS_PER_STEP) / POINTS_PER_STEP
    return np.log(outcome_law(bits, np.arange(size)[:, None] - shift - candidates))
