import numpy as np
import pytest

from compiler.oracles.kaiser_state import KaiserState
from tests.oracles.simulate import evolved


@pytest.mark.parametrize(("bits", "taper"), [(5, 6.0), (7, 14.0)])
def test_its_amplitudes_are_a_kaiser_window(bits, taper):
    window = np.kaiser(2 ** (bits + 1) + 1, taper)[1::2]  # at the middle of each value's cell
    np.testing.assert_allclose(evolved(KaiserState(bits, taper)), window / np.linalg.norm(window), atol=1e-10)
