"""Run an oracle's emitted text on Qiskit, and work the model out from its definition."""

from itertools import product
from statistics import NormalDist

import numpy as np
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Statevector

from compiler.blocks.style import FEW_QUBITS
from compiler.circuit.render import Renderer
from compiler.model import discrete_model
from compiler.oracles.defaults import TableDefaults
from compiler.portfolio import load_portfolio
from tests.books import obligors

NORMAL = NormalDist()


def model_of(rows, bits=2, reach=2.0):
    return discrete_model(load_portfolio({"obligors": obligors(rows)}), bits, reach, 1.0)


def terms_of(rows):
    return TableDefaults(model_of(rows), FEW_QUBITS).terms


def text_of(oracle):
    return "".join(Renderer({}).oracle_file(oracle))


def unrolled(circuit):
    """Qiskit would otherwise build a dense matrix for each defined gate."""
    flat = QuantumCircuit(circuit.num_qubits, global_phase=circuit.global_phase)
    for item in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in item.qubits]
        if item.is_standard_gate() or item.name == "mcx":
            flat.append(item.operation, qubits)
        else:
            flat.compose(unrolled(item.operation.definition), qubits, inplace=True)
    return flat


def circuit_of(oracle, *inputs):
    return unrolled(qasm3.loads(text_of(oracle)).assign_parameters(inputs))


def evolved(oracle, state=None, inputs=()):
    start = Statevector.from_int(0, 2**oracle.width) if state is None else Statevector(state)
    return start.evolve(circuit_of(oracle, *inputs)).data


def tagged(width, basis_states):
    """A superposition in which each basis state is known by its own amplitude, so one run tries them all."""
    state = np.zeros(2**width, dtype=complex)
    state[list(basis_states)] = np.linspace(1, 2, len(basis_states))
    return state / np.linalg.norm(state)


def factor_law(bits, reach):
    points = np.linspace(-reach, reach, 2**bits)
    edges = [0, *(NORMAL.cdf(edge) for edge in (points[1:] + points[:-1]) / 2), 1]
    return points, np.diff(edges)


def conditional_pd(pd, rho, x):
    return pd if pd in (0, 1) else NORMAL.cdf((NORMAL.inv_cdf(pd) - rho**0.5 * x) / (1 - rho) ** 0.5)


def paths(rows, bits=2, reach=2.0):
    """Every factor index and default pattern, with its probability."""
    for index, (x, weight) in enumerate(zip(*factor_law(bits, reach), strict=True)):
        chances = [conditional_pd(pd, rho, x) for _, _, pd, rho in rows]
        for pattern in product((0, 1), repeat=len(rows)):
            yield index, pattern, weight * np.prod([p if y else 1 - p for p, y in zip(chances, pattern, strict=True)])


def number(bits):
    return sum(bit << place for place, bit in enumerate(bits))


def loss(rows, pattern, group=None):
    return sum(y * row[1] for row, y in zip(rows, pattern, strict=True) if group in (None, row[0]))


THREE = [("g0", 1, 0.15, 0.1), ("g0", 2, 0.25, 0.05), ("g1", 3, 0.1, 0.2)]
