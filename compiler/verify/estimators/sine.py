"""The multivariate estimator on sine-shaped grids."""

import math
from dataclasses import replace

from compiler.planner.amplification import amplification_from_json
from compiler.planner.distortion import StepModel
from compiler.planner.ladder import significant
from compiler.planner.patterns import Stages
from compiler.planner.plan import EstimatorPlan, RoundPlan
from compiler.verify.case import Case
from compiler.verify.estimators.rounds import RoundsJudge
from compiler.verify.subject import require
from runtime.bundle.manifest import Multivariate
from runtime.laws.budget import INTERVAL_SHARE
from runtime.laws.grid import STRAY_SHARE, allowed_blur
from runtime.laws.rounds import RoundRun, interval_radius
from runtime.qasm import Program, Repeat
from runtime.qasm.tree import evaluate

_MOST_FAILURE = 2**-8  # The decoder takes more unflagged shots for noise.
_FIRST_FORMAT_BIAS_SHARES = (0.04, 0.12, 0.24)  # of a round's allowed error


class SineJudge(RoundsJudge):
    def __init__(self, case: Case, decoding: Multivariate) -> None:
        is_first = case.contents.is_first_format
        plan = _first_format_plan(case, decoding) if is_first else EstimatorPlan.from_json(case.manifest.plan)
        super().__init__(case, decoding, plan)
        # No part of epsilon is held back on these grids, however wide they are.
        self.goal = replace(self.goal, epsilon=(case.problem.epsilon - case.encoding.rounding) / case.unit)
        if is_first:
            rounds = [{"order": len(r.stages), "steps": r.steps, "shots": r.shots} for r in plan.rounds]
            stated = {"amplification": plan.amplification.to_json(), "rounds": rounds}
            self.estimator = replace(self.estimator, plan=stated, settings={"grid_bits": plan.grid_bits})

    def check_plan(self) -> str:
        plan, goal, prepass = self.plan, self.goal, self.case.problem.known
        require(
            plan.amplification.failure <= _MOST_FAILURE, "its amplification may fail more often than decoding allows"
        )
        model = StepModel(prepass.shape, prepass.means, plan.grid_bits)
        for number, round_ in enumerate(plan.rounds, 1):
            require(round_.shots >= goal.least_shots, f"round {number} has fewer shots than its settings ask for")
            excesses = self._excesses(model, round_)
            require(not excesses, f"round {number}'s steps would give more {' and '.join(excesses)} than it allows")
        runs = tuple(RoundRun(2 * math.pi / round_.gain, round_.bias, round_.shots) for round_ in plan.rounds)
        chance = INTERVAL_SHARE * goal.delta / len(prepass.means)
        radius = interval_radius(plan.grid_bits, runs, goal.exposure, chance, goal.epsilon)
        reached = f"an error of {radius * self.case.unit:.3g}" if math.isfinite(radius) else "no interval"
        require(radius <= goal.epsilon, f"its rounds and shots give {reached} at this delta, which misses epsilon")
        if self.case.contents.is_first_format:
            self._check_bias_shares()
        return self.summary

    def _excesses(self, model: StepModel, round_: RoundPlan) -> list[str]:
        step, failure = 2 * math.pi / round_.gain, self.plan.amplification.failure
        found = model.distortion(round_.step_size, round_.stages, failure, step)
        # A sampled shape has no exact resonances to hit.
        is_exact = self.case.problem.known.shape.exact
        figures = {
            "bias": (found.bias, round_.bias),
            "blur": (found.blur, allowed_blur(self.plan.grid_bits) * step),
            "strays": (found.stray, STRAY_SHARE),
            "resonance": (model.resonance(round_.step_size, round_.stages, failure) if is_exact else 0, STRAY_SHARE),
        }
        return [name for name, (value, allowed) in figures.items() if not value <= self.case.leeway * allowed]

    def _check_bias_shares(self) -> None:
        """That format states a bias once only, but always as one of a few shares."""
        allowed = self.goal.epsilon
        for number, round_ in reversed(list(enumerate(self.plan.rounds, 1))):
            shares = [significant(share * allowed, 3, up=False) for share in _FIRST_FORMAT_BIAS_SHARES if allowed > 0]
            require(round_.bias in shares, f"round {number}'s bias is not one that epsilon and the gains lead to")
            allowed = math.pi * (1 << self.plan.grid_bits) / round_.gain - allowed


def _first_format_plan(case: Case, decoding: Multivariate) -> EstimatorPlan:
    """Its manifest gives amounts, and leaves the steps to the programs' loops."""
    rounds = tuple(
        RoundPlan(
            gain=float(f"{round_.gain * case.unit:.9g}"),
            stages=_stages(case.contents.program(round_.program)),
            shots=sum(job.shots for job in case.manifest.jobs if job.program == round_.program),
            bias=float(f"{(round_.bias - case.encoding.rounding) / case.unit:.9g}"),
        )
        for round_ in decoding.rounds
    )
    return EstimatorPlan(amplification_from_json(case.manifest.plan["amplification"]), decoding.grid_bits, rounds)


def _stages(program: Program) -> Stages:
    loops = [item for item in program.body if isinstance(item, Repeat)]
    return tuple((loop.times, round(evaluate(loop.body[0].arguments[0], {"base_angle": 1}))) for loop in loops)
