"""A linear axis with round ticks. Positions are percentages, so that a chart fits any width without a script."""

import math
from dataclasses import dataclass

from runtime.support.wording import unit

_MOST_STEPS = 4


@dataclass(frozen=True)
class Axis:
    step: float
    steps: int

    @classmethod
    def up_to(cls, largest: float) -> "Axis":
        """From zero to `largest` or a little more."""
        largest = largest if largest > 1e-300 else 1.0
        decade = 10.0 ** math.floor(math.log10(largest / _MOST_STEPS))
        step = next(
            decade * multiple for multiple in (1, 2, 2.5, 5, 10, 20) if _MOST_STEPS * decade * multiple >= largest
        )
        return cls(step, max(1, math.ceil(largest / step - 1e-9)))

    @property
    def ticks(self) -> list[float]:
        return [self.step * index for index in range(self.steps + 1)]

    def percent(self, value: float) -> float:
        return round(min(max(100 * value / (self.step * self.steps), 0.0), 100.0), 2)

    def label(self, value: float, suffixes: bool = True) -> str:
        size, suffix = unit(self.step * self.steps) if suffixes else (1.0, "")
        return f"{value / size:,.12g}{suffix}" if value else "0"
