"""Test whether many qubits are all 0."""

from collections import deque
from functools import cached_property

from compiler.blocks.logic import LogicalAnd
from compiler.circuit.oracle import Block
from compiler.circuit.registers import Register, present


class AllZero(Block):
    """A tree of ANDs that leaves two qubits, both 1 exactly when all `tested` qubits were 0."""

    stem = name = "all_zero"

    def __init__(self, tested: list[Register], idle: list[Register]) -> None:
        self.tested = tested
        count = sum(register.size for register in tested)
        self.spare = Register("spare", "z", max(0, count - 2 - sum(r.size for r in idle)), "for reflections; clean")
        self.scratch: list[Register] = []
        for register in present(*idle, self.spare):
            if sum(r.size for r in self.scratch) < count - 2:
                self.scratch.append(register)
        self.registers = [*tested, *self.scratch]
        self.parts = [(LogicalAnd(), count - 2)]
        self.own_gates = {"x": count}

    @cached_property
    def tree(self) -> tuple[list[tuple[str, str, str]], list[str]]:
        """Each AND's inputs and output, then the last two qubits."""
        waiting = deque(qubit for register in self.tested for qubit in register.formals)
        outputs = (qubit for register in self.scratch for qubit in register.formals)
        gates = []
        while len(waiting) > 2:
            gates.append((waiting.popleft(), waiting.popleft(), next(outputs)))
            waiting.append(gates[-1][2])
        return gates, list(waiting)
