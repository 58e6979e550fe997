"""Plan the stages that decide whether Pr(L >= v) exceeds 1 - confidence. They need no figure of the portfolio."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from runtime.laws.amplitude import QUARTER_TURN, angle_of
from runtime.laws.thresholds import threshold_chance

_DEEPEST_TURN = 0.7  # radians by which a probability that is off by the tail error moves the deepest stage
_SHALLOW_TURN = 3.5  # The stages that turn the level's own angle by less make the first tier.
_SHOTS_PER_NAT = 1.5  # Deciding takes log(1 / chance) nats, and about 3 more for not knowing the angle.
_STAGES_PER_TIER = 2
_GROWTH, _SHALLOW_GROWTH = 1.7, 2.3  # of the power. Doubling would let one wrong angle fit every later stage.


@dataclass(frozen=True)
class SearchPlan:
    stages: tuple[tuple[int, int], ...]  # Grover iterations, and shots
    tiers: tuple[int, ...]
    most_thresholds: int  # The search stops before it has cost as much as running every stage at this many.

    @property
    def u_tail(self) -> int:
        return self.most_thresholds * sum((2 * iterations + 1) * shots for iterations, shots in self.stages)


def plan_search(
    confidence: float, tail_error: float, delta: float, total_units: int, least_shots: int = 1
) -> SearchPlan:
    """The decoder's guarantee holds for any stages. These only make it likely to decide soon."""
    level = 1 - confidence
    angle = angle_of(level)
    gap = min(angle - angle_of(level * (1 - tail_error)), angle_of(level * (1 + tail_error)) - angle)
    powers, wanted = [], _DEEPEST_TURN / (gap or tail_error * math.sqrt(confidence))
    while wanted >= 2:
        powers.append(_steep_power(wanted, angle))
        wanted /= _GROWTH if wanted * angle > _SHALLOW_TURN else _SHALLOW_GROWTH
    powers = sorted({1, *powers})
    shallow = max(sum(power * angle <= _SHALLOW_TURN for power in powers), 1)
    shots = math.ceil(_SHOTS_PER_NAT * (3 - math.log(threshold_chance(delta, 10))))
    # The first stages cost next to nothing, and rule out the angles that fit a deeper one by chance.
    extras = [1.2 * min(math.sqrt(powers[shallow - 1] / power), 4) for power in powers[:shallow]]
    counts = [math.ceil(shots * extra) for extra in extras] + [shots] * (len(powers) - shallow)
    stages = tuple((power // 2, max(count, least_shots)) for power, count in zip(powers, counts, strict=True))
    tiers = sorted({shallow, *range(len(powers), shallow, -_STAGES_PER_TIER)})
    # Three thresholds for each binary digit of the bracket's ends, the control, and repeats of the deepest stage.
    return SearchPlan(stages, tuple(tiers), 3 * total_units.bit_length() + 6)


def search_faults(
    plan: SearchPlan, confidence: float, tail_error: float, delta: float, total_units: int
) -> Iterator[str]:
    """Why these stages would leave a probability undecided that is off by `tail_error`."""
    usual = plan_search(confidence, tail_error, delta, total_units)
    powers = [2 * iterations + 1 for iterations, _ in plan.stages]
    if _information(plan) < _information(usual) / 2:
        yield "the stages are too shallow, or have too few shots, for the tail error"
    if powers[0] != 1 or any(not low < high <= 5 * low for low, high in pairwise(powers)):
        yield "the stages do not rise gradually from no iterations"
    if min(shots for _, shots in plan.stages) < min(shots for _, shots in usual.stages) / 2:
        yield "a stage has too few shots for delta"
    if plan.most_thresholds < usual.most_thresholds:
        yield "the limit on calls leaves too few thresholds for this exposure"


def _information(plan: SearchPlan) -> int:
    return sum((2 * iterations + 1) ** 2 * shots for iterations, shots in plan.stages)


def _steep_power(wanted: float, angle: float) -> int:
    """An odd power near `wanted`, and if it can be, one at which the flag's probability is near 1/2 at the level."""
    steep = (math.floor(wanted * angle / QUARTER_TURN) + 0.5) * QUARTER_TURN / angle
    return 2 * int((steep if abs(steep / wanted - 1) < 0.25 else wanted) / 2) + 1
