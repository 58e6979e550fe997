"""The tail oracle, measured directly."""

from compiler.circuit.registers import FLAG
from compiler.oracles.tail import Tail
from compiler.programs.measured import MeasuredProgram


class SamplingProgram(MeasuredProgram):
    stem = name = "sampling"

    def __init__(self, tail: Tail) -> None:
        self.tail = tail
        self.registers = tail.registers
        self.measured = [tail.defaults.obligors, FLAG]
        self.parts = [(tail, 1)]
