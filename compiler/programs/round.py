"""One round of the multivariate estimator."""

from compiler.blocks.grid_shift import GridShift
from compiler.circuit.registers import FLAG
from compiler.oracles.estimator_step import EstimatorStep
from compiler.oracles.inverse_qft import InverseQft
from compiler.oracles.normal import GridState
from compiler.planner.patterns import Stages, step_count
from compiler.programs.measured import MeasuredProgram


class RoundProgram(MeasuredProgram):
    stem = "round"

    def __init__(self, number: int, step: EstimatorStep, stages: Stages) -> None:
        self.name, self.number = f"round_{number}", number
        self.step, self.stages = step, stages
        self.grids = step.direction_phase.grids
        self.grid_bits = bits = self.grids[0].size
        self.parameters = ["base_angle", "shift"]
        self.registers = step.registers
        self.measured = [*self.grids, FLAG]
        self.parts = [
            (step.amplify, 1),
            (step, step_count(stages)),
            *((part, len(self.grids)) for part in (GridState(bits), GridShift(bits), InverseQft(bits))),
        ]
