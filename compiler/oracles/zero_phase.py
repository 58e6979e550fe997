"""The phase on the all-zero state that both reflections use."""

from collections import deque
from functools import cached_property

from compiler.oracles.base import Oracle, gate_key
from compiler.oracles.logic import LogicalAnd
from compiler.oracles.registers import Register, present
from compiler.oracles.tail import Tail


class AllZero(Oracle):
    """A tree of ANDs that leaves two qubits, both 1 exactly when all `tested` qubits were 0."""

    stem = name = "all_zero"
    published = False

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


class ZeroPhase(Oracle):
    """Wherever it is used, the tail oracle has been undone, so its other qubits are 0 and serve as scratch."""

    stem = name = "zero_phase"

    def __init__(self, tail: Tail, optimize: str) -> None:
        self.parameters = ["phase"]
        self.tested = tail.state
        self.all_zero = None
        if optimize == "gates":
            idle = [register for register in tail.registers if register not in tail.state]
            self.all_zero = AllZero(tail.state, idle)
            self.registers = self.all_zero.registers
            self.parts = [(self.all_zero, 2)]
            self.own_gates = {"cp": 1}
        else:
            self.registers = tail.state
            self.own_gates = {"x": 2, gate_key("p", self.width - 1): 1}
