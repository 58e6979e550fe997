"""What the multivariate estimator's checks share on both kinds of grid."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from compiler.circuit.registers import FLAG
from compiler.estimators.multivariate import assemble, goal_of
from compiler.planner.amplification import AimedAmplification
from compiler.planner.patterns import Stages, net_multiple
from compiler.planner.plan import EstimatorPlan
from compiler.programs.measured import MeasuredProgram
from compiler.programs.round import RoundProgram
from compiler.verify.amplification import check_failure, check_sequence
from compiler.verify.case import Case
from compiler.verify.estimators.judge import Judge
from compiler.verify.phases import prove_phases, readout
from compiler.verify.subject import ANGLE_TOLERANCE, Subject, require, same_phase
from runtime.bundle.manifest import Multivariate
from runtime.engine.inspection import Reflections, Structure, reflections
from runtime.qasm import Program


class RoundsJudge(Judge):
    def __init__(self, case: Case, decoding: Multivariate, plan: EstimatorPlan) -> None:
        _require_usable(plan, decoding, case.problem.discretisation.model.portfolio.settings.amplification)
        self.case, self.plan = case, plan
        self.goal = goal_of(case.problem, case.encoding.rounding, plan.grid_bits)
        self.estimator = assemble(case.problem, plan, case.encoding)

    @property
    def summary(self) -> str:
        rounds, shots = len(self.plan.rounds), sum(round_.shots for round_ in self.plan.rounds)
        return f"the steps, bias and {shots:,} shots of {rounds} round{'s' * (rounds > 1)} deliver epsilon and delta"

    def check_amplify(self, program: Program) -> str:
        structure, tail = self.inspect(program, {})
        check_sequence(reflections(structure), tail, self.plan.amplification)
        return check_failure(reflections(structure), self.plan.amplification, *self.case.probability_range)

    def check_program(self, program: Program, oracle: MeasuredProgram) -> str:
        assert isinstance(oracle, RoundProgram)
        jobs = self.inputs_of(program)
        for inputs in jobs:
            structure, tail = self.inspect(program, inputs)
            require(structure.levels, "it has no steps")
            *amplification, steps = reflections(structure)
            check_sequence(amplification, tail, self.plan.amplification)
            grids = _check_grids(structure, tail, oracle, inputs)
            _check_steps(steps, oracle.stages)
            prove_phases(steps, tail, oracle.step.direction_phase, grids, self.plan.rounds[oracle.number - 1].gain)
        return f"its grids, steps, phases and measurements, with the inputs of {len(jobs)} jobs"


def _require_usable(plan: EstimatorPlan, decoding: Multivariate, amplification: str) -> None:
    shapes = [(stated.grid_bits, stated.taper, len(stated.rounds)) for stated in (plan, decoding)]
    require(shapes[0] == shapes[1], "the plan and the decoding state different grids or rounds")
    is_aimed = isinstance(plan.amplification, AimedAmplification)
    require(is_aimed == (amplification == "aimed"), f"its amplification is not {amplification}, as its settings say")
    require(0 < plan.amplification.failure < 1 and plan.amplification.length % 2, "it states no usable amplification")
    for round_ in plan.rounds:
        has_steps = net_multiple(round_.stages) > 0 and all(steps >= 0 and size for steps, size in round_.stages)
        require(has_steps and round_.gain > 0 and round_.shots > 0, "a round of the plan has no gain, steps or shots")


def _check_grids(
    structure: Structure, tail: Subject, oracle: RoundProgram, inputs: Mapping[str, float]
) -> list[Sequence[int]]:
    """Each group's grid, which is where the decoder will look for it."""
    bits, measured, (flag,) = oracle.grid_bits, structure.measured, tail.wires(FLAG)
    grids: list[Sequence[int]] = [measured[start : start + bits] for start in range(0, len(measured) - 1, bits)]
    is_measured = measured[-1:] == (flag,) and grids == [grid.qubits for grid in structure.grids]
    require(is_measured and len(grids) == len(oracle.grids), "it measures the wrong qubits, or in the wrong order")
    if oracle.return_check:
        require(structure.witness == flag, "it does not end by flagging that the work qubits came back to zero")
    else:
        require(structure.witness is None, "it ends by undoing the state whose flag it should measure")
    require("shift" in inputs, "it takes no shift")
    start, end = np.sqrt(oracle.grid_state.probabilities), readout(bits, inputs["shift"])
    for grid in structure.grids:
        is_prepared = grid.amplitudes.shape == start.shape and abs(grid.amplitudes - start).max() <= ANGLE_TOLERANCE
        require(is_prepared, "a grid starts in the wrong state")
        is_read = abs(grid.readout - end).max() <= ANGLE_TOLERANCE
        require(is_read, "a grid's readout is not its shift and the inverse Fourier transform")
    return grids


def _check_steps(steps: Reflections, stages: Stages) -> None:
    """Each step is half its phase, a reflection, and the other half. Neighbours' halves join."""
    turns = [reflection for _, _, reflection in steps.moves[:-1]]
    require(turns and same_phase(turns, math.pi), "a step does not reflect about the amplified state")
    planned, last = [], 0
    for count, multiple in (stage for stage in stages if stage[0]):
        planned += [(1, last + multiple), (count - 1, 2 * multiple)]
        last = multiple
    half = steps.scale / (2 * net_multiple(stages))
    found = _merged((times, scale / half if half else 0.0) for times, scale, _ in steps.moves)
    is_planned = found == _merged([*planned, (1, last)])
    require(is_planned, "its direction phases do not come in the plan's numbers and sizes of steps")


def _merged(runs: Iterable[tuple[int, float]]) -> list[tuple[int, float]]:
    merged: list[tuple[int, float]] = []
    for count, size in ((count, round(size, 6)) for count, size in runs if count):
        earlier = merged.pop()[0] if merged and merged[-1][1] == size else 0
        merged.append((earlier + count, size))
    return merged
