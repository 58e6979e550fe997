"""Plan the sampling estimator's shots."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from compiler.model.summary import Prepass
from compiler.planner.ladder import probability_floor, round_up, significant
from runtime.laws.sampling import bernstein_radius

ORDER_SHOTS = 100
_SHOTS_PER_JOB = 100_000  # what the large vendors allow
_MOST_JOBS = 200
_CONTROL_SHARE = 1 / 2  # of the sampled shots, for all the noise controls together
_LEAST_CONTROL_SHOTS = 500


@dataclass(frozen=True)
class SamplingPlan:
    floor: float  # coarse bounds on Pr(flag)
    ceiling: float
    shots: int  # over all the jobs that sample

    @property
    def job_shots(self) -> list[int]:
        jobs = _job_count(self.shots)
        return [-(-self.shots // jobs)] * jobs

    def control_shots(self, controls: int) -> int:
        """For each of that many noise controls."""
        share = math.ceil(significant(_CONTROL_SHARE * self.shots / controls, 2, up=True))
        return min(max(share, _LEAST_CONTROL_SHOTS), _SHOTS_PER_JOB)


def plan_sampling(prepass: Prepass, exposure: float, epsilon: float, delta: float, at_least: int = 1) -> SamplingPlan:
    """Amounts are in loss units."""
    floor = probability_floor(prepass.probability)
    ceiling = min(round_up((prepass.most_probability or prepass.probability) * (1 - 1e-12), 4), 1.0)
    shots = max(least_shots(prepass, exposure, epsilon, delta, floor), at_least)
    jobs = _job_count(shots)
    return SamplingPlan(floor, max(ceiling, floor), jobs * math.ceil(significant(shots / jobs, 2, up=True)))


def least_shots(prepass: Prepass, exposure: float, epsilon: float, delta: float, floor: float) -> float:
    """The shots that deliver epsilon and delta, where Pr(flag) is at least `floor`."""
    variance = np.array([round_up(max(1.1 * float(prepass.sigmas.max()), epsilon / 10), 4) ** 2])
    exposures = np.array([round_up(max(exposure, 1), 4)])
    kept = 2.0
    while bernstein_radius(variance, exposures, kept, delta, len(prepass.means))[0] > epsilon:
        kept *= 1.05
    shortfall = -float(special.ndtri(delta / 10))  # standard deviations by which the flagged shots may fall short
    return (math.sqrt(kept + shortfall**2 / 4) + shortfall / 2) ** 2 / floor


def _job_count(shots: float) -> int:
    return min(math.ceil(shots / _SHOTS_PER_JOB), _MOST_JOBS)
