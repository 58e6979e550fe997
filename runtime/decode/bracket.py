"""What a search for VaR knows so far. Thresholds are in loss units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from runtime.bundle.manifest import Job, Manifest
from runtime.decode.counts import step_of
from runtime.result import Interval, Step
from runtime.tasks import Outcome


class Replay(NamedTuple):
    used: list[Job]
    pending: list[Job]
    steps: tuple[Step, ...]  # what each finished batch showed
    cut_short: bool = False  # by the limit on calls


@dataclass
class Bracket:
    """VaR lies in [reached, beyond)."""

    reached: int
    beyond: int
    close: dict[int, bool] = field(default_factory=dict)  # too close to call, and whether each leans to "reached"

    @property
    def close_inside(self) -> list[int]:
        return sorted(v for v in self.close if self.reached < v < self.beyond)

    def gaps(self, resolution: float = 1) -> list[tuple[int, int]]:
        """The stretches that may still hold an end of the bracket."""
        close = self.close_inside
        gaps = [(self.reached, close[0]), (close[-1], self.beyond)] if close else [(self.reached, self.beyond)]
        return [(low, high) for low, high in gaps if high - low > resolution]

    def interval(self, loss_unit: float) -> Interval:
        close = self.close_inside
        low = max([self.reached, *(v for v in close if self.close[v])])
        high = min([self.beyond, *(v for v in close if v > low)])
        return Interval(*(units * loss_unit for units in ((low + high - 1) // 2, self.reached, self.beyond - 1)))

    def step(
        self, thresholds: Sequence[int], manifest: Manifest, jobs: Sequence[Job], outcomes: Mapping[str, Outcome]
    ) -> Step:
        amounts = [f"{v * manifest.loss_unit:,.12g}" for v in thresholds]
        label = (
            " and ".join(amounts) if len(amounts) < 3 else f"{amounts[0]} to {amounts[-1]}, at {len(amounts)} places"
        )
        return step_of(f"v = {label or 'none'}", manifest, jobs, outcomes, {"VaR": self.interval(manifest.loss_unit)})
