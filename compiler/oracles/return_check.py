"""The witness at the end of a deep shot: did the work qubits come back to zero?"""

from compiler.circuit.oracle import Oracle, gate_key
from compiler.circuit.registers import FLAG
from compiler.oracles.zero_phase import ZeroPhase


class ReturnCheck(Oracle):
    """It follows U_P^-1, so like `zero_phase` it finds all but the rotated qubits at 0."""

    stem = name = "return_check"

    def __init__(self, zero_phase: ZeroPhase) -> None:
        self.tested, self.all_zero = zero_phase.tested, zero_phase.all_zero
        self.registers = [*zero_phase.registers, FLAG]
        if self.all_zero:
            self.parts = [(self.all_zero, 2)]
            self.own_gates = {"ccx": 1}
        else:
            self.own_gates = {gate_key("x", zero_phase.width): 1}
