import math
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiler.circuit.words import integers
from compiler.oracles.arccos_sqrt import ArccosSqrt
from tests.oracles.on_words import assert_declared_cost, on_engine, on_qdk

arccos_sqrt = cache(ArccosSqrt)


def check(oracle, words, simulate=on_engine):
    one, right_angle = 2**oracle.word.size - 1, 2**oracle.value.size - 1
    found = simulate(oracle, [(word, 0) for word in words])
    for word, value in zip(words, found, strict=True):
        exact = math.atan2(math.sqrt(one - word), math.sqrt(word))
        assert abs(value / right_angle * math.pi / 2 - exact) <= oracle.tolerance, word
    assert oracle.action(integers(words, oracle.word.size)).tolist() == found


@pytest.mark.parametrize("lengths", [(8, 12), (10, 14), (14, 14)])
def test_every_probability(lengths):
    oracle = arccos_sqrt(*lengths)
    check(oracle, range(2**oracle.word.size))
    assert_declared_cost(oracle)


@pytest.mark.parametrize("lengths", [(16, 32), (24, 28), (32, 64)])
@given(data=st.data())
def test_wide_probabilities_at_every_distance_from_0_and_1(lengths, data):
    bits = lengths[1]
    word = data.draw(st.integers(0, 2**bits - 1))
    near_zero = [word >> shift for shift in range(bits + 1)]
    check(arccos_sqrt(*lengths), near_zero + [2**bits - 1 - small for small in near_zero])


@pytest.mark.parametrize("lengths", [(20, 28), (26, 52)])
def test_the_ends_of_every_piece(lengths):
    oracle = arccos_sqrt(*lengths)
    edges = [max(piece.start, oracle.curve.first) for piece in oracle.polynomial.lookup.pieces]
    check(oracle, [word for edge in [*edges, oracle.curve.last + 1] for word in (edge - 1, edge)])
    assert_declared_cost(oracle)


def test_on_the_qdk():
    check(arccos_sqrt(14, 28), [1_000, 2**28 - 54_321_000], on_qdk)


def test_0_and_1_are_exact():
    assert on_engine(arccos_sqrt(16, 32), [(0, 0), (2**32 - 1, 0)]) == [2**16 - 1, 0]
