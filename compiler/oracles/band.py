"""Mark the losses in a band, for VaR contributions."""

from collections import Counter

from compiler.circuit.oracle import Oracle, gate_key
from compiler.circuit.registers import FLAG, Register


class Band(Oracle):
    stem = name = "band"

    def __init__(self, loss: Register, span: int) -> None:
        """`loss` has its top bit set from the band's lower end on, and `span` is the number of losses inside."""
        self.loss, self.span = loss, span
        self.registers = [loss, FLAG]
        qubits, limit = loss.formals, (1 << loss.size - 1) + span
        # A number is below the limit if it first differs from it where the limit has a 1: one disjoint case per 1.
        self.cases = [
            (qubits[place:], [qubits[i] for i in range(place, loss.size) if i == place or not limit >> i & 1])
            for place in range(loss.size - 1)
            if span >> place & 1
        ]
        gates = Counter(gate_key("x", len(controls)) for controls, _ in self.cases)
        self.own_gates = {**gates, "x": 2 * sum(len(zeros) for _, zeros in self.cases)}
