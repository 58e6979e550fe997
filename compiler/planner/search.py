"""Plan the stages that decide whether Pr(L >= v) exceeds 1 - confidence. They need no figure of the portfolio."""

import math

from runtime.laws.amplitude import QUARTER_TURN, Span, Tally, angle_of, angle_span, branch_of
from runtime.laws.thresholds import stage_chance

_SHOTS = (100, 150, 200, 300, 500, 800)
_MOST_STAGES = 40
# Planning for a little less leaves room for an approximate simulator's own error.
_TOLERANCE_SHARE = 0.95


def plan_search(confidence: float, tail_error: float, delta: float, total_units: int) -> list[tuple[int, int]]:
    """Each stage's Grover iterations and shots."""
    stage_count = 1
    while True:  # Delta is shared over the stages, whose number depends on it in turn.
        chance = stage_chance(delta, total_units, stage_count)
        plans = (_stages(1 - confidence, _TOLERANCE_SHARE * tail_error, shots, chance) for shots in _SHOTS)
        best = min(filter(None, plans), key=lambda plan: sum((2 * k + 1) * shots for k, shots in plan))
        if len(best) <= stage_count:
            return best
        stage_count = len(best)


def _stages(level: float, tolerance: float, shots: int, chance: float) -> list[tuple[int, int]] | None:
    """Raise the power as fast as the angles that are still too close to call allow."""
    goal = angle_of(level * (1 - tolerance)), angle_of(level * (1 + tolerance))
    undecided, power = (0.0, QUARTER_TURN), 1
    stages = []
    for _ in range(_MOST_STAGES):
        stages.append((power // 2, shots))
        low, high = _undecided(angle_of(level), power, shots, chance)
        undecided = max(undecided[0], low), min(undecided[1], high)
        if goal[0] <= undecided[0] and undecided[1] <= goal[1]:
            return stages
        enough = 1.15 * power * (high - low) / (goal[1] - goal[0])
        stronger = _next_power(undecided, power, enough)
        if stronger is None:
            return None
        power = stronger
    return None


def _next_power(undecided: Span, power: int, enough: float) -> int | None:
    """The largest odd power that keeps the span on one branch, or the least such power past `enough`."""
    most = int(QUARTER_TURN / (undecided[1] - undecided[0])) | 1
    start = max(power + 2, min(int(enough) | 1, most))
    for powers in (range(start, most + 1, 2), range(start, power, -2)):
        for candidate in powers:
            if branch_of(candidate, undecided) is not None:
                return candidate
    return None


def _undecided(angle: float, power: int, shots: int, chance: float) -> Span:
    """The union of the intervals that a stage can give and that still hold `angle`."""
    branch = math.floor(power * angle / QUARTER_TURN)
    spans = [angle_span(Tally(power, ones, shots), branch, chance) for ones in range(shots + 1)]
    holding = [span for span in spans if span[0] <= angle <= span[1]]
    return min(low for low, _ in holding), max(high for _, high in holding)
