"""An upper bound on depth, in layers of CX and one-qubit gates, with any two qubits connected."""

from collections import defaultdict
from collections.abc import Sequence

from compiler.circuit.oracle import Oracle, gate_key
from compiler.circuit.render import Renderer
from compiler.programs.measured import MeasuredProgram
from compiler.resources.prices import price
from runtime.qasm import Gate, read_program

MOST_GATES_SCHEDULED = 20_000

_WORK_QUBIT = -1  # All many-controlled gates share it, so no two run at once.


class Depths:
    """A small definition is scheduled gate by gate. A large one, or a program, runs its calls one after another."""

    def __init__(self) -> None:
        self._renderer = Renderer({})
        self._known: dict[str, int] = {}

    def of(self, oracle: Oracle) -> int:
        if oracle.name not in self._known:
            is_small = oracle.gates.total() <= MOST_GATES_SCHEDULED and not isinstance(oracle, MeasuredProgram)
            self._known[oracle.name] = self._scheduled(oracle) if is_small else self._in_series(oracle)
        return self._known[oracle.name]

    def _in_series(self, oracle: Oracle) -> int:
        own = sum(price(key).layers * count for key, count in oracle.own_gates.items())
        return own + sum(self.of(part) * times for part, times in oracle.parts if times)

    def _scheduled(self, oracle: Oracle) -> int:
        """Only the template knows the wiring, so this definition is rendered, in memory."""
        gate = read_program("".join(self._renderer.oracle_file(oracle)), oracle.name).gates[oracle.name]
        busy_until: defaultdict[int, int] = defaultdict(int)
        _schedule(gate, range(len(gate.qubits)), False, busy_until)
        return max(busy_until.values(), default=0)


def _schedule(gate: Gate, qubits: Sequence[int], inverse: bool, busy_until: defaultdict[int, int]) -> None:
    for call in reversed(gate.body) if inverse else gate.body:
        wires = [qubits[qubit] for qubit in call.qubits]
        if call.gate:
            _schedule(call.gate, wires, inverse != call.inverse, busy_until)
            continue
        cost = price(gate_key(call.name, len(call.controls)))
        if cost.work_qubits:
            wires.append(_WORK_QUBIT)
        end = max([busy_until[wire] for wire in wires]) + cost.layers
        for wire in wires:
            busy_until[wire] = end
