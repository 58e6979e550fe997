import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiler.oracles.normal_cdf import NormalCdf
from tests.oracles.on_words import assert_declared_cost, every, numbers, on_engine, on_qdk

normal_cdf = cache(NormalCdf)


def check(oracle, words, simulate=on_engine):
    found = simulate(oracle, [(word, 0) for word in words])
    one = 2**oracle.value.size - 1
    for word, value in zip(words, found, strict=True):
        t = (word + 0.5) / 2**oracle.fraction_bits
        tail = math.erfc(abs(t) / math.sqrt(2)) / 2  # The nearer tail keeps its digits.
        error = (value if t < 0 else one - value) / one - tail
        assert abs(error) <= oracle.floor + oracle.relative * math.sqrt(tail * (1 - tail)), t
        if abs(t) > oracle.cutoff:
            assert value == (t > 0) * one
    assert oracle.action(words).tolist() == found


@pytest.mark.parametrize("lengths", [(10, 14), (10, 20), (12, 16)])
def test_every_argument(lengths):
    oracle = normal_cdf(*lengths)
    check(oracle, [word for (word,) in every(oracle.word.size)])
    assert_declared_cost(oracle)


@pytest.mark.parametrize("lengths", [(16, 20), (20, 32, 11), (32, 64)])
@given(data=st.data())
def test_wide_arguments(lengths, data):
    oracle = normal_cdf(*lengths)
    words = numbers(oracle.word.size) | numbers(oracle.fraction_bits + 4)
    check(oracle, data.draw(st.lists(words, min_size=1, max_size=5)))


@pytest.mark.parametrize("lengths", [(20, 28), (26, 52)])
def test_the_ends_of_every_piece(lengths):
    oracle = normal_cdf(*lengths)
    edges = [piece.start for piece in oracle.polynomial.lookup.pieces] + [oracle.curve.last + 1]
    check(oracle, [word for edge in edges for word in (edge - 1, edge, -edge, -edge - 1)])
    assert_declared_cost(oracle)


def test_a_small_probability_keeps_its_leading_digits():
    oracle = normal_cdf(24, 48)
    (value,) = on_engine(oracle, [(-5 << oracle.fraction_bits, 0)])
    assert value / 2**48 == pytest.approx(2.866516e-7, rel=2e-3)


def test_cost_grows_far_slower_than_a_table():
    costs = [normal_cdf(bits, bits + 4).gates.total() for bits in (16, 32)]
    assert costs[1] < 10 * costs[0]


def test_on_the_qdk():
    oracle = normal_cdf(16, 20)
    check(oracle, (np.array([-2.3, 0.0, 1.1, -9.0]) * 2**oracle.fraction_bits).astype(int).tolist(), on_qdk)
