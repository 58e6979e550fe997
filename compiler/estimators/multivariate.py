"""The paper's estimator: every group's mean at once, from a grid of directions."""

import zlib
from dataclasses import replace
from functools import partial
from itertools import permutations

from compiler.estimators.estimator import Estimator
from compiler.estimators.grids import (
    SMALL_GRID_BITS,
    choose_grid_bits,
    is_held_back,
    narrow_bits,
    plan_on_grids,
)
from compiler.estimators.problem import Problem
from compiler.oracles.amplify import Amplify
from compiler.oracles.direction_phase import DirectionPhase
from compiler.oracles.estimator_step import EstimatorStep
from compiler.oracles.group_loss import GroupLoss
from compiler.oracles.tail import Tail
from compiler.planner.ladder import significant
from compiler.planner.plan import EstimatorPlan, Goal, RoundPlan
from compiler.planner.rounds import SHIFTS
from compiler.planner.thinning import thinned
from compiler.programs.round import RoundProgram
from compiler.routes import Encoding
from runtime.bundle.manifest import Job, Multivariate, Round
from runtime.laws.budget import SIMULATOR_RESERVE, SIMULATOR_SHARE
from runtime.laws.wide import LEAST_WIDE_BITS
from runtime.support.engine_limits import MOST_PATH_QUBITS


def multivariate(problem: Problem) -> Estimator:
    book = problem.discretisation.model.portfolio
    encoding = problem.encode(len(book.groups) * (book.settings.grid_bits or SMALL_GRID_BITS))

    def plan_with(bits: int) -> EstimatorPlan:
        return plan_on_grids(problem.known, goal_of(problem, encoding.rounding, bits), bits)

    plan = plan_with(book.settings.grid_bits or choose_grid_bits(problem, encoding))
    if not book.settings.grid_bits and is_held_back(plan, problem):
        plan = min(plan, plan_with(narrow_bits(len(book.groups))), key=lambda own: own.u_tail)
    return assemble(problem, plan, encoding)


def goal_of(problem: Problem, rounding: float, grid_bits: int) -> Goal:
    """What is left of epsilon for the estimator itself, in loss units. `rounding` is the oracles' own."""
    model = problem.discretisation.model
    settings = model.portfolio.settings
    # On narrow grids a simulator's error adds in full. A small book has the exact engine, which makes none.
    on_narrow = SIMULATOR_SHARE * (model.portfolio.obligors > MOST_PATH_QUBITS)
    reserve = (SIMULATOR_RESERVE if grid_bits >= LEAST_WIDE_BITS else on_narrow) * problem.discretisation.epsilon
    epsilon, exposure = problem.epsilon - rounding - reserve, float(problem.discretisation.exposures.max())
    unit = model.loss_unit
    return Goal(epsilon / unit, settings.delta, exposure / unit, settings.amplification, settings.shots or 1)


def assemble(problem: Problem, plan: EstimatorPlan, encoding: Encoding) -> Estimator:
    """The programs, jobs and decoding of a plan."""
    model, bits, is_wide = encoding.defaults.model, plan.grid_bits, plan.taper is not None
    settings = model.portfolio.settings
    tail = Tail(encoding.defaults, problem.known.event, by_group=is_wide)
    group_loss = None if is_wide or encoding.defaults.group_registers else GroupLoss(tail.terms)
    phase = DirectionPhase(
        tail.terms, bits, group_loss if problem.route.phases_group_loss else None, flagged=not is_wide
    )
    step = EstimatorStep(Amplify(tail, plan.amplification), phase)
    planned = [(RoundProgram(n, step, round_.stages, plan.taper), round_) for n, round_ in enumerate(plan.rounds, 1)]
    rounds = tuple(_decoding(program, round_, model.loss_unit, encoding.rounding) for program, round_ in planned)
    shown = {"grid_bits": bits, "amplification": settings.amplification, "shots": settings.shots}
    return Estimator(
        encoding=encoding,
        tail=tail,
        programs=[program for program, _ in planned],
        jobs=tuple(job for program, round_ in planned for job in _jobs(program, round_)),
        shots={program.path: round_.shots for program, round_ in planned},
        decoding=Multivariate(bits, rounds, plan.amplification.failure, taper=plan.taper),
        plan=plan.to_json(),
        settings=shown,
        unused_oracles=[group_loss] if group_loss else [],
        calls_at=partial(_calls_at, problem, goal_of(problem, encoding.rounding, bits), bits),
    )


def _calls_at(problem: Problem, goal: Goal, bits: int, epsilon: float) -> int:
    scaled = replace(goal, epsilon=goal.epsilon * epsilon / problem.discretisation.epsilon)
    return plan_on_grids(thinned(problem.known), scaled, bits).u_tail


def _decoding(program: RoundProgram, plan: RoundPlan, unit: float, rounding: float) -> Round:
    total_bias = None if plan.total_bias is None else plan.total_bias * unit + len(program.grids) * rounding
    return Round(program.path, plan.gain / unit, plan.bias * unit + rounding, plan.blur, total_bias, plan.total_blur)


def _jobs(program: RoundProgram, plan: RoundPlan) -> list[Job]:
    """The shifts' fractions cover the grid's step evenly. Their whole parts make a misplaced file fail the fit."""
    size = 1 << program.grid_bits
    base_angle = significant(plan.step_size / (4 * size), 14, up=False)
    start = zlib.crc32(repr((program.number, plan.gain, plan.stages)).encode())
    jobs = min(plan.shots, SHIFTS)
    if program.return_check:  # Swapping any two puts them at least a quarter of the period apart.
        wholes = [start + (-1) ** program.number * size * eighths // 8 for eighths in (0, 2, 5, 7)[:jobs]]
        shots = [len(range(index, plan.shots, jobs)) for index in range(jobs)]
    else:
        # Unevenly spaced where the grid allows, and in another order each round, so that no swap is a mere rotation.
        sixteenths = (0, 3, 7, 12) if size >= 16 else (0, 4, 8, 12)
        wholes = [start + size * part // 16 for part in list(permutations(sixteenths))[program.number % 6]]
        shots = [len(range(first, plan.shots, jobs)) for first in (0, 2, 1, 3)]
    return [
        Job(
            f"r{program.number}-s{n}", program.path, {"base_angle": base_angle, "shift": whole % size + n / SHIFTS}, own
        )
        for n, (whole, own) in enumerate(zip(wholes, shots, strict=True))
    ]
