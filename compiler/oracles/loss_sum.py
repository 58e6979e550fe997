"""Add the defaulted exposures to the loss register."""

from compiler.oracles.base import Oracle
from compiler.oracles.registers import Register, present
from compiler.oracles.weighted_sum import weighted_sum
from runtime.arrays import Ints


class LossSum(Oracle):
    stem = name = "loss_sum"

    def __init__(self, obligors: Register, units: Ints, bits: int, optimize: str) -> None:
        self.obligors = obligors
        self.loss = Register("loss", "l", bits, "the loss in loss units, added to what it held")
        self.sum = weighted_sum(units, bits, optimize)
        role = "carries, left set until the sum is undone" if optimize == "gates" else "carries; clean"
        self.carry = Register("carry", "c", self.sum.carries, role)
        self.registers = present(obligors, self.loss, self.carry)
        self.parts = self.sum.parts
        self.own_gates = self.sum.own_gates
