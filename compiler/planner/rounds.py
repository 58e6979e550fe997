"""Plan the estimator on sine-shaped grids, from the last round back to the first. Amounts are in loss units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from compiler.model.summary import Prepass
from compiler.planner.amplification import amplify
from compiler.planner.distortion import StepModel
from compiler.planner.ladder import RUNGS_PER_OCTAVE, round_down, rung_above, significant
from compiler.planner.patterns import MULTIPLES, Stages, net_multiple, stages_reaching, step_count
from compiler.planner.plan import EstimatorPlan, Goal, RoundPlan
from runtime.laws.budget import INTERVAL_SHARE
from runtime.laws.grid import POINTS_PER_STEP, STRAY_SHARE, allowed_blur, least_radius

SHIFTS = 4
_SHOTS = (6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 96, 128, 192, 256, 384, 512, 1024, 2048)
_BIAS_SHARES = (0.04, 0.12, 0.24)  # of a round's allowed error
_LEAST_SHOTS_ALONE = 12  # in a run of one round; fewer noisy shots fit by chance too often
_LAST_ROUND_SHARE = 0.75  # of delta
_MOST_FAILURE = 2**-8  # keeps an unflagged shot rare enough to signal noise


def plan_estimator(prepass: Prepass, goal: Goal, grid_bits: int) -> EstimatorPlan:
    """The plan with the fewest calls to the tail oracle that we find."""
    epsilon, exposure = goal.epsilon, goal.exposure
    model = StepModel(prepass.shape, prepass.means, grid_bits)
    sigma = max(float(prepass.sigmas.max()), epsilon)
    most_failure = min(epsilon / (8 * max(float(prepass.means.max()), epsilon)), (sigma / exposure) ** 2, _MOST_FAILURE)
    chance = INTERVAL_SHARE * goal.delta / len(prepass.means)
    best = None
    for relief in (16**power for power in range(5)):  # Fewer failures lengthen U_P, but may allow larger steps.
        amplification = amplify(goal.amplification, prepass, round_down(most_failure / relief, 1))
        if best and amplification.failure >= best.amplification.failure:
            continue
        rounds = tuple(
            _Planner(model, grid_bits, exposure, amplification.failure, goal.least_shots).rounds(epsilon, chance)
        )
        plan = EstimatorPlan(amplification, grid_bits, rounds[::-1])
        if best and plan.u_tail > 0.97 * best.u_tail:
            break
        best = plan
    assert best
    return best


@dataclass(frozen=True)
class _Planner:
    model: StepModel
    bits: int
    exposure: float
    failure: float
    least_shots: int

    def rounds(self, allowed: float, chance: float) -> Iterator[RoundPlan]:
        """Last round first. This mirrors `runtime.laws.rounds.interval_radius`."""
        share, earlier = _LAST_ROUND_SHARE, 0
        while True:
            round_ = self._cheapest_round(allowed, share * chance, max(self.least_shots, 8 if earlier else 6))
            if not earlier and round_.shots < _LEAST_SHOTS_ALONE and self._is_unambiguous(round_, allowed):
                round_ = self._cheapest_round(allowed, share * chance, _LEAST_SHOTS_ALONE)
            yield round_
            if self._is_unambiguous(round_, allowed):
                return
            allowed = self._period(round_) / 2 - allowed
            earlier += 1
            share = (1 - _LAST_ROUND_SHARE) / (earlier * (earlier + 1))

    def _period(self, round_: RoundPlan) -> float:
        return 2 * math.pi * (1 << self.bits) / round_.gain

    def _is_unambiguous(self, round_: RoundPlan, allowed: float) -> bool:
        return self._period(round_) - 2 * allowed >= self.exposure * (1 + 1e-9)

    def _cheapest_round(self, allowed: float, chance: float, least_shots: int) -> RoundPlan:
        def cost_with_earlier_rounds(round_: RoundPlan) -> float:
            if self._is_unambiguous(round_, allowed):
                return round_.u_p
            growth = self._period(round_) / (2 * allowed) - 1
            return round_.u_p * (1 + 1 / (growth - 1)) + 3 * round_.shots

        options: list[RoundPlan] = []
        for shots in (least_shots, *(shots for shots in _SHOTS if shots > least_shots)):
            radius = least_radius(self.bits, shots, chance) + 0.5 / POINTS_PER_STEP
            for bias_share in _BIAS_SHARES:
                gain = 2 * math.pi * radius / (allowed * (1 - bias_share)) * (1 + 1e-9)
                if gain * allowed < 2 * math.pi * (1 << self.bits) / 5:  # Earlier rounds must be coarser.
                    gain, bias = significant(gain, 3, up=True), significant(bias_share * allowed, 3, up=False)
                    if stages := self._fewest_steps(gain, bias):
                        options.append(RoundPlan(gain, stages, shots, bias))
            if len(options) >= 4 * len(_BIAS_SHARES):
                break
        return min(options, key=cost_with_earlier_rounds)

    def _fewest_steps(self, gain: float, bias: float) -> Stages | None:
        if self.failure * self.model.largest_mean >= bias:  # No step is small enough to make up for that.
            return None
        best: Stages | None = None
        for multiples in MULTIPLES:
            stages = self._steps_at_order(multiples, gain, bias, step_count(best) if best else math.inf)
            if best and not stages:
                break
            best = stages
        return best

    def _steps_at_order(self, multiples: tuple[int, ...], gain: float, bias: float, most: float) -> Stages | None:
        """Walk down a ladder of step sizes until the round stays inside the decoder's allowances."""
        order, step = len(multiples), 2 * math.pi / gain
        size = min(gain, 1.5 / (multiples[-1] * self.model.spread + 1e-300))
        for _ in range(200):
            tried = rung_above(size)
            stages = stages_reaching(multiples, gain / tried)
            if step_count(stages) >= most:
                break
            size = gain / net_multiple(stages)
            found = self.model.distortion(size, stages, self.failure, step)
            excess = max(found.bias / bias, found.blur / (allowed_blur(self.bits) * step), found.stray / STRAY_SHARE)
            if excess <= 1 and self.model.resonance(size, stages, self.failure) <= STRAY_SHARE:
                return stages
            rungs = min(
                max(1, int(RUNGS_PER_OCTAVE * math.log2(max(excess, 1)) / (2 * order + 4))), 2 * RUNGS_PER_OCTAVE
            )
            size = min(tried, rung_above(size)) * 2 ** (-rungs / RUNGS_PER_OCTAVE)
        return None
