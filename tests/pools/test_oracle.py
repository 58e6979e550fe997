"""The text of the pooled `defaults`, on Qiskit and by count."""

from collections import Counter

import numpy as np
import pytest
from qiskit import transpile
from qiskit_aer import AerSimulator

from compiler.blocks.style import FEW_GATES, FEW_QUBITS
from compiler.circuit.oracle import gate_key
from compiler.model.layout import Stretch, Window
from compiler.oracles.pooled import PooledDefaults
from runtime.qasm import read_program
from tests.oracles.simulate import circuit_of, text_of
from tests.pools.pooled_books import loan, outcomes, pooled, random_lgd
from tests.pools.test_law import MIXED, SECTORS


def test_qiskit_finds_the_tables_law_in_the_group_register_and_no_stray_phase():
    rows = [loan("pool", "g", 60, 0.3, count=3000), random_lgd("big", "g", 24, 0.5, 0.3)]
    model = pooled(rows, step=16.0, unit=4.0, layout=Window(Stretch(-3.0, 2.0, 1)), cut_share=2.0**-6)
    oracle = PooledDefaults(model, FEW_QUBITS)
    assert model.pools[0].table.offsets.all()
    assert model.singles[0].losses[0].bits
    gates = circuit_of(oracle)
    circuit = gates.copy_empty_like()
    circuit.ry(2 * np.arcsin(np.sqrt(model.normal.probabilities[1])), 0)
    circuit.compose(gates, inplace=True)
    circuit.save_statevector()
    simulator = AerSimulator(method="statevector")
    state = np.asarray(simulator.run(transpile(circuit, simulator, optimization_level=0)).result().get_statevector())
    held = np.flatnonzero(np.abs(state) > 1e-9)
    assert state[held] == pytest.approx(np.abs(state[held]))
    losses = held >> sum(register.size for register in oracle.state)  # The ancillas lie above, and must be 0.
    found = np.bincount(losses, np.abs(state[held]) ** 2)
    expected = {loss: probability for (loss,), probability in outcomes(model).items() if probability > 1e-18}
    assert {loss: found[loss] for loss in np.unique(losses)} == pytest.approx(expected, abs=1e-9)


def unrolled(gate):
    total = Counter()
    for call in gate.body:
        total.update(unrolled(call.gate) if call.gate else [gate_key(call.name, len(call.controls))])
    return total


@pytest.mark.parametrize("style", [FEW_QUBITS, FEW_GATES])
@pytest.mark.parametrize("copies", [1, 1000])
def test_the_declared_counts_are_those_of_the_text(style, copies):
    many = [row | {"count": copies, "exposure": row["exposure"] * copies} for row in SECTORS["obligors"]]
    for book in (MIXED, SECTORS | {"obligors": many}):
        oracle = PooledDefaults(pooled(book, step=16.0, unit=1.0), style)
        assert unrolled(read_program(text_of(oracle)).gates["defaults"]) == oracle.gates
