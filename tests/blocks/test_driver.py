from itertools import product

import numpy as np
import pytest

from compiler.blocks.driver import DriverSum
from compiler.blocks.style import STYLES
from compiler.circuit.registers import Register
from compiler.model import Driver
from tests.oracles.simulate import evolved, tagged


@pytest.mark.parametrize("optimize", ["qubits", "gates"])
def test_every_pair_of_factor_values_with_a_negative_weight(optimize):
    factors = [Register(f"factor_{i}", f"x{i}_", 2, "") for i in range(3)]
    oracle = DriverSum(0, Driver((3, 0, -1), 2, 1, np.zeros(8)), factors, STYLES[optimize])
    start = tagged(oracle.width, range(16))
    found = evolved(oracle, start).reshape(-1, 16, 4, 4).sum(axis=0)
    for first, last in product(range(4), repeat=2):
        assert found[2 + 3 * first + (3 - last), last, first] == pytest.approx(start[first + 4 * last], abs=1e-12)
