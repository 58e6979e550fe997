"""The sampling estimator: measure the tail oracle directly, and average the flagged shots."""

from compiler.estimators.estimator import Estimator
from compiler.estimators.problem import Problem
from compiler.oracles.tail import Tail
from compiler.planner.sampling import plan_sampling
from compiler.programs.sampling import SamplingProgram
from runtime.bundle.manifest import Job, Sampling


def sampling(problem: Problem) -> Estimator:
    encoding, prepass = problem.encode(), problem.known
    tail, epsilon = Tail(encoding.defaults, prepass.event), problem.epsilon - encoding.rounding
    model = tail.defaults.model
    book, program = model.portfolio, SamplingProgram(tail)
    exposure = float(model.group_units.max())
    floor, shots = plan_sampling(prepass, exposure, epsilon / model.loss_unit, book.settings.delta)
    bit_groups, bit_units = tuple(book.group_index.tolist()), tuple(model.units.tolist())
    return Estimator(
        encoding=encoding,
        tail=tail,
        programs=[program],
        jobs=tuple(Job(f"sample-{number}", program.path, {}, count) for number, count in enumerate(shots, 1)),
        shots={program.path: sum(shots)},
        decoding=Sampling(bit_groups, bit_units, prepass.event.low, prepass.event.high, floor),
        plan={"probability_floor": floor, "shots": sum(shots)},
    )
