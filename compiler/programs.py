"""The complete programs: each is an oracle that also measures."""

from collections.abc import Sequence

from compiler.oracles.amplify import AmplifyStep
from compiler.oracles.base import Oracle
from compiler.oracles.estimator_step import EstimatorStep
from compiler.oracles.inverse_qft import GridShift, InverseQft
from compiler.oracles.normal import GridState
from compiler.oracles.registers import FLAG, Register
from compiler.oracles.tail import Tail
from compiler.planner.patterns import Stages, step_count
from runtime.decode.search import THRESHOLD_INPUT
from runtime.manifest import ProgramInfo


class MeasuredProgram(Oracle):
    published = False
    measured: Sequence[Register]

    @property
    def path(self) -> str:
        return f"programs/{self.name}.qasm"

    @property
    def info(self) -> ProgramInfo:
        bits = sum(register.size for register in self.measured)
        return ProgramInfo(self.width, bits, self.gates.total(), self.calls["amplify"], self.calls["tail"])


class RoundProgram(MeasuredProgram):
    """One round of the multivariate estimator."""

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


class SamplingProgram(MeasuredProgram):
    """The tail oracle, measured directly."""

    stem = name = "sampling"

    def __init__(self, tail: Tail) -> None:
        self.tail = tail
        self.registers = tail.registers
        self.measured = [tail.defaults.obligors, FLAG]
        self.parts = [(tail, 1)]


class SearchProgram(MeasuredProgram):
    """Grover iterations on the tail oracle, at a threshold that the inputs give."""

    stem = "search"

    def __init__(self, number: int, step: AmplifyStep, iterations: int) -> None:
        self.name, self.number = f"stage_{number}", number
        self.step, self.iterations = step, iterations
        self.parameters = [THRESHOLD_INPUT.format(place) for place in range(len(step.tail.parameters))]
        self.registers = step.registers
        self.measured = [FLAG]
        self.parts = [(step.tail, 1), (step, iterations)]
