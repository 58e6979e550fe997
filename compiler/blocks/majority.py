"""One place of a ripple-carry adder, on the way up and on the way down."""

from compiler.blocks.logic import LogicalAnd
from compiler.circuit.oracle import Block
from compiler.circuit.registers import Flag


class _Place(Block):
    def __init__(self) -> None:
        self.registers = [Flag(f"{name}_qubit", name, 1, name) for name in ("c", "b", "a")]
        self.parts = [(LogicalAnd(), 1)]
        self.own_gates = {"cx": 2}


class Majority(_Place):
    stem = name = "majority"


class Unmajority(_Place):
    stem = name = "unmajority"
