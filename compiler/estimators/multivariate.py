"""The paper's estimator: every group's mean at once, from a grid of directions."""

import zlib
from itertools import permutations

from compiler.estimators.estimator import Estimator
from compiler.estimators.problem import Problem
from compiler.oracles.amplify import Amplify
from compiler.oracles.direction_phase import DirectionPhase
from compiler.oracles.estimator_step import EstimatorStep
from compiler.oracles.group_loss import GroupLoss
from compiler.oracles.tail import Tail
from compiler.planner.ladder import significant
from compiler.planner.rounds import SHIFTS, RoundPlan, plan_estimator
from compiler.programs.round import RoundProgram
from runtime.bundle.manifest import Job, Multivariate, Round

_SMALL_GRID_BITS = 3


def multivariate(problem: Problem) -> Estimator:
    prepass, epsilon, book = problem.known, problem.epsilon, problem.discretisation.model.portfolio
    groups, given = len(book.groups), book.settings.grid_bits
    grid_qubits = groups * (given or _SMALL_GRID_BITS)
    encoding = problem.encode(grid_qubits)
    tail, rounding = Tail(encoding.defaults, prepass.event), encoding.rounding
    # Wider grids need fewer rounds, but every grid qubit doubles the work of simulating them exactly.
    is_small = problem.fits_statevector(grid_qubits)
    bits = given or (_SMALL_GRID_BITS if is_small else min(max(12 // groups, _SMALL_GRID_BITS), 5))
    model, obligors = tail.defaults.model, tail.defaults.obligors
    unit, settings = model.loss_unit, model.portfolio.settings
    plan = plan_estimator(prepass, float(model.group_units.max()), (epsilon - rounding) / unit, settings.delta, bits)
    group_loss = GroupLoss(model, obligors)
    phase = DirectionPhase(model, obligors, bits, group_loss if problem.route.phases_group_loss else None)
    step = EstimatorStep(Amplify(tail, plan.amplification), phase)
    planned = [(RoundProgram(number, step, round_.stages), round_) for number, round_ in enumerate(plan.rounds, 1)]
    rounds = tuple(
        Round(program.path, round_.gain / unit, round_.bias * unit + rounding) for program, round_ in planned
    )
    return Estimator(
        encoding=encoding,
        tail=tail,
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
