"""Look a number up by the factors: one-hot copies of the index's halves pick the entry whose bits are flipped."""

from compiler.blocks.logic import LogicalAnd
from compiler.circuit.oracle import Block
from compiler.circuit.registers import Flag, Register, present


class OneHot(Block):
    stem = "one_hot"

    def __init__(self, bits: int) -> None:
        self.name = f"one_hot_{bits}"
        self.number = Register("number", "n", bits, "an index")
        self.hot = Register("hot", "h", 1 << bits, "starts at 0; qubit n is set")
        self.registers = present(self.number, self.hot)
        self.parts = [(LogicalAnd(), self.hot.size - 1)]
        self.own_gates = {"x": 1, "cx": self.hot.size - 1}


class FlipIfBoth(Block):
    stem = "flip"

    def __init__(self, count: int) -> None:
        self.name = f"flip_{count}"
        self.targets = Register("targets", "q", count, "flipped where a and b are 1")
        self.registers = [*(Flag(f"{name}_qubit", name, 1, name) for name in ("a", "b", "both")), self.targets]
        self.parts = [(LogicalAnd(), 2)]
        self.own_gates = {"cx": count}
