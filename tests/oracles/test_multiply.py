from fractions import Fraction
from functools import cache
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiler.oracles.multiply import Multiply
from tests.oracles.on_words import assert_declared_cost, every, numbers, on_engine, on_qdk, on_qiskit, wrap

multiplier = cache(Multiply)


def check(oracle, pairs, simulate=on_engine):
    found = simulate(oracle, [(a, b, 0) for a, b in pairs])
    bits = oracle.product.size
    for (a, b), word in zip(pairs, found, strict=True):
        error = wrap(word - Fraction(a * b, 2**oracle.dropped), bits)
        assert abs(error) < oracle.tolerance if oracle.dropped else error == 0, (a, b, word)
    assert oracle.action(*zip(*pairs, strict=True)).tolist() == [wrap(word, bits) for word in found]


@pytest.mark.parametrize(("left", "right"), [(2, 1), (2, 4), (3, 3), (5, 2), (5, 4)])
def test_every_pair_with_products_too_short_just_right_and_too_long(left, right):
    for bits, dropped in product([1, 3, left + right, left + right + 3], [0, 1, left, left + right]):
        check(multiplier(left, right, bits, dropped), every(left, right))
        assert_declared_cost(multiplier(left, right, bits, dropped))


def test_every_pair_on_qiskit_without_a_phase():
    check(multiplier(3, 3, 5), every(3, 3), on_qiskit)


@pytest.mark.parametrize(
    "shape", [(16, 16, 32, 0), (24, 24, 24, 0), (32, 32, 64, 0), (20, 32, 32, 20), (32, 16, 20, 30)]
)
@given(data=st.data())
def test_wide_numbers(shape, data):
    left, right = shape[:2]
    pairs = data.draw(st.lists(st.tuples(numbers(left), numbers(right)), min_size=1, max_size=5))
    check(multiplier(*shape), [*pairs, (-(2 ** (left - 1)), -(2 ** (right - 1)))])


def test_on_the_qdk():
    check(multiplier(16, 16, 32), [(12_345, -23_456), (-(2**15), -(2**15)), (-1, 2**15 - 1), (0, -7)], on_qdk)
