import numpy as np
import pytest
from qiskit.quantum_info import Operator

from compiler.blocks.grid_shift import GridShift
from compiler.oracles.inverse_qft import InverseQft
from tests.oracles.simulate import circuit_of


@pytest.mark.parametrize("bits", [1, 2, 3, 5])
def test_it_is_numpys_fourier_transform(bits):
    expected = np.fft.fft(np.eye(2**bits), norm="ortho")
    np.testing.assert_allclose(Operator(circuit_of(InverseQft(bits))).data, expected, atol=1e-12)


def test_the_shift_is_a_phase_gradient():
    expected = np.diag(np.exp(0.3j * np.arange(8)))
    np.testing.assert_allclose(Operator(circuit_of(GridShift(3), 0.3)).data, expected, atol=1e-12)
