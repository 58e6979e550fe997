"""Move a grid's outcome by a known amount."""

from compiler.circuit.oracle import Block
from compiler.circuit.registers import Register


class GridShift(Block):
    stem = name = "grid_shift"

    def __init__(self, bits: int) -> None:
        self.grid = Register("grid", "u", bits, "one group's direction")
        self.registers = [self.grid]
        self.parameters = ["gradient"]
        self.own_gates = {"p": bits}
