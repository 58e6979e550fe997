from itertools import product

import numpy as np
import pytest

from compiler.circuit.registers import obligor_qubits
from compiler.oracles.group_loss import GroupLoss
from tests.oracles.simulate import THREE, evolved, loss, model_of, number, tagged


@pytest.mark.parametrize("rows", [THREE, [("g0", 33, 0.1, 0.1), ("g1", 0, 0.1, 0.1), ("g0", 3, 0.1, 0.1)]])
def test_every_basis_state_gets_flag_times_loss_and_clean_ancillas(rows):
    model = model_of(rows)
    oracle = GroupLoss(model, obligor_qubits(model.portfolio.ids))
    start = tagged(oracle.width, range(16))
    expected = np.zeros_like(start)
    for flag, *pattern in product((0, 1), repeat=4):
        inputs = number([flag, *pattern])
        losses = loss(rows, pattern, "g0") | loss(rows, pattern, "g1") << oracle.groups[0].register.size
        expected[inputs | flag * losses << 4] = start[inputs]
    np.testing.assert_allclose(evolved(oracle, start), expected, atol=1e-12)
