"""Plan the multivariate estimator, from the last round back to the first. Amounts are in loss units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from compiler.model.summary import Prepass
from compiler.oracles.amplify import Amplification
from compiler.planner.distortion import StepModel
from compiler.planner.ladder import RUNGS_PER_OCTAVE, round_down, rung_above, significant
from runtime.decode.counts import INTERVAL_SHARE
from runtime.decode.fit import POINTS_PER_STEP
from runtime.decode.law import STRAY_SHARE, allowed_blur, least_radius

SHIFTS = 4
_SHOTS = (6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 96, 128, 192, 256, 384, 512, 1024, 2048)
_BIAS_SHARES = (0.12, 0.24)  # of a round's allowed error
_LAST_ROUND_SHARE = 0.75  # of delta
_MOST_FAILURE = 2**-8  # keeps an unflagged shot rare enough to signal noise

# Steps at 1, -2, 3, ... times the base size, in proportion to C(k, j) / (j C(k + j, j)), cancel the phase's odd terms.
_ORDERS = ((1,), (8, 1), (45, 9, 1), (672, 168, 32, 3), (2100, 600, 150, 25, 2))


@dataclass(frozen=True)
class RoundPlan:
    gain: float  # t
    stages: tuple[tuple[int, int], ...]  # steps, and the multiple of the step size at which they run
    shots: int
    bias: float

    @property
    def step_size(self) -> float:
        """Lambda."""
        return self.gain / sum(steps * multiple for steps, multiple in self.stages)

    @property
    def steps(self) -> int:
        return sum(steps for steps, _ in self.stages)

    @property
    def u_p(self) -> int:
        return self.shots * (2 * self.steps + 1)


@dataclass(frozen=True)
class EstimatorPlan:
    amplification: Amplification
    grid_bits: int
    rounds: tuple[RoundPlan, ...]

    @property
    def u_p(self) -> int:
        return sum(round_.u_p for round_ in self.rounds)

    @property
    def u_tail(self) -> int:
        return self.u_p * self.amplification.length


def plan_estimator(prepass: Prepass, exposure: float, epsilon: float, delta: float, grid_bits: int) -> EstimatorPlan:
    """The plan with the fewest calls to the tail oracle that we find. `exposure` is the largest group's."""
    model = StepModel(prepass.shape, prepass.means, grid_bits)
    sigma = max(float(prepass.sigmas.max()), epsilon)
    most_failure = min(epsilon / (8 * max(float(prepass.means.max()), epsilon)), (sigma / exposure) ** 2, _MOST_FAILURE)
    floor = round_down(min(prepass.probability * (1 + 1e-12), 1.0), 4)
    chance = INTERVAL_SHARE * delta / len(prepass.means)
    best = None
    for relief in (4**power for power in range(8)):  # Fewer failures lengthen U_P, but may allow larger steps.
        failure = round_down(most_failure / relief, 1)
        rounds = tuple(_Planner(model, grid_bits, exposure, failure).rounds(epsilon, chance))
        plan = EstimatorPlan(Amplification(floor, failure), grid_bits, rounds[::-1])
        if best and plan.u_tail > 1.1 * best.u_tail:
            break
        if not best or plan.u_tail < best.u_tail:
            best = plan
    assert best
    return best


@dataclass(frozen=True)
class _Planner:
    model: StepModel
    bits: int
    exposure: float
    failure: float

    def rounds(self, allowed: float, chance: float) -> Iterator[RoundPlan]:
        """Last round first. This mirrors `runtime.decode.multivariate.interval_radius`."""
        share, earlier = _LAST_ROUND_SHARE, 0
        while True:
            round_ = self._cheapest_round(allowed, share * chance, least_shots=8 if earlier else 6)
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
        for shots in (shots for shots in _SHOTS if shots >= least_shots):
            radius = least_radius(self.bits, shots, chance) + 0.5 / POINTS_PER_STEP
            for bias_share in _BIAS_SHARES:
                gain = 2 * math.pi * radius / (allowed * (1 - bias_share)) * (1 + 1e-9)
                if gain * allowed < 2 * math.pi * (1 << self.bits) / 5:  # Earlier rounds must be coarser.
                    gain, bias = significant(gain, 3, up=True), significant(bias_share * allowed, 3, up=False)
                    if stages := self._fewest_steps(gain, bias):
                        options.append(RoundPlan(gain, stages, shots, bias))
            if len(options) >= 10:
                break
        return min(options, key=cost_with_earlier_rounds)

    def _fewest_steps(self, gain: float, bias: float) -> tuple[tuple[int, int], ...] | None:
        best, most = None, math.inf
        for proportions in _ORDERS:
            stages = self._steps_at_order(proportions, gain, bias, most)
            if stages:
                best, most = stages, sum(steps for steps, _ in stages)
            elif best:
                break
        return best

    def _steps_at_order(
        self, proportions: tuple[int, ...], gain: float, bias: float, most: float
    ) -> tuple[tuple[int, int], ...] | None:
        """Walk down a ladder of step sizes until the round stays inside the decoder's allowances."""
        order, step = len(proportions), 2 * math.pi / gain
        multiples = [-j if j % 2 == 0 else j for j in range(1, order + 1)]
        net = sum(count * multiple for count, multiple in zip(proportions, multiples, strict=True))
        size = min(gain / net, 1.5 / (order * self.model.spread + 1e-300))
        for _ in range(200):
            repeats = math.ceil(gain / (net * rung_above(size)))
            if repeats * sum(proportions) >= most:
                break
            stages = tuple((repeats * count, multiple) for count, multiple in zip(proportions, multiples, strict=True))
            size = gain / (net * repeats)
            found = self.model.distortion(size, stages, self.failure, step)
            excess = max(found.bias / bias, found.blur / (allowed_blur(self.bits) * step), found.stray / STRAY_SHARE)
            if excess <= 1 and self.model.resonance(size, stages, self.failure) <= STRAY_SHARE:
                return stages
            rungs = min(
                max(1, int(RUNGS_PER_OCTAVE * math.log2(max(excess, 1)) / (2 * order + 4))), 2 * RUNGS_PER_OCTAVE
            )
            size = rung_above(size) * 2 ** (-rungs / RUNGS_PER_OCTAVE)
        return None
