from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiler.blocks.style import STYLES
from compiler.circuit.registers import obligor_qubits
from compiler.oracles.loss_sum import LossSum
from runtime.engine import apply_logic
from runtime.qasm import read_program
from tests.oracles.simulate import evolved, number, tagged, text_of


def loss_sum(units, bits, optimize):
    return LossSum([obligor_qubits([str(k) for k in range(len(units))])], np.array(units), bits, STYLES[optimize])


@pytest.mark.parametrize("optimize", ["qubits", "gates"])
@pytest.mark.parametrize(("units", "bits"), [([1], 1), ([1, 2, 3], 3), ([3, 0, 7, 5], 4), ([33, 6], 6)])
def test_every_basis_state_on_qiskit(units, bits, optimize):
    oracle, count = loss_sum(units, bits, optimize), len(units)
    start = tagged(oracle.width, range(2 ** (count + bits)))
    by_carries = evolved(oracle, start).reshape(-1, 2 ** (count + bits))
    for pattern, before in product(product((0, 1), repeat=count), range(2**bits)):
        after = (before + np.dot(pattern, units)) % 2**bits
        column = by_carries[:, number(pattern) | after << count]
        carries = abs(column).argmax()
        assert column[carries] == pytest.approx(start[number(pattern) | before << count], abs=1e-12)
        assert optimize == "gates" or carries == 0


@given(st.data(), st.lists(st.integers(0, 2**30), min_size=1, max_size=12), st.sampled_from(["qubits", "gates"]))
def test_wide_sums(data, units, optimize):
    bits = max(1, sum(units).bit_length())
    oracle = loss_sum(units, bits, optimize)
    pattern = data.draw(st.lists(st.booleans(), min_size=len(units), max_size=len(units)))
    row = np.array([[*pattern, *[False] * (oracle.width - len(units))]])
    after = apply_logic(read_program(text_of(oracle)).gates["loss_sum"], row)[0].tolist()
    assert after[: len(units)] == pattern
    assert number(after[len(units) :][:bits]) == np.dot(pattern, units)
    assert optimize == "gates" or not any(after[len(units) + bits :])
