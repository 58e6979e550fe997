"""The tail oracle's CX and qubit targets. `benchmarks/circuits.py` measures the peer's figures."""

import pytest

from benchmarks.circuits import measure_ours, measure_peer, quarter_ladder
from compiler.design import design
from compiler.portfolio import load_portfolio
from compiler.resources.counts import logical_costs
from tests.books import EXPECTED

PEER = {64: (85, 13_020), 256: (281, 67_170)}  # qiskit-finance 0.4.1: qubits and CX


def counted(obligors, optimize):
    planned = design(load_portfolio(quarter_ladder(obligors), optimize=optimize, estimator="sampling"))
    return logical_costs(planned).oracles["tail"]


@pytest.mark.parametrize(("obligors", "most_cx"), [(64, 2_600), (256, 13_400)])
def test_fewest_gates_needs_a_fifth_of_the_peers_cx(obligors, most_cx):
    assert counted(obligors, "gates").cx <= most_cx


@pytest.mark.parametrize("obligors", PEER)
def test_fewest_qubits_needs_no_more_qubits_or_cx_than_the_peer(obligors):
    found = counted(obligors, "qubits")
    assert found.qubits + found.work_qubits <= PEER[obligors][0]
    assert found.cx <= PEER[obligors][1]


@pytest.mark.parametrize("optimize", ["gates", "qubits"])
def test_the_transpiled_text_is_within_those_counts_and_its_angles_are_exact(optimize):
    found, bound, known = measure_ours(quarter_ladder(64), optimize), counted(64, optimize), EXPECTED["ladder_64"]
    assert found.qubits == bound.qubits
    assert found.cx <= bound.cx
    assert found.depth <= bound.depth
    assert (found.tail_probability, found.cvar) == pytest.approx((known["tail_probability"], known["cvar"]), rel=1e-8)


def test_the_peers_circuit_is_the_one_whose_figures_we_quote():
    pytest.importorskip("qiskit_finance")
    found = measure_peer(quarter_ladder(64))
    assert found.qubits == PEER[64][0]
    assert found.cx == pytest.approx(PEER[64][1], rel=0.1)  # Qiskit's synthesis varies between versions.
