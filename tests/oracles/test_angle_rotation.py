import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import qasm3
from qiskit.quantum_info import Operator

from compiler.oracles.angle_rotation import AngleRotation
from runtime.qasm.tree import evaluate
from tests.oracles.on_words import assert_declared_cost, gates_of, text_of

rotation = cache(AngleRotation)


@pytest.mark.parametrize("bits", [1, 2, 5])
def test_every_angle_on_qiskit(bits):
    theta = np.linspace(0, np.pi / 2, 2**bits)
    from_zero = Operator(qasm3.loads(text_of(rotation(bits)))).data[:, : 2**bits]
    np.testing.assert_allclose(from_zero, np.vstack([np.diag(np.sin(theta)), np.diag(np.cos(theta))]), atol=1e-11)
    assert_declared_cost(rotation(bits))


@given(st.integers(16, 32), st.data())
def test_wide_angles(bits, data):
    word = data.draw(st.sampled_from([0, 2**bits - 1]) | st.integers(0, 2**bits - 1))
    state = 1 + 0j  # The amplitudes of 0 and 1, as its real and imaginary parts.
    for call in gates_of(rotation(bits))[0].body:
        assert call.qubits[-1] == bits
        if call.name == "ry":
            state *= np.exp(0.5j * evaluate(call.arguments[0], {}))
        elif word >> call.qubits[0] & 1:
            state = complex(state.imag, state.real)
    theta = word / (2**bits - 1) * math.pi / 2
    assert abs(state - complex(math.sin(theta), math.cos(theta))) <= rotation(bits).tolerance
