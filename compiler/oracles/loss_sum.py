"""Add the weighted qubits to the loss register."""

from collections.abc import Sequence

from compiler.blocks.style import Style
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Register, present
from runtime.support.arrays import Ints


class LossSum(Oracle):
    stem = name = "loss_sum"

    def __init__(self, addends: Sequence[Register], weights: Ints, bits: int, style: Style) -> None:
        """`weights` has one for each qubit of `addends`."""
        self.addends = addends
        self.inputs = [qubit for register in addends for qubit in register.formals]
        self.loss = Register("loss", "l", bits, "the loss in loss units, added to what it held")
        self.sum = style.weighted_sum(weights, bits)
        role = "carries, left set until the sum is undone" if self.sum.leaves_carries_set else "carries; clean"
        self.carry = Register("carry", "c", self.sum.carries, role)
        self.registers = present(*addends, self.loss, self.carry)
        self.parts = self.sum.parts
        self.own_gates = self.sum.own_gates
