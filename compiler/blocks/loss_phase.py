"""The phase between one bit of loss and one group's grid."""

from compiler.circuit.oracle import Block, gate_key
from compiler.circuit.registers import Register


class LossPhase(Block):
    stem = name = "loss_phase"

    def __init__(self, conditions: int, grid_bits: int) -> None:
        self.conditions = Register("condition", "c", conditions, "all 1 where the loss counts")
        self.grid = Register("grid", "u", grid_bits, "one group's direction")
        self.registers = [self.conditions, self.grid]
        self.parameters = ["base"]
        self.own_gates = {gate_key("p", conditions - 1): 1, gate_key("p", conditions): grid_bits}
