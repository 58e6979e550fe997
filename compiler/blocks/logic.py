"""Small reversible gates that the adders and reflections are made of."""

from collections import Counter

from compiler.circuit.oracle import Block, gate_key
from compiler.circuit.registers import Flag, Register, present

# Wider registers get carry qubits: without them, an increment's cost grows with the square of its width.
WIDEST_WITHOUT_CARRIES = 5


def _qubits(*names: str) -> list[Register]:
    return [Flag(f"{name}_qubit", name, 1, name) for name in names]


class LogicalAnd(Block):
    stem = name = "logical_and"

    def __init__(self) -> None:
        self.registers = _qubits("a", "b", "target")
        self.own_gates = {"ry": 4, "cx": 3}


class HalfAdder(Block):
    stem = name = "half_adder"

    def __init__(self) -> None:
        self.registers = _qubits("a", "total", "overflow")
        self.parts = [(LogicalAnd(), 1)]
        self.own_gates = {"cx": 1}


class FullAdder(Block):
    stem = name = "full_adder"

    def __init__(self) -> None:
        self.registers = _qubits("a", "b", "total", "overflow")
        self.parts = [(LogicalAnd(), 1)]
        self.own_gates = {"cx": 5}


class Increment(Block):
    stem = "increment"

    def __init__(self, bits: int) -> None:
        self.name = f"increment_{bits}"
        self.counter = Register("counter", "n", bits, "the number to raise")
        self.carry = Register("carry", "c", increment_carries(bits), "clean")
        self.registers = present(*_qubits("enable"), self.counter, self.carry)
        if self.carry.size:
            self.parts = [(LogicalAnd(), 2 * self.carry.size)]
            self.own_gates = {"ccx": 1, "cx": bits - 1}
        else:
            self.own_gates = Counter(gate_key("x", controls) for controls in range(1, bits + 1))


def increment_carries(bits: int) -> int:
    return bits - 2 if bits > WIDEST_WITHOUT_CARRIES else 0
