import numpy as np
import pytest

from compiler.blocks.style import STYLES
from compiler.model import Event
from compiler.oracles.defaults import TableDefaults
from compiler.oracles.tail import Tail
from compiler.oracles.zero_phase import ZeroPhase
from tests.oracles.simulate import evolved, model_of, tagged


@pytest.mark.parametrize("optimize", ["qubits", "gates"])
@pytest.mark.parametrize(("count", "bits"), [(1, 1), (3, 2), (1, 5)])
def test_only_zero_gets_the_phase_and_the_scratch_stays_clean(count, bits, optimize):
    model = model_of([("g", 1, 0.1, 0.1)] * count, bits)
    oracle = ZeroPhase(Tail(TableDefaults(model, STYLES[optimize]), Event(1)))
    expected = tagged(oracle.width, range(2 ** (count + bits)))
    found = evolved(oracle, expected, [0.7])
    expected[0] *= np.exp(0.7j)
    np.testing.assert_allclose(found, expected, atol=1e-12)
