"""Run an oracle's emitted text on whole numbers: on the engine, on Qiskit and on the QDK."""

from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import strategies as st

from compiler.circuit.oracle import gate_key
from compiler.circuit.render import Renderer
from runtime.engine import apply_logic
from runtime.qasm import read_program


@cache
def text_of(oracle):
    return "".join(Renderer({}).oracle_file(oracle))


@cache
def gates_of(oracle):
    """Its parsed definition, and one that calls its inverse."""
    qubits = ", ".join(f"q{index}" for index in range(oracle.width))
    gates = read_program(f"{text_of(oracle)}gate undo {qubits} {{ inv @ {oracle.name} {qubits}; }}\n").gates
    return gates[oracle.name], gates["undo"]


def wrap(value, bits):
    return (value + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


def every(*lengths):
    """All combinations of two's complement numbers of these lengths."""
    return list(product(*(range(-(2 ** (bits - 1)), 2 ** (bits - 1)) for bits in lengths)))


def numbers(bits):
    """Two's complement numbers, often the extremes."""
    low, high = -(2 ** (bits - 1)), 2 ** (bits - 1) - 1
    return st.sampled_from([low, low + 1, -1, 0, 1, high]) | st.integers(low, high)


def to_bits(oracle, cases):
    rows = np.zeros((len(cases), oracle.width), dtype=bool)
    start = 0
    for register, values in zip(oracle.registers, zip(*cases, strict=True), strict=False):
        rows[:, start : start + register.size] = np.array(values, dtype=object)[:, None] >> np.arange(register.size) & 1
        start += register.size
    return rows


def from_bits(oracle, rows, count):
    """The first `count` registers as unsigned numbers. All other qubits must be 0."""
    columns, start = [], 0
    for register in oracle.registers[:count]:
        places = np.array([1 << place for place in range(register.size)], dtype=object)
        columns.append((rows[:, start : start + register.size] @ places).tolist())
        start += register.size
    assert not rows[:, start:].any(), "ancillas are not clean"
    return columns


def _last_register(oracle, cases, rows):
    """Each case fills the first registers. Only the last of those may change."""
    *kept, changed = from_bits(oracle, rows, len(cases[0]))
    assert kept == from_bits(oracle, to_bits(oracle, cases), len(cases[0]))[:-1], "an input changed"
    return changed


def on_engine(oracle, cases):
    """The output for each case, after checking the inputs, the ancillas and the inverse."""
    forward, backward = gates_of(oracle)
    before = to_bits(oracle, cases)
    after = apply_logic(forward, before)
    assert (apply_logic(backward, after) == before).all()
    return _last_register(oracle, cases, after)


def on_qiskit(oracle, cases):
    return _last_register(oracle, cases, statevector_rows(oracle, cases))


def statevector_rows(oracle, cases):
    """Where each case goes in a statevector that holds them all, each with its own amplitude, so phases count."""
    from qiskit import qasm3
    from qiskit.quantum_info import Statevector

    amplitudes = np.arange(1.0, len(cases) + 1)
    state = np.zeros(2**oracle.width, dtype=complex)
    state[to_bits(oracle, cases) @ 2 ** np.arange(oracle.width)] = amplitudes
    state = Statevector(state).evolve(qasm3.loads(text_of(oracle))).data
    found = np.argsort(state.real)[-len(cases) :]
    np.testing.assert_allclose(state[found], amplitudes, atol=1e-8)
    return (found[:, None] >> np.arange(oracle.width) & 1).astype(bool)


def on_qdk(oracle, cases):
    """The output for each case from the QDK's sparse simulator."""
    qdk = pytest.importorskip("qdk")
    from qdk.openqasm import ProgramType

    qubits = [qubit for register in oracle.registers for qubit in register.actuals]
    before = to_bits(oracle, cases)
    loaded = np.flatnonzero(before.any(axis=0))
    definitions, call = text_of(oracle).rsplit(f"\n{oracle.name}", 1)
    lines = [
        definitions,
        *(f"input float[64] digit_{index}; ry(digit_{index}) {qubits[index]};" for index in loaded),
        f"{oracle.name}{call}bit[{oracle.width}] outcome;",
        *(f"outcome[{index}] = measure {qubit};" for index, qubit in enumerate(qubits)),
    ]
    context = qdk.Context()
    context.import_openqasm("\n".join(lines), name="check", program_type=ProgramType.File)
    shots = [context.run(context.code.qasm_import.check, 1, *(np.pi * row[loaded]).tolist())[0] for row in before]
    return _last_register(oracle, cases, np.array([[bit == qdk.Result.One for bit in shot] for shot in shots]))


@cache
def counted(gate):
    total = Counter()
    for call in gate.body:
        total.update(counted(call.gate) if call.gate else [gate_key(call.name, len(call.controls))])
    return total


def assert_declared_cost(oracle):
    assert oracle.gates == counted(gates_of(oracle)[0])
