"""Plain simulation, gate by gate: for the grid registers, and for programs without the usual structure."""

import cmath
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from runtime.engine.jit import kernel
from runtime.engine.operations import FIXED_PHASES, Block, Operation
from runtime.support.arrays import Complexes, Ints

MOST_QUBITS = 26
MOST_GATES = 50_000_000  # held in memory at once, at 88 bytes each

_MATRICES = {
    "x": [[0, 1], [1, 0]],
    "y": [[0, -1j], [1j, 0]],
    "h": [[0.5**0.5, 0.5**0.5], [0.5**0.5, -(0.5**0.5)]],
    "sx": [[0.5 + 0.5j, 0.5 - 0.5j], [0.5 - 0.5j, 0.5 + 0.5j]],
    **{name: [[1, 0], [0, cmath.exp(1j * angle)]] for name, angle in FIXED_PHASES.items()},
}


class _Gates(NamedTuple):
    wiring: Ints  # target bit, control mask, control values
    matrices: Complexes


def evolve_state(state: Complexes, blocks: Iterable[Block]) -> None:
    """Apply the blocks in place. Qubit q is bit q of the index."""
    known: dict[Operation, _Gates] = {}
    for times, operations in blocks:
        gates = _joined([_unrolled(operation, known) for operation in operations])
        for _ in range(times):
            _apply(state, *gates)


def _unrolled(operation: Operation, known: dict[Operation, _Gates]) -> _Gates:
    key = operation._replace(line=0)
    if key not in known:
        if operation.gate:
            known[key] = _joined([_unrolled(inner, known) for inner in operation.expand()])
        else:
            known[key] = _standard(operation)
    return known[key]


def _joined(parts: list[_Gates]) -> _Gates:
    empty = _Gates(np.zeros((0, 3), dtype=np.int64), np.zeros((0, 2, 2), dtype=complex))
    return _Gates(*(np.concatenate(column) for column in zip(empty, *parts, strict=True)))


def _standard(operation: Operation) -> _Gates:
    controls = list(zip(operation.qubits, operation.controls, strict=False))
    mask, values = sum(1 << qubit for qubit, _ in controls), sum(value << qubit for qubit, value in controls)
    last = 1 << operation.qubits[-1]
    if operation.name == "swap":
        other = 1 << operation.qubits[-2]
        wiring = [(a, mask | b, values | b) for a, b in ((last, other), (other, last), (last, other))]
        return _Gates(np.array(wiring), np.array([_MATRICES["x"]] * 3, dtype=complex))
    matrix = _matrix(operation.name, operation.angles[0].value if operation.angles else 0.0)
    return _Gates(np.array([(last, mask, values)]), (matrix.conj().T if operation.inverse else matrix)[None].copy())


def _matrix(name: str, angle: float) -> Complexes:
    cos, sin = math.cos(angle / 2), math.sin(angle / 2)
    rotations = {
        "p": [[1, 0], [0, cmath.exp(1j * angle)]],
        "rx": [[cos, -1j * sin], [-1j * sin, cos]],
        "ry": [[cos, -sin], [sin, cos]],
        "rz": [[cos - 1j * sin, 0], [0, cos + 1j * sin]],
    }
    return np.array(rotations.get(name) or _MATRICES[name], dtype=complex)


@kernel
def _apply(state: Complexes, wiring: Ints, matrices: Complexes) -> None:
    for gate in range(len(wiring)):
        target, mask, values = wiring[gate, 0], wiring[gate, 1], wiring[gate, 2]
        a, b, c, d = matrices[gate, 0, 0], matrices[gate, 0, 1], matrices[gate, 1, 0], matrices[gate, 1, 1]
        fixed = target | mask
        free = 0
        while free < len(state):
            zero, one = state[free | values], state[free | values | target]
            state[free | values], state[free | values | target] = a * zero + b * one, c * zero + d * one
            free = ((free | fixed) + 1) & ~fixed
