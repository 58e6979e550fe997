"""The three ways to measure: each turns a tail oracle and a plan into programs, jobs and what decoding needs."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

from compiler.model import expected_loss
from compiler.model.summary import Prepass
from compiler.oracles.amplify import Amplify, AmplifyStep
from compiler.oracles.base import Oracle
from compiler.oracles.direction_phase import DirectionPhase
from compiler.oracles.estimator_step import EstimatorStep
from compiler.oracles.group_loss import GroupLoss
from compiler.oracles.tail import Tail
from compiler.planner.ladder import significant
from compiler.planner.rounds import SHIFTS, RoundPlan, plan_estimator
from compiler.planner.sampling import plan_sampling
from compiler.planner.search import plan_search
from compiler.programs import MeasuredProgram, RoundProgram, SamplingProgram, SearchProgram
from runtime.decode.search import first_batch, most_thresholds
from runtime.manifest import Decoding, Job, Multivariate, Round, Sampling, Search, Stage


@dataclass(frozen=True, eq=False)
class Estimator:
    programs: Sequence[MeasuredProgram]
    jobs: tuple[Job, ...]
    shots: Mapping[str, int]  # by program, over the whole run; for a search, the most that it can need
    decoding: Decoding
    plan: Mapping[str, Any]
    settings: Mapping[str, Any] = field(default_factory=dict)
    unused_oracles: Sequence[Oracle] = ()  # written for review, though no program calls them

    @property
    def queries(self) -> dict[str, int]:
        return {
            key: sum(self.shots[program.path] * program.calls[stem] for program in self.programs)
            for key, stem in (("u_p", "amplify"), ("u_tail", "tail"))
        }


def multivariate(tail: Tail, optimize: str, prepass: Prepass, epsilon: float, rounding: float, bits: int) -> Estimator:
    """`rounding` is the part of epsilon that the oracles' own precision takes."""
    model, obligors = tail.defaults.model, tail.defaults.obligors
    unit, settings = model.loss_unit, model.portfolio.settings
    plan = plan_estimator(prepass, float(model.group_units.max()), (epsilon - rounding) / unit, settings.delta, bits)
    group_loss = GroupLoss(model, obligors)
    phase = DirectionPhase(model, obligors, bits, group_loss if settings.oracles == "arithmetic" else None)
    step = EstimatorStep(Amplify(tail, plan.amplification, optimize), phase)
    planned = [(RoundProgram(number, step, round_.stages), round_) for number, round_ in enumerate(plan.rounds, 1)]
    rounds = tuple(
        Round(program.path, round_.gain / unit, round_.bias * unit + rounding) for program, round_ in planned
    )
    return Estimator(
        programs=[program for program, _ in planned],
        jobs=tuple(job for program, round_ in planned for job in _round_jobs(program, round_)),
        shots={program.path: round_.shots for program, round_ in planned},
        decoding=Multivariate(bits, rounds, plan.amplification.failure),
        plan={
            "amplification": {
                "length": plan.amplification.length,
                "probability_floor": plan.amplification.probability_floor,
                "failure": plan.amplification.failure,
            },
            "rounds": [{"order": len(r.stages), "steps": r.steps, "shots": r.shots} for r in plan.rounds],
        },
        settings={"grid_bits": bits},
        unused_oracles=[group_loss],
    )


def _round_jobs(program: RoundProgram, plan: RoundPlan) -> list[Job]:
    """The shifts' fractions cover the grid's step evenly. Their whole parts make a misplaced file fail the fit."""
    size = 1 << program.grid_bits
    base_angle = significant(plan.step_size / (4 * size), 14, up=False)
    start = zlib.crc32(repr((program.number, plan.gain, plan.stages)).encode())
    # Unevenly spaced where the grid allows, and in another order each round, so that no swap is a mere rotation.
    sixteenths = (0, 3, 7, 12) if size >= 16 else (0, 4, 8, 12)
    wholes = [start + size * part // 16 for part in list(permutations(sixteenths))[program.number % 6]]
    return [
        Job(
            id=f"r{program.number}-s{index}",
            program=program.path,
            inputs={"base_angle": base_angle, "shift": whole % size + index / SHIFTS},
            shots=len(range((0, 2, 1, 3)[index], plan.shots, SHIFTS)),
        )
        for index, whole in enumerate(wholes)
    ]


def sampling(tail: Tail, prepass: Prepass, epsilon: float) -> Estimator:
    model = tail.defaults.model
    book, program = model.portfolio, SamplingProgram(tail)
    exposure = float(model.group_units.max())
    floor, shots = plan_sampling(prepass, exposure, epsilon / model.loss_unit, book.settings.delta)
    bit_groups, bit_units = tuple(book.group_index.tolist()), tuple(model.units.tolist())
    return Estimator(
        programs=[program],
        jobs=tuple(Job(f"sample-{number}", program.path, {}, count) for number, count in enumerate(shots, 1)),
        shots={program.path: sum(shots)},
        decoding=Sampling(bit_groups, bit_units, prepass.event.low, prepass.event.high, floor),
        plan={"probability_floor": floor, "shots": sum(shots)},
    )


def search(tail: Tail, optimize: str) -> Estimator:
    model = tail.defaults.model
    settings = model.portfolio.settings
    assert settings.confidence is not None
    relative, tail_error = settings.epsilon.relative, settings.tail_error_in_force
    planned = plan_search(settings.confidence, tail_error, settings.delta, tail.total)
    step = AmplifyStep(tail, optimize)
    programs = [SearchProgram(number, step, iterations) for number, (iterations, _) in enumerate(planned, 1)]
    stages = tuple(Stage(program.path, *stage) for program, stage in zip(programs, planned, strict=True))
    mean_loss = float(f"{expected_loss(model) * model.loss_unit:.12g}")
    decoding = Search(settings.confidence, tail_error, tail.total, tail.bits - 1, stages, mean_loss, relative)
    thresholds = most_thresholds(tail.total) + 1  # with the control
    return Estimator(
        programs=programs,
        jobs=first_batch(decoding),
        shots={stage.program: thresholds * stage.shots for stage in stages},
        decoding=decoding,
        plan={"most_thresholds": thresholds, "stages": [{"iterations": k, "shots": shots} for k, shots in planned]},
        settings={"tail_error": tail_error},
    )
