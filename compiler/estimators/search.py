"""The search for VaR: Grover iterations at thresholds that the runtime chooses."""

from compiler.estimators.estimator import Estimator
from compiler.estimators.problem import Problem
from compiler.oracles.amplify import AmplifyStep
from compiler.oracles.tail import Tail
from compiler.planner.search import SearchPlan, plan_search
from compiler.programs.search import SearchProgram
from compiler.routes import Encoding
from runtime.bundle.manifest import Search, Stage
from runtime.bundle.search_jobs import first_batch


def search(problem: Problem) -> Estimator:
    settings = problem.discretisation.model.portfolio.settings
    return assemble(problem, _plan_at(problem, settings.tail_error_in_force), problem.encode())


def _plan_at(problem: Problem, tail_error: float) -> SearchPlan:
    model = problem.discretisation.model
    settings = model.portfolio.settings
    assert settings.confidence is not None
    return plan_search(
        settings.confidence, tail_error, settings.delta, int(model.group_units.sum()), settings.shots or 1
    )


def assemble(problem: Problem, plan: SearchPlan, encoding: Encoding) -> Estimator:
    """The programs, first jobs and decoding of a plan."""
    tail, model = Tail(encoding.defaults, None), encoding.defaults.model
    settings, step = model.portfolio.settings, AmplifyStep(tail)
    confidence, tail_error = settings.confidence, settings.tail_error_in_force
    assert confidence is not None
    programs = [SearchProgram(number, step, iterations) for number, (iterations, _) in enumerate(plan.stages, 1)]
    stages = tuple(Stage(program.path, *stage) for program, stage in zip(programs, plan.stages, strict=True))
    mean_loss = float(f"{problem.route.expected_loss(model) * model.loss_unit:.12g}")
    relative = settings.epsilon.relative
    decoding = Search(confidence, tail_error, tail.total, tail.bits - 1, stages, mean_loss, relative, tiers=plan.tiers)
    return Estimator(
        encoding=encoding,
        tail=tail,
        programs=programs,
        jobs=first_batch(decoding),
        shots={stage.program: plan.most_thresholds * stage.shots for stage in stages},
        decoding=decoding,
        plan={
            "most_thresholds": plan.most_thresholds,
            "stages": [{"iterations": iterations, "shots": shots} for iterations, shots in plan.stages],
            "tiers": list(plan.tiers),
        },
        settings={"tail_error": tail_error, "shots": settings.shots},
        calls_at=lambda error: _plan_at(problem, error).u_tail,
    )
