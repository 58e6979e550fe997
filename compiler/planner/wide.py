"""Plan a few deep shots on wide grids, from the last round back to the first. Amounts are in loss units."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from compiler.model.summary import Prepass
from compiler.planner.amplification import amplify
from compiler.planner.ladder import RUNGS_PER_OCTAVE, round_down, round_up, rung_above, significant
from compiler.planner.patterns import MULTIPLES, stages_reaching
from compiler.planner.plan import EstimatorPlan, Goal, RoundPlan
from compiler.planner.wide_allowances import Allowances
from compiler.planner.wide_distortion import WideModel
from runtime.laws.wide import (
    LEAST_SHOTS,
    least_taper,
    lost_share,
    mean_radius,
)

_MOST_FAILURE = 2**-7
_FAILURE_SHARE = 0.04  # of epsilon, for the bias from the amplification's failures
_BIAS_SHARES = (0.02, 0.04, 0.06, 0.09, 0.12, 0.16, 0.2, 0.25)  # of a round's allowed error
_BLURS = (0.06, 0.1, 0.14, 0.19, 0.25, 0.32)  # steps
_TOTAL_BIAS_SHARE = 0.2  # of the allowed error, times the root of the number of groups
_LARGEST_PHASE = 1.2  # radians: the spread of theta at the largest step that is tried
_LEAST_WITNESSES = 3  # groups times further shots. With fewer, misread bits could agree by chance.


def plan_wide(prepass: Prepass, goal: Goal, grid_bits: int) -> EstimatorPlan:
    """The plan with the fewest calls to the tail oracle that we find."""
    groups = len(prepass.means)
    taper = least_taper(goal.delta, groups)
    model = WideModel(prepass, grid_bits, taper)
    most_failure = _most_failure(prepass, goal.epsilon)
    best = None
    for relief in (16**power for power in range(8)):  # Fewer failures may lengthen U_P, but allow larger steps.
        amplification = amplify(goal.amplification, prepass, round_down(most_failure / relief, 1))
        if best and amplification.failure >= best.amplification.failure:
            continue
        rounds = tuple(_Planner(model, goal, grid_bits, taper, amplification.failure, groups).rounds())
        plan = EstimatorPlan(amplification, grid_bits, rounds[::-1], taper)
        if best and plan.u_tail > 0.97 * best.u_tail:
            break
        best = plan
    assert best
    return best


@lru_cache(maxsize=1024)
def _least_gain(bits: int, taper: float, blur: float, shots: int, chance: float, bias: float, allowed: float) -> float:
    gain = 0.0
    while True:  # The bias counts in steps, which shrink as the gain grows.
        needed = 2 * math.pi * mean_radius(bits, taper, blur, shots, chance, bias * gain / (2 * math.pi)) / allowed
        if needed <= gain:
            return gain
        gain = significant(needed * (1 + 1e-6), 3, up=True)


def _most_failure(prepass: Prepass, epsilon: float) -> float:
    if prepass.outside is None:
        return _MOST_FAILURE
    gaps = abs(prepass.means - prepass.outside.weights @ prepass.outside.losses)
    distance = max(float(gaps.max()), float(gaps.sum()) / math.sqrt(len(gaps)), epsilon)
    return min(_FAILURE_SHARE * epsilon / distance, _MOST_FAILURE)


class _Planner(Allowances):
    def rounds(self) -> Iterator[RoundPlan]:
        """Last round first."""
        allowed, earlier = self.goal.epsilon, 0
        while True:
            least = max(self.goal.least_shots, LEAST_SHOTS)
            round_ = self._cheapest(allowed, self.chance(earlier), least)
            is_first = self.is_unambiguous(round_, allowed)
            if is_first and not earlier and self.groups * (round_.shots - 1) < _LEAST_WITNESSES:
                round_ = self._cheapest(allowed, self.chance(earlier), 1 + math.ceil(_LEAST_WITNESSES / self.groups))
                is_first = self.is_unambiguous(round_, allowed)
            yield round_
            if is_first:
                return
            allowed, earlier = self.period(round_) / 2 - allowed, earlier + 1

    def _cheapest(self, allowed: float, chance: float, least_shots: int) -> RoundPlan:
        """A further shot is the better witness, so it is taken unless it costs clearly more."""
        fewest, more = (self._with_shots(allowed, chance, shots) for shots in (least_shots, least_shots + 1))
        return more if more.u_p <= 1.1 * fewest.u_p else fewest

    def _with_shots(self, allowed: float, chance: float, shots: int) -> RoundPlan:
        best: RoundPlan | None = None
        for multiples in MULTIPLES:
            found = self._at_order(multiples, allowed, chance, shots, best.steps if best else math.inf)
            if best and not found:
                break
            best = found
        assert best
        return best

    def _at_order(
        self, multiples: tuple[int, ...], allowed: float, chance: float, shots: int, most: float
    ) -> RoundPlan | None:
        """Walk down a ladder of step sizes. Smaller steps distort less, and so need less gain, but more of them."""
        best = None
        size = min(self._draft(multiples, math.inf, allowed, chance, shots).gain, self._largest_size(multiples))
        for _ in range(400):
            size = rung_above(size)
            draft = self._draft(multiples, size, allowed, chance, shots)
            if draft.steps >= most:
                break
            excess, found = self._settled(draft, multiples, size, allowed, chance)
            if found and found.steps < most:
                best, most = found, found.steps
            rungs = int(RUNGS_PER_OCTAVE * math.log2(max(excess, 1)) / (2 * len(multiples) + 4))
            size *= 2 ** (-min(max(rungs, 1), 2 * RUNGS_PER_OCTAVE) / RUNGS_PER_OCTAVE)
        return best

    def _largest_size(self, multiples: tuple[int, ...]) -> float:
        return _LARGEST_PHASE / (multiples[-1] * self.model.spread + 1e-300)

    def _draft(
        self,
        multiples: tuple[int, ...],
        size: float,
        allowed: float,
        chance: float,
        shots: int,
        bias_share: float = _BIAS_SHARES[0],
        blur: float = _BLURS[0],
    ) -> RoundPlan:
        """The round that would just do, if it kept to these allowances."""
        bias = significant(bias_share * allowed, 2, up=True)
        gain = _least_gain(self.bits, self.taper, blur, shots, chance, bias, allowed)
        return RoundPlan(gain, stages_reaching(multiples, max(gain / size, 1e-9)), shots, bias, blur)

    def _settled(
        self, draft: RoundPlan, multiples: tuple[int, ...], size: float, allowed: float, chance: float
    ) -> tuple[float, RoundPlan | None]:
        """Raise the allowances until the round keeps to them. If it cannot, say by what factor it is off."""
        bias_share, blur = _BIAS_SHARES[0], _BLURS[0]
        leak = stray = lost_share(self.goal.delta, draft.shots)
        most_total = _TOTAL_BIAS_SHARE * allowed * max(math.sqrt(self.groups), 2)
        while True:
            found, step = self._distortion(draft), 2 * math.pi / draft.gain
            limits = _BIAS_SHARES[-1] * allowed, _BLURS[-1] * step, most_total, leak, stray
            values = found.bias, found.blur, found.total_bias, found.leak, found.stray
            excess = max(value / limit for value, limit in zip(values, limits, strict=True))
            if excess > 1:
                return excess, None
            if found.bias <= draft.bias and found.blur <= blur * step:
                break
            bias_share = next(s for s in _BIAS_SHARES if s >= bias_share and s * allowed >= found.bias * (1 - 1e-12))
            blur = next(b for b in _BLURS if b >= blur and b * step >= found.blur * (1 - 1e-12))
            draft, last = self._draft(multiples, size, allowed, chance, draft.shots, bias_share, blur), draft
            if draft == last:
                break
        total_bias, total_blur = max(found.total_bias, draft.bias), max(found.total_blur / step, blur)
        round_ = replace(draft, total_bias=round_up(total_bias, 2), total_blur=round_up(total_blur, 1))
        return 1.0, None if self.excesses(round_) else round_
