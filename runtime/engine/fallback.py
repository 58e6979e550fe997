"""Simulate a program gate by gate, where its structure could not be established."""

import math
from collections.abc import Mapping

import numpy as np

from runtime.engine.operations import bind_program
from runtime.engine.outcomes import tally_bits
from runtime.engine.statevector import MOST_GATES, MOST_QUBITS, evolve_state
from runtime.qasm.tree import Program, Repeat, unrolled_size


def gate_by_gate_seconds(program: Program) -> float:
    held = unrolled_size(call for item in program.body for call in (item.body if isinstance(item, Repeat) else [item]))
    if program.width > MOST_QUBITS or held > MOST_GATES:
        return math.inf
    return 1e-9 * program.size * ((1 << program.width) + 20)


def gate_by_gate_probabilities(program: Program, inputs: Mapping[str, float]) -> dict[str, float]:
    state = np.zeros(1 << program.width, dtype=complex)
    state[0] = 1
    evolve_state(state, bind_program(program, inputs))
    kept = sorted(set(program.measured))
    others = tuple(program.width - 1 - qubit for qubit in range(program.width) if qubit not in kept)
    law = (abs(state) ** 2).reshape((2,) * program.width).sum(axis=others).ravel()
    return tally_bits([np.arange(len(law)) >> kept.index(qubit) & 1 for qubit in program.measured], law.tolist())
