"""Plan the sampling estimator's shots."""

import math

import numpy as np
from scipy import special

from compiler.model.summary import Prepass
from compiler.planner.ladder import probability_floor, round_up, significant
from runtime.laws.sampling import bernstein_radius

_SHOTS_PER_JOB = 100_000  # what the large vendors allow
_MOST_JOBS = 200


def plan_sampling(prepass: Prepass, exposure: float, epsilon: float, delta: float) -> tuple[float, list[int]]:
    """A lower bound on Pr(flag), and each job's shots. Amounts are in loss units."""
    floor = probability_floor(prepass.probability)
    variance = np.array([round_up(max(1.1 * float(prepass.sigmas.max()), epsilon / 10), 4) ** 2])
    exposures = np.array([round_up(exposure, 4)])
    kept = 2.0
    while bernstein_radius(variance, exposures, kept, delta, len(prepass.means))[0] > epsilon:
        kept *= 1.05
    shortfall = -float(special.ndtri(delta / 10))  # standard deviations by which the flagged shots may fall short
    shots = (math.sqrt(kept + shortfall**2 / 4) + shortfall / 2) ** 2 / floor
    jobs = min(math.ceil(shots / _SHOTS_PER_JOB), _MOST_JOBS)
    return floor, [math.ceil(significant(shots / jobs, 2, up=True))] * jobs
