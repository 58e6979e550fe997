"""How far the estimate can lie from the truth after several rounds on sine-shaped grids."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from runtime.laws.grid import POINTS_PER_STEP, STRAY_SHARE, miss_probability


class RoundRun(NamedTuple):
    """What decides a round's accuracy."""

    step: float  # the amount that moves the outcome by one
    bias: float
    shots: int
    stray: float = STRAY_SHARE


@lru_cache(maxsize=256)
def interval_radius(bits: int, runs: tuple[RoundRun, ...], exposure: float, chance: float, epsilon: float) -> float:
    """The least radius that the last round's estimate misses with at most this chance, all rounds considered."""
    size = 1 << bits
    radii = np.append(runs[-1].bias + runs[-1].step * np.geomspace(0.02, min(size / 2, 8), 300), epsilon * (1 - 1e-10))
    allowed, missed = radii, np.zeros(len(radii))
    for run in reversed(runs):
        if run is not runs[-1]:
            allowed = np.minimum(allowed, run.step * size / 4)
        if run is runs[0]:
            allowed = np.minimum(allowed, (run.step * size - exposure) / 2)
        missed += miss_probability(bits, run.shots, (allowed - run.bias) / run.step - 0.5 / POINTS_PER_STEP, run.stray)
        allowed = run.step * size / 2 - allowed  # The round before must come this close to pick the right period.
    return float(radii[missed <= chance].min(initial=math.inf))
