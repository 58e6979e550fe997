"""What a round on wide grids must keep to. The planner searches within these, and `verify` holds a plan to them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from compiler.model.summary import Prepass
from compiler.planner.plan import EstimatorPlan, Goal, RoundPlan
from compiler.planner.wide_distortion import WideDistortion, WideModel
from runtime.laws.wide import (
    GROUPS_SHARE,
    LEAST_SHOTS,
    PERIODS_SHARE,
    least_taper,
    lost_share,
    mean_radius,
    shot_deviation,
)


@dataclass(frozen=True)
class Allowances:
    model: WideModel
    goal: Goal
    bits: int
    taper: float
    failure: float
    groups: int

    def chance(self, earlier: int) -> float:
        """That one group misses in the round that lies this many before the last."""
        share = PERIODS_SHARE / (earlier * (earlier + 1)) if earlier else GROUPS_SHARE
        return share * self.goal.delta / self.groups

    def period(self, round_: RoundPlan) -> float:
        return 2 * math.pi * (1 << self.bits) / round_.gain

    def is_unambiguous(self, round_: RoundPlan, allowed: float) -> bool:
        return self.period(round_) - 2 * allowed >= self.goal.exposure * (1 + 1e-9)

    def radius(self, round_: RoundPlan, chance: float) -> float:
        step = 2 * math.pi / round_.gain
        return step * mean_radius(self.bits, self.taper, round_.blur or 0.0, round_.shots, chance, round_.bias / step)

    def excesses(self, round_: RoundPlan, leeway: float = 1.0) -> list[str]:
        found, step = self._distortion(round_), 2 * math.pi / round_.gain
        leak = stray = lost_share(self.goal.delta, round_.shots)
        figures = {
            "bias": (found.bias, round_.bias),
            "blur": (found.blur / step, round_.blur),
            "bias in the total": (found.total_bias, round_.total_bias),
            "blur in the total": (found.total_blur / step, round_.total_blur),
            "leaks": (found.leak, leak),
            "strays": (found.stray, stray),
        }
        names = [name for name, (value, allowed) in figures.items() if value > leeway * (allowed or 0.0)]
        return names or ["resonance"] * (self.model.resonance(round_.step_size, round_.stages) > leeway * stray)

    def _distortion(self, round_: RoundPlan) -> WideDistortion:
        deviation = shot_deviation(self.bits, self.taper) * 2 * math.pi / round_.gain
        return self.model.distortion(round_.step_size, round_.stages, self.failure, deviation)


def wide_faults(plan: EstimatorPlan, prepass: Prepass, goal: Goal, leeway: float = 1.0) -> Iterator[str]:
    """Why a plan would not deliver the goal. Predicted figures may exceed their allowances by the factor `leeway`."""
    groups = len(prepass.means)
    if plan.taper is None or plan.taper < least_taper(goal.delta, groups):
        yield f"the grids' taper is {plan.taper}, where this delta needs {least_taper(goal.delta, groups):g} or more"
        return
    model = WideModel(prepass, plan.grid_bits, plan.taper)
    limits = Allowances(model, goal, plan.grid_bits, plan.taper, plan.amplification.failure, groups)
    allowed = goal.epsilon
    for earlier, round_ in enumerate(reversed(plan.rounds)):
        name = f"round {len(plan.rounds) - earlier}"
        if round_.shots < max(goal.least_shots, LEAST_SHOTS):
            yield f"{name} has too few shots to witness each other"
        elif limits.radius(round_, limits.chance(earlier)) > allowed * (1 + 1e-9):
            yield f"{name} is too shallow, or has too few shots, for the error that it is allowed"
        yield from (f"{name}'s steps would give more {what} than it allows" for what in limits.excesses(round_, leeway))
        covers = limits.is_unambiguous(round_, allowed)
        allowed = limits.period(round_) / 2 - allowed
    if not covers:
        yield "the first round does not span the largest group's exposure"
