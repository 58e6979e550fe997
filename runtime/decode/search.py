"""Search for VaR, the largest v with Pr(L >= v) > 1 - confidence, one batch of jobs at a time.

The search keeps no state: it is replayed from the counts so far, so a vendor's batches can come days apart.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from runtime.bundle.manifest import Job, Manifest, Search
from runtime.decode.counts import LIKELY_CAUSES, Decoded, shots_of, step_of
from runtime.errors import CheckFailed
from runtime.laws.amplitude import Tally, consistent, narrow
from runtime.laws.thresholds import THRESHOLD_INPUT, offset_digits, stage_chance
from runtime.result import Interval, Step
from runtime.tasks import Outcome

_MOST_CONTROL_FLAGS = 0.05


def jobs_at(plan: Search, threshold: int) -> list[Job]:
    digits = offset_digits(threshold, plan.threshold_bits)
    inputs = {THRESHOLD_INPUT.format(place): float(digit) for place, digit in enumerate(digits)}
    label = "control" if threshold > plan.total_units else f"v{threshold}"
    return [Job(f"{label}-s{n}", stage.program, inputs, stage.shots) for n, stage in enumerate(plan.stages, 1)]


@dataclass
class _Bracket:
    """VaR lies in [reached, beyond). Thresholds are in loss units."""

    reached: int
    beyond: int
    close: dict[int, bool] = field(default_factory=dict)  # too close to call, and whether each leans to "reached"

    def open_thresholds(self) -> list[int]:
        close = self._close_inside()
        gaps = [(self.reached, close[0]), (close[-1], self.beyond)] if close else [(self.reached, self.beyond)]
        return [(low + high) // 2 for low, high in gaps if high - low > 1]

    def interval(self, loss_unit: float) -> Interval:
        close = self._close_inside()
        low = max([self.reached, *(v for v in close if self.close[v])])
        high = min([self.beyond, *(v for v in close if v > low)])
        return Interval(*(units * loss_unit for units in ((low + high - 1) // 2, self.reached, self.beyond - 1)))

    def _close_inside(self) -> list[int]:
        return sorted(v for v in self.close if self.reached < v < self.beyond)


def first_batch(plan: Search) -> tuple[Job, ...]:
    """The middle threshold, and a control above the total exposure, where any flag at all is noise."""
    (middle,) = _Bracket(0, plan.total_units + 1).open_thresholds()
    return (*jobs_at(plan, plan.total_units + 1), *jobs_at(plan, middle))


def replay(
    manifest: Manifest, plan: Search, outcomes: Mapping[str, Outcome]
) -> tuple[list[Job], list[Job], tuple[Step, ...]]:
    """The jobs used so far, the jobs to run next, and what each finished batch showed."""
    bracket = _Bracket(0, plan.total_units + 1)
    used: list[Job] = []
    steps: list[Step] = []
    while thresholds := bracket.open_thresholds():
        batch = [job for v in thresholds for job in jobs_at(plan, v)] if steps else list(first_batch(plan))
        if missing := [job for job in batch if job.id not in outcomes]:
            return used, missing, tuple(steps)
        if not steps:
            _check_control(plan, outcomes)
        for threshold in thresholds:
            if bracket.reached < threshold < bracket.beyond:
                _place(bracket, threshold, manifest, plan, outcomes)
        label = "v = " + " and ".join(f"{v * manifest.loss_unit:,.12g}" for v in thresholds)
        steps.append(step_of(label, manifest, batch, outcomes, {"VaR": bracket.interval(manifest.loss_unit)}))
        used += batch
    return used, [], tuple(steps)


def decode_search(manifest: Manifest, plan: Search, outcomes: Mapping[str, Outcome]) -> Decoded:
    steps = replay(manifest, plan, outcomes)[2]
    var = steps[-1].intervals["VaR"]
    warnings = []
    if var.high > var.low:
        warnings.append(
            f"Between {var.low:,.12g} and {var.high:,.12g} the tail probability is too close to "
            f"{1 - plan.confidence:.6g} to call, so VaR is given as that bracket. A smaller --tail-error narrows it."
        )
    if flagged := sum(outcomes[job.id].counts.get("1", 0) for job in jobs_at(plan, plan.total_units + 1)):
        warnings.append(f"{flagged:,} control shots were flagged, which is noise that the bracket does not allow for.")
    notes = (
        f"The search tells a tail probability from {1 - plan.confidence:.6g} once they differ by "
        f"{100 * plan.tail_error:.3g}% of that figure.",
        "Expected loss is computed classically, from the discretised model.",
    )
    capital = var.estimate - plan.expected_loss
    figures = {"confidence": plan.confidence, "expected_loss": plan.expected_loss, "economic_capital": capital}
    return Decoded({}, var, steps, notes, tuple(warnings), figures)


def _tallies(plan: Search, threshold: int, outcomes: Mapping[str, Outcome]) -> list[Tally]:
    ran = [outcomes[job.id] for job in jobs_at(plan, threshold)]
    return [
        Tally(2 * stage.iterations + 1, outcome.counts.get("1", 0), shots_of(outcome))
        for stage, outcome in zip(plan.stages, ran, strict=True)
    ]


def _check_control(plan: Search, outcomes: Mapping[str, Outcome]) -> None:
    for number, tally in enumerate(_tallies(plan, plan.total_units + 1, outcomes), 1):
        if tally.ones > _MOST_CONTROL_FLAGS * tally.shots:
            raise CheckFailed(
                f"Job control-s{number} asks for a loss above the total exposure, yet {tally.ones:,} of its "
                f"{tally.shots:,} shots are flagged. {LIKELY_CAUSES}"
            )


def _place(bracket: _Bracket, v: int, manifest: Manifest, plan: Search, outcomes: Mapping[str, Outcome]) -> None:
    tallies = _tallies(plan, v, outcomes)
    chance = stage_chance(manifest.delta, plan.total_units, len(plan.stages))
    if not consistent(tallies, chance / 100):
        raise CheckFailed(f"No one tail probability explains the counts of jobs v{v}-s1 and on. {LIKELY_CAUSES}")
    low, high = (math.sin(angle) ** 2 for angle in narrow(tallies, chance))
    level = 1 - plan.confidence
    error = max(outcomes[job.id].error for job in jobs_at(plan, v))
    if low - error * max(low, level) > level:
        bracket.reached = v
    elif high + error * max(high, level) <= level:
        bracket.beyond = v
    else:
        bracket.close[v] = (low + high) / 2 > level
