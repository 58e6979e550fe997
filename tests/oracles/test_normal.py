import numpy as np
import pytest

from compiler.oracles.normal import GridState, Normal
from tests.oracles.simulate import THREE, evolved, factor_law, model_of


@pytest.mark.parametrize(("bits", "reach"), [(1, 1.0), (2, 2.0), (4, 3.5), (5, 9.0)])
def test_amplitudes_are_the_roots_of_the_bin_probabilities(bits, reach):
    state = evolved(Normal(model_of(THREE, bits, reach).normal))
    np.testing.assert_allclose(abs(state) ** 2, factor_law(bits, reach)[1], atol=1e-11)
    assert state.real.min() > -1e-11


@pytest.mark.parametrize("bits", [1, 3, 5])
def test_the_grid_starts_sine_shaped(bits):
    shape = np.sin(np.pi * np.arange(1, 2**bits + 1) / (2**bits + 1))
    np.testing.assert_allclose(evolved(GridState(bits)), shape / np.linalg.norm(shape), atol=1e-11)
