"""S(c) = O(c/2) R O(c/2): one step of the multivariate estimator."""

from compiler.circuit.oracle import Oracle
from compiler.oracles.amplify import Amplify
from compiler.oracles.direction_phase import DirectionPhase


class EstimatorStep(Oracle):
    stem = name = "estimator_step"

    def __init__(self, amplify: Amplify, direction_phase: DirectionPhase) -> None:
        self.amplify, self.direction_phase = amplify, direction_phase
        self.zero_phase = amplify.step.zero_phase
        self.parameters = ["base"]
        self.registers = [*amplify.registers, *direction_phase.own_registers]
        self.parts = [(amplify, 2), (self.zero_phase, 1), (direction_phase, 2)]
