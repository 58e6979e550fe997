import numpy as np
import pytest

from compiler.blocks.style import STYLES
from compiler.model import Event
from compiler.oracles.defaults import TableDefaults
from compiler.oracles.return_check import ReturnCheck
from compiler.oracles.tail import Tail
from compiler.oracles.zero_phase import ZeroPhase
from tests.oracles.simulate import THREE, evolved, model_of, tagged


@pytest.mark.parametrize("optimize", ["qubits", "gates"])
def test_only_zero_sets_the_flag_and_the_scratch_stays_clean(optimize):
    oracle = ReturnCheck(ZeroPhase(Tail(TableDefaults(model_of(THREE), STYLES[optimize]), Event(3), by_group=True)))
    start = tagged(oracle.width, range(2**5))
    expected = start.copy()
    expected[[0, 1 << oracle.width - 1]] = 0, start[0]
    np.testing.assert_allclose(evolved(oracle, start), expected, atol=1e-12)
