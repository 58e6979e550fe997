"""The reference's loss distribution as a curve: the probability of a larger loss, on a logarithmic scale."""

import math
from dataclasses import dataclass
from decimal import Decimal

from runtime.report.axis import Axis
from runtime.report.reference_file import Distribution
from runtime.support.wording import percent

_MOST_TICKS = 6
_MOST_DECADES = 16


@dataclass(frozen=True)
class Curve:
    """Positions are percentages of the plot, from its top left corner."""

    distribution: Distribution
    axis: Axis
    decades: int  # from a probability of 1 down to the foot

    @classmethod
    def of(cls, distribution: Distribution) -> "Curve":
        """It reaches a little past the marks, and a decade or more below the curve there."""
        marked = max(distribution.threshold, distribution.expected_shortfall)
        points = zip(distribution.losses, distribution.exceedance, strict=True)
        least = min((probability for loss, probability in points if loss <= marked and probability > 0), default=1.0)
        return cls(distribution, Axis.up_to(1.15 * marked), min(math.ceil(1 - math.log10(least)), _MOST_DECADES))

    @property
    def ticks(self) -> list[tuple[float, str]]:
        powers = range(0, self.decades + 1, math.ceil(self.decades / _MOST_TICKS))
        return [
            (self.depth(10.0**-power), percent(Decimal(10) ** -power) if power < 7 else f"1e-{power}")
            for power in powers
        ]

    def depth(self, probability: float) -> float:
        return round(min(-100 * math.log10(probability) / self.decades, 100.0), 2) + 0.0 if probability > 0 else 100.0

    @property
    def points(self) -> list[tuple[float, float]]:
        """A staircase drops at each loss. Otherwise the points are joined, and a line past the edge is cut there."""
        edge, steps = self.axis.ticks[-1], self.distribution.steps
        points = [(0.0, 0.0)] if steps else []
        for loss, probability in zip(self.distribution.losses, self.distribution.exceedance, strict=True):
            place, depth = 100 * loss / edge, self.depth(probability)
            if place > 100:
                if points:
                    left, top = points[-1]
                    points.append((100.0, top if steps else top + (depth - top) * (100 - left) / (place - left)))
                break
            points += [(place, points[-1][1]), (place, depth)] if steps else [(place, depth)]
            if depth == 100:
                break
        return [(round(place, 2), round(depth, 2)) for place, depth in points]
