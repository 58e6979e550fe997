"""One round of the multivariate estimator."""

from compiler.blocks.grid_shift import GridShift
from compiler.circuit.registers import FLAG
from compiler.oracles.estimator_step import EstimatorStep
from compiler.oracles.inverse_qft import InverseQft
from compiler.oracles.kaiser_state import KaiserState
from compiler.oracles.normal import GridState
from compiler.oracles.return_check import ReturnCheck
from compiler.planner.patterns import Stages, step_count
from compiler.programs.measured import MeasuredProgram


class RoundProgram(MeasuredProgram):
    stem = "round"

    def __init__(self, number: int, step: EstimatorStep, stages: Stages, taper: float | None = None) -> None:
        """With a `taper` the grids are wide, and the flag ends up saying whether the shot came back clean."""
        self.name, self.number = f"round_{number}", number
        self.step, self.stages = step, stages
        self.grids = step.direction_phase.grids
        self.grid_bits = bits = self.grids[0].size
        self.parameters = ["base_angle", "shift"]
        self.registers = step.registers
        self.measured = [*self.grids, FLAG]
        self.grid_state = GridState(bits) if taper is None else KaiserState(bits, taper)
        self.return_check = None if taper is None else ReturnCheck(step.zero_phase)
        self.parts = [
            *([(step.amplify, 2), (self.return_check, 1)] if self.return_check else [(step.amplify, 1)]),
            (step, step_count(stages)),
            *((part, len(self.grids)) for part in (self.grid_state, GridShift(bits), InverseQft(bits))),
        ]
