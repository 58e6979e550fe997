"""Mix the independent normal registers into the one normal that an obligor loads on."""

from collections.abc import Sequence

import numpy as np

from compiler.blocks.style import Style
from compiler.circuit.oracle import Block
from compiler.circuit.registers import Register, present
from compiler.model.grid import Driver


class DriverSum(Block):
    stem = "driver"

    def __init__(self, number: int, driver: Driver, factors: Sequence[Register], style: Style) -> None:
        self.name = f"driver_{number}"
        self.driver = driver
        used = [(factor, weight) for factor, weight in zip(factors, driver.weights, strict=True) if weight]
        self.factors = [factor for factor, _ in used]
        self.weights = [weight for _, weight in used]
        self.negated = [qubit for factor, weight in used if weight < 0 for qubit in factor.formals]
        self.inputs = [qubit for factor in self.factors for qubit in factor.formals]
        self.total = Register("mixed", "d", driver.shift + driver.bits, "the weighted sum")
        bit_weights = [abs(weight) << bit for factor, weight in used for bit in range(factor.size)]
        self.sum = style.weighted_sum(np.array(bit_weights, dtype=np.int64), self.total.size)
        self.carry = Register("mixed_carry", "dc", self.sum.carries, "its carries")
        self.registers = present(*self.factors, self.total, self.carry)
        self.parts = self.sum.parts
        self.own_gates = self.sum.own_gates | {"x": driver.offset.bit_count() + 2 * len(self.negated)}
