"""Grover iterations on the tail oracle, at a threshold that the inputs give."""

from compiler.circuit.registers import FLAG
from compiler.oracles.amplify import AmplifyStep
from compiler.programs.measured import MeasuredProgram
from runtime.laws.thresholds import THRESHOLD_INPUT


class SearchProgram(MeasuredProgram):
    stem = "search"

    def __init__(self, number: int, step: AmplifyStep, iterations: int) -> None:
        self.name, self.number = f"stage_{number}", number
        self.step, self.iterations = step, iterations
        self.parameters = [THRESHOLD_INPUT.format(place) for place in range(len(step.tail.parameters))]
        self.registers = step.registers
        self.measured = [FLAG]
        self.parts = [(step.tail, 1), (step, iterations)]
