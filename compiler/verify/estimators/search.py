"""The search for VaR."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from compiler.circuit.registers import FLAG
from compiler.estimators.search import assemble
from compiler.planner.search import SearchPlan, search_faults
from compiler.programs.measured import MeasuredProgram
from compiler.programs.search import SearchProgram
from compiler.verify.amplification import check_grover
from compiler.verify.case import Case
from compiler.verify.estimators.judge import Judge
from compiler.verify.subject import require
from runtime.bundle.manifest import Search
from runtime.engine.inspection import reflections
from runtime.laws.amplitude import QUARTER_TURN, Tally, angle_of, angle_span, branch_of
from runtime.laws.thresholds import most_thresholds, stage_chance
from runtime.qasm import Call, Program, Repeat
from runtime.qasm.tree import Expression

_MOST_SHOTS_JUDGED = 2000  # More can only help.


class SearchJudge(Judge):
    def __init__(self, case: Case, decoding: Search) -> None:
        stated, total = case.manifest.plan, int(case.problem.discretisation.model.group_units.sum())
        stages = tuple((int(stage["iterations"]), int(stage["shots"])) for stage in stated["stages"])
        require(stages and all(iterations >= 0 and shots > 0 for iterations, shots in stages), "a stage has no shots")
        self.case, self._total = case, total
        if case.contents.is_first_format:  # A bisection that runs every stage at each threshold, and at the control.
            self._plan = SearchPlan(stages, (), most_thresholds(total) + 1)
            estimator = assemble(case.problem, self._plan, case.encoding)
            self.estimator = replace(
                estimator, plan={key: estimator.plan[key] for key in ("most_thresholds", "stages")}
            )
        else:
            self._plan = SearchPlan(stages, tuple(map(int, stated["tiers"])), int(stated["most_thresholds"]))
            require(
                decoding.tiers and self._plan.tiers == decoding.tiers, "the plan and decoding state different tiers"
            )
            self.estimator = assemble(case.problem, self._plan, case.encoding)

    def check_plan(self) -> str:
        settings, plan = self.case.problem.discretisation.model.portfolio.settings, self._plan
        confidence, tail_error = settings.confidence, settings.tail_error_in_force
        assert confidence is not None
        require(
            min(n for _, n in plan.stages) >= (settings.shots or 1), "a stage has fewer shots than its settings ask"
        )
        if plan.tiers:
            faults = list(search_faults(plan, confidence, tail_error, settings.delta, self._total))
        else:
            chance = stage_chance(settings.delta, self._total, len(plan.stages))
            faults = list(_bisection_faults(plan.stages, 1 - confidence, tail_error, chance))
        require(not faults, "; ".join(faults))
        return f"its {len(plan.stages)} stages and their shots deliver tail_error and delta"

    def check_program(self, program: Program, oracle: MeasuredProgram) -> str:
        assert isinstance(oracle, SearchProgram)
        require(list(program.inputs) == list(oracle.parameters), "its inputs are not the threshold's digits")
        # The runtime chooses the later thresholds, so the inputs are followed by name and not by value.
        digits = tuple(("*", math.pi, name) for name in program.inputs)
        for call, arguments in _leaves(program.body, {name: name for name in program.inputs}):
            is_right = arguments == digits if call.name == "tail" else all(map(_is_constant, arguments))
            require(is_right, f"line {call.line}: the threshold's digits do not go to tail alone, and in order")
        for digit in (0.0, 1.0):  # Both, or a threshold that is written into the text could pass.
            structure, tail = self.inspect(
                program, dict.fromkeys(program.inputs, digit), [math.pi * digit] * len(digits)
            )
            require(list(program.measured) == tail.wires(FLAG), "it does not measure the flag alone")
            is_grover = len(structure.levels) == (oracle.iterations > 0) and not structure.grids
            require(is_grover and structure.witness is None, "it is not a sequence of Grover iterations")
            for level in reflections(structure):
                check_grover(level, tail, oracle.iterations)
        return f"its {oracle.iterations:,} Grover iterations and its measurement, at every threshold"


def _bisection_faults(
    stages: Sequence[tuple[int, int]], level: float, tail_error: float, chance: float
) -> Iterator[str]:
    """Follow the angles that could still be too close to call, as each stage's counts narrow them."""
    angle, (low, high) = angle_of(level), (0.0, QUARTER_TURN)
    for number, (iterations, planned) in enumerate(stages, 1):
        power, shots = 2 * iterations + 1, min(planned, _MOST_SHOTS_JUDGED)
        branch = branch_of(power, (low, high))
        if branch is None:
            yield f"stage {number} is too deep for what the stages before it can settle"
            return
        spans = (angle_span(Tally(power, ones, shots), branch, chance) for ones in range(shots + 1))
        holding = [span for span in spans if span[0] <= angle <= span[1]] or [(low, high)]
        low, high = max(low, min(span[0] for span in holding)), min(high, max(span[1] for span in holding))
    reached = max(1 - math.sin(low) ** 2 / level, math.sin(high) ** 2 / level - 1)
    if reached > tail_error * (1 + 1e-9):
        yield f"its stages and shots give a tail error of {reached:.3g} at this delta, past {tail_error:.3g}"


def _leaves(
    body: Sequence[Call | Repeat], values: Mapping[str, Expression]
) -> Iterator[tuple[Call, tuple[Expression, ...]]]:
    """Each call that takes an angle, down to `tail` and the standard gates, with its angles in the inputs' terms."""
    for item in body:
        if isinstance(item, Repeat):
            yield from _leaves(item.body, values)
            continue
        arguments = tuple(_substituted(argument, values) for argument in item.arguments)
        if item.gate and item.name != "tail" and not all(map(_is_constant, arguments)):
            yield from _leaves(item.gate.body, dict(zip(item.gate.parameters, arguments, strict=True)))
        else:
            yield item, arguments


def _substituted(expression: Expression, values: Mapping[str, Expression]) -> Expression:
    if isinstance(expression, tuple):
        return expression[0], _substituted(expression[1], values), _substituted(expression[2], values)
    return values[expression] if isinstance(expression, str) else expression


def _is_constant(expression: Expression) -> bool:
    return all(map(_is_constant, expression[1:])) if isinstance(expression, tuple) else not isinstance(expression, str)
