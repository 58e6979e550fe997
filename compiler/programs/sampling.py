"""The tail oracle, measured directly, and the two controls that go with it."""

from compiler.circuit.oracle import Oracle, numbered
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

    @property
    def draws_per_check(self) -> float:
        """The gates that draw the losses, whose faults the flag cannot show, for each gate that computes the flag."""
        checks = sum(_cx_cost(part) for part in (self.tail.group_sums, self.tail.loss_sum, self.tail.band) if part)
        return (_cx_cost(self.tail) - checks) / max(checks, 1)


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


def _cx_cost(oracle: Oracle) -> int:
    """Roughly, once decomposed."""
    return sum(count * {"x": 0, "ry": 0, "cx": 1}.get(name, 6) for name, count in oracle.gates.items())
