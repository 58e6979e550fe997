"""U_P: fixed-point amplitude amplification of the tail oracle (Yoder, Low and Chuang 2014)."""

from compiler.circuit.oracle import Oracle
from compiler.oracles.tail import Tail
from compiler.oracles.zero_phase import ZeroPhase
from compiler.planner.amplification import Amplification


class AmplifyStep(Oracle):
    stem = name = "amplify_step"
    published = False

    def __init__(self, tail: Tail) -> None:
        self.tail = tail
        self.zero_phase = ZeroPhase(tail)
        self.parameters = ["on_marked", "on_zero", *tail.parameters]
        self.registers = [*tail.registers, *(r for r in self.zero_phase.registers if r not in tail.registers)]
        self.parts = [(tail, 2), (self.zero_phase, 1)]
        self.own_gates = {"p": 1}


class Amplify(Oracle):
    stem = name = "amplify"

    def __init__(self, tail: Tail, amplification: Amplification) -> None:
        self.tail, self.amplification = tail, amplification
        self.step = AmplifyStep(tail)
        self.registers = self.step.registers
        self.parts = [(tail, 1), (self.step, amplification.length // 2)]
