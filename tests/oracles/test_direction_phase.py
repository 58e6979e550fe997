from itertools import product

import numpy as np
import pytest

from compiler.oracles.direction_phase import DirectionPhase
from compiler.oracles.group_loss import GroupLoss
from tests.oracles.simulate import THREE, evolved, loss, number, tagged, terms_of


@pytest.mark.parametrize("through_registers", [False, True])
@pytest.mark.parametrize("bits", [1, 2])
def test_every_basis_state_gets_its_phase_and_clean_ancillas(bits, through_registers):
    terms, size, base = terms_of(THREE), 2**bits, 0.013
    oracle = DirectionPhase(terms, bits, GroupLoss(terms) if through_registers else None)
    phases = {}
    for (flag, *pattern), values in product(product((0, 1), repeat=4), product(range(size), repeat=2)):
        u = (np.array(values) - (size - 1) / 2) / size
        xi = [flag * loss(THREE, pattern, group) for group in ("g0", "g1")]
        phases[number([flag, *pattern]) | (values[0] + size * values[1]) << oracle.width - 2 * bits] = (
            2 * size * base * u @ xi
        )
    expected = tagged(oracle.width, phases)
    found = evolved(oracle, expected, [base])
    expected[list(phases)] *= np.exp(1j * np.array(list(phases.values())))
    np.testing.assert_allclose(found, expected, atol=1e-12)


def test_without_the_flag_every_loss_counts():
    oracle, base = DirectionPhase(terms_of(THREE), 1, flagged=False), 0.013
    start = tagged(oracle.width, range(32))
    expected = start.copy()
    for *pattern, first, second in product((0, 1), repeat=5):
        phase = (2 * first - 1) * loss(THREE, pattern, "g0") + (2 * second - 1) * loss(THREE, pattern, "g1")
        expected[number([*pattern, first, second])] *= np.exp(1j * base * phase)
    np.testing.assert_allclose(evolved(oracle, start, [base]), expected, atol=1e-12)
