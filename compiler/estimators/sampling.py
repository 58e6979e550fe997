"""The sampling estimator: measure the tail oracle directly, and average the flagged shots."""

from collections import Counter
from dataclasses import replace

import numpy as np

from compiler.estimators.estimator import Estimator
from compiler.estimators.problem import Problem
from compiler.estimators.sampling_controls import noise_controls
from compiler.oracles.tail import Tail
from compiler.planner.ladder import round_up
from compiler.planner.sampling import ORDER_SHOTS, SamplingPlan, plan_sampling
from compiler.programs.measured import MeasuredProgram
from compiler.programs.sampling import ControlProgram, OrderProgram, SamplingProgram
from compiler.routes import Encoding
from runtime.bundle.manifest import Control, Job, Sampling


def sampling(problem: Problem) -> Estimator:
    encoding = problem.encode()
    model = encoding.defaults.model
    settings, epsilon = model.portfolio.settings, (problem.epsilon - encoding.rounding) / model.loss_unit
    exposure = float(problem.discretisation.exposures.max()) / model.loss_unit  # as the decoder's bound takes it
    plan = plan_sampling(problem.known, exposure, epsilon, settings.delta, settings.shots or 1)
    return assemble(problem, plan, encoding)


def assemble(problem: Problem, plan: SamplingPlan, encoding: Encoding | None = None) -> Estimator:
    """The programs, jobs and decoding that follow from a plan."""
    encoding = encoding or problem.encode()
    event = problem.known.event
    tail = Tail(encoding.defaults, event)
    program, terms = SamplingProgram(tail), tail.defaults.terms
    order = OrderProgram(program.info.bits)
    in_order = np.array_equal(terms.qubits, np.arange(len(terms.formals)))
    decoding = Sampling(
        bit_groups=tuple(terms.groups.tolist()),
        bit_units=tuple(terms.weights.tolist()),
        low=event.low,
        high=event.high,
        probability=plan.floor,
        most_probability=plan.ceiling,
        bit_places=() if in_order else tuple(terms.qubits.tolist()),
        tie=bool(tail.tie.size),
        order_control=Control("control-order", order.ones),
        unchecked=round_up(max(program.draws_per_check, 1), 1),
    )
    programs: list[MeasuredProgram] = [program, order]
    jobs = [Job(f"sample-{number}", program.path, {}, shots) for number, shots in enumerate(plan.job_shots, 1)]
    jobs.append(Job("control-order", order.path, {}, ORDER_SHOTS))
    if found := noise_controls(program, decoding):
        control, each = ControlProgram(tail), plan.control_shots(len(found.paths))
        names = [f"control-{number}" for number in range(1, len(found.paths) + 1)]
        programs.append(control)
        for name, path in zip(names, found.paths, strict=True):
            jobs.append(Job(name, control.path, dict(zip(control.parameters, path.turns, strict=True)), each))
        answers = tuple(Control(name, path.ones) for name, path in zip(names, found.paths, strict=True))
        decoding = replace(decoding, noise_controls=answers, leverage=found.leverage)
    shots: Counter[str] = Counter()
    for job in jobs:
        shots[job.program] += job.shots
    return Estimator(
        encoding=encoding,
        tail=tail,
        programs=programs,
        jobs=tuple(jobs),
        shots=dict(shots),
        decoding=decoding,
        plan={"probability_floor": plan.floor, "probability_ceiling": plan.ceiling, "shots": plan.shots},
    )
