"""What a window may cost, and what that cost does to a job."""

import math
from dataclasses import dataclass
from itertools import starmap

import numpy as np

from compiler.model.target import Distance
from runtime.support.arrays import Floats

# Shares of epsilon for any one contribution, and for their sum. Stated errors are rounded up onto the same rungs.
TIERS = tuple(starmap(Distance, [(0.05, 0.15), (0.05, 0.3), (0.1, 0.4), (0.2, 0.5), (0.3, 0.75), (0.5, 1.0)]))
USUAL_TIER = 2
MOST_DROPPED = 0.05  # of the event's probability may lie outside a window, however small the bias
_LEAST_LEFT = 0.4  # of a tier stays for the factors, whatever the rounding has taken


@dataclass(frozen=True)
class Allowance:
    epsilon: float  # an amount, times the share of the usual allowance that the route leaves
    spent: Distance  # on rounding the exposures, and on the reference's own error
    only_bias: bool  # the intervals refer to the whole lattice, so only the window's bias is charged to them

    def left(self, tier: int) -> Distance:
        full = TIERS[tier] * self.epsilon
        return (full + self.spent * -1).at_least(full * _LEAST_LEFT)


def amplification_calls(probability: Floats) -> Floats:
    """The least odd L with cos(pi / 2L) >= sqrt(1 - p), with a little to spare for the planner's rounding."""
    least = math.pi / 2 / np.arcsin(np.sqrt(0.95 * probability.clip(1e-300, 1)))
    calls: Floats = 2 * np.ceil((least - 1) / 2) + 1
    return calls


def job_cost(calls: float, points: int, tier: int) -> float:
    """Between the calls to the tail oracle and its gates, of which the adders weigh about three table entries."""
    # A tier past the usual one widens every interval, so it must save more than it costs.
    return calls * math.sqrt(points + 3) / (1 - TIERS[tier].each) * (1.15 if tier > USUAL_TIER else 1)
