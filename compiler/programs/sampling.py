"""The tail oracle, measured directly, and the two controls that go with it."""

from compiler.circuit.oracle import numbered
from compiler.circuit.registers import FLAG, Register, present
from compiler.oracles.tail import Tail
from compiler.programs.measured import MeasuredProgram


class SamplingProgram(MeasuredProgram):
    stem = name = "sampling"

    def __init__(self, tail: Tail) -> None:
        self.tail = tail
        self.registers = tail.registers
        self.measured = present(*tail.defaults.terms.registers, tail.tie, FLAG)
        self.parts = [(tail, 1)]


class ControlProgram(SamplingProgram):
    """The same gates, after a turn of each rotated qubit that makes its value certain."""

    stem = name = "control"

    def __init__(self, tail: Tail) -> None:
        super().__init__(tail)
        self.turned = [qubit for register in tail.state for qubit in register.actuals]
        self.parameters = numbered("turn", len(self.turned))
        self.own_gates = {"ry": len(self.turned)}


class OrderProgram(MeasuredProgram):
    """A fixed outcome that reads differently backwards. From three bits on, that is not its complement either."""

    stem = name = "order"

    def __init__(self, bits: int) -> None:
        self.pattern = Register("pattern", "b", bits, "a fixed pattern, which shows the order of the bits")
        self.registers = self.measured = [self.pattern]
        self.ones = tuple((1 << place) - 1 for place in range(max(bits // 3, 1).bit_length()))
        self.own_gates = {"x": len(self.ones)}
