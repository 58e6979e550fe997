"""Add the defaulted exposures to the loss register."""

from compiler.blocks.style import Style
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Register, present
from runtime.support.arrays import Ints


class LossSum(Oracle):
    stem = name = "loss_sum"

    def __init__(self, obligors: Register, units: Ints, bits: int, style: Style) -> None:
        self.obligors = obligors
        self.loss = Register("loss", "l", bits, "the loss in loss units, added to what it held")
        self.sum = style.weighted_sum(units, bits)
        role = "carries, left set until the sum is undone" if self.sum.leaves_carries_set else "carries; clean"
        self.carry = Register("carry", "c", self.sum.carries, role)
        self.registers = present(obligors, self.loss, self.carry)
        self.parts = self.sum.parts
        self.own_gates = self.sum.own_gates
