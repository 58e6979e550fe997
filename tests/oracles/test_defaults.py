from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.blocks.style import STYLES
from compiler.oracles import defaults
from compiler.oracles.defaults import TableDefaults
from tests.oracles.simulate import conditional_pd, evolved, model_of, number, tagged, text_of

PDS = st.sampled_from([0.0, 1.0, 1e-9]) | st.floats(1e-5, 0.99)
RHOS = st.just(0.0) | st.floats(0.01, 0.95)


def assert_exact(rows, bits):
    oracle = TableDefaults(model_of(rows, bits, 3.0), STYLES["qubits"])
    start = tagged(oracle.width, range(2**bits))
    expected = np.zeros_like(start)
    for (index, x), pattern in product(enumerate(np.linspace(-3, 3, 2**bits)), product((0, 1), repeat=len(rows))):
        chances = [conditional_pd(pd, rho, x) for _, _, pd, rho in rows]
        weight = np.prod([p if y else 1 - p for p, y in zip(chances, pattern, strict=True)])
        expected[index | number(pattern) << bits] = start[index] * weight**0.5
    np.testing.assert_allclose(evolved(oracle, start), expected, atol=2e-8)
    return oracle


@settings(max_examples=15)
@given(st.lists(st.tuples(PDS, RHOS), min_size=1, max_size=3), st.integers(1, 4))
def test_each_obligor_gets_the_root_of_its_conditional_pd(laws, bits):
    assert_exact([("g", 1, pd, rho) for pd, rho in laws], bits)


def test_shared_profiles_give_the_same_state(monkeypatch):
    monkeypatch.setattr(defaults, "MOST_ANGLES_WRITTEN_OUT", 0)
    oracle = assert_exact([("g", 1, 0.1, 0.2), ("g", 2, 0.3, 0.0)] * 4, 2)
    assert text_of(oracle).count("gate profile_") == 2


@pytest.mark.parametrize("count", [1, 30])
def test_one_line_per_obligor(count):
    text = text_of(TableDefaults(model_of([("g", 1, 0.01 * (k + 1), 0.2) for k in range(count)]), STYLES["gates"]))
    assert sum('// {"id": ' in line for line in text.splitlines()) == count
