"""The tail oracle's CX and qubit targets. `benchmarks/circuits.py` measures the peer's figures."""

import pytest

from benchmarks.circuits import measure_ours, measure_peer, quarter_ladder
from tests.books import EXPECTED

PEER = {64: (85, 13_020), 256: (281, 67_170)}  # qiskit-finance 0.4.1: qubits and CX


@pytest.mark.parametrize(("obligors", "most_cx"), [(64, 2_600), (256, 13_400)])
def test_fewest_gates_needs_a_fifth_of_the_peers_cx_with_exact_angles(obligors, most_cx):
    found, known = measure_ours(quarter_ladder(obligors), "gates"), EXPECTED[f"ladder_{obligors}"]
    assert found.cx <= most_cx
    assert found.depth <= found.depth_bound
    assert (found.tail_probability, found.cvar) == pytest.approx((known["tail_probability"], known["cvar"]), rel=1e-8)


@pytest.mark.parametrize("obligors", PEER)
def test_fewest_qubits_needs_no_more_qubits_or_cx_than_the_peer(obligors):
    found = measure_ours(quarter_ladder(obligors), "qubits")
    assert found.qubits <= PEER[obligors][0]
    assert found.cx <= PEER[obligors][1]
    assert found.depth <= found.depth_bound


def test_the_peers_circuit_is_the_one_whose_figures_we_quote():
    pytest.importorskip("qiskit_finance")
    found = measure_peer(quarter_ladder(64))
    assert found.qubits == PEER[64][0]
    assert found.cx == pytest.approx(PEER[64][1], rel=0.1)  # Qiskit's synthesis varies between versions.
