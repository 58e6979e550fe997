from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiler.oracles.compare import Compare
from tests.oracles.on_words import assert_declared_cost, every, numbers, on_engine, on_qiskit

comparator = cache(Compare)


def verdicts(cases):
    return [(result + (a >= b)) % 2 for a, b, result in cases]


@pytest.mark.parametrize("bits", range(1, 6))
def test_every_pair(bits):
    cases = every(bits, bits, 1)
    assert on_engine(comparator(bits), cases) == verdicts(cases)
    assert_declared_cost(comparator(bits))


def test_every_pair_on_qiskit_without_a_phase():
    cases = every(3, 3, 1)
    assert on_qiskit(comparator(3), cases) == verdicts(cases)


@given(st.integers(16, 32), st.data())
def test_wide_numbers_equal_adjacent_and_far_apart(bits, data):
    a, b = data.draw(st.tuples(numbers(bits), numbers(bits)))
    low, high = -(2 ** (bits - 1)), 2 ** (bits - 1) - 1
    cases = [(*pair, 0) for pair in [(a, b), (b, a), (a, a), (a, a ^ 1), (a ^ 1, a), (low, high), (high, low)]]
    assert on_engine(comparator(bits), cases) == verdicts(cases)
