"""U_comp: the last carry of a subtraction, with the difference never written."""

from compiler.blocks.logic import LogicalAnd
from compiler.blocks.majority import Majority
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Flag, Register


class Compare(Oracle):
    """|a>|b>|r> -> |a>|b>|r XOR [a >= b]>, for two's complement numbers. It cannot overflow."""

    stem = "compare"

    def __init__(self, bits: int) -> None:
        self.name, self.ancillas = f"compare_{bits}", 1
        self.left = Register("left", "a", bits, "a")
        self.right = Register("right", "b", bits, "b")
        self.carry = Register("carry", "c", 1, "clean")
        self.registers = [self.left, self.right, Flag("result", "at_least", 1, "flipped where a >= b"), self.carry]
        self.parts = [(LogicalAnd(), 2), (Majority(), 2 * (bits - 1))]
        self.own_gates = {"x": 2 * bits + 1, "cx": 1}
