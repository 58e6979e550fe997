"""The length and the phases of amplitude amplification (Yoder, Low and Chuang 2014)."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Amplification:
    """Pr(flag = 0) ends at most `failure` whenever Pr(flag = 1) starts at least `probability_floor`."""

    probability_floor: float
    failure: float

    @property
    def length(self) -> int:
        """L, the number of calls to the tail oracle."""
        if self.probability_floor >= 1 - self.failure:
            return 1
        least = math.acosh(self.failure**-0.5) / math.atanh(math.sqrt(self.probability_floor))
        return math.ceil(least) | 1

    @property
    def phases(self) -> list[tuple[float, float]]:
        """For each step, the phase on the flagged states and the phase on the all-zero state."""
        length = self.length
        width = math.tanh(math.acosh(self.failure**-0.5) / length)  # sqrt(1 - gamma^2)
        alphas = [2 * math.atan2(1, math.tan(2 * math.pi * j / length) * width) for j in range(1, length // 2 + 1)]
        return [(-mark, -zero) for mark, zero in zip(reversed(alphas), alphas, strict=True)]
