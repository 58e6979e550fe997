"""U_add: a ripple-carry adder that keeps its carries in the addend (Cuccaro et al. 2004), at 10 CX a bit."""

from compiler.blocks.logic import LogicalAnd
from compiler.blocks.majority import Majority, Unmajority
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Register, present
from compiler.circuit.words import Integers, signed


class Add(Oracle):
    """|a>|b> -> |a>|a + b mod 2^bits>, for unsigned and for two's complement numbers alike."""

    stem = "add"

    def __init__(self, bits: int) -> None:
        self.name, self.bits, self.ancillas = f"add_{bits}", bits, min(bits - 1, 1)
        self.addend = Register("addend", "a", bits, "a")
        self.total = Register("total", "b", bits, "b, and then a + b")
        self.carry = Register("carry", "c", self.ancillas, "clean")
        self.registers = present(self.addend, self.total, self.carry)
        self.own_gates = {"cx": 3 if bits > 1 else 1}
        if bits > 1:
            self.parts = [(LogicalAnd(), 2), (Majority(), bits - 2), (Unmajority(), bits - 2)]

    def action(self, addend: Integers, total: Integers) -> Integers:
        return signed(addend + total, self.bits)
