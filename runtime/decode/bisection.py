"""The search for VaR in bundles of format 1: a bisection that runs every stage at each threshold."""

import math
from collections.abc import Mapping

from runtime.bundle.manifest import Job, Manifest, Search
from runtime.bundle.search_jobs import first_batch, jobs_at
from runtime.decode.bracket import Bracket, Replay
from runtime.decode.counts import LIKELY_CAUSES, shots_of
from runtime.errors import CheckFailed
from runtime.laws.amplitude import Tally, consistent, narrow
from runtime.laws.thresholds import stage_chance
from runtime.result import Step
from runtime.tasks import Outcome

_MOST_CONTROL_FLAGS = 0.05


def replay_bisection(manifest: Manifest, plan: Search, outcomes: Mapping[str, Outcome]) -> Replay:
    bracket = Bracket(0, plan.total_units + 1)
    used: list[Job] = []
    steps: list[Step] = []
    while thresholds := [(low + high) // 2 for low, high in bracket.gaps()]:
        batch = [job for v in thresholds for job in jobs_at(plan, v)] if steps else list(first_batch(plan))
        if missing := [job for job in batch if job.id not in outcomes]:
            return Replay(used, missing, tuple(steps))
        if not steps:
            _check_control(plan, outcomes)
        for threshold in thresholds:
            if bracket.reached < threshold < bracket.beyond:
                _place(bracket, threshold, manifest, plan, outcomes)
        steps.append(bracket.step(thresholds, manifest, batch, outcomes))
        used += batch
    return Replay(used, [], tuple(steps))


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


def _place(bracket: Bracket, v: int, manifest: Manifest, plan: Search, outcomes: Mapping[str, Outcome]) -> None:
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
