"""Load a program through qiskit-qasm3-import, and unroll it to Qiskit's own gates."""

import math
import threading
import warnings
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import qiskit_qasm3_import
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ControlledGate, ForLoopOp, Gate
from qiskit.circuit.library import MCPhaseGate, MCXGate

from runtime.export.layout import check_inputs
from runtime.qasm import read_program
from runtime.qasm.full import syntax_tree
from runtime.tasks import Task

_PARSER = threading.Lock()  # ANTLR shares its caches between threads.


class Piece(NamedTuple):
    """One top-level statement, unrolled but not yet repeated. Its inputs may be unbound."""

    circuit: Any
    times: int

    def bind(self, inputs: Mapping[str, float]) -> "Piece":
        values = {parameter: float(inputs[parameter.name]) for parameter in self.circuit.parameters}
        return Piece(self.circuit.assign_parameters(values), self.times) if values else self


def load_pieces(task: Task) -> tuple[Piece, ...]:
    program = read_program(task.qasm, task.source)  # It refuses, by line, what Qiskit would silently misread.
    check_inputs(program, task.inputs)
    # Qiskit calls the inverse of g "g_dg", so with such a definition a name no longer identifies a gate.
    return _load(task.qasm, task.source, by_name=not any(name.endswith("_dg") for name in program.gates))


@lru_cache(maxsize=16)  # A search runs the same programs in every batch.
def _load(qasm: str, source: str, by_name: bool) -> tuple[Piece, ...]:
    with _PARSER, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of the importer's own calls to Qiskit
        circuit = qiskit_qasm3_import.convert(syntax_tree(qasm, source))
    unroller = _Unroller(by_name)
    pieces = []
    for instruction in circuit.data:
        operation, times = instruction.operation, 1
        piece = circuit.copy_empty_like()
        piece.global_phase = 0
        if isinstance(operation, ForLoopOp):
            repeats, _, body = operation.params
            piece.compose(unroller.unroll(body), instruction.qubits, inplace=True, copy=False)
            times = len(repeats)
        else:
            unroller.append(piece, instruction)
        pieces.append(Piece(piece, times))
    return tuple(pieces)


def join(pieces: Iterable[Piece], onto: Any) -> Any:
    for piece in pieces:
        for _ in range(piece.times):
            onto.compose(piece.circuit, inplace=True, copy=False)
    return onto


class _Unroller:
    """Unrolls each definition once, where the transpiler would do so at every call."""

    def __init__(self, by_name: bool) -> None:
        self._by_name = by_name
        self._unrolled: dict[tuple[Any, ...], Any] = {}

    def unroll(self, circuit: Any) -> Any:
        flat = QuantumCircuit(circuit.qubits)
        for instruction in circuit.data:
            self.append(flat, instruction)
        return flat

    def append(self, flat: Any, instruction: Any) -> None:
        operation, qubits = instruction.operation, instruction.qubits
        if type(operation) is Gate:
            key = (operation.name, *operation.params)
            if not self._by_name or key not in self._unrolled:
                self._unrolled[key] = self.unroll(operation.definition)
            flat.compose(self._unrolled[key], qubits, inplace=True, copy=False)
        elif isinstance(operation, ControlledGate) and not _is_plain(instruction):
            _append_controlled(flat, operation, qubits)
        else:
            flat.append(instruction, copy=False)


def _is_plain(instruction: Any) -> bool:
    """Whether this is a gate of stdgates.inc, with no control added or negated."""
    return instruction.name in {"cx", "cy", "cz", "ch", "cp", "crx", "cry", "crz", "ccx", "cswap"}


def _append_controlled(flat: Any, gate: Any, qubits: Any) -> None:
    """Keep multi-controlled x, z and p whole: Aer applies each in one pass, and a transpiler may borrow qubits."""
    base, controls = gate.base_gate, gate.num_ctrl_qubits
    if base.name not in ("x", "z", "p"):
        flat.compose(decompose(gate.definition), qubits, inplace=True)
        return
    negated = [qubit for index, qubit in enumerate(qubits[:controls]) if not gate.ctrl_state >> index & 1]
    angle = gate.params[0] if base.name == "p" else math.pi
    for qubit in negated:
        flat.x(qubit)
    flat.append(MCXGate(controls) if base.name == "x" else MCPhaseGate(angle, controls), qubits)
    for qubit in negated:
        flat.x(qubit)


def decompose(circuit: Any) -> Any:
    """The same operator in cx and one-qubit gates, whatever state the qubits are in."""
    return transpile(circuit, basis_gates=["cx", "u"], optimization_level=0, qubits_initially_zero=False)
