"""Read one grid's phase gradient out as a number."""

from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Register


class InverseQft(Oracle):
    stem = name = "inverse_qft"

    def __init__(self, bits: int) -> None:
        self.grid = Register("grid", "u", bits, "one group's direction")
        self.registers = [self.grid]
        self.own_gates = {"h": bits, "cp": bits * (bits - 1) // 2, "swap": bits // 2}
