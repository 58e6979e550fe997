from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiler.blocks.style import STYLES
from compiler.circuit.registers import obligor_qubits
from compiler.circuit.terms import LossTerms
from compiler.oracles.group_loss import GroupLoss, GroupSums
from runtime.engine import apply_logic
from runtime.qasm import read_program
from tests.oracles.simulate import THREE, evolved, loss, number, tagged, terms_of, text_of


@pytest.mark.parametrize("rows", [THREE, [("g0", 33, 0.1, 0.1), ("g1", 0, 0.1, 0.1), ("g0", 3, 0.1, 0.1)]])
def test_every_basis_state_gets_flag_times_loss_and_clean_ancillas(rows):
    oracle = GroupLoss(terms_of(rows))
    start = tagged(oracle.width, range(16))
    expected = np.zeros_like(start)
    for flag, *pattern in product((0, 1), repeat=4):
        inputs = number([flag, *pattern])
        losses = loss(rows, pattern, "g0") | loss(rows, pattern, "g1") << oracle.groups[0].register.size
        expected[inputs | flag * losses << 4] = start[inputs]
    np.testing.assert_allclose(evolved(oracle, start), expected, atol=1e-12)


@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 5000), st.integers(0, 2)), min_size=1, max_size=12),
    st.sampled_from(list(STYLES)),
)
def test_group_sums_add_each_qubits_terms_to_their_groups(terms, optimize):
    qubits, weights, groups = np.array([*terms, (0, 1, 0)]).T
    oracle = GroupSums(LossTerms([obligor_qubits("abcde")], qubits, weights, groups, ["x", "y", "z"]), STYLES[optimize])
    patterns = np.array(list(product((False, True), repeat=5)))
    rows = np.hstack([patterns, np.zeros((32, oracle.width - 5), dtype=bool)])
    after = apply_logic(read_program(text_of(oracle)).gates["group_loss"], rows)
    *sums, carries = np.split(after[:, 5:], np.cumsum([group.register.size for group in oracle.groups]), axis=1)
    assert (after[:, :5] == patterns).all()
    assert optimize == "gates" or not carries.any()
    for group, register in enumerate(sums):
        assert list(map(number, register.tolist())) == list(patterns[:, qubits] @ (weights * (groups == group)))
