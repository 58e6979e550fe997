"""The search for VaR: Grover iterations at thresholds that the runtime chooses."""

from compiler.estimators.estimator import Estimator
from compiler.estimators.problem import Problem
from compiler.oracles.amplify import AmplifyStep
from compiler.oracles.tail import Tail
from compiler.planner.search import plan_search
from compiler.programs.search import SearchProgram
from runtime.bundle.manifest import Search, Stage
from runtime.decode.search import first_batch
from runtime.laws.thresholds import most_thresholds


def search(problem: Problem) -> Estimator:
    encoding = problem.encode()
    tail = Tail(encoding.defaults, None)
    model = tail.defaults.model
    settings = model.portfolio.settings
    assert settings.confidence is not None
    relative, tail_error = settings.epsilon.relative, settings.tail_error_in_force
    planned = plan_search(settings.confidence, tail_error, settings.delta, tail.total)
    step = AmplifyStep(tail)
    programs = [SearchProgram(number, step, iterations) for number, (iterations, _) in enumerate(planned, 1)]
    stages = tuple(Stage(program.path, *stage) for program, stage in zip(programs, planned, strict=True))
    mean_loss = float(f"{problem.route.expected_loss(model) * model.loss_unit:.12g}")
    decoding = Search(settings.confidence, tail_error, tail.total, tail.bits - 1, stages, mean_loss, relative)
    thresholds = most_thresholds(tail.total) + 1  # with the control
    return Estimator(
        encoding=encoding,
        tail=tail,
        programs=programs,
        jobs=first_batch(decoding),
        shots={stage.program: thresholds * stage.shots for stage in stages},
        decoding=decoding,
        plan={"most_thresholds": thresholds, "stages": [{"iterations": k, "shots": shots} for k, shots in planned]},
        settings={"tail_error": tail_error},
    )
