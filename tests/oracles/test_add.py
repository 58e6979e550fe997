from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiler.oracles.add import Add
from tests.oracles.on_words import assert_declared_cost, every, numbers, on_engine, on_qdk, on_qiskit

adder = cache(Add)


def sums(cases, bits):
    return [(a + b) % 2**bits for a, b in cases]


@pytest.mark.parametrize("bits", range(1, 7))
def test_every_pair(bits):
    cases = every(bits, bits)
    assert on_engine(adder(bits), cases) == sums(cases, bits)
    assert_declared_cost(adder(bits))


@pytest.mark.parametrize("bits", [1, 2, 4])
def test_every_pair_on_qiskit_without_a_phase(bits):
    cases = every(bits, bits)
    assert on_qiskit(adder(bits), cases) == sums(cases, bits)


@given(st.integers(16, 32), st.data())
def test_wide_numbers(bits, data):
    cases = data.draw(st.lists(st.tuples(numbers(bits), numbers(bits)), min_size=1))
    cases += [(2 ** (bits - 1) - 1, 1), (-(2 ** (bits - 1)), -1), (-1, 1)]
    assert on_engine(adder(bits), cases) == sums(cases, bits)


def test_on_the_qdk():
    cases = [(123_456_789, -987_654_321), (2**31 - 1, 1), (-1, 1), (-(2**31), -(2**31))]
    assert on_qdk(adder(32), cases) == sums(cases, 32)
