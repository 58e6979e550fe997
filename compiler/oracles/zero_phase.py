"""The phase on the all-zero state that both reflections use."""

from compiler.blocks.all_zero import AllZero
from compiler.circuit.oracle import Oracle, gate_key
from compiler.circuit.registers import FLAG
from compiler.oracles.tail import Tail


class ZeroPhase(Oracle):
    """Wherever it is used, the tail oracle has been undone, so its other qubits are 0 and serve as scratch."""

    stem = name = "zero_phase"

    def __init__(self, tail: Tail) -> None:
        self.parameters = ["phase"]
        self.tested = tail.state
        self.all_zero = None
        if tail.defaults.style.tests_zero_by_tree:
            kept = {*tail.state, *([FLAG] if tail.by_group else [])}  # `return_check` writes to the flag meanwhile.
            idle = [register for register in tail.registers if register not in kept]
            self.all_zero = AllZero(tail.state, idle)
            self.registers = self.all_zero.registers
            self.parts = [(self.all_zero, 2)]
            self.own_gates = {"cp": 1}
        else:
            self.registers = tail.state
            self.own_gates = {"x": 2, gate_key("p", self.width - 1): 1}
