"""The search for VaR: many thresholds at shallow stages, then deeper ones at those that are still undecided."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field

from scipy import special

from runtime.bundle.manifest import Job, Manifest, Search
from runtime.bundle.search_jobs import jobs_at
from runtime.decode.bracket import Bracket, Replay
from runtime.decode.counts import LIKELY_CAUSES, shots_of
from runtime.errors import CheckFailed
from runtime.laws.amplitude import Tally
from runtime.laws.evidence import Judgement, judge
from runtime.laws.thresholds import DEEP_THRESHOLDS, SHALLOW_THRESHOLDS, spread, threshold_chance
from runtime.result import Step
from runtime.tasks import Outcome

_MOST_RUNS = 3  # times the stages, at one threshold. Only a simulator's own error can keep a threshold open that long
_SLIGHT_NOISE = 0.01  # of the control shots may be flagged, with a warning


def replay_tiers(manifest: Manifest, plan: Search, outcomes: Mapping[str, Outcome]) -> Replay:
    search = _Search(manifest, plan, outcomes, Bracket(0, plan.total_units + 1))
    used: list[Job] = []
    steps: list[Step] = []
    calls, control = 0, plan.total_units + 1
    while (wanted := search.next_runs()) or not steps:
        deepest = max((max(stages) + 1 for stages in wanted.values()), default=plan.tiers[0])
        runs = {control: list(range(len(search.done.get(control, [])), deepest)), **wanted}
        batch = [job for v, stages in runs.items() for job in search.further_jobs(v, stages)]
        calls += sum(job.shots * manifest.programs[job.program].u_tail for job in batch)
        if steps and calls > manifest.queries["u_tail"]:
            return Replay(used, [], tuple(steps), cut_short=True)
        if missing := [job for job in batch if job.id not in outcomes]:
            return Replay(used, missing, tuple(steps))
        search.learn(runs)
        steps.append(search.bracket.step(list(wanted), manifest, batch, outcomes))
        used += batch
    return Replay(used, [], tuple(steps))


@dataclass
class _Search:
    manifest: Manifest
    plan: Search
    outcomes: Mapping[str, Outcome]
    bracket: Bracket
    tier: int = 0
    done: dict[int, list[int]] = field(default_factory=dict)  # the stages run, by threshold, in the order first tried

    def next_runs(self) -> dict[int, list[int]]:
        """The thresholds of the next batch, and the stages to run at each."""
        gaps = self.bracket.gaps(self._resolution())
        count = DEEP_THRESHOLDS if self.tier else SHALLOW_THRESHOLDS
        count = count if len(gaps) == 1 else (count + 1) // 2
        wanted = {}
        for low, high in gaps:
            begun = [v for v in self.done if low < v < high]
            for place in spread(low, high, count):
                # One that has had some stages already serves as well, if it lies near.
                near = [v for v in begun if 2 * (count + 1) * abs(v - place) <= high - low]
                v = min(near, key=lambda v: abs(v - place), default=place)
                wanted[v] = self._further_stages(v)
        return dict(sorted(wanted.items()))

    def further_jobs(self, v: int, stages: list[int]) -> list[Job]:
        had = self.done.get(v, [])
        return jobs_at(self.plan, v, had + stages)[len(had) :]

    def learn(self, runs: Mapping[int, list[int]]) -> None:
        for v, stages in runs.items():
            self.done.setdefault(v, []).extend(stages)
        control, bracket = self.plan.total_units + 1, self.bracket
        self._check_control(control)
        found = {v: self._judge(v) for v in runs if v != control}
        bracket.reached = max([bracket.reached, *(v for v in found if found[v].verdict == "above")])
        bracket.beyond = min([bracket.beyond, *(v for v in found if found[v].verdict == "below")])
        if bracket.reached >= bracket.beyond:
            raise CheckFailed(
                f"Jobs v{bracket.reached}-s1 and on give a higher tail probability than those of the lower threshold "
                f"v{bracket.beyond}. {LIKELY_CAUSES}"
            )
        inside = [v for v in found if bracket.reached < v < bracket.beyond]
        for v in inside:
            if found[v].verdict == "close" or len(self.done[v]) >= _MOST_RUNS * len(self.plan.stages) + 3:
                bracket.close[v] = found[v].leans_above
        if sum(not found[v].only_repeats for v in inside) > (self.tier == 0):
            self.tier = min(self.tier + 1, len(self.plan.tiers) - 1)
        elif found:  # Beside a jump in the tail probability, shallow stages do.
            needed = max(max(self.done[v][: found[v].tallies]) + 1 for v in found)
            self.tier = min(self.tier, bisect_left(self.plan.tiers, needed) + 1)

    def _further_stages(self, v: int) -> list[int]:
        tiers = self.plan.tiers
        if v not in self.done:
            return list(range(tiers[self.tier]))
        found, depth = self._judge(v), max(self.done[v]) + 1
        repeats = sorted({self.done[v][index] for index in found.repeats})
        if found.only_repeats:
            return repeats
        if depth == tiers[-1]:
            return sorted({*repeats, depth - 1})
        return [*repeats, *range(depth, tiers[max(self.tier, bisect_right(tiers, depth))])]

    def _resolution(self) -> float:
        """Around thresholds that are too close to call, the bracket's ends need not be found to the unit."""
        close, manifest = self.bracket.close_inside, self.manifest
        epsilon = manifest.epsilon * (self.bracket.reached if self.plan.relative_epsilon else 1 / manifest.loss_unit)
        return max(1, min(epsilon / 4, close[-1] - close[0])) if close else 1

    def _tallies(self, v: int) -> tuple[Tally, ...]:
        ran = [(job, self.outcomes[job.id]) for job in jobs_at(self.plan, v, self.done[v])]
        return tuple(Tally(self.manifest.programs[j.program].u_tail, o.counts.get("1", 0), shots_of(o)) for j, o in ran)

    def _judge(self, v: int) -> Judgement:
        plan = self.plan
        error = max(self.outcomes[job.id].error for job in jobs_at(plan, v, self.done[v]))
        chance = threshold_chance(self.manifest.delta, list(self.done).index(v) - 1)  # The control comes first.
        found = judge(self._tallies(v), 1 - plan.confidence, plan.tail_error, chance, error)
        if found.verdict == "misfit":
            raise CheckFailed(f"No one tail probability explains the counts of jobs v{v}-s1 and on. {LIKELY_CAUSES}")
        return found

    def _check_control(self, control: int) -> None:
        """Noise grows with depth, so judge each run of deepest stages."""
        tallies = self._tallies(control)
        for first in reversed(range(len(tallies))):
            ones, shots = sum(t.ones for t in tallies[first:]), sum(t.shots for t in tallies[first:])
            if special.bdtrc(ones - 1, shots, _SLIGHT_NOISE) < 0.02:
                raise CheckFailed(
                    f"Jobs control-s{first + 1} and on ask for a loss above the total exposure, yet {ones:,} of their "
                    f"{shots:,} shots are flagged. {LIKELY_CAUSES}"
                )
