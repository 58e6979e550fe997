"""Map jobs to a Qiskit device: on its best qubits, and alike where they differ only in their opening turns."""

import math
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from qiskit import transpile
from qiskit.transpiler.passes import Optimize1qGatesDecomposition

from runtime.backends.circuits import Piece, join, load_pieces
from runtime.backends.protocol import Sent, Size
from runtime.support.vendor_limits import IBM_TWO_QUBIT_GATES
from runtime.tasks import Task

MAX_GATES = IBM_TWO_QUBIT_GATES  # for any device, as no transpiler would finish a longer circuit
_THOROUGH_GATES = 10_000  # Above this, the transpiler's higher levels take minutes.
_SHORT_GATES = 2_500  # Up to this, a device may give clean shots.
_TRIES, _TRIED_GATES = 32, 4_000  # the most transpilations of one circuit, and the most gates over them all


class Transpiler:
    def __init__(self, device: Any) -> None:
        self._device = device
        self._jobs: dict[object, Any] = {}
        self._bodies: dict[object, Any] = {}

    def obstacle(self, size: Size) -> str | None:
        if self._device.num_qubits is not None and size.qubits > self._device.num_qubits:
            return f"the device has {self._device.num_qubits:,} qubits"
        return f"the limit is {MAX_GATES:,} gates a circuit" if size.gates > MAX_GATES else None

    def circuit(self, task: Task) -> Any:
        key = task.qasm, tuple(task.inputs.items())
        if key not in self._jobs:
            self._jobs[key] = self._mapped(task)
        return self._jobs[key]

    def sent(self, task: Task) -> Sent:
        circuit = self.circuit(task)
        gates = len(circuit) - circuit.count_ops().get("measure", 0)
        faults = self._faults(circuit)
        return Sent(gates, circuit.num_nonlocal_gates(), math.exp(-faults) if faults else None)

    def _mapped(self, task: Task) -> Any:
        unbound = load_pieces(task)
        # Bound first: with free parameters, Qiskit's basis translator can hang (its issue 16520).
        pieces = [piece.bind(task.inputs) for piece in unbound]
        if (length := sum(len(piece.circuit) * piece.times for piece in pieces)) > _SHORT_GATES:
            level = 2 if length <= _THOROUGH_GATES else 1
            return transpile(_joined(pieces), self._device, optimization_level=level, seed_transpiler=0)
        # A control is its job's circuit after a layer of turns. Mapping the rest once gives both the same gates.
        opening = len(list(takewhile(_is_turn, unbound)))
        body = self._best(_joined(pieces[opening:]))
        if not opening:
            return body
        places = body.layout.initial_index_layout(filter_ancillas=True) if body.layout else range(body.num_qubits)
        turns = _joined(pieces[:opening])
        circuit = body.copy_empty_like()
        for step in turns.data:
            circuit.append(step.operation, [places[turns.find_bit(step.qubits[0]).index]])
        return Optimize1qGatesDecomposition(target=self._device.target)(circuit.compose(body))

    def _best(self, body: Any) -> Any:
        """Of several transpilations, the one that is likeliest to run clean."""
        wires = {bit: index for index, bit in enumerate((*body.qubits, *body.clbits))}
        key = tuple((step.name, *step.params, *map(wires.get, step.qubits + step.clbits)) for step in body.data)
        if key not in self._bodies:
            options = {"optimization_level": 3, "qubits_initially_zero": False}  # Level 3 weighs the readout in full.
            found = [transpile(body, self._device, seed_transpiler=0, **options)]
            if self._faults(found[0]) and body.num_nonlocal_gates():
                seeds = range(1, min(_TRIES, _TRIED_GATES // len(body)))
                found += [transpile(body, self._device, seed_transpiler=seed, **options) for seed in seeds]
            self._bodies[key] = min(found, key=self._faults)
        return self._bodies[key]

    def _faults(self, circuit: Any) -> float:
        """Minus the logarithm of the chance that nothing errs, by the device's own error rates."""
        target, index = self._device.target, {qubit: place for place, qubit in enumerate(circuit.qubits)}
        faults = 0.0
        for step in circuit.data:
            properties = target[step.name].get(tuple(map(index.get, step.qubits))) if step.name in target else None
            faults -= math.log(max(1 - (getattr(properties, "error", None) or 0), 1e-300))
        return faults


def _is_turn(piece: Piece) -> bool:
    circuit = piece.circuit
    return len(circuit) == 1 and len(circuit.data[0].qubits) == 1 and bool(circuit.parameters)


def _joined(pieces: Sequence[Piece]) -> Any:
    return join(pieces, pieces[0].circuit.copy_empty_like())
